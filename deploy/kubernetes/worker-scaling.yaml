apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: gangway-worker
spec:
  scaleTargetRef: { name: gangway-worker }
  minReplicaCount: 2
  # A mail outage makes a backlog too, so keep this within PostgreSQL's and the mail server's connections.
  maxReplicaCount: 6
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring:9090
        # Every process reports the same backlog, hence the max.
        query: sum(max by (queue) (gangway_backlog_jobs{queue!="webhooks"}))
        threshold: "1000"
