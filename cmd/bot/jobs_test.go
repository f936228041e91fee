package main

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/queue/boltstore"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

func TestJobsAreListedAndRetried(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("SPECBOT_DATA_DIR", dir)
	t.Setenv("SPECBOT_REDIS_URL", "")
	store, err := boltstore.Open(filepath.Join(dir, "queue.db"), queue.Limits{})
	qt.Must(t, err)
	for _, id := range []string{"d-1", "d-2"} {
		payload := `{"kind":"commands","repo":{"owner":"acme","name":"shop"},"number":7,"calls":[{"name":"plan"}]}`
		qt.Must(t, store.Put(t.Context(), queue.Item{ID: id, Thread: "4#7", Payload: []byte(payload)}))
		qt.Must(t, qt.Claim(t, store, id).Fail(t.Context(), queue.Progress{Attempts: 8, LastError: "GitHub\n\x1banswered 502"}))
	}
	qt.Must(t, store.Close())

	jobs := func(args ...string) (string, error) {
		var out strings.Builder
		cmd := jobsCommand()
		cmd.SilenceUsage, cmd.SilenceErrors = true, true
		cmd.SetArgs(args)
		cmd.SetOut(&out)
		err := cmd.ExecuteContext(t.Context())
		return out.String(), err
	}
	if out, err := jobs("list"); err != nil || strings.Count(out, "acme/shop#7  /plan  8         GitHub answered 502\n") != 2 {
		t.Errorf("list gave %v:\n%s", err, out)
	}
	for _, args := range [][]string{{"retry"}, {"retry", "--all", "d-1"}, {"list", "--format", "xml"}, {"purge"}} {
		if _, err := jobs(args...); err == nil {
			t.Errorf("jobs %v was accepted", args)
		}
	}
	if out, err := jobs("retry", "typo", "d-1"); !errors.Is(err, queue.ErrNotFailed) || out != "Queued 1 of 2 again.\n" {
		t.Errorf("retry gave %q, %v", out, err)
	}
	var left []failedJob
	if out, err := jobs("list", "--format", "json"); err != nil || json.Unmarshal([]byte(out), &left) != nil || len(left) != 1 || left[0].ID != "d-2" {
		t.Errorf("list gave %q, %v", out, err)
	}
	_, err = jobs("retry", "--all")
	qt.Must(t, err)
	if out, err := jobs("list", "--format", "json"); out != "[]\n" || err != nil {
		t.Errorf("list gave %q, %v", out, err)
	}
}
