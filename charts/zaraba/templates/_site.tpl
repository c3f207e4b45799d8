{{/* How to reach Kafka, whether it is the user's or Strimzi's. */}}
{{- define "zaraba.kafka" -}}
{{- $name := include "zaraba.name" . -}}
{{- if .Values.kafka.strimzi.enabled -}}
servers: [{{ $name }}-kafka-bootstrap:9093]
tls: {enabled: true, caSecret: {{ $name }}-cluster-ca-cert, certSecret: ""}
sasl: {mechanism: SCRAM-SHA-512, user: {{ $name }}-kafka-user, secret: {name: {{ $name }}-kafka-user, key: password}}
{{- else -}}
{{ toYaml .Values.kafka }}
{{- end -}}
{{- end }}

{{/* How a pod reaches the servers. It takes root and component. The migration job is their owner. */}}
{{- define "zaraba.siteEnv" -}}
{{- $service := ternary "gateway" .component (eq .component "simulator") -}}
{{- $isOwner := eq $service "migrate" -}}
{{- with .root -}}
{{- $kafka := include "zaraba.kafka" . | fromYaml -}}
{{- if and .Values.kafka.strimzi.enabled (not $isOwner) -}}
{{- $user := printf "%s-kafka-%s" (include "zaraba.name" .) $service -}}
{{- $_ := mergeOverwrite $kafka.sasl (dict "user" $user "secret" (dict "name" $user)) -}}
{{- else if and $kafka.sasl.servicesSecret (not $isOwner) -}}
{{- $_ := required "kafka.sasl.servicesSecret needs kafka.sasl.mechanism." $kafka.sasl.mechanism -}}
{{- $secret := dict "name" $kafka.sasl.servicesSecret "key" $service -}}
{{- $_ := mergeOverwrite $kafka.sasl (dict "user" (printf "%s-%s" $kafka.sasl.user $service) "secret" $secret) -}}
{{- end -}}
- name: ZARABA_BUS
  value: {{ printf "kafka://%s" (join "," $kafka.servers) | quote }}
- name: ZARABA_TOPIC_PREFIX
  value: {{ .Values.kafka.topicPrefix | quote }}
- name: ZARABA_LOG_LEVEL
  value: {{ .Values.logLevel }}
{{- if and (.Values.postgres.roles).secret (not $isOwner) }}
- name: ZARABA_DATABASE
  value: {{ printf "postgresql://%s%s@%s" .Values.postgres.roles.prefix $service (include "zaraba.postgresAddress" .) | quote }}
- name: PGPASSWORD
  valueFrom:
    secretKeyRef: {name: {{ .Values.postgres.roles.secret | quote }}, key: {{ $service }}}
{{- else }}
- name: ZARABA_DATABASE
  valueFrom:
    secretKeyRef:
      {{- if .Values.postgres.cloudNativePG.enabled }}
      name: {{ include "zaraba.name" . }}-postgres-app
      key: uri
      {{- else }}
      {{- toYaml .Values.postgres.secret | nindent 6 }}
      {{- end }}
{{- end }}
{{- if $kafka.tls.enabled }}
- name: ZARABA_KAFKA_TLS
  value: "true"
{{- end }}
{{- if $kafka.tls.caSecret }}
- name: ZARABA_KAFKA_CA
  value: /etc/zaraba/kafka-ca/ca.crt
{{- end }}
{{- if $kafka.tls.certSecret }}
- name: ZARABA_KAFKA_CERT
  value: /etc/zaraba/kafka-cert/tls.crt
- name: ZARABA_KAFKA_KEY
  value: /etc/zaraba/kafka-cert/tls.key
{{- end }}
{{- with $kafka.sasl.mechanism }}
- name: ZARABA_KAFKA_SASL
  value: {{ . }}
- name: ZARABA_KAFKA_USER
  value: {{ required "SASL needs kafka.sasl.user." $kafka.sasl.user | quote }}
- name: ZARABA_KAFKA_PASSWORD
  valueFrom:
    secretKeyRef:
      name: {{ required "SASL needs kafka.sasl.secret.name." $kafka.sasl.secret.name | quote }}
      key: {{ $kafka.sasl.secret.key | quote }}
{{- end }}
{{- if (.Values.archive).to }}
{{- $secret := required "archive.to needs archive.secret." .Values.archive.secret }}
{{- if ne $service "archive" }}{{ $secret = .Values.archive.readerSecret | default $secret }}{{ end }}
- name: ZARABA_ARCHIVE_KEY_ID
  valueFrom:
    secretKeyRef: {name: {{ quote $secret }}, key: keyId}
- name: ZARABA_ARCHIVE_SECRET_KEY
  valueFrom:
    secretKeyRef: {name: {{ quote $secret }}, key: secretKey}
{{- end }}
{{- end }}
{{- end }}

{{/* The end of a container and then its pod's volumes: Kafka's certificates, and `.volumes` by folder. */}}
{{- define "zaraba.mountsAndVolumes" -}}
{{- $tls := (include "zaraba.kafka" .root | fromYaml).tls -}}
{{- $volumes := deepCopy (.volumes | default dict) -}}
{{- range $folder, $secret := dict "kafka-ca" $tls.caSecret "kafka-cert" $tls.certSecret -}}
{{- if $secret }}{{ $_ := set $volumes $folder (dict "secret" (dict "secretName" $secret)) }}{{ end -}}
{{- end -}}
{{- with $volumes }}
    volumeMounts:
      {{- range $folder, $_ := . }}
      - {name: {{ $folder }}, mountPath: /etc/zaraba/{{ $folder }}, readOnly: true}
      {{- end }}
volumes:
  {{- range $folder, $source := . }}
  - name: {{ $folder }}
    {{- toYaml $source | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}
