apiVersion: batch/v1
kind: CronJob
metadata:
  name: fracsweep-nightly
spec:
  schedule: "17 2 * * *"
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 7
  jobTemplate:
    spec:
      activeDeadlineSeconds: 3600
      backoffLimit: 0
      podFailurePolicy:
        rules:
          - action: Ignore
            onPodConditions: [{type: DisruptionTarget, status: "True"}]
      template:
        metadata:
          labels: {app.kubernetes.io/component: nightly}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false # fracsweep reads FRACSWEEP_* as its settings
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            fsGroup: 65532
            seccompProfile: {type: RuntimeDefault}
          # The image has no shell, so each study is a container, and they run in turn.
          # Each job writes to a folder of its own name.
          initContainers:
            - &step
              name: varicella
              args: [run, /examples/varicella, --out=$(JOB)/varicella]
              image: fracsweep
              env:
                - {name: BASELINE, value: fracsweep-baseline} # the job to compare with
                - name: JOB
                  valueFrom:
                    fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/job-name']"}
                - {name: FRACSWEEP_REPORT, value: "false"}
              resources:
                requests: {cpu: "2", memory: 2Gi}
                limits: {cpu: "2", memory: 2Gi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: work, mountPath: /work}
                - {name: tmp, mountPath: /tmp}
            - {<<: *step, name: varicella-printed, args: [run, /examples/varicella-printed, --out=$(JOB)/varicella-printed]}
            - {<<: *step, name: measles-fit, args: [run, /examples/measles-fit, --out=$(JOB)/measles-fit]}
            - {<<: *step, name: measles-printed, args: [run, /examples/measles-printed, --out=$(JOB)/measles-printed]}
            - {<<: *step, name: measles-operators, args: [run, /examples/measles-operators, --out=$(JOB)/measles-operators]}
            - {<<: *step, name: measles-equilibria, args: [run, /examples/measles-equilibria, --out=$(JOB)/measles-equilibria]}
            - {<<: *step, name: measles-linearised, args: [run, /examples/measles-linearised, --out=$(JOB)/measles-linearised]}
            - {<<: *step, name: measles-stochastic, args: [run, /examples/measles-stochastic, --out=$(JOB)/measles-stochastic]}
            - {<<: *step, name: four-cities, args: [run, /examples/four-cities, --out=$(JOB)/four-cities]}
            - {<<: *step, name: msir, args: [run, /examples/msir, --out=$(JOB)/msir]}
            - {<<: *step, name: msir-sensitivity, args: [run, /examples/msir-sensitivity, --out=$(JOB)/msir-sensitivity]}
            - {<<: *step, name: vaccination, args: [run, /examples/vaccination, --out=$(JOB)/vaccination]}
            - {<<: *step, name: vaccination-threshold, args: [run, /examples/vaccination-threshold, --out=$(JOB)/vaccination-threshold]}
          containers:
            - {<<: *step, name: compare, args: [compare, $(BASELINE), $(JOB), --junit=$(JOB)/junit.xml]}
          volumes:
            - {name: work, persistentVolumeClaim: {claimName: fracsweep-nightly}}
            - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: fracsweep-nightly
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
