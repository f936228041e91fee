package charttest

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/v2/lint"
	"helm.sh/helm/v4/pkg/chart/v2/lint/support"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
)

const (
	onRedis    = "github: {existingSecret: app}\nredis: {url: 'redis://redis:6379'}\n"
	everything = `
image: {repository: registry.example.com/specbot, tag: v1.2.3}
imagePullSecrets: [{name: registry}]
github: {existingSecret: app, apiUrl: "https://git.example.com/api/v3", allowedOwners: [acme, acme-labs]}
redis: {existingSecret: queue}
model: {provider: openai, name: small, url: "http://models:8000/v1", existingSecret: model}
drainSeconds: 300
extraEnv: [{name: SPECBOT_WORKERS, value: "8"}]
extraEnvFrom: [{configMapRef: {name: more}}]
extraVolumes: [{name: ca, configMap: {name: ca}}]
extraVolumeMounts: [{name: ca, mountPath: /ca}]
service: {type: LoadBalancer, annotations: {a: b}}
ingress: {enabled: true, className: nginx, host: specbot.example.com, tlsSecretName: tls, annotations: {a: b}}
metrics: {port: 9100, serviceMonitor: {enabled: true, labels: {release: prometheus}}}
autoscaling: {enabled: true}
podDisruptionBudget: {maxUnavailable: 50%}
podLabels: {team: tools, app.kubernetes.io/name: other}
podAnnotations: {a: b}
nodeSelector: {pool: tools}
tolerations: [{key: tools, operator: Exists}]
affinity: {podAntiAffinity: {}}
topologySpreadConstraints: [{maxSkew: 1, topologyKey: zone, whenUnsatisfiable: ScheduleAnyway}]
`
)

func TestLint(t *testing.T) {
	kube, err := common.ParseKubeVersion("1.33.0")
	if err != nil {
		t.Fatal(err)
	}
	for _, values := range []string{"", everything} {
		for _, message := range lint.RunAll(chartDir, parse(t, values), "tools", lint.WithKubeVersion(kube)).Messages {
			if message.Severity >= support.WarningSev {
				t.Error(message)
			}
		}
	}
}

func TestTheDefaultIsOnePodOnAVolume(t *testing.T) {
	r := render(t, "specbot", "")
	want(t, "replicas", *r.deployment.Spec.Replicas, 1)
	want(t, "strategy", r.deployment.Spec.Strategy.Type, "Recreate")
	want(t, "claim", r.pod().Volumes[0].PersistentVolumeClaim.ClaimName, r.claim.Name)
	want(t, "mount", r.container().VolumeMounts[0], corev1.VolumeMount{Name: r.pod().Volumes[0].Name, MountPath: r.env()["SPECBOT_DATA_DIR"]})
	want(t, "the volume's group", *r.pod().SecurityContext.FSGroup, *r.pod().SecurityContext.RunAsGroup)
	want(t, "liveness", r.container().LivenessProbe.HTTPGet.Path, "/healthz")
	want(t, "readiness", r.container().ReadinessProbe.HTTPGet.Path, "/readyz")
	want(t, "optional objects left out", r.ingress == nil && r.budget == nil && r.autoscaler == nil && r.monitor == nil, true)
	want(t, "notes lead to setup", strings.Contains(r.notes, "kubectl --namespace tools logs deployment/specbot\n"), true)
}

func TestOtherVolumes(t *testing.T) {
	r := render(t, "specbot", "persistence: {existingClaim: mine}")
	want(t, "claim", r.pod().Volumes[0].PersistentVolumeClaim.ClaimName, "mine")
	want(t, "a second claim", r.claim, nil)

	r = render(t, "specbot", "persistence: {enabled: false}")
	want(t, "a folder that goes with the pod", r.claim == nil && r.pod().Volumes[0].EmptyDir != nil, true)
	want(t, "a warning", strings.Contains(r.notes, "WARNING"), true)
}

