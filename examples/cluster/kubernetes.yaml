# A search in 16 shards as an Indexed Job (Kubernetes 1.29 or later).
# Name an image of your own that holds crdtcheck, and your adapter if you use one.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: crdtcheck
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: batch/v1
kind: Job
metadata:
  name: crdtcheck
spec:
  completionMode: Indexed
  completions: 16 # as CRDTCHECK_SHARDS below
  parallelism: 16
  backoffLimitPerIndex: 10
  # Two pods must never write one checkpoint.
  podReplacementPolicy: Failed
  podFailurePolicy:
    rules:
      # An evicted pod is replaced, and resumes from its checkpoint.
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      # A violation or bad usage would only happen again.
      - action: FailIndex
        onExitCodes: {operator: In, values: [1, 2]}
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: check
          image: your-image:tag
          command:
            - crdtcheck
            - check
            - corrected-state
            - --replicas=3
            - --ops=9
            - --elements=1
            - --workers=2
            - --shard=auto
            - --checkpoint=/data/shard-$(SHARD).checkpoint
            - --out=/data/shard-$(SHARD)
          env:
            - name: CRDTCHECK_SHARDS
              value: "16"
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            requests: {cpu: "2", memory: 2Gi}
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: crdtcheck}
