# One process with embedded NATS. Set the image, and first run:
#   kubectl create secret generic fracdens --from-literal=FRACDENS_TOKEN=...
apiVersion: apps/v1
kind: Deployment
metadata: {name: fracdens}
spec:
  replicas: 1
  strategy: {type: Recreate} # Only one process may hold the data folder.
  selector: {matchLabels: {app: fracdens}}
  template:
    metadata:
      labels: {app: fracdens}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      # Kubernetes would otherwise set variables that begin with FRACDENS_ for the Service.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 75
      securityContext: {runAsNonRoot: true, runAsUser: 65532, runAsGroup: 65532, fsGroup: 65532, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: fracdens
          image: fracdens:latest
          imagePullPolicy: IfNotPresent
          args: [serve]
          ports: [{name: http, containerPort: 8080}]
          envFrom: [{secretRef: {name: fracdens}}]
          env: [{name: FRACDENS_SHUTDOWN_DELAY, value: 5s}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 10, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 2, timeoutSeconds: 2}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: data, mountPath: /data}]
      volumes: [{name: data, persistentVolumeClaim: {claimName: fracdens}}]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: fracdens}
spec:
  accessModes: [ReadWriteOnce]
  resources: {requests: {storage: 25Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: fracdens}
spec:
  selector: {app: fracdens}
  ports: [{name: http, port: 80, targetPort: http}]
