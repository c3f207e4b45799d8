{{- with .Values.kafka.strimzi }}
{{- if .enabled }}
{{- $name := include "zaraba.name" $ }}
{{- if lt (int .brokers) (int $.Values.kafka.topicReplicas) }}{{ fail "kafka.strimzi.brokers is less than kafka.topicReplicas." }}{{ end }}
# The migration job makes the topics. These resources lack our labels, which the operator would
# copy to the brokers, bringing them under our network policy.
apiVersion: kafka.strimzi.io/v1
kind: Kafka
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace | quote }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  kafka:
    version: {{ .version | quote }}
    listeners:
      - name: tls
        port: 9093
        type: internal
        tls: true
        authentication: {type: scram-sha-512}
    authorization: {type: simple}
    config:
      {{- range $.Files.Lines "kafka/broker.properties" }}
      {{- if regexMatch "^[a-z]" . }}
      {{ replace "=" ": " . }}
      {{- end }}
      {{- end }}
      default.replication.factor: {{ $.Values.kafka.topicReplicas }}
      min.insync.replicas: {{ min 2 $.Values.kafka.topicReplicas }}
      offsets.topic.replication.factor: {{ $.Values.kafka.topicReplicas }}
  entityOperator:
    userOperator: {}
    template: {pod: {tolerations: {{ toJson $.Values.colocation.tolerations }}}}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaNodePool
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {strimzi.io/cluster: {{ $name }}}
  annotations: {helm.sh/resource-policy: keep}
spec:
  replicas: {{ .brokers }}
  roles: [controller, broker]
  resources: {{ toJson .resources }}
  storage:
    type: jbod
    volumes:
      - id: 0
        type: persistent-claim
        size: {{ .storage.size }}
        {{- with .storage.class }}
        class: {{ . | quote }}
        {{- end }}
        kraftMetadata: shared
        deleteClaim: false
  template:
    pod:
      tolerations: {{ toJson $.Values.colocation.tolerations }}
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector: {matchLabels: {strimzi.io/pool-name: {{ $name }}}}
---
# The migration job's user, which `zaraba exclude` takes too. An earlier release's pods all use it.
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: {{ $name }}-kafka-user
  namespace: {{ $.Release.Namespace | quote }}
  labels: {strimzi.io/cluster: {{ $name }}}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
      - resource: {type: topic, name: {{ $.Values.kafka.topicPrefix | quote }}, patternType: prefix}
        operations: [Create, Describe, DescribeConfigs, Read, Write]
      # The migration job gives older commands topics the broker's timestamps.
      - resource: {type: topic, name: {{ printf "%scommands." $.Values.kafka.topicPrefix | quote }}, patternType: prefix}
        operations: [AlterConfigs]
{{- $rights := $.Files.Get "kafka/rights.yaml" | fromYaml }}
{{- range $service := include "zaraba.services" $ | fromJsonArray }}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: {{ $name }}-kafka-{{ $service }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {strimzi.io/cluster: {{ $name }}}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
      {{- range $operation, $topics := get $rights $service }}
      {{- range $topics }}
      - resource:
          type: topic
          name: {{ print $.Values.kafka.topicPrefix . | quote }}
          patternType: {{ ternary "prefix" "literal" (or (not .) (hasSuffix "." .)) }}
        operations: [Describe, {{ $operation }}]
      {{- end }}
      {{- end }}
{{- end }}
{{- end }}
{{- end }}
