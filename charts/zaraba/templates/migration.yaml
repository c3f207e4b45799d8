{{- $it := dict "root" . "component" "migrate" }}
{{- $name := include "zaraba.workloadName" $it }}
{{- $venue := .Values.venue.name }}
{{- with .Values.venue.text }}
{{- $venue = "/etc/zaraba/venue/venue.toml" }}
{{- $_ := set $it "volumes" (dict "venue" (dict "configMap" (dict "name" $name))) }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
data:
  venue.toml: {{ toJson . }}
---
{{- end }}
{{- $args := list "migrate" "--venue" $venue "--shards" (join "," .Values.shards)
      "--topic-replicas" (toString .Values.kafka.topicReplicas) "--wait" "900" }}
{{- with .Values.testClock }}{{ $args = concat $args (list "--start" .) }}{{ end }}
{{- if not .Values.kafka.flush }}{{ $args = append $args "--no-flush" }}{{ end }}
{{- if .Values.finishUpgrade }}{{ $args = append $args "--finish-upgrade" }}{{ end }}
{{- $roles := .Values.postgres.roles | default dict }}
{{- if $roles.secret }}{{ $args = concat $args (list "--role-prefix" $roles.prefix) }}{{ end }}
# Not a hook: on a first install it needs the Kafka and PostgreSQL that this same release makes.
# A Job cannot be changed, so its name changes with each upgrade.
apiVersion: batch/v1
kind: Job
metadata:
  {{- $digest := list .Values .Chart.Version .Release.Revision | toJson | sha256sum | trunc 8 }}
  {{- include "zaraba.metadata" (merge (dict "name" (printf "%s-%s" $name $digest)) $it) | nindent 2 }}
spec:
  backoffLimit: 3
  template:
    metadata:
      labels:
        {{- include "zaraba.labels" $it | nindent 8 }}
    spec:
      restartPolicy: Never
      {{- include "zaraba.podStart" $it | nindent 6 }}
          args: {{ toJson $args }}
          env:
            - name: ZARABA_OPERATOR_PASSWORD
              valueFrom:
                secretKeyRef: {{ merge (dict "optional" true) .Values.operatorSecret | toJson }}
            {{- if $roles.secret }}
            {{- range include "zaraba.services" . | fromJsonArray }}
            - name: ZARABA_ROLE_PASSWORD_{{ upper . }}
              valueFrom:
                secretKeyRef: {name: {{ $roles.secret | quote }}, key: {{ . }}}
            {{- end }}
            {{- end }}
            {{- include "zaraba.siteEnv" $it | nindent 12 }}
          resources:
            {{- toYaml .Values.migration.resources | nindent 12 }}
      {{- include "zaraba.mountsAndVolumes" $it | indent 6 }}
