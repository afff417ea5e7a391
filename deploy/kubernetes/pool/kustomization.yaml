# A standing pool: three brokers, and workers that follow the load. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [broker.yaml, worker.yaml]
labels:
  - pairs: {app.kubernetes.io/name: fracsweep}
    includeSelectors: true
images:
  - {name: fracsweep, newName: fracsweep, newTag: latest} # where you pushed the image
configMapGenerator:
  - name: fracsweep
    options: {disableNameSuffixHash: true} # studies find it by this name
    literals:
      - FRACSWEEP_NATS=nats://fracsweep-broker-0.fracsweep-broker:4222,nats://fracsweep-broker-1.fracsweep-broker:4222,nats://fracsweep-broker-2.fracsweep-broker:4222
      - FRACSWEEP_LOG_FORMAT=json