func TestTheCacheVolumeFollowsItsSetting(t *testing.T) {
	for values, sizes := range map[string][2]string{
		"": {"10Gi", "20Gi"}, "cache: null": {"10Gi", "20Gi"}, onRedis + "cache: {size: 300Mi}": {"300Mi", "600Mi"},
	} {
		r := render(t, "specbot", values)
		volume := r.pod().Volumes[1]
		want(t, "the setting and the limit", [2]string{r.env()["SPECBOT_CACHE_SIZE"], volume.EmptyDir.SizeLimit.String()}, sizes)
		want(t, "mount", r.container().VolumeMounts[1], corev1.VolumeMount{Name: volume.Name, MountPath: r.env()["SPECBOT_CACHE_DIR"]})
	}
	for _, off := range []string{"cache: {size: 0}", "cache: {size: '0'}"} {
		r := render(t, "specbot", off)
		want(t, "the setting", r.env()["SPECBOT_CACHE_SIZE"], "0")
		want(t, "volumes and mounts", [2]int{len(r.pod().Volumes), len(r.container().VolumeMounts)}, [2]int{1, 1})
	}
}

func TestThePodIsRestricted(t *testing.T) {
	r := render(t, "specbot", "")
	pod, container := r.pod().SecurityContext, r.container().SecurityContext
	want(t, "not root", *pod.RunAsNonRoot && *pod.RunAsUser != 0, true)
	want(t, "seccomp", pod.SeccompProfile.Type, corev1.SeccompProfileTypeRuntimeDefault)
	want(t, "escalation", *container.AllowPrivilegeEscalation, false)
	want(t, "read-only root", *container.ReadOnlyRootFilesystem, true)
	want(t, "capabilities", *container.Capabilities, corev1.Capabilities{Drop: []corev1.Capability{"ALL"}})
	want(t, "cluster token", *r.pod().AutomountServiceAccountToken, false)
}

func TestReplicasShareRedis(t *testing.T) {
	r := render(t, "specbot", onRedis+"replicaCount: 3")
	want(t, "replicas", *r.deployment.Spec.Replicas, 3)
	want(t, "strategy", r.deployment.Spec.Strategy.Type, "RollingUpdate")
	want(t, "address", r.env()["SPECBOT_REDIS_URL"], "redis://redis:6379")
	want(t, "no claim", r.claim == nil && r.pod().Volumes[0].PersistentVolumeClaim == nil, true)
	want(t, "budget", r.budget.Spec.MaxUnavailable.IntValue(), 1)

	r = render(t, "specbot", everything)
	want(t, "replicas under an autoscaler", r.deployment.Spec.Replicas, nil)
	want(t, "what is scaled", r.autoscaler.Spec.ScaleTargetRef.Name, r.deployment.Name)
}

func TestValuesBecomeDocumentedSettings(t *testing.T) {
	r := render(t, "specbot", everything)
	want(t, "settings", r.env(), map[string]string{
		"SPECBOT_LISTEN": ":3000", "SPECBOT_METRICS_LISTEN": ":9100", "SPECBOT_PUBLIC_URL": "https://specbot.example.com",
		"SPECBOT_GITHUB_API_URL": "https://git.example.com/api/v3", "SPECBOT_ALLOWED_OWNERS": "acme,acme-labs",
		"SPECBOT_APP_ID": "app/app-id", "SPECBOT_WEBHOOK_SECRET": "app/webhook-secret", "SPECBOT_PRIVATE_KEY": "app/private-key",
		"SPECBOT_DATA_DIR": "/data", "SPECBOT_REDIS_URL": "queue/redis-url", "SPECBOT_DRAIN": "300s", "SPECBOT_WORKERS": "8",
		"SPECBOT_MODEL_PROVIDER": "openai", "SPECBOT_MODEL": "small", "SPECBOT_MODEL_URL": "http://models:8000/v1",
		"SPECBOT_MODEL_API_KEY": "model/api-key", "SPECBOT_LOG_LEVEL": "info",
		"SPECBOT_CACHE_DIR": "/var/cache/specbot", "SPECBOT_CACHE_SIZE": "10Gi",
	})
	want(t, "grace period", *r.pod().TerminationGracePeriodSeconds, 310)
	want(t, "image", r.container().Image, "registry.example.com/specbot:v1.2.3")
	settings := readDoc(t, "configuration.md")
	for name := range r.env() {
		want(t, name+" is a setting", strings.Contains(settings, "| `"+name+"` |"), true)
	}
}

