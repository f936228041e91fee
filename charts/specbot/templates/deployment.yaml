{{- include "specbot.validate" . -}}
{{- $onRedis := include "specbot.onRedis" . -}}
{{- $cacheLimit := include "specbot.cacheLimit" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "specbot.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "specbot.labels" . | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  strategy:
    {{- if $onRedis }}
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
    {{- else }}
    # Only one process can hold the embedded store.
    type: Recreate
    {{- end }}
  selector:
    matchLabels: {{- include "specbot.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "specbot.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      # They would be variables that begin with SPECBOT_.
      enableServiceLinks: false
      # The process ends at most 5 s after the drain.
      terminationGracePeriodSeconds: {{ add .Values.drainSeconds 10 }}
      securityContext: {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- range $field := list "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
      {{- with index $.Values $field }}
      {{ $field }}: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      containers:
        - name: specbot
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: [serve]
          env: {{- include "specbot.env" . | trim | nindent 12 }}
          {{- with .Values.extraEnvFrom }}
          envFrom: {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - name: http
              containerPort: 3000
            - name: metrics
              containerPort: {{ .Values.metrics.port }}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart does not fix the store.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          resources: {{- toYaml .Values.resources | nindent 12 }}
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - name: data
              mountPath: /data
            {{- if $cacheLimit }}
            - name: specbot-cache
              mountPath: /var/cache/specbot
            {{- end }}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: data
          {{- if and .Values.persistence.enabled (not $onRedis) }}
          persistentVolumeClaim:
            claimName: {{ .Values.persistence.existingClaim | default (include "specbot.name" .) | quote }}
          {{- else }}
          emptyDir: {}
          {{- end }}
        {{- if $cacheLimit }}
        - name: specbot-cache
          emptyDir:
            sizeLimit: {{ $cacheLimit }}
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
