# Apart from the main Service, which may be a load balancer.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "specbot.name" . }}-metrics
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "specbot.labels" . | nindent 4 }}
    app.kubernetes.io/component: metrics
spec:
  type: ClusterIP
  selector: {{- include "specbot.selector" . | nindent 4 }}
  ports:
    - name: metrics
      port: {{ .Values.metrics.port }}
      targetPort: metrics
