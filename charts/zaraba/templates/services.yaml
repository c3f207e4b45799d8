# For every pod but matching's. It has no rights.
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "zaraba.metadata" (dict "root" . "name" (include "zaraba.name" .)) | nindent 2 }}
automountServiceAccountToken: false
{{- range $shard := .Values.shards }}
{{- range $service := list "implied" "settlement" "surveillance" "recorder" }}
---
{{ include "zaraba.deployment" (dict "root" $ "component" $service "shard" $shard "replicas" 1
    "strategy" "startFirst" "args" (list $service "--shard" $shard)
    "resources" (get $.Values $service).resources) }}
{{- end }}
{{- end }}
---
{{ include "zaraba.deployment" (dict "root" . "component" "clearing" "replicas" 1
    "strategy" "recreate" "args" (list "clearing") "resources" .Values.clearing.resources) }}
{{- with .Values.simulator }}
{{- if .enabled }}
---
{{ include "zaraba.deployment" (dict "root" $ "component" "simulator" "replicas" 1
    "strategy" "recreate" "args" (list "gateway" "--simulate" "--seed" (int .seed | toString))
    "resources" .resources) }}
{{- end }}
{{- end }}
