{{/* Short enough for a shard's name, a service's and a pod's suffixes to follow. */}}
{{- define "zaraba.name" -}}
{{- $name := ternary .Release.Name (printf "%s-zaraba" .Release.Name) (contains "zaraba" .Release.Name) -}}
{{- if gt (len $name) 30 -}}{{ trunc 23 $name | trimSuffix "-" }}-{{ sha256sum $name | trunc 6 }}{{- else -}}{{ $name }}{{- end -}}
{{- end }}

{{/* The templates that follow take a dict: root, component and, if it has one, shard. */}}
{{- define "zaraba.workloadName" -}}
{{ include "zaraba.name" .root }}-{{ .component }}{{ with .shard }}-{{ lower . | replace "_" "-" | trimAll "-" }}{{ end }}
{{- end }}

{{- define "zaraba.selector" -}}
app.kubernetes.io/name: zaraba
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
{{- with .component }}
app.kubernetes.io/component: {{ . }}
{{- end }}
{{- with .shard }}
zaraba/shard: {{ trimAll "_" . | quote }}
{{- end }}
{{- end }}

{{- define "zaraba.labels" -}}
{{ include "zaraba.selector" . }}
app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .root.Release.Service }}
{{- end }}

{{- define "zaraba.metadata" -}}
name: {{ .name | default (include "zaraba.workloadName" .) }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- include "zaraba.labels" . | nindent 2 }}
{{- end }}

{{/* The services that have a Kafka user and a database role of their own, as JSON. It takes the root. */}}
{{- define "zaraba.services" -}}
{{- $services := list "gateway" "matching" "implied" "settlement" "surveillance" "recorder" "clearing" -}}
{{- if (.Values.archive).to }}{{ $services = append $services "archive" }}{{ end -}}
{{ toJson $services }}
{{- end }}
