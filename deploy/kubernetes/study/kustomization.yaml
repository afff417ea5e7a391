# One study, run on the pool. Copy this folder for each of yours. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [job.yaml]
labels:
  - pairs: {app.kubernetes.io/name: fracsweep}
    includeSelectors: true
images:
  - {name: fracsweep, newName: fracsweep, newTag: latest} # where you pushed the image
namePrefix: decay- # names the job and its volume
configMapGenerator:
  - name: study
    files: [study.yaml] # and the data and model files, up to 1 MiB in all
