{{/* The name leaves room for the suffix "-metrics". */}}
{{- define "specbot.name" -}}
{{- $name := ternary .Release.Name (printf "%s-specbot" .Release.Name) (contains "specbot" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 55 | trimSuffix "-" -}}
{{- end -}}

{{- define "specbot.selector" -}}
app.kubernetes.io/name: specbot
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "specbot.labels" -}}
{{ include "specbot.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* These two are empty for false. */}}
{{- define "specbot.onRedis" -}}
{{- if or .Values.redis.url .Values.redis.existingSecret }}true{{ end -}}
{{- end -}}

{{- define "specbot.replicated" -}}
{{- if or .Values.autoscaling.enabled (gt (int .Values.replicaCount) 1) }}true{{ end -}}
{{- end -}}

{{- define "specbot.publicUrl" -}}
{{- .Values.publicUrl | default (ternary (printf "https://%s" .Values.ingress.host) "" .Values.ingress.enabled) | trimSuffix "/" -}}
{{- end -}}

{{/* An upgrade with --reuse-values may bring no cache.size. */}}
{{- define "specbot.cacheSize" -}}
{{- dig "size" "10Gi" (get .Values "cache" | default dict) -}}
{{- end -}}

{{/* Kubernetes evicts a pod whose volume passes its limit, so this leaves room for fetches under way. Empty if mirrors are off. */}}
{{- define "specbot.cacheLimit" -}}
{{- $size := include "specbot.cacheSize" . -}}
{{- if ne $size "0" }}{{ regexFind "^[0-9]+" $size | mul 2 }}{{ regexFind "[MG]i$" $size }}{{ end -}}
{{- end -}}

{{/* What the values schema could refuse, but not explain. */}}
{{- define "specbot.validate" -}}
{{- $onRedis := include "specbot.onRedis" . -}}
{{- if and (include "specbot.replicated" .) (not $onRedis) -}}
{{- fail "several replicas need Redis, since the embedded store belongs to one pod: set redis.url or redis.existingSecret, or keep replicaCount at 1 with autoscaling off" -}}
{{- end -}}
{{- if and .Values.redis.url .Values.redis.existingSecret -}}
{{- fail "redis.url and redis.existingSecret are both set; unset one" -}}
{{- end -}}
{{- if and $onRedis (not .Values.github.existingSecret) (not .Values.extraEnvFrom) (not .Values.extraEnv) -}}
{{- fail "with Redis there is no setup page: set github.existingSecret to a Secret with the App's credentials" -}}
{{- end -}}
{{- if and .Values.ingress.enabled (not .Values.ingress.host) -}}
{{- fail "the ingress needs a name: set ingress.host" -}}
{{- end -}}
{{- range .Values.extraEnv -}}
{{- if eq (get . "name") "SPECBOT_CACHE_SIZE" -}}
{{- fail "SPECBOT_CACHE_SIZE in extraEnv would not move the volume's limit; set cache.size instead" -}}
{{- end -}}
{{- end -}}
{{- if ne (empty .Values.model.provider) (empty .Values.model.name) -}}
{{- fail "set model.provider and model.name together" -}}
{{- end -}}
{{- if and .Values.autoscaling.enabled (gt (int .Values.autoscaling.minReplicas) (int .Values.autoscaling.maxReplicas)) -}}
{{- fail "autoscaling.minReplicas is over autoscaling.maxReplicas; lower it" -}}
{{- end -}}
{{- end -}}
