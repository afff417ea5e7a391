apiVersion: apps/v1
kind: Deployment
metadata:
  name: fracsweep-worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # fracsweep reads FRACSWEEP_* as its settings
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: fracsweep
          args: [worker, "--metrics=0.0.0.0:9090"]
          ports:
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
          resources: # a worker takes its threads and its memory from the limits
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: fracsweep-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: fracsweep-worker}
  minReplicas: 1
  maxReplicas: 32
  metrics:
    # A worker with jobs is fully busy, so the pool doubles until jobs run short.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 50}
