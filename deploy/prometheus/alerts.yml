groups:
  - name: fracdens
    rules:
      - alert: FracdensDown
        # Pods found by their annotations share a job with all others, and are known by their own label, app.
        # A pod that does not run is no target at all, which the last line catches.
        expr: >-
          (up{job="fracdens"} or up{app=~"fracdens|fracdens-worker"}) == 0
          or absent(up{job="fracdens"} or up{app="fracdens"})
        for: 2m
        labels: {severity: critical}
        annotations: {summary: The process does not answer.}
      - alert: FracdensInternalErrors
        # The series of a status does not exist until its first answer, which increase would miss.
        expr: >-
          sum by (instance) (increase(fracdens_requests_total{code="500"}[10m]) > 0
          or (fracdens_requests_total{code="500"} unless fracdens_requests_total{code="500"} offset 10m))
        labels: {severity: warning}
        annotations: {summary: Requests hit a bug. The log has the cause under their request_id.}
      - alert: FracdensOverloaded
        expr: >-
          sum by (instance) (rate(fracdens_requests_total{route=~"/v1.*",code="503"}[5m]))
          / sum by (instance) (rate(fracdens_requests_total{route=~"/v1.*"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations: {summary: Over 5% of requests are refused. Add processes or memory.}
      - alert: FracdensJobStoreDown
        expr: fracdens_job_store_up == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "Jobs cannot be stored: no NATS, no quorum or no room. The log says which."}
      - alert: FracdensJobStoreFull
        expr: >-
          sum by (instance) (increase(fracdens_requests_total{code="507"}[10m]) > 0
          or (fracdens_requests_total{code="507"} unless fracdens_requests_total{code="507"} offset 10m))
        labels: {severity: warning}
        annotations: {summary: "New jobs find no room. Delete old ones, or raise the limit that the 507 names."}
      - alert: FracdensJobStoreDamaged
        # Damage is mostly found at a start, before the first scrape, so increase would miss it.
        expr: >-
          fracdens_jobs_damaged_total > 0
          unless fracdens_jobs_damaged_total == fracdens_jobs_damaged_total offset 1h
        labels: {severity: critical}
        annotations: {summary: Jobs have lost stored data. The log names each. Check the disk.}
      - alert: FracdensJobsFailing
        expr: sum(increase(fracdens_jobs_total{state="failed"}[30m])) > 5
        labels: {severity: warning}
        annotations: {summary: Many jobs fail. Each one's error says why.}
