# Only the jobs use it, one at a time. The replicas get the index from the bucket.
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: coterie-index}
spec:
  accessModes: [ReadWriteOnce]
  resources: {requests: {storage: 20Gi}}
---
apiVersion: batch/v1
kind: CronJob
metadata: {name: coterie-index}
spec:
  schedule: "0 3 * * *"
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
            - name: build
              image: coterie
              command: [sh, -ec]
              args:
                - |
                  coterie-index build --out /var/lib/coterie/index --threads 4 --memory-limit 7G \
                    --links /input/links.tsv --interests /input/interests.tsv \
                    --taggings /input/taggings.tsv --items /input/items.tsv
                  coterie-index push --index /var/lib/coterie/index --to "$BUCKET"
                  coterie-index prune --index /var/lib/coterie/index
              envFrom:
                - secretRef: {name: coterie-bucket}
                - secretRef: {name: coterie-changes, optional: true}
              resources:
                requests: {cpu: "4", memory: 8Gi}
                limits: {memory: 8Gi}
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
                readOnlyRootFilesystem: true
              volumeMounts:
                - {name: index, mountPath: /var/lib/coterie}
                - {name: input, mountPath: /input, readOnly: true}
          volumes:
            - {name: index, persistentVolumeClaim: {claimName: coterie-index}}
            - {name: input, persistentVolumeClaim: {claimName: coterie-input}}
