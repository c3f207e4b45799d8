{{- with .Values.postgres.cloudNativePG }}
{{- if .enabled }}
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: {{ include "zaraba.name" $ }}-postgres
  namespace: {{ $.Release.Namespace | quote }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  {{- with .spec }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
  instances: {{ .instances }}
  affinity: {tolerations: {{ toJson $.Values.colocation.tolerations }}}
  resources: {{ toJson .resources }}
  storage:
    size: {{ .storage.size }}
    {{- with .storage.class }}
    storageClass: {{ . | quote }}
    {{- end }}
  bootstrap:
    initdb: {database: zaraba, owner: zaraba}
  postgresql:
    parameters: {max_connections: "300"}
    {{- if gt (int .instances) 1 }}
    # A FIX session's numbers must outlive the primary.
    synchronous: {method: any, number: 1}
    {{- end }}
{{- end }}
{{- end }}
