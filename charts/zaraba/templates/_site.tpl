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

{{- define "zaraba.siteEnv" -}}
{{- $kafka := include "zaraba.kafka" . | fromYaml -}}
- name: ZARABA_BUS
  value: {{ printf "kafka://%s" (join "," $kafka.servers) | quote }}
- name: ZARABA_TOPIC_PREFIX
  value: {{ .Values.kafka.topicPrefix | quote }}
- name: ZARABA_LOG_LEVEL
  value: {{ .Values.logLevel }}
- name: ZARABA_DATABASE
  valueFrom:
    secretKeyRef:
      {{- if .Values.postgres.cloudNativePG.enabled }}
      name: {{ include "zaraba.name" . }}-postgres-app
      key: uri
      {{- else }}
      {{- toYaml .Values.postgres.secret | nindent 6 }}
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
