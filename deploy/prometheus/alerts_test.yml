rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="fracdens",instance="a"}', values: 1 1 0x10}
    alert_rule_test:
      - {eval_time: 3m, alertname: FracdensDown, exp_alerts: []}
      - eval_time: 5m
        alertname: FracdensDown
        exp_alerts:
          - exp_labels: {severity: critical, job: fracdens, instance: a}
            exp_annotations: {summary: The process does not answer.}
  - interval: 1m
    input_series:
      - {series: 'fracdens_requests_total{instance="a",route="/v1/estimate",code="500"}', values: _x5 1x30}
    alert_rule_test:
      - {eval_time: 3m, alertname: FracdensInternalErrors, exp_alerts: []}
      - {eval_time: 30m, alertname: FracdensInternalErrors, exp_alerts: []}
      - eval_time: 8m
        alertname: FracdensInternalErrors
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: Requests hit a bug. The log has the cause under their request_id.}
  - interval: 1m
    input_series:
      - {series: 'fracdens_requests_total{instance="a",route="/v1/estimate",code="200"}', values: 0+100x60}
      - {series: 'fracdens_requests_total{instance="a",route="/v1/estimate",code="503"}', values: 0+1x20 20+20x39}
    alert_rule_test:
      - {eval_time: 20m, alertname: FracdensOverloaded, exp_alerts: []}
      - eval_time: 40m
        alertname: FracdensOverloaded
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: Over 5% of requests are refused. Add processes or memory.}
  - interval: 1m
    input_series:
      - {series: 'fracdens_job_store_up{instance="a"}', values: 1 0 1 0x10}
    alert_rule_test:
      - {eval_time: 2m, alertname: FracdensJobStoreDown, exp_alerts: []}
      - eval_time: 6m
        alertname: FracdensJobStoreDown
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "Jobs cannot be stored: no NATS, no quorum or no room. The log says which."}
  - interval: 1m
    input_series:
      - {series: 'fracdens_requests_total{instance="a",route="/v1/estimate",code="507"}', values: 1x20 2x10}
    alert_rule_test:
      - {eval_time: 15m, alertname: FracdensJobStoreFull, exp_alerts: []}
      - eval_time: 25m
        alertname: FracdensJobStoreFull
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "New jobs find no room. Delete old ones, or raise the limit that the 507 names."}
  - interval: 1m
    input_series:
      - {series: 'fracdens_jobs_total{state="failed"}', values: 0x10 1+1x10}
    alert_rule_test:
      - {eval_time: 12m, alertname: FracdensJobsFailing, exp_alerts: []}
      - eval_time: 20m
        alertname: FracdensJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Many jobs fail. Each one's error says why.}
  - interval: 1m
    input_series:
      - {series: 'up{job="kubernetes-pods",app="fracdens",instance="a"}', values: 1x10 stale}
      - {series: 'up{job="kubernetes-pods",app="fracdens-worker",instance="b"}', values: 1 1 0x5 1x20}
      - {series: 'up{job="kubernetes-pods",app="other",instance="c"}', values: 0x30}
    alert_rule_test:
      - eval_time: 5m
        alertname: FracdensDown
        exp_alerts:
          - exp_labels: {severity: critical, job: kubernetes-pods, app: fracdens-worker, instance: b}
            exp_annotations: {summary: The process does not answer.}
      - {eval_time: 10m, alertname: FracdensDown, exp_alerts: []}
      - eval_time: 15m
        alertname: FracdensDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: The process does not answer.}
  - interval: 1m
    input_series:
      - {series: 'fracdens_jobs_damaged_total{instance="a"}', values: _x5 3x90}
      - {series: 'fracdens_jobs_damaged_total{instance="b"}', values: 0x95}
    alert_rule_test:
      - {eval_time: 80m, alertname: FracdensJobStoreDamaged, exp_alerts: []}
      - eval_time: 8m
        alertname: FracdensJobStoreDamaged
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: Jobs have lost stored data. The log names each. Check the disk.}
