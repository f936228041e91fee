package server

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
	"github.com/specbot-dev/specbot/internal/server/config"
)

const secret = "hunter2-hunter2"

var privateKey = sync.OnceValue(func() string {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		panic(err)
	}
	return base64.StdEncoding.EncodeToString(x509.MarshalPKCS1PrivateKey(key))
})

func withApp(vars ...string) []string {
	return append(vars, "SPECBOT_APP_ID=1", "SPECBOT_WEBHOOK_SECRET="+secret, "SPECBOT_PRIVATE_KEY="+privateKey())
}

// settings point at a GitHub that tells the App its name, and answers nothing else.
// asked receives a value for each request that a job makes.
func settings(t *testing.T, vars ...string) (cfg config.Config, asked <-chan struct{}) {
	t.Helper()
	requests := make(chan struct{}, 100)
	github := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/app":
			fmt.Fprint(w, `{"slug": "specbot"}`)
			return
		case "/app/hook/deliveries": // the sweep's
		default:
			requests <- struct{}{}
		}
		if _, err := io.Copy(io.Discard, r.Body); err == nil {
			<-r.Context().Done()
		}
	}))
	t.Cleanup(func() {
		github.CloseClientConnections()
		github.Close()
	})
	dir, err := os.MkdirTemp("", "specbot") //nolint:usetesting // t.TempDir can be too long for a socket's path.
	qt.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	base := []string{"SPECBOT_LISTEN=127.0.0.1:0", "SPECBOT_DATA_DIR=" + dir, "SPECBOT_GITHUB_API_URL=" + github.URL, "SPECBOT_DRAIN=0s", "SPECBOT_LEASE=100ms"}
	cfg, err = config.Load(append(base, vars...))
	qt.Must(t, err)
	return cfg, requests
}

func start(t *testing.T, cfg config.Config, opts Options) *Server {
	t.Helper()
	s, err := Start(t.Context(), cfg, opts)
	qt.Must(t, err)
	t.Cleanup(func() { qt.Must(t, s.Stop()) })
	return s
}

// receive waits for a value, long enough for a loaded machine.
func receive[T any](t *testing.T, from <-chan T, what string) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(time.Minute):
		t.Fatal("gave up waiting for " + what)
	}
	return value
}

func do(t *testing.T, method, address, body string, headers map[string]string) (int, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(body))
	qt.Must(t, err)
	request.Close = true
	for name, value := range headers {
		request.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	qt.Must(t, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	qt.Must(t, err)
	return response.StatusCode, string(reply)
}

func wantGet(t *testing.T, address string, wantStatus int, wantText string) string {
	t.Helper()
	status, text := do(t, http.MethodGet, address, "", nil)
	if status != wantStatus || !strings.Contains(text, wantText) {
		t.Fatalf("GET %s = %d %q; want %d with %q", address, status, text, wantStatus, wantText)
	}
	return text
}

func wantCommand(t *testing.T, s *Server, id string, want int) {
	t.Helper()
	const body = `{"action":"created","issue":{"number":7},"comment":{"id":1,"body":"/help","user":{"login":"ana"}},
		"repository":{"id":4,"name":"shop","owner":{"login":"acme"}},"installation":{"id":9}}`
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(body))
	status, reply := do(t, http.MethodPost, s.URL()+"/webhook", body, map[string]string{
		"X-GitHub-Event": "issue_comment", "X-GitHub-Delivery": id, "X-Hub-Signature-256": fmt.Sprintf("sha256=%x", mac.Sum(nil)),
	})
	if status != want {
		t.Fatalf("delivery %s: %d %s, want %d", id, status, reply, want)
	}
}

func TestCredentialsCanArriveLater(t *testing.T) {
	cfg, asked := settings(t)
	s := start(t, cfg, Options{})
	wantGet(t, s.URL()+"/readyz", 200, "ok")
	wantCommand(t, s, "a", 503)

	credentials := config.Credentials{AppID: 1, WebhookSecret: secret, PrivateKey: config.Secret(privateKey())}
	for _, bad := range []config.Credentials{{AppID: 1, PrivateKey: credentials.PrivateKey}, {AppID: 1, WebhookSecret: secret}} {
		if s.Configure(bad) == nil {
			t.Fatal("incomplete credentials were accepted")
		}
	}
	qt.Must(t, s.Configure(credentials))
	if s.Configure(credentials) == nil {
		t.Error("the credentials could be replaced")
	}
	wantCommand(t, s, "a", 202)
	receive(t, asked, "a job's request")
}

func TestStoppingLosesNothing(t *testing.T) {
	cfg, asked := settings(t, withApp()...)
	s := start(t, cfg, Options{})
	wantCommand(t, s, "running", 202)
	receive(t, asked, "a job's request")
	busy, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if s.Idle(busy) == nil {
		t.Error("the server is idle with a job running")
	}

	// The test holds the drain open as one more job would.
	s.workers.Add(1)
	endDrain := sync.OnceFunc(s.workers.Done)
	defer endDrain()
	stopped := make(chan error, 1)
	go func() { stopped <- s.Stop() }()
	receive(t, s.Done(), "the drain to begin")
	wantGet(t, s.URL()+"/readyz", 503, "not ready")
	wantCommand(t, s, "during the drain", 202)
	endDrain()
	qt.Must(t, receive(t, stopped, "the server to stop"))

	store, err := OpenStore(t.Context(), cfg)
	qt.Must(t, err)
	defer store.Close()
	qt.Must(t, qt.Claim(t, store, "running").Finish(t.Context()))
	qt.Claim(t, store, "during the drain")
}

