# New API and worker pods refuse to start until this has run; old ones keep serving.
apiVersion: batch/v1
kind: Job
metadata:
  name: gangway-migrate
spec:
  ttlSecondsAfterFinished: 60 # a Job cannot be changed, so it makes way for the next release's
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      restartPolicy: OnFailure
      containers:
        - name: migrate
          image: gangway
          args: [migrate]
          envFrom:
            - configMapRef: { name: gangway }
            - secretRef: { name: gangway }
          resources:
            requests: { cpu: 100m, memory: 64Mi }
            limits: { cpu: "1", memory: 128Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
