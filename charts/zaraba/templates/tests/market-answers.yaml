{{- $it := dict "root" . "component" "test" }}
apiVersion: v1
kind: Pod
metadata:
  {{- include "zaraba.metadata" $it | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  {{- include "zaraba.podStart" $it | nindent 2 }}
      command: [python, -c]
      args:
        - |
          import sys, urllib.request
          url, *shards = sys.argv[1:]
          urllib.request.urlopen(f"{url}/ready", timeout=10)
          metrics = urllib.request.urlopen(f"{url}/metrics", timeout=10).read().decode()
          for shard in shards:
              heard = f'zaraba_round_trip_seconds_count{{ "{{" }}shard="{shard}"{{ "}}" }}' in metrics
              if not heard or f'zaraba_shard_silent{{ "{{" }}shard="{shard}"{{ "}}" }} 1' in metrics:
                  sys.exit(f"Shard {shard} does not answer.")
          print("A gateway is ready, and every shard has answered it.")
        - http://{{ include "zaraba.name" . }}-monitor:{{ .Values.monitorPort }}
        {{- range .Values.shards }}
        - {{ . | quote }}
        {{- end }}
      resources:
        {{- toYaml .Values.migration.resources | nindent 8 }}
