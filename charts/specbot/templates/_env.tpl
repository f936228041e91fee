{{/* Takes a variable's name, a Secret's name and a key. Without a Secret it gives nothing. */}}
{{- define "specbot.secretEnv" -}}
{{- if index . 1 }}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef:
      name: {{ index . 1 | quote }}
      key: {{ index . 2 | quote }}
{{- end }}
{{- end -}}

{{- define "specbot.env" -}}
{{- $settings := dict
  "SPECBOT_LISTEN" ":3000"
  "SPECBOT_METRICS_LISTEN" (printf ":%d" (int .Values.metrics.port))
  "SPECBOT_PUBLIC_URL" (include "specbot.publicUrl" .)
  "SPECBOT_GITHUB_API_URL" .Values.github.apiUrl
  "SPECBOT_ALLOWED_OWNERS" (join "," .Values.github.allowedOwners)
  "SPECBOT_DATA_DIR" "/data"
  "SPECBOT_CACHE_DIR" "/var/cache/specbot"
  "SPECBOT_CACHE_SIZE" (include "specbot.cacheSize" .)
  "SPECBOT_REDIS_URL" .Values.redis.url
  "SPECBOT_DRAIN" (printf "%ds" (int .Values.drainSeconds))
  "SPECBOT_MODEL_PROVIDER" .Values.model.provider
  "SPECBOT_MODEL" .Values.model.name
  "SPECBOT_MODEL_URL" .Values.model.url
  "SPECBOT_LOG_LEVEL" .Values.logLevel
-}}
{{- range $name, $value := $settings }}
{{- if $value }}
- name: {{ $name }}
  value: {{ $value | quote }}
{{- end }}
{{- end }}
{{- with .Values.github }}
{{- include "specbot.secretEnv" (list "SPECBOT_APP_ID" .existingSecret .appIdKey) }}
{{- include "specbot.secretEnv" (list "SPECBOT_WEBHOOK_SECRET" .existingSecret .webhookSecretKey) }}
{{- include "specbot.secretEnv" (list "SPECBOT_PRIVATE_KEY" .existingSecret .privateKeyKey) }}
{{- end }}
{{- include "specbot.secretEnv" (list "SPECBOT_REDIS_URL" .Values.redis.existingSecret .Values.redis.urlKey) }}
{{- include "specbot.secretEnv" (list "SPECBOT_MODEL_API_KEY" .Values.model.existingSecret .Values.model.apiKeyKey) }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end -}}
