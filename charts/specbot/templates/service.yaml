apiVersion: v1
kind: Service
metadata:
  name: {{ include "specbot.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "specbot.labels" . | nindent 4 }}
  {{- with .Values.service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "specbot.selector" . | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.service.port }}
      targetPort: http
