# Instance "bad" trips every alert, and "good" none.
rule_files: [../../../deploy/monitoring/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="coterie", instance="good"}', values: 1x20}
      - {series: 'up{job="coterie", instance="bad"}', values: 0x20}
      - {series: 'coterie_requests_total{instance="good", code="NOT_FOUND"}', values: 0+1000x20}
      - {series: 'coterie_requests_total{instance="bad", code="DATA_LOSS"}', values: 0+1000x20}
      - {series: 'coterie_requests_total{instance="good", method="ApplyChanges", code="INVALID_ARGUMENT"}', values: 0+9x20}
      - {series: 'coterie_requests_total{instance="bad", method="ApplyChanges", code="UNAVAILABLE"}', values: 0+9x20}
      - {series: 'coterie_requests_shed_total{instance="good"}', values: 0+5x20}
      - {series: 'coterie_requests_shed_total{instance="bad"}', values: 0+20x20}
      - {series: 'coterie_request_duration_seconds_bucket{instance="good", le="0.1"}', values: 0+100x20}
      - {series: 'coterie_request_duration_seconds_bucket{instance="good", le="+Inf"}', values: 0+100x20}
      - {series: 'coterie_request_duration_seconds_bucket{instance="bad", le="0.1"}', values: 0+90x20}
      - {series: 'coterie_request_duration_seconds_bucket{instance="bad", le="0.25"}', values: 0+100x20}
      - {series: 'coterie_request_duration_seconds_bucket{instance="bad", le="+Inf"}', values: 0+100x20}
      - {series: 'coterie_index_reloads_total{instance="good", result="ok"}', values: 0+1x20}
      - {series: 'coterie_index_reloads_total{instance="bad", result="refused"}', values: 0+2x20}
      - {series: 'coterie_index_version{job="coterie", instance="good"}', values: 8x20}
      - {series: 'coterie_index_version{job="coterie", instance="bad"}', values: 7x20}
      - {series: 'coterie_index_version{job="other", instance="good"}', values: 1x20}
      - {series: 'coterie_index_age_seconds{instance="good"}', values: 90000x20}
      - {series: 'coterie_index_age_seconds{instance="bad"}', values: 200000x20}
      - {series: 'coterie_build_success{instance="good"}', values: 1x20}
      - {series: 'coterie_build_success{instance="bad"}', values: 0x20}
      - {series: 'coterie_change_log_up{instance="good"}', values: 1x20}
      - {series: 'coterie_change_log_up{instance="bad"}', values: 0x20}
      - {series: 'coterie_change_lag_seconds{instance="good"}', values: 0.2x20}
      - {series: 'coterie_change_lag_seconds{instance="bad"}', values: 0+60x20}
      - {series: 'coterie_changes_pending{instance="good"}', values: 70x20}
      - {series: 'coterie_changes_pending{instance="bad"}', values: 90x20}
      - {series: 'coterie_changes_pending_limit{instance="good"}', values: 100x20}
      - {series: 'coterie_changes_pending_limit{instance="bad"}', values: 100x20}
      - {series: 'coterie_credentials_refused{instance="good"}', values: 0x20}
      - {series: 'coterie_credentials_refused{instance="bad"}', values: 1x20}
      - {series: 'coterie_certificate_expiry_time_seconds{instance="good"}', values: 900000x20}
      - {series: 'coterie_certificate_expiry_time_seconds{instance="bad"}', values: 90000x20}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="CoterieDown", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieFailing", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieOverloaded", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieSlow", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieVersionRefused", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieVersionsDiffer"}', value: 1}
          - {labels: '{alertname="CoterieIndexOld", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieBuildFailed", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieChangeLogDown", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieWritesFailing", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieReplicaBehind", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieChangesPilingUp", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieCredentialsRefused", instance="bad"}', value: 1}
          - {labels: '{alertname="CoterieCertificateExpiring", instance="bad"}', value: 1}
  # Pod annotations put every pod in one job. Pod "bad" stops answering, and so does a stranger.
  - interval: 1m
    input_series:
      - {series: 'up{job="pods", instance="good"}', values: 1x20}
      - {series: 'up{job="pods", instance="bad"}', values: 1x5 0x14}
      - {series: 'up{job="pods", instance="stranger"}', values: 0x20}
      - {series: 'coterie_index_version{job="pods", instance="good"}', values: 1x20}
      - {series: 'coterie_index_version{job="pods", instance="bad"}', values: 1x5}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="CoterieDown", instance="bad"}', value: 1}
