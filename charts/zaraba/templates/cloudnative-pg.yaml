{{- if .Values.postgres.cloudNativePG.enabled }}
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: {{ include "zaraba.name" . }}-postgres
  namespace: {{ .Release.Namespace | quote }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  {{- include "zaraba.postgresSpec" . | nindent 2 }}
{{- end }}
