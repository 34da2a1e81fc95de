# For live changes. docs/deployment.md has the secret that it needs.
apiVersion: batch/v1
kind: CronJob
metadata: {name: coterie-update}
spec:
  schedule: "30 * * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 1
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext: {runAsNonRoot: true, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
          containers:
            - name: update
              image: coterie
              command: [sh, -ec]
              args:
                - |
                  coterie-index update --index /var/lib/coterie/index
                  coterie-index push --index /var/lib/coterie/index --to "$BUCKET"
                  coterie-index prune --index /var/lib/coterie/index
              envFrom:
                - secretRef: {name: coterie-bucket}
                - secretRef: {name: coterie-changes}
              resources:
                requests: {cpu: "4", memory: 8Gi}
                limits: {cpu: "4", memory: 8Gi}
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
                readOnlyRootFilesystem: true
              volumeMounts: [{name: index, mountPath: /var/lib/coterie}]
          volumes: [{name: index, persistentVolumeClaim: {claimName: coterie-index}}]
