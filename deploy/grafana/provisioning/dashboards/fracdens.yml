apiVersion: 1
providers:
  - {name: fracdens, type: file, options: {path: /etc/grafana/dashboards}}
