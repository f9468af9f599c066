# One server that builds, and replicas that read a bucket.
# NOT RUN by this project's checks, which have no cluster. See docs/operations.md.
#
# Push the image, put its name in place of `lacuna:0.1.0`, set LACUNA_REPLICA, and make two secrets:
#   kubectl create secret generic lacuna-keys --from-literal=LACUNA_ADMIN_KEYS=… --from-literal=LACUNA_READ_KEYS=…
#   kubectl create secret generic lacuna-bucket --from-literal=AWS_ACCESS_KEY_ID=… \
#       --from-literal=AWS_SECRET_ACCESS_KEY=… --from-literal=AWS_REGION=…
# To publish:
#   kubectl exec lacuna-primary-0 -- env LACUNA_KEY=… lacuna publish GRAPH --server localhost:7411 --to s3://labels/lacuna
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lacuna-primary
spec:
  serviceName: lacuna-primary
  # One process has a store open at a time.
  replicas: 1
  selector:
    matchLabels: {app: lacuna, role: primary}
  template:
    metadata:
      labels: {app: lacuna, role: primary}
    spec:
      # A service would otherwise add variables whose names start with LACUNA_.
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, fsGroup: 10001}
      containers:
        - name: lacuna
          image: lacuna:0.1.0
          envFrom:
            - secretRef: {name: lacuna-keys}
            - secretRef: {name: lacuna-bucket}
          ports:
            - {name: http, containerPort: 7411}
          volumeMounts:
            - {name: store, mountPath: /data}
          resources:
            requests: {cpu: "2", memory: 4Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 5, failureThreshold: 120}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 5}
  volumeClaimTemplates:
    - metadata: {name: store}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: lacuna-primary
spec:
  clusterIP: None
  selector: {app: lacuna, role: primary}
  ports:
    - {name: http, port: 7411, targetPort: http}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lacuna-replica
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels: {app: lacuna, role: replica}
  template:
    metadata:
      labels: {app: lacuna, role: replica}
    spec:
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true}
      containers:
        - name: lacuna
          image: lacuna:0.1.0
          env:
            - {name: LACUNA_REPLICA, value: "s3://labels/lacuna"}
            - {name: LACUNA_CACHE, value: 256MiB}
            - {name: LACUNA_MAX_BODY, value: 8MiB}
            - {name: LACUNA_MAX_BUFFERED, value: 128MiB}
            - {name: LACUNA_MAX_STEPS, value: "4000000"}
            - name: LACUNA_READ_KEYS
              valueFrom:
                secretKeyRef: {name: lacuna-keys, key: LACUNA_READ_KEYS}
          envFrom:
            - secretRef: {name: lacuna-bucket}
          ports:
            - {name: http, containerPort: 7411}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          # The service needs a moment to stop sending requests here.
          lifecycle:
            preStop: {exec: {command: [sleep, "5"]}}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 5}
---
apiVersion: v1
kind: Service
metadata:
  name: lacuna
spec:
  selector: {app: lacuna, role: replica}
  ports:
    - {name: http, port: 7411, targetPort: http}
