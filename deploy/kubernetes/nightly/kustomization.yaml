# Compares the papers' studies with a baseline each night. It needs no pool. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [cronjob.yaml]
labels:
  - pairs: {app.kubernetes.io/name: fracsweep}
    includeSelectors: true
images:
  - {name: fracsweep, newName: fracsweep, newTag: latest} # where you pushed the image
