# Apply this once the Job of kubernetes.yaml has ended. Its log holds the verdict.
apiVersion: batch/v1
kind: Job
metadata:
  name: crdtcheck-combine
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: combine
          image: your-image:tag
          command: [sh, -c, "crdtcheck combine /data/shard-*/report.json"]
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: crdtcheck}
