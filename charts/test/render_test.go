// Package charttest lints and renders the chart with Helm's own code, and loads the Compose file. It is
// a module apart, so that Helm and Kubernetes stay out of the product's dependencies.
package charttest

import (
	"path"
	"reflect"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/common/util"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	"helm.sh/helm/v4/pkg/engine"
	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/yaml"
)

const chartDir = "../specbot"

// release is what the chart renders. An object that it leaves out is nil.
type release struct {
	deployment       *appsv1.Deployment
	service, metrics *corev1.Service
	ingress          *networkingv1.Ingress
	claim            *corev1.PersistentVolumeClaim
	budget           *policyv1.PodDisruptionBudget
	autoscaler       *autoscalingv2.HorizontalPodAutoscaler
	monitor          *serviceMonitor
	notes            string
}

type serviceMonitor struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata"`
	Spec              struct {
		Selector  metav1.LabelSelector
		Endpoints []struct{ Port, Path, Interval string }
	}
}

func parse(t *testing.T, values string) map[string]any {
	t.Helper()
	parsed, err := loader.LoadValues(strings.NewReader(values))
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func renderFiles(t *testing.T, name, values string) (map[string]string, error) {
	t.Helper()
	chart, err := loader.Load(chartDir)
	if err != nil {
		t.Fatal(err)
	}
	all, err := util.ToRenderValues(chart, parse(t, values), common.ReleaseOptions{Name: name, Namespace: "tools", IsInstall: true}, nil)
	if err != nil {
		return nil, err
	}
	return engine.Engine{Strict: true}.RenderWithContext(t.Context(), chart, all)
}

// render decodes into Kubernetes's own types, and fails on a field that they do not have.
func render(t *testing.T, name, values string) release {
	t.Helper()
	files, err := renderFiles(t, name, values)
	if err != nil {
		t.Fatal(err)
	}
	r := release{notes: files["specbot/templates/NOTES.txt"]}
	objects := map[string]any{
		"deployment.yaml": &r.deployment, "service.yaml": &r.service, "service-metrics.yaml": &r.metrics, "ingress.yaml": &r.ingress,
		"pvc.yaml": &r.claim, "pdb.yaml": &r.budget, "hpa.yaml": &r.autoscaler, "servicemonitor.yaml": &r.monitor,
	}
	for file, text := range files {
		if path.Ext(file) != ".yaml" {
			continue
		}
		object, known := objects[path.Base(file)]
		if !known {
			t.Fatalf("%s is not tested", file)
		}
		if err := yaml.UnmarshalStrict([]byte(text), object); err != nil {
			t.Fatalf("%s: %v\n%s", file, err, text)
		}
	}
	return r
}

func (r release) pod() corev1.PodSpec { return r.deployment.Spec.Template.Spec }

func (r release) container() corev1.Container { return r.pod().Containers[0] }

// env shows a value that comes from a Secret as "secret/key".
func (r release) env() map[string]string {
	env := map[string]string{}
	for _, v := range r.container().Env {
		env[v.Name] = v.Value
		if v.ValueFrom != nil {
			env[v.Name] = v.ValueFrom.SecretKeyRef.Name + "/" + v.ValueFrom.SecretKeyRef.Key
		}
	}
	return env
}

func want[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
