# Scrapes the daemon of compose.yaml. Add a target for each further plant.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: batchreach  # alerts.yaml finds the daemons by this name.
    static_configs:
      - targets: ["daemon:8080"]
