apiVersion: apps/v1
kind: Deployment
metadata: {name: coterie}
spec:
  selector: {matchLabels: {app: coterie}}
  # Most gRPC clients look a name up at most every 30 s, and DNS may cache it as long. So each new pod
  # has a minute to become known before an old one goes.
  minReadySeconds: 65
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  template:
    metadata:
      labels: {app: coterie}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      initContainers:
        - &pull
          name: pull
          image: coterie
          command: [coterie-index, pull, --index=/var/lib/coterie/index, "--from=$(BUCKET)", --keep=1]
          envFrom: [{secretRef: {name: coterie-bucket}}]
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext: &unprivileged
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            readOnlyRootFilesystem: true
          volumeMounts: [{name: index, mountPath: /var/lib/coterie}]
      containers:
        - name: server
          image: coterie
          envFrom: [{secretRef: {name: coterie-changes, optional: true}}]
          env:
            - {name: COTERIE_THREADS, value: "2"}
            - {name: COTERIE_HTTP_LISTEN, value: "0.0.0.0:8443"}
            - {name: COTERIE_TLS_CERT, value: /secrets/tls/tls.crt}
            - {name: COTERIE_TLS_KEY, value: /secrets/tls/tls.key}
            - {name: COTERIE_TOKEN_FILE, value: /secrets/tokens/tokens}
            # Callers look the name up again after a connection ends, and so find new replicas.
            - {name: COTERIE_MAX_CONNECTION_AGE, value: "60"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: https, containerPort: 8443}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          # The kubelet's gRPC probes cannot use TLS, so they have a port of their own.
          startupProbe: {grpc: {port: 50052}, periodSeconds: 2, failureThreshold: 150}
          readinessProbe: {grpc: {port: 50052, service: coterie.v1.Coterie}, periodSeconds: 5}
          livenessProbe: {grpc: {port: 50052}, periodSeconds: 10, timeoutSeconds: 5}
          # Time for DNS to stop giving out this pod.
          lifecycle: {preStop: {exec: {command: [sleep, "5"]}}}
          # The page cache counts too, and a swap has two versions in it for a moment. The disk
          # must have room for three.
          resources:
            requests: {cpu: "2", memory: 2Gi, ephemeral-storage: 10Gi}
            limits: {memory: 2Gi}
          securityContext: *unprivileged
          volumeMounts:
            - {name: index, mountPath: /var/lib/coterie, readOnly: true}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: tokens, mountPath: /secrets/tokens, readOnly: true}
        - <<: *pull
          name: follow
          args: [--every-seconds=10]
      volumes:
        - {name: index, emptyDir: {}}
        - {name: tls, secret: {secretName: coterie-tls}}
        - {name: tokens, secret: {secretName: coterie-tokens}}
---
# Headless, so that the name gives every replica's address, and callers balance call by call.
apiVersion: v1
kind: Service
metadata: {name: coterie}
spec:
  clusterIP: None
  selector: {app: coterie}
  ports:
    - {name: grpc, port: 50051}
    - {name: https, port: 8443}
    - {name: metrics, port: 9464}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {name: coterie}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: coterie}
  minReplicas: 3
  maxReplicas: 12
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 60}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: coterie}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: coterie}}
