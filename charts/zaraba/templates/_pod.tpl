{{/* The start of every pod's spec, as far as its one container's name, image and privileges. */}}
{{- define "zaraba.podStart" -}}
{{- $values := .root.Values -}}
{{- $leads := eq .component "matching" -}}
serviceAccountName: {{ ternary (include "zaraba.workloadName" .) (include "zaraba.name" .root) $leads }}
automountServiceAccountToken: {{ $leads }}
enableServiceLinks: false  # They would add ZARABA_ variables.
{{- with $values.colocation.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- with $values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  seccompProfile: {type: RuntimeDefault}
containers:
  - name: {{ .component }}
    image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
    imagePullPolicy: {{ $values.image.pullPolicy }}
    securityContext:
      allowPrivilegeEscalation: false
      readOnlyRootFilesystem: true
      capabilities: {drop: [ALL]}
{{- end }}

{{/* A Deployment. Also takes: args, replicas, strategy, resources, ports, volumes, monitorPort, colocated, annotations. */}}
{{- define "zaraba.deployment" -}}
{{- $values := .root.Values -}}
{{- $monitorPort := .monitorPort | default $values.monitorPort | int -}}
{{- $wholeCpus := and .colocated $values.colocation.wholeCpus -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "zaraba.metadata" . | nindent 2 }}
  {{- with .annotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  {{- with .replicas }}
  replicas: {{ . }}
  {{- end }}
  minReadySeconds: 5
  strategy:
    {{- if eq .strategy "recreate" }}
    type: Recreate
    {{- else if eq .strategy "stopFirst" }}
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
    {{- else }}
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
    {{- end }}
  selector:
    matchLabels:
      {{- include "zaraba.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "zaraba.labels" . | nindent 8 }}
    spec:
      terminationGracePeriodSeconds: 45
      {{- if .colocated }}
      {{- include "zaraba.placement" . | nindent 6 }}
      {{- end }}
      {{- include "zaraba.podStart" . | nindent 6 }}
          args: {{ prepend .args "serve" | toJson }}
          env:
            - name: POD_IP
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
            - name: ZARABA_HOST
              value: {{ $values.listenAddress | quote }}
            - name: ZARABA_MONITOR_PORT
              value: {{ $monitorPort | quote }}
            {{- if ne .component "clearing" }}
            - name: ZARABA_SNAPSHOT_EVERY
              value: {{ int $values.snapshotEvery | quote }}
            {{- end }}
            {{- include "zaraba.siteEnv" . | nindent 12 }}
          ports:
            - {name: monitor, containerPort: {{ $monitorPort }}}
            {{- range $name, $port := .ports }}
            - {name: {{ $name }}, containerPort: {{ $port }}}
            {{- end }}
          startupProbe:
            httpGet: {path: /live, port: monitor}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /live, port: monitor}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /ready, port: monitor}
            periodSeconds: 2
            timeoutSeconds: 2
          {{- if .ports }}
          lifecycle:
            preStop: {sleep: {seconds: 3}}  # Until the Service has stopped sending connections.
          {{- end }}
          resources:
            {{- if $wholeCpus }}
            {{- $memory := required "colocation.wholeCpus needs a memory limit." (.resources.limits).memory }}
            requests: {cpu: {{ $wholeCpus | quote }}, memory: {{ $memory | quote }}}
            limits: {cpu: {{ $wholeCpus | quote }}, memory: {{ $memory | quote }}}
            {{- else }}
            {{- toYaml .resources | nindent 12 }}
            {{- end }}
      {{- include "zaraba.mountsAndVolumes" . | indent 6 }}
{{- end }}

{{- define "zaraba.placement" -}}
{{- $colocation := .root.Values.colocation -}}
{{- $isShard := eq .component "matching" -}}
affinity:
  podAntiAffinity:
    {{- if and $isShard (eq $colocation.separateServers "required") }}
    requiredDuringSchedulingIgnoredDuringExecution:
      - {{ include "zaraba.sameServerAs" . | indent 8 | trim }}
    {{- else }}
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 100
        podAffinityTerm:
          {{- include "zaraba.sameServerAs" . | nindent 10 }}
    {{- end }}
  {{- if and $colocation.gatewaysBesideShards (not $isShard) }}
  podAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 10
        podAffinityTerm:
          {{- include "zaraba.sameServerAs" (dict "root" .root "component" "matching") | nindent 10 }}
  {{- end }}
{{- range $key := list "nodeSelector" "priorityClassName" }}
{{- with get $colocation $key }}
{{ $key }}: {{ toJson . }}
{{- end }}
{{- end }}
{{- if $colocation.hostNetwork }}
hostNetwork: true
dnsPolicy: ClusterFirstWithHostNet
{{- end }}
{{- end }}

{{- define "zaraba.sameServerAs" -}}
topologyKey: kubernetes.io/hostname
labelSelector:
  matchLabels:
    {{- include "zaraba.selector" . | nindent 4 }}
{{- end }}

{{- define "zaraba.disruptionBudget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "zaraba.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "zaraba.selector" . | nindent 6 }}
{{- end }}
