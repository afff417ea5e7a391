apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: fracsweep-broker
spec:
  serviceName: fracsweep-broker
  replicas: 3
  podManagementPolicy: Parallel # none is ready until two have met
  selector:
    matchLabels: {app.kubernetes.io/component: broker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: broker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # fracsweep reads FRACSWEEP_* as its settings
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: broker}
      containers:
        - name: broker
          image: fracsweep
          args:
            - broker
            - --listen=0.0.0.0:4222
            - --cluster=0.0.0.0:6222
            - --peers=fracsweep-broker-0.fracsweep-broker:6222,fracsweep-broker-1.fracsweep-broker:6222,fracsweep-broker-2.fracsweep-broker:6222
            - --store=/store
            - --metrics=0.0.0.0:9090
          ports:
            - {name: clients, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: metrics, containerPort: 9090}
          envFrom:
            - configMapRef: {name: fracsweep}
            - secretRef: {name: fracsweep}
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: store, mountPath: /store}
      volumes:
        - {name: store, emptyDir: {}} # it must be local, and holds no results
---
apiVersion: v1
kind: Service
metadata:
  name: fracsweep-broker
spec:
  clusterIP: None
  publishNotReadyAddresses: true # so that the members can meet
  selector: {app.kubernetes.io/component: broker}
  ports:
    - {name: clients, port: 4222}
    - {name: cluster, port: 6222}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fracsweep-broker
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: broker}
