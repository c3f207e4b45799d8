global: {scrape_interval: 5s, evaluation_interval: 5s}
rule_files: [rules.yaml]
scrape_configs:
  - job_name: zaraba
    dns_sd_configs: [{names: [monitored], type: A, port: 9180, refresh_interval: 10s}]
    # The labels that Kubernetes would give, which the dashboards and alerts use.
    relabel_configs:
      - {target_label: namespace, replacement: zaraba}
      - {target_label: pod, source_labels: [__address__]}
