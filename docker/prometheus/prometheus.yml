global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: tidegate
    authorization:
      credentials_file: /run/secrets/admin_token
    static_configs:
      - targets: ["proxy-1:9150", "proxy-2:9150"]