func TestMetricsStayInsideTheCluster(t *testing.T) {
	for values, wantPaths := range map[string][]string{
		everything: {"/webhook"},
		"ingress: {enabled: true, host: specbot.example.com}": {"/webhook", "/setup"},
	} {
		r := render(t, "specbot", values)
		var paths []string
		for _, route := range r.ingress.Spec.Rules[0].HTTP.Paths {
			paths = append(paths, route.Path)
			want(t, "backend", route.Backend.Service.Name+":"+route.Backend.Service.Port.Name, r.service.Name+":"+r.service.Spec.Ports[0].Name)
		}
		want(t, "paths", paths, wantPaths)
		want(t, "the main Service has only http", len(r.service.Spec.Ports) == 1 && r.service.Spec.Ports[0].TargetPort.StrVal == "http", true)
		want(t, "the metrics Service", r.metrics.Spec.Type, corev1.ServiceTypeClusterIP)
	}
}

func TestSelectorsAndNames(t *testing.T) {
	r := render(t, strings.Repeat("x", 53), everything)
	selects := func(selector, set labels.Set) bool { return len(selector) > 0 && selector.AsSelector().Matches(set) }
	for what, selector := range map[string]labels.Set{
		"deployment": r.deployment.Spec.Selector.MatchLabels, "service": r.service.Spec.Selector,
		"metrics": r.metrics.Spec.Selector, "budget": r.budget.Spec.Selector.MatchLabels,
	} {
		want(t, what+" selects the pods", selects(selector, r.deployment.Spec.Template.Labels), true)
	}
	monitored := r.monitor.Spec.Selector.MatchLabels
	want(t, "monitored", []bool{selects(monitored, r.metrics.Labels), selects(monitored, r.service.Labels)}, []bool{true, false})
	want(t, "monitored port", r.monitor.Spec.Endpoints[0].Port, r.metrics.Spec.Ports[0].Name)
	want(t, "the longest name fits", len(r.metrics.Name) <= 63, true)
}

func TestMistakesAreRefused(t *testing.T) {
	for values, message := range map[string]string{
		"replicaCount: 2":                                        "several replicas need Redis",
		"autoscaling: {enabled: true}":                           "several replicas need Redis",
		"redis: {url: 'redis://redis'}":                          "set github.existingSecret",
		"redis: {url: 'redis://redis', existingSecret: queue}":   "unset one",
		"ingress: {enabled: true}":                               "set ingress.host",
		"model: {provider: openai}":                              "model.name together",
		onRedis + "autoscaling: {enabled: true, minReplicas: 9}": "minReplicas is over",
		"cache: {size: 10}":                                      "/cache/size",
		"cache: {size: 1.5Gi}":                                   "/cache/size",
		"extraEnv: [{name: SPECBOT_CACHE_SIZE, value: 1Gi}]":     "set cache.size",
		"replicas: 2":                                            "replicas",
		"model: {provider: oracle, name: x}":                     "/model/provider",
		"metrics: {port: 3000}":                                  "/metrics/port",
		"publicUrl: specbot.example.com":                         "/publicUrl",
	} {
		if _, err := renderFiles(t, "specbot", values); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s gave %v, want %q", values, err, message)
		}
	}
}

func TestTheDocumentedValuesRender(t *testing.T) {
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(readDoc(t, "deploy.md"), -1)
	want(t, "docs/deploy.md has examples", len(examples) > 0, true)
	for _, example := range examples {
		want(t, "an ingress", render(t, "specbot", example[1]).ingress != nil, true)
	}
}

func readDoc(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
