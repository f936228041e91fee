// Package conform validates a sandbox's traffic against GitHub's own OpenAPI descriptions.
// It is for tests only, which keeps the validators out of the binary.
package conform

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// recordVariable names a file to which each test that validated traffic adds its package's folder.
// .ci/run sets it, to prove that the descriptions were used.
const recordVariable = "CONFORM_RECORD"

// Test is the part of a *testing.T that Check needs.
type Test interface {
	testing.TB
	Run(name string, f func(*testing.T)) bool
}

// Check fails the test for each request to gh, reply from it or webhook that departs from the descriptions.
// They are looked for in shared/github beside the project's root. Where they are absent, a subtest
// is skipped to show that, and the test itself goes on.
func Check(t Test, gh *sandbox.Server) {
	t.Helper()
	if folder() == "" {
		t.Run("conforms to GitHub's descriptions", skip)
		return
	}
	d, err := load()
	if err != nil {
		t.Fatalf("loading GitHub's API descriptions: %v", err)
	}
	i := &inspector{descriptions: d}
	gh.Inspect(i)
	t.Cleanup(func() {
		validated, problems := i.results()
		for _, problem := range problems {
			t.Error(problem)
		}
		if validated == 0 {
			return
		}
		if err := recordUse(); err != nil {
			t.Errorf("recording that the descriptions were used: %v", err)
		}
	})
}

func skip(t *testing.T) { t.Skip("GitHub's API descriptions are not in ../shared") }

func recordUse() error {
	path := os.Getenv(recordVariable)
	if path == "" {
		return nil
	}
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(file, dir)
	return errors.Join(err, file.Close())
}

// folder returns where the descriptions are, or "" if they are absent.
var folder = sync.OnceValue(func() string {
	dir, _ := os.Getwd()
	for !exists(filepath.Join(dir, "go.mod")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	dir = filepath.Join(dir, "..", "shared", "github")
	if exists(dir) {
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
	d.rest, err = loadREST(filepath.Join(folder(), "rest.openapi.json"))
	if err != nil {
		return d, err
	}
	d.webhooks, err = loadWebhooks(filepath.Join(folder(), "webhooks.openapi.json"))
	return d, err
})

// inspector validates traffic. It keeps the problems for the end of the test, which traffic may outlive.
type inspector struct {
	descriptions
	mu        sync.Mutex
	validated int
	problems  []string
}

func (i *inspector) Exchange(e sandbox.Exchange) {
	i.record(e.Request.Method+" "+e.Request.URL.Path, i.rest.check(e))
}

func (i *inspector) Webhook(event string, header http.Header, payload []byte) {
	i.record("webhook "+event, i.webhooks.check(event, header, payload))
}

func (i *inspector) record(subject string, err error) {
	const maxProblems = 20
	i.mu.Lock()
	defer i.mu.Unlock()
	i.validated++
	if err != nil && len(i.problems) < maxProblems {
		i.problems = append(i.problems, subject+" departs from GitHub's description: "+err.Error())
	}
}

func (i *inspector) results() (validated int, problems []string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.validated, i.problems
}
