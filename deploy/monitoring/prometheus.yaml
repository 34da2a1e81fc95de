global: {scrape_interval: 15s, evaluation_interval: 15s}
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: coterie
    static_configs:
      - targets: ["coterie:9464"]
