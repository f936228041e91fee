// Package conform holds a sandbox's traffic to GitHub's own OpenAPI descriptions.
// It is for tests only, which keeps the validators out of the binary.
package conform

import (
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// Check fails the test for each request to gh, reply from it or webhook that departs from the descriptions.
// They are looked for in shared/github beside the project's root. Where they are absent, Check only logs that.
func Check(t testing.TB, gh *sandbox.Server) {
	t.Helper()
	if !Available() {
		t.Log("not validating against GitHub's API descriptions: ../shared is absent")
		return
	}
	d, err := load()
	if err != nil {
		t.Fatalf("loading GitHub's API descriptions: %v", err)
	}
	i := &inspector{descriptions: d}
	gh.Inspect(i)
	t.Cleanup(func() {
		for _, problem := range i.problems() {
			t.Error(problem)
		}
	})
}

// Available reports whether the descriptions are present.
func Available() bool { return folder() != "" }

var folder = sync.OnceValue(func() string {
	dir, _ := os.Getwd()
	for !exists(filepath.Join(dir, "go.mod")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	if dir = filepath.Join(dir, "..", "shared", "github"); exists(dir) {
		return dir
	}
	return ""
})

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

type descriptions struct {
	rest     *restDescription
	webhooks *webhookDescription
}

var load = sync.OnceValues(func() (d descriptions, err error) {
	if d.rest, err = loadREST(filepath.Join(folder(), "rest.openapi.json")); err != nil {
		return d, err
	}
	d.webhooks, err = loadWebhooks(filepath.Join(folder(), "webhooks.openapi.json"))
	return d, err
})

// inspector keeps problems for the end of the test, because traffic may outlive it.
type inspector struct {
	descriptions
	mu    sync.Mutex
	found []string
}

func (i *inspector) Exchange(e sandbox.Exchange) {
	i.note(e.Request.Method+" "+e.Request.URL.Path, i.rest.check(e))
}

func (i *inspector) Webhook(event string, header http.Header, payload []byte) {
	i.note("webhook "+event, i.webhooks.check(event, header, payload))
}

func (i *inspector) note(subject string, err error) {
	const most = 20
	i.mu.Lock()
	defer i.mu.Unlock()
	if err != nil && len(i.found) < most {
		i.found = append(i.found, subject+" departs from GitHub's description: "+err.Error())
	}
}

func (i *inspector) problems() []string {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.found
}
