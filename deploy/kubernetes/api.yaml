apiVersion: apps/v1
kind: Deployment
metadata:
  name: gangway-api
spec:
  replicas: 2
  selector:
    matchLabels: { app: gangway-api }
  template:
    metadata:
      labels: { app: gangway-api }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9090" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      containers:
        - name: api
          image: gangway
          args: [api]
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
          lifecycle:
            preStop: # until the Service has stopped sending requests here
              sleep: { seconds: 5 }
          # Each core of the limit runs one hash at a time.
          resources:
            requests: { cpu: 500m, memory: 192Mi }
            limits: { cpu: "2", memory: 384Mi }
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
  name: gangway-api
spec:
  selector: { app: gangway-api }
  ports:
    - { name: http, port: 5000 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gangway-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: gangway-api }
