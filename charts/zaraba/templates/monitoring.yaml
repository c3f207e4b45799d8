{{- $it := dict "root" . "name" (include "zaraba.name" .) }}
{{- with .Values.monitoring }}
{{- if .prometheusOperator }}
# Not a ServiceMonitor, which would overwrite the metrics' own `service` label.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
    {{- with .labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  selector:
    matchLabels:
      {{- include "zaraba.selector" $it | nindent 6 }}
  podMetricsEndpoints:
    - {port: monitor, interval: 5s}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
    {{- with .labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  {{- $.Files.Get "alerts/rules.yaml" | nindent 2 }}
{{- end }}
{{- if .dashboards }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "zaraba.metadata" (dict "root" $ "component" "dashboards") | nindent 2 }}
    grafana_dashboard: "1"
data:
  {{- ($.Files.Glob "dashboards/*.json").AsConfig | replace "http://127.0.0.1:8080" .consoleUrl | nindent 2 }}
{{- end }}
{{- end }}
