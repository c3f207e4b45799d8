{{/* The spec of CloudNativePG's Cluster: the chart's own, with the user's merged over it. */}}
{{- define "zaraba.postgresSpec" -}}
{{- $values := .Values.postgres.cloudNativePG -}}
{{- $given := deepCopy ($values.spec | default dict) -}}
{{- $spec := dict
      "instances" $values.instances
      "affinity" (dict "tolerations" .Values.colocation.tolerations)
      "resources" (deepCopy $values.resources)
      "storage" (dict "size" $values.storage.size)
      "postgresql" (dict "parameters" (dict "max_connections" "300")) -}}
{{- with $values.storage.class }}{{ $_ := set $spec.storage "storageClass" . }}{{ end -}}
{{- /* A Cluster starts in one way only, so a restore takes the place of initdb. */ -}}
{{- $method := keys ($given.bootstrap | default dict) | sortAlpha | first | default "initdb" -}}
{{- $_ := set $spec "bootstrap" (dict $method (dict "database" "zaraba" "owner" "zaraba")) -}}
{{- /* A FIX session's numbers must outlive the primary, so only a replica that has every commit is promoted. */ -}}
{{- if gt (int ($given.instances | default $values.instances)) 1 -}}
{{- $_ := set $spec.postgresql "synchronous" (dict "method" "any" "number" 1 "failoverQuorum" true) -}}
{{- end -}}
{{- $spec = mergeOverwrite $spec $given -}}
{{- if (.Values.postgres.roles).secret -}}
{{- /* The migration job, as the owner, makes the services' roles. */ -}}
{{- $owner := dict "name" (get $spec.bootstrap $method).owner "login" true -}}
{{- $roles := list -}}
{{- range ($spec.managed).roles -}}
{{- if eq .name $owner.name }}{{ $owner = . }}{{ else }}{{ $roles = append $roles . }}{{ end -}}
{{- end -}}
{{- $roles = append $roles (set $owner "createrole" true) -}}
{{- $_ := set $spec "managed" (set ($spec.managed | default dict) "roles" $roles) -}}
{{- end -}}
{{ toYaml $spec }}
{{- end }}

{{/* What follows the @ in the URL of a service's role. */}}
{{- define "zaraba.postgresAddress" -}}
{{- if and .Values.postgres.cloudNativePG.enabled (not .Values.postgres.roles.address) -}}
{{- $start := (include "zaraba.postgresSpec" . | fromYaml).bootstrap | values | first -}}
{{ include "zaraba.name" . }}-postgres-rw.{{ .Release.Namespace }}:5432/{{ $start.database }}
{{- else -}}
{{ required "postgres.roles.secret needs postgres.roles.address." .Values.postgres.roles.address }}
{{- end -}}
{{- end }}
