{{- with .Values.archive }}
{{- if .enabled }}
{{- $it := dict "root" $ "component" "archive" }}
{{- $args := list "archive" "--to" (required "archive.enabled needs archive.to." .to) }}
{{- with .endpoint }}{{ $args = concat $args (list "--endpoint" .) }}{{ end }}
{{- with .region }}{{ $args = concat $args (list "--region" .) }}{{ end }}
{{- $args = concat $args (list "--keep-days" (int .keepDays | toString)) }}
{{- if .drop }}{{ $args = append $args "--drop" }}{{ end }}
apiVersion: batch/v1
kind: CronJob
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
spec:
  schedule: {{ .schedule | quote }}
  timeZone: {{ .timeZone | quote }}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        metadata:
          labels:
            {{- include "zaraba.labels" $it | nindent 12 }}
        spec:
          restartPolicy: Never
          {{- include "zaraba.podStart" $it | nindent 10 }}
              args: {{ toJson $args }}
              env:
                {{- include "zaraba.siteEnv" $it | nindent 16 }}
              resources:
                {{- toYaml .resources | nindent 16 }}
          {{- include "zaraba.mountsAndVolumes" $it | indent 10 }}
{{- end }}
{{- end }}