func TestAFailedJobShowsInMetricsAndLogs(t *testing.T) {
	refusing := httptest.NewServer(http.NotFoundHandler())
	defer refusing.Close()
	metricsAddress := "127.0.0.1:" + qt.FreePort(t)
	cfg, _ := settings(t, withApp("SPECBOT_GITHUB_API_URL="+refusing.URL, "SPECBOT_METRICS_LISTEN="+metricsAddress)...)
	var log strings.Builder
	s := start(t, cfg, Options{Log: slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	wantCommand(t, s, "delivery-1", 202)

	wantGet(t, s.URL()+"/metrics", 404, "")
	wantGet(t, "http://"+metricsAddress+"/webhook", 404, "")
	var text string
	qt.Eventually(t, "a run to be counted", func() bool {
		text = wantGet(t, "http://"+metricsAddress+"/metrics", 200, `specbot_webhooks_total{event="issue_comment",outcome="queued"} 1`)
		return strings.Contains(text, `specbot_jobs_total{kind="commands"`) && strings.Contains(text, `status="404"}`)
	})
	if strings.Contains(text, "acme") || strings.Contains(text, "shop") {
		t.Error("the metrics name the repository")
	}
	qt.Must(t, s.Stop())
	got := log.String()
	failure := regexp.MustCompile(`"level":"(WARN|ERROR)","msg":"job ran","delivery":"delivery-1","where":"acme/shop#7".*`).FindString(got)
	if failure == "" || strings.Contains(failure, `"4#7"`) {
		t.Errorf("the failure should name the repository and not its id; the log is:\n%s", got)
	}
	if strings.Contains(got, secret) || strings.Contains(got, privateKey()[:60]) {
		t.Errorf("the log holds a secret:\n%s", got)
	}
}

func TestReadinessFollowsRedis(t *testing.T) {
	redis := miniredis.RunT(t)
	cfg, asked := settings(t, withApp("SPECBOT_CACHE_DIR="+t.TempDir(), "SPECBOT_REDIS_URL=redis://"+redis.Addr(), "SPECBOT_LEASE=1m")...)
	redis.SetError("MISCONF Redis cannot write to its disk")
	s := start(t, cfg, Options{})
	wantGet(t, s.URL()+"/healthz", 200, "ok")
	wantGet(t, s.URL()+"/readyz", 503, "not ready")
	wantGet(t, s.URL()+"/metrics", 200, "specbot_store_up 0")
	wantCommand(t, s, "a", 503)

	redis.SetError("")
	wantGet(t, s.URL()+"/readyz", 200, "ok")
	limited, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	qt.Must(t, s.Idle(limited))
	wantCommand(t, s, "a", 202)
	receive(t, asked, "a job's request")
	if files, err := os.ReadDir(cfg.DataDir); len(files) != 0 || err != nil {
		t.Errorf("a replica wrote %v, %v", files, err)
	}
}

func TestAFullBacklogIsRefused(t *testing.T) {
	cfg, _ := settings(t, withApp("SPECBOT_BACKLOG_LIMIT=1")...)
	s := start(t, cfg, Options{})
	wantCommand(t, s, "a", 202)
	wantCommand(t, s, "b", 503)
	wantCommand(t, s, "a", 202)
}

func TestAStartThatFailsNamesTheSetting(t *testing.T) {
	first, _ := settings(t)
	taken := strings.TrimPrefix(start(t, first, Options{}).URL(), "http://")
	for _, setting := range []string{
		"SPECBOT_DATA_DIR=" + first.DataDir,
		"SPECBOT_DATA_DIR=" + filepath.Join(queuePath(first), "in a file"),
		"SPECBOT_LISTEN=" + taken,
		"SPECBOT_METRICS_LISTEN=" + taken,
		"SPECBOT_REDIS_URL=postgres://127.0.0.1",
		"SPECBOT_MODEL_PROVIDER=oracle",
	} {
		name, _, _ := strings.Cut(setting, "=")
		cfg, _ := settings(t, setting)
		if _, err := Start(t.Context(), cfg, Options{}); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s gave %v", setting, err)
		}
	}
}

func TestFailedJobsAreReachedWhetherOrNotAServerRuns(t *testing.T) {
	cfg, _ := settings(t)
	if _, err := OpenFailedJobs(t.Context(), cfg); err == nil || !strings.Contains(err.Error(), "no queue in") {
		t.Errorf("with no queue yet: %v", err)
	}
	s := start(t, cfg, Options{})
	for _, id := range []string{"a/b c&d", "second"} {
		qt.Put(t, s.Store(), id, id, "x")
		qt.Must(t, qt.Claim(t, s.Store(), id).Fail(t.Context(), queue.Progress{LastError: "502"}))
	}
	retryOldest := func(wantFailed int) {
		jobs, err := OpenFailedJobs(t.Context(), cfg)
		qt.Must(t, err)
		failed, err := jobs.Failed(t.Context())
		if err != nil || len(failed) != wantFailed || failed[0].Record.Progress.LastError != "502" {
			t.Fatalf("Failed = %+v, %v", failed, err)
		}
		if err := jobs.Retry(t.Context(), "unknown"); err == nil || err.Error() != queue.ErrNotFailed.Error() {
			t.Errorf("retrying an unknown id gave %v", err)
		}
		qt.Must(t, errors.Join(jobs.Retry(t.Context(), failed[0].Record.Item.ID), jobs.Close()))
	}
	retryOldest(2)
	qt.Must(t, s.Stop())
	retryOldest(1)

	// A killed server leaves its socket behind.
	qt.Must(t, os.WriteFile(controlPath(cfg), nil, 0o600))
	qt.Claim(t, start(t, cfg, Options{}).Store(), "a/b c&d")
	jobs, err := OpenFailedJobs(t.Context(), cfg)
	qt.Must(t, err)
	qt.Must(t, jobs.Close())
}
