package registration

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestFormURL(t *testing.T) {
	for _, c := range []struct{ api, organisation, want string }{
		{"https://api.github.com", "", "https://github.com"},
		{"https://API.github.com/", "acme", "https://github.com/organizations/acme"},
		{"https://api.acme.ghe.com", "", "https://acme.ghe.com"},
		{"https://git.example.com/api/v3/", "acme", "https://git.example.com/organizations/acme"},
		{"https://api.example.com:8443/api/v3", "", "https://api.example.com:8443"},
		{"http://127.0.0.1:4000", "", "http://127.0.0.1:4000"},
	} {
		if got, want := FormURL(c.api, c.organisation, "s"), c.want+"/settings/apps/new?state=s"; got != want {
			t.Errorf("FormURL(%q, %q) = %q, want %q", c.api, c.organisation, got, want)
		}
	}
}

func TestMissing(t *testing.T) {
	permissions := map[string]string{"checks": "write", "contents": "read", "issues": "write", "merge_queues": "write", "metadata": "read"}
	events := []string{"issue_comment", "issues", "merge_group", "pull_request", "pull_request_review", "pull_request_review_comment", "star"}
	want := []string{"the permission Contents (write)", "the permission Pull requests (write)", "the event Push"}
	if got := Missing(permissions, events); !slices.Equal(got, want) {
		t.Errorf("Missing = %q, want %q", got, want)
	}
}

func TestDocsListWhatTheManifestAsksFor(t *testing.T) {
	doc, err := os.ReadFile("../../../docs/setup.md")
	if err != nil {
		t.Fatal(err)
	}
	table := "| Permission | Level | Used to |\n|---|---|---|\n"
	for _, p := range (Manifest{Teams: true}).Permissions() {
		table += fmt.Sprintf("| %s | %s | %s |\n", p.Label, p.Level, p.Why)
	}
	var labels []string
	for _, e := range Events {
		labels = append(labels, e.Label)
	}
	for _, want := range []string{table + "\n", "Events: " + strings.Join(labels, ", ") + ".\n"} {
		if !strings.Contains(string(doc), want) {
			t.Errorf("docs/setup.md should hold:\n%s", want)
		}
	}
}
