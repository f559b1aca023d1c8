apiVersion: apps/v1
kind: Deployment
metadata:
  name: gangway-monitor
spec:
  selector:
    matchLabels: { app: gangway-monitor }
  template:
    metadata:
      labels: { app: gangway-monitor }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9090" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      containers:
        - name: monitor
          image: gangway
          args: [monitor]
          envFrom:
            - configMapRef: { name: gangway }
          env: # only the secrets that it needs
            - name: GANGWAY_REDIS_URL
              valueFrom: { secretKeyRef: { name: gangway, key: GANGWAY_REDIS_URL } }
            - name: GANGWAY_MONITOR_PASSWORD
              valueFrom: { secretKeyRef: { name: gangway, key: GANGWAY_MONITOR_PASSWORD } }
          livenessProbe:
            httpGet: { path: /healthz, port: 9090 }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 10m, memory: 48Mi }
            limits: { cpu: "1", memory: 128Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
---
apiVersion: v1
kind: Service
metadata:
  name: gangway-monitor
spec:
  selector: { app: gangway-monitor }
  ports:
    - { name: http, port: 5001 }
