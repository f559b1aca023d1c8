apiVersion: apps/v1
kind: Deployment
metadata:
  name: gangway-worker
spec:
  selector:
    matchLabels: { app: gangway-worker }
  template:
    metadata:
      labels: { app: gangway-worker }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9090" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      containers:
        - name: worker
          image: gangway
          args: [worker]
          envFrom:
            - configMapRef: { name: gangway }
            - secretRef: { name: gangway }
          livenessProbe:
            httpGet: { path: /healthz, port: 9090 }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: 9090 }
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: { cpu: 100m, memory: 64Mi }
            limits: { cpu: "1", memory: 192Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
