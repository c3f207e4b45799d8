apiVersion: 1
providers:
  - {name: zaraba, type: file, options: {path: /etc/zaraba/dashboards}}
