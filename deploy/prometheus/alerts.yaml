# docs/runbook.md has an entry for each alert.
groups:
  - name: gangway
    rules:
      - alert: GangwayRequestsFailing
        expr: sum(rate(gangway_http_requests_total{status=~"5.."}[5m])) / sum(rate(gangway_http_requests_total[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: More than 5% of requests get a 5xx.
      - alert: GangwayHashQueueLong
        expr: histogram_quantile(0.9, sum by (le) (rate(gangway_hash_wait_seconds_bucket[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Passwords wait more than a second for their hash.
      - alert: GangwayNoAPI
        expr: absent(gangway_http_requests_total)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No API reports metrics.
      - alert: GangwayNoWorker
        expr: absent(gangway_jobs_total)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No worker reports metrics.
      - alert: GangwayBacklogOld
        expr: max by (queue) (gangway_backlog_oldest_seconds{queue=~"mail|accounts"}) > 600
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A job that someone is waiting for is over ten minutes old.
      - alert: GangwayBulkWorkLate
        expr: max by (queue) (gangway_backlog_oldest_seconds{queue=~"mail-bulk|webhooks"}) > 6 * 3600
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An invitation or a webhook is over six hours old.
      - alert: GangwayMailServerTrouble
        expr: sum by (class) (rate(gangway_smtp_errors_total{class=~"connection|tls|auth|setup"}[10m])) > 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: The mail server keeps refusing us.
      - alert: GangwayOneMailServerDown
        expr: min by (server) (gangway_smtp_server_up) == 0 and on () gangway_smtp_server_up{server="fallback"}
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: One of the two mail servers cannot be used.
      - alert: GangwayBounceRateHigh
        expr: (sum(increase(gangway_mail_reports_total{outcome="hard_bounce"}[1h])) > 10) / sum(increase(gangway_smtp_taken_total[1h])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: More than 5% of mails bounce for good.
      - alert: GangwayJobsFailing
        expr: sum by (kind) (increase(gangway_jobs_total{outcome="failed"}[1h])) > 20
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: More than 20 jobs of a kind gave up in an hour.
      - alert: GangwayRedisAway
        expr: sum(rate(gangway_dispatch_misses_total[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Jobs cannot be handed to Redis.
      - alert: GangwayWorkersDying
        expr: sum(increase(gangway_jobs_recovered_total{cause="lease"}[15m])) > 0
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: Workers keep dying or stalling in the middle of jobs.
      - alert: GangwayBreachCheckAway
        expr: sum(increase(gangway_breach_checks_total{result="unavailable"}[15m])) > sum(increase(gangway_breach_checks_total[15m])) / 2
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: Most new passwords are not checked for breaches.
      - alert: GangwayDisposableListStale
        expr: sum(increase(gangway_disposable_refresh_failures_total[15m])) > 0
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: The list of disposable domains cannot be refreshed.
