# In each series the first half hour is harmless and the second is not.
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - { series: 'gangway_http_requests_total{status="201"}', values: 0+100x60 }
      - { series: 'gangway_http_requests_total{status="503"}', values: 0+1x30 40+10x30 }
    alert_rule_test:
      - { alertname: GangwayRequestsFailing, eval_time: 29m }
      - alertname: GangwayRequestsFailing
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: More than 5% of requests get a 5xx. }
  - interval: 1m
    input_series:
      - { series: 'gangway_hash_wait_seconds_bucket{le="1"}', values: 0+10x30 300x30 }
      - { series: 'gangway_hash_wait_seconds_bucket{le="5"}', values: 0+10x60 }
      - { series: 'gangway_hash_wait_seconds_bucket{le="+Inf"}', values: 0+10x60 }
    alert_rule_test:
      - { alertname: GangwayHashQueueLong, eval_time: 29m }
      - alertname: GangwayHashQueueLong
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Passwords wait more than a second for their hash. }
  - interval: 1m
    input_series:
      - { series: 'gangway_jobs_total', values: 0+1x30 stale }
    alert_rule_test:
      - { alertname: GangwayNoWorker, eval_time: 29m }
      - alertname: GangwayNoWorker
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: No worker reports metrics. }
  - interval: 1m
    input_series:
      - { series: 'gangway_backlog_oldest_seconds{queue="mail"}', values: 5x30 700x30 }
      - { series: 'gangway_backlog_oldest_seconds{queue="webhooks"}', values: 900x60 }
    alert_rule_test:
      - { alertname: GangwayBacklogOld, eval_time: 29m }
      - alertname: GangwayBacklogOld
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: critical, queue: mail }
            exp_annotations: { summary: A job that someone is waiting for is over ten minutes old. }
  - interval: 1m
    input_series:
      - { series: 'gangway_backlog_oldest_seconds{queue="webhooks"}', values: 900x30 22000x30 }
    alert_rule_test:
      - { alertname: GangwayBulkWorkLate, eval_time: 29m }
      - alertname: GangwayBulkWorkLate
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning, queue: webhooks }
            exp_annotations: { summary: An invitation or a webhook is over six hours old. }
  - interval: 1m
    input_series:
      - { series: 'gangway_smtp_errors_total{class="auth"}', values: 0x5 1x24 2+1x30 }
      - { series: 'gangway_smtp_errors_total{class="recipient"}', values: 0+1x60 }
    alert_rule_test:
      - { alertname: GangwayMailServerTrouble, eval_time: 29m }
      - alertname: GangwayMailServerTrouble
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: critical, class: auth }
            exp_annotations: { summary: The mail server keeps refusing us. }
  - interval: 1m
    input_series:
      - { series: 'gangway_jobs_total{kind="mail:reset",outcome="failed"}', values: 0x5 3x24 5+2x30 }
      - { series: 'gangway_jobs_total{kind="mail:reset",outcome="done"}', values: 0+50x60 }
    alert_rule_test:
      - { alertname: GangwayJobsFailing, eval_time: 29m }
      - alertname: GangwayJobsFailing
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning, kind: "mail:reset" }
            exp_annotations: { summary: More than 20 jobs of a kind gave up in an hour. }
  - interval: 1m
    input_series:
      - { series: 'gangway_dispatch_misses_total', values: 0x5 9x24 10+1x30 }
    alert_rule_test:
      - { alertname: GangwayRedisAway, eval_time: 29m }
      - alertname: GangwayRedisAway
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Jobs cannot be handed to Redis. }
  - interval: 1m
    input_series:
      - { series: 'gangway_jobs_recovered_total{cause="lease"}', values: 0x5 9x24 10+1x30 }
    alert_rule_test:
      - { alertname: GangwayWorkersDying, eval_time: 29m }
      - alertname: GangwayWorkersDying
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Workers keep dying or stalling in the middle of jobs. }
  - interval: 1m
    input_series:
      - { series: 'gangway_http_requests_total', values: 0x30 stale }
    alert_rule_test:
      - { alertname: GangwayNoAPI, eval_time: 29m }
      - alertname: GangwayNoAPI
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: No API reports metrics. }
  - interval: 1m
    input_series:
      - { series: 'gangway_breach_checks_total{result="clean"}', values: 0+9x29 261x30 }
      - { series: 'gangway_breach_checks_total{result="unavailable"}', values: 0+1x29 38+9x30 }
    alert_rule_test:
      - { alertname: GangwayBreachCheckAway, eval_time: 29m }
      - alertname: GangwayBreachCheckAway
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Most new passwords are not checked for breaches. }
  - interval: 1m
    input_series:
      - { series: 'gangway_disposable_refresh_failures_total', values: 0x5 1x24 2+1x30 }
    alert_rule_test:
      - { alertname: GangwayDisposableListStale, eval_time: 29m }
      - alertname: GangwayDisposableListStale
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: The list of disposable domains cannot be refreshed. }
  - interval: 1m
    input_series:
      - { series: 'gangway_smtp_server_up{server="primary"}', values: 0x60 }
      - { series: 'gangway_smtp_server_up{server="fallback"}', values: _x30 1x30 }
    alert_rule_test:
      - { alertname: GangwayOneMailServerDown, eval_time: 29m }
      - alertname: GangwayOneMailServerDown
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning, server: primary }
            exp_annotations: { summary: One of the two mail servers cannot be used. }
  - interval: 1m
    input_series:
      - { series: 'gangway_smtp_taken_total{server="primary"}', values: 0+100x60 }
      - { series: 'gangway_mail_reports_total{outcome="hard_bounce"}', values: 0+2x29 78+20x30 }
    alert_rule_test:
      - { alertname: GangwayBounceRateHigh, eval_time: 29m }
      - alertname: GangwayBounceRateHigh
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: More than 5% of mails bounce for good. }
