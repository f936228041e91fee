{{- if and .Values.podDisruptionBudget.enabled (include "specbot.replicated" .) -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "specbot.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "specbot.labels" . | nindent 4 }}
spec:
  maxUnavailable: {{ .Values.podDisruptionBudget.maxUnavailable }}
  selector:
    matchLabels: {{- include "specbot.selector" . | nindent 6 }}
{{- end }}
