# docs/operations.md says what to do about each. They need no particular name for the scrape job.
groups:
  - name: coterie
    rules:
      - alert: CoterieDown
        # A target is Coterie's if it has had Coterie's metrics, or if its job has that name.
        expr: >-
          (up == 0 and on (job, instance) last_over_time(coterie_index_version[1d]))
          or up{job="coterie"} == 0
          or absent(coterie_index_version)
        for: 2m
        labels: {severity: page}
        annotations: {summary: A server does not answer scrapes}
      - alert: CoterieFailing
        expr: sum by (instance) (increase(coterie_requests_total{code=~"INTERNAL|DATA_LOSS"}[5m])) > 0
        labels: {severity: page}
        annotations: {summary: Requests fail through the server's own fault}
      - alert: CoterieOverloaded
        expr: >-
          sum by (instance) (rate(coterie_requests_shed_total[5m]))
          / sum by (instance) (rate(coterie_requests_total[5m])) > 0.01
        for: 5m
        labels: {severity: page}
        annotations: {summary: Over 1% of requests are refused}
      - alert: CoterieSlow
        expr: >-
          histogram_quantile(0.99,
          sum by (instance, le) (rate(coterie_request_duration_seconds_bucket[5m]))) > 0.1
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: The 99th percentile is over 100 ms}
      - alert: CoterieVersionRefused
        expr: increase(coterie_index_reloads_total{result="refused"}[5m]) > 0
        for: 2m
        labels: {severity: ticket}
        annotations: {summary: The published version cannot be loaded}
      - alert: CoterieVersionsDiffer
        expr: >-
          max by (job, namespace) (coterie_index_version)
          != min by (job, namespace) (coterie_index_version)
        for: 15m
        labels: {severity: ticket}
        annotations: {summary: Replicas serve different versions}
      - alert: CoterieIndexOld
        expr: coterie_index_age_seconds > 2 * 86400
        labels: {severity: ticket}
        annotations: {summary: The index is over two days old}
      - alert: CoterieBuildFailed
        expr: coterie_build_success == 0
        labels: {severity: ticket}
        annotations: {summary: The last build published nothing}
      - alert: CoterieChangeLogDown
        expr: coterie_change_log_up == 0
        for: 1m
        labels: {severity: page}
        annotations: {summary: A server cannot reach the change log and takes no writes}
      - alert: CoterieWritesFailing
        # The other codes are the caller's own fault.
        expr: >-
          sum by (instance) (rate(coterie_requests_total{method="ApplyChanges",
          code=~"UNAVAILABLE|DEADLINE_EXCEEDED|RESOURCE_EXHAUSTED|FAILED_PRECONDITION|DATA_LOSS"}[2m]))
          / sum by (instance) (rate(coterie_requests_total{method="ApplyChanges"}[2m])) > 0.1
        for: 2m
        labels: {severity: page}
        annotations: {summary: Over 10% of writes fail}
      - alert: CoterieReplicaBehind
        expr: coterie_change_lag_seconds > 10
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: A server's answers lack recent changes}
      - alert: CoterieChangesPilingUp
        expr: >-
          coterie_changes_pending > 0.8 * coterie_changes_pending_limit
          or coterie_changes_pending_bytes > 0.8 * coterie_changes_pending_bytes_limit
        for: 5m
        labels: {severity: page}
        annotations: {summary: Writes will soon be refused for want of an update}
      - alert: CoterieCredentialsRefused
        expr: coterie_credentials_refused == 1
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: New certificates or tokens cannot be used}
      - alert: CoterieCertificateExpiring
        expr: coterie_certificate_expiry_time_seconds - time() < 7 * 86400
        labels: {severity: ticket}
        annotations: {summary: A certificate in force expires within a week}
