# docs/deployment.md says how to create the Secret that these need.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - migrate.yaml
  - api.yaml
  - worker.yaml
  - worker-scaling.yaml # needs KEDA and Prometheus
  - monitor.yaml
images:
  - name: gangway
    newName: gangway # where you pushed the image
    newTag: latest
configMapGenerator:
  - name: gangway
    literals:
      - GANGWAY_PUBLIC_URL=https://accounts.example.com
      - GANGWAY_MAIL_FROM=Example <hello@example.com>
      - GANGWAY_TRUSTED_PROXIES=10.0.0.0/8 # your ingress
      - GANGWAY_OPS_LISTEN=:9090
      - GANGWAY_MONITOR_LISTEN=:5001
