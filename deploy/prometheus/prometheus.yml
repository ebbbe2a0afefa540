global:
  scrape_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: fracdens
    static_configs:
      - targets: ["fracdens:8080"]
