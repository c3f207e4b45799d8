{{- with .Values.networkPolicy }}
{{- if .enabled }}
{{- $all := dict "root" $ "name" (include "zaraba.name" $) }}
{{- $ports := list (int $.Values.postgres.port) }}
{{- range (include "zaraba.kafka" $ | fromYaml).servers }}
{{- $ports = append $ports (splitList ":" . | last | int) }}
{{- end }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "zaraba.metadata" $all | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "zaraba.selector" $all | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: monitor}]
      from:
        - podSelector:
            matchLabels:
              {{- include "zaraba.selector" (dict "root" $ "component" "test") | nindent 14 }}
        {{- range .monitoringFrom }}
        - {{ toJson . }}
        {{- end }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to: {{ toJson .egressTo }}
      ports:
        {{- range uniq $ports }}
        - port: {{ . }}
        {{- end }}
    {{- if ($.Values.archive).to }}
    {{- $endpoint := urlParse ($.Values.archive.endpoint | default "https://s3") }}
    - to: {{ toJson (.archiveTo | default list) }}
      ports:
        - port: {{ regexFind ":[0-9]+$" $endpoint.host | trimPrefix ":" | default (ternary 80 443 (eq $endpoint.scheme "http")) }}
    {{- end }}
{{- $rules := dict
      "gateway" (dict "ingress" (list (dict "from" .tradersFrom "ports" (list (dict "port" "fix") (dict "port" "http")))))
      "test" (dict "egress" (list (dict "ports" (list (dict "port" (int $.Values.monitorPort)))))) }}
{{- $apiServer := list }}
{{- range .apiServerPorts }}{{ $apiServer = append $apiServer (dict "port" (int .)) }}{{ end }}
{{- $_ := set $rules "matching" (dict "egress" (list (dict "ports" $apiServer))) }}
{{- range $component, $rule := $rules }}
{{- $it := dict "root" $ "component" $component }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "zaraba.selector" $it | nindent 6 }}
  policyTypes: [{{ keys $rule | first | title }}]
  {{- toYaml $rule | nindent 2 }}
{{- end }}
{{- end }}
{{- end }}
