{{- $matching := .Values.matching }}
{{- range $shard, $_ := $matching.shardResources }}
{{- if not (has $shard $.Values.shards) }}{{ fail (printf "matching.shardResources names %s, which is not in shards." $shard) }}{{ end }}
{{- end }}
{{- $names := dict }}
{{- range $index, $shard := .Values.shards }}
{{- $it := dict "root" $ "component" "matching" "shard" $shard "colocated" true }}
{{- $name := include "zaraba.workloadName" $it }}
{{- if hasKey $names $name }}{{ fail (printf "The shards %s and %s would have one name in Kubernetes." (get $names $name) $shard) }}{{ end }}
{{- $_ := set $names $name $shard }}
{{- $_ := set $it "args" (list "matching" "--shard" $shard
      "--lease" (printf "%s/%s" $.Release.Namespace $name)
      "--lease-seconds" (int $matching.leaseSeconds | toString)
      "--halt-after-outage" (int $matching.haltAfterOutage | toString)) }}
{{- $_ := set $it "replicas" (add1 $matching.standbys) }}
{{- $_ := set $it "strategy" (ternary "stopFirst" "startFirst" (gt (int $matching.standbys) 0)) }}
{{- $_ := set $it "resources" (get $matching.shardResources $shard | default $matching.resources) }}
{{- if $.Values.colocation.hostNetwork }}
{{- $_ := set $it "monitorPort" (add $.Values.monitorPort 1 $index) }}
{{- end }}
---
{{ include "zaraba.deployment" $it }}
---
{{ include "zaraba.disruptionBudget" $it }}
---
# Made here, so that the shard needs no right to create one.
apiVersion: coordination.k8s.io/v1
kind: Lease
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [{{ $name }}]
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ $.Release.Namespace | quote }}}
{{- end }}
