package metrics

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/queue"
)

func scrape(t *testing.T, m *Metrics, wantLines ...string) string {
	t.Helper()
	w := httptest.NewRecorder()
	m.Handler().ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", http.NoBody))
	for _, line := range wantLines {
		if !strings.Contains(w.Body.String(), "\n"+line+"\n") {
			t.Errorf("no line %s", line)
		}
	}
	return w.Body.String()
}

type fullCache []mirror.Info

func (fullCache) Off() error            { return nil }
func (c fullCache) List() []mirror.Info { return c }

func TestEveryMetricIsServedAndDocumented(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := New(func(context.Context) (queue.Stats, error) {
			return queue.Stats{Pending: 3, Failed: 1, Oldest: time.Now().Add(-time.Minute)}, nil
		})
		m.Webhook("issues", "queued", time.Millisecond)
		m.Job("commands", queue.GaveUp, 2*time.Second)
		m.GitHubRequest("GET", 200, 4000, time.Second)
		m.ModelTokens(100, 20)
		m.MirrorEvent(mirror.Evicted)
		m.WatchMirrors(fullCache{{Bytes: 30}, {Bytes: 12}, {Bytes: 1, TooLargeFor: 100}})
		text := scrape(t, m,
			"specbot_mirrors_enabled 1", "specbot_mirrors 2", "specbot_mirror_bytes 42",
			`specbot_mirror_evictions_total{reason="space"} 1`, `specbot_mirror_fetches_total{result="failed"} 0`,
			"specbot_store_up 1", "specbot_backlog_jobs 3", "specbot_backlog_age_seconds 60", "specbot_failed_jobs 1",
			`specbot_webhooks_total{event="issues",outcome="queued"} 1`,
			`specbot_jobs_total{kind="commands",outcome="gave_up"} 1`, `specbot_job_duration_seconds_sum{kind="commands"} 2`,
			`specbot_github_requests_total{method="GET",status="200"} 1`, `specbot_model_tokens_total{direction="output"} 20`)

		page, err := os.ReadFile("../../../docs/configuration.md")
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`# TYPE (specbot_\w+)`).FindAllStringSubmatch(text, -1) {
			if !strings.Contains(string(page), "| `"+match[1]+"` |") {
				t.Errorf("docs/configuration.md does not list %s", match[1])
			}
		}
	})
}

func failingStore(context.Context) (queue.Stats, error) { return queue.Stats{}, errors.New("down") }

func TestAnUnknownBacklogIsNotReportedAsEmpty(t *testing.T) {
	if text := scrape(t, New(failingStore), "specbot_store_up 0"); strings.Contains(text, "specbot_backlog") {
		t.Error(text)
	}
}

func TestTheLowestQuotaShowsForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const name = "specbot_github_rate_limit_remaining"
		m := New(failingStore)
		for _, remaining := range []int{4000, 12, -1, 4999} {
			m.GitHubRequest("GET", 200, remaining, 0)
		}
		scrape(t, m, name+" 12")
		time.Sleep(10 * time.Minute)
		m.GitHubRequest("GET", 200, 4998, 0)
		scrape(t, m, name+" 4998")
		time.Sleep(time.Hour)
		if strings.Contains(scrape(t, m), name) {
			t.Error("a reading outlived the quota's reset")
		}
	})
}
