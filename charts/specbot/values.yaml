# docs/deploy.md walks through an installation.

image:
  # No image is published: build the Dockerfile and push it to your own registry.
  repository: specbot
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []
fullnameOverride: ""

# More than one needs Redis.
replicaCount: 1

# Where GitHub reaches the bot. Empty means https:// and the ingress's host, if there is an ingress.
publicUrl: ""

github:
  apiUrl: https://api.github.com
  # A Secret with the App's credentials. Without one, the pod prints a link to its setup page.
  existingSecret: ""
  appIdKey: app-id
  webhookSecretKey: webhook-secret
  privateKeyKey: private-key
  # If not empty, the only users and organisations whose repositories are served.
  allowedOwners: []

# The chart runs no Redis. Give it the address of one that is persistent.
redis:
  # For an address with no password in it.
  url: ""
  # Or a Secret that holds the address.
  existingSecret: ""
  urlKey: redis-url

model:
  # anthropic or openai. Empty means the built-in drafter.
  provider: ""
  name: ""
  url: ""
  existingSecret: ""
  apiKeyKey: api-key

# How long running jobs get when a pod stops. The pod's grace period is 10 s longer.
drainSeconds: 20
logLevel: info
# Any other setting, as a container's env and envFrom take them.
extraEnv: []
extraEnvFrom: []
# For a private certificate authority, say, with SSL_CERT_FILE in extraEnv.
extraVolumes: []
extraVolumeMounts: []

# Holds the embedded store and the credentials that setup saves. Not used with Redis.
persistence:
  # Without it, both are lost with the pod.
  enabled: true
  existingClaim: ""
  # Empty means the cluster's default.
  storageClass: ""
  size: 1Gi

# Each pod keeps git mirrors of the repositories in use, on its node's disk.
cache:
  # In Gi or Mi; 0 turns mirrors off. The volume's limit is twice this, since room is made only after a fetch.
  size: 10Gi

service:
  type: ClusterIP
  port: 80
  annotations: {}

# Routes /webhook and, unless github.existingSecret is set, /setup.
ingress:
  enabled: false
  className: ""
  host: ""
  tlsSecretName: ""
  annotations: {}

# Metrics have a port and a Service of their own, inside the cluster.
metrics:
  port: 9090
  serviceMonitor:
    enabled: false
    interval: 30s
    labels: {}

# Made where there can be more than one pod.
podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# Needs Redis.
autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 5
  targetCPUUtilizationPercentage: 70

resources:
  requests:
    cpu: 100m
    memory: 128Mi
  limits:
    memory: 1Gi

# These two meet the "restricted" Pod Security Standard.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  # Otherwise every mount would open the saved credentials to the group.
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints: []
