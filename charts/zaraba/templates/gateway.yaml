{{- $gateway := .Values.gateway }}
{{- $it := dict "root" . "component" "gateway" "colocated" true "resources" $gateway.resources }}
{{- $args := list "gateway" "--fix-port" (toString $gateway.fixPort) "--http-port" (toString $gateway.httpPort) }}
{{- with $gateway.tlsSecret }}
{{- $args = concat $args (list "--tls-cert" "/etc/zaraba/tls/tls.crt" "--tls-key" "/etc/zaraba/tls/tls.key") }}
{{- $_ := set $it "volumes" (dict "tls" (dict "secret" (dict "secretName" .))) }}
{{- end }}
{{- $_ := set $it "args" $args }}
{{- $_ := set $it "ports" (dict "fix" $gateway.fixPort "http" $gateway.httpPort) }}
{{- $_ := set $it "strategy" (ternary "stopFirst" "startFirst" .Values.colocation.hostNetwork) }}
{{- if not $gateway.autoscaling.enabled }}
{{- /* `kubectl scale` takes .spec.replicas from Helm 4, which then fails if it names another number.
       So a number set by hand stands until gateway.replicas is itself changed. */}}
{{- $asked := int $gateway.replicas | toString }}
{{- $_ := set $it "replicas" $gateway.replicas }}
{{- $_ := set $it "annotations" (dict "zaraba/replicas" $asked) }}
{{- $live := lookup "apps/v1" "Deployment" .Release.Namespace (include "zaraba.workloadName" $it) }}
{{- if eq (dig "metadata" "annotations" "zaraba/replicas" $asked $live) $asked }}
{{- range dig "metadata" "managedFields" list $live }}
{{- if and (eq (get . "subresource") "scale") $live.spec.replicas }}{{ $_ := set $it "replicas" $live.spec.replicas }}{{ end }}
{{- end }}
{{- end }}
{{- end }}
{{ include "zaraba.deployment" $it }}
---
{{ include "zaraba.disruptionBudget" $it }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
  annotations: {{ toJson $gateway.service.annotations }}
spec:
  type: {{ $gateway.service.type }}
  {{- if ne $gateway.service.type "ClusterIP" }}
  externalTrafficPolicy: Local  # The audit trail and the login delay need the trader's own address.
  {{- end }}
  selector:
    {{- include "zaraba.selector" $it | nindent 4 }}
  ports:
    - {name: fix, port: {{ $gateway.fixPort }}, targetPort: fix}
    - {name: http, port: {{ $gateway.httpPort }}, targetPort: http}
---
# Apart from the traders' Service, which may be public.
apiVersion: v1
kind: Service
metadata:
  {{- include "zaraba.metadata" (dict "root" . "component" "monitor") | nindent 2 }}
spec:
  selector:
    {{- include "zaraba.selector" $it | nindent 4 }}
  ports:
    - {name: monitor, port: {{ .Values.monitorPort }}, targetPort: monitor}
{{- with $gateway.autoscaling }}
{{- if .enabled }}
{{- if lt (int .maxReplicas) (int $gateway.replicas) }}{{ fail "gateway.autoscaling.maxReplicas is less than gateway.replicas." }}{{ end }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ include "zaraba.workloadName" $it }}}
  minReplicas: {{ $gateway.replicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: {{ .cpuPercent }}}}
  behavior:
    # A gateway that goes logs its traders out, so they go slowly.
    scaleDown:
      stabilizationWindowSeconds: 3600
      policies: [{type: Pods, value: 1, periodSeconds: 1800}]
{{- end }}
{{- end }}
