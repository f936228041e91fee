//go:build unix

package faultrun

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

const (
	// lease is short, so that takeovers are, but a loaded machine can still renew it.
	lease = 4 * time.Second
	poll  = 20 * time.Millisecond
)

type store string

const (
	embedded store = "embedded"
	redis    store = "redis"
)

// world is one GitHub, and the replicas of one bot.
type world struct {
	t     testing.TB
	ctx   context.Context // bounds every wait
	gh    *sandbox.Server
	redis *qt.Redis // nil for the embedded store
	relay *relay
	env   []string

	mu        sync.Mutex
	replicas  []*process
	processes []*process // the dead too
	repos     []*repo
}

func newWorld(t testing.TB, kind store) *world {
	t.Helper()
	w := &world{t: t}
	if kind == redis {
		w.redis = qt.StartRedis(t)
		w.env = []string{"SPECBOT_REDIS_URL=" + w.redis.URL()}
	}
	_, err := buildBot()
	qt.Must(t, err)
	w.gh, err = sandbox.New(sandbox.Options{Fail: func(err error) { t.Errorf("GitHub would refuse this: %v", err) }})
	qt.Must(t, err)
	t.Cleanup(w.gh.Close)
	if test, isTest := t.(*testing.T); isTest && !*full { // validating is too slow for the measured runs
		conform.Check(test, w.gh)
	}

	timeout := 5 * time.Minute
	if _, isBenchmark := t.(*testing.B); *full || isBenchmark {
		timeout = 25 * time.Minute
	}
	ctx, cancel := context.WithTimeout(t.Context(), timeout)
	t.Cleanup(cancel)
	w.ctx, w.relay = ctx, newRelay(w)

	app := w.gh.App()
	w.env = append(w.env,
		"PATH="+os.Getenv("PATH"), // for git
		"SPECBOT_LISTEN=127.0.0.1:0", "SPECBOT_DATA_DIR="+t.TempDir(), "SPECBOT_GITHUB_API_URL="+w.gh.URL(),
		fmt.Sprint("SPECBOT_APP_ID=", app.ID), "SPECBOT_PRIVATE_KEY="+string(app.PrivateKey), "SPECBOT_WEBHOOK_SECRET="+app.WebhookSecret,
		"SPECBOT_WRITES_PER_MINUTE=0", "SPECBOT_WRITES_PER_HOUR=0", "SPECBOT_DRAIN=2m", "SPECBOT_LEASE="+lease.String())
	return w
}

// start adds a replica.
func (w *world) start() *process {
	w.t.Helper()
	// A test's own folder could not be removed while a killed replica's git still writes to it.
	dir, err := os.MkdirTemp(scratchDir, "mirrors")
	qt.Must(w.t, err)
	return w.startIn(dir)
}

// startIn adds a replica that keeps its mirrors in cacheDir.
func (w *world) startIn(cacheDir string) *process {
	w.t.Helper()
	p := serve(w.t, append(slices.Clone(w.env), "SPECBOT_CACHE_DIR="+cacheDir))
	p.cacheDir = cacheDir
	w.mu.Lock()
	defer w.mu.Unlock()
	w.replicas, w.processes = append(w.replicas, p), append(w.processes, p)
	return p
}

// retire takes a replica out from behind the load balancer.
func (w *world) retire(p *process) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.replicas = slices.DeleteFunc(w.replicas, func(other *process) bool { return other == p })
}

// crash kills a replica with SIGKILL, and returns its successor, which finds its mirrors as they were left.
func (w *world) crash(p *process) *process {
	w.t.Helper()
	p.kill()
	successor := w.startIn(p.cacheDir)
	w.retire(p)
	return successor
}

// replica returns the replicas in rotation.
func (w *world) replica(turn int) *process {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.replicas[turn%len(w.replicas)]
}

// await waits for a condition, and reports false if the test ran out of time first.
// Any goroutine may call it.
func (w *world) await(condition func() bool) bool {
	for !condition() {
		select {
		case <-w.ctx.Done():
			return false
		case <-time.After(poll):
		}
	}
	return true
}

func (w *world) mustAwait(what string, condition func() bool) {
	w.t.Helper()
	if !w.await(condition) {
		w.t.Fatal("gave up waiting for " + what)
	}
}

// waitIdle waits until every webhook is acknowledged and every job has ended.
func (w *world) waitIdle() {
	w.t.Helper()
	var webhooks, jobs int
	idle := w.await(func() bool {
		sent := len(w.gh.Deliveries())
		webhooks, jobs = int(w.relay.underWay.Load()), w.replica(0).gauge("specbot_backlog_jobs")
		return webhooks == 0 && jobs == 0 && w.gh.WaitDelivered(w.ctx) == nil && len(w.gh.Deliveries()) == sent
	})
	if !idle {
		w.t.Fatalf("gave up waiting, with %d webhooks unanswered and %d jobs in the backlog", webhooks, jobs)
	}
}

// wantExactlyOnce waits until the bot is idle, and audits every repository.
func (w *world) wantExactlyOnce() {
	w.t.Helper()
	w.waitIdle()
	if gaveUp := w.replica(0).gauge("specbot_failed_jobs"); gaveUp != 0 {
		w.t.Errorf("%d jobs gave up", gaveUp)
	}
	for _, r := range w.repos {
		for _, problem := range audit(r.snapshot(), r.features) {
			w.t.Errorf("%s: %s", r.FullName(), problem)
		}
	}
}

// repo is a repository, and the features that were asked for in it.
type repo struct {
	*sandbox.Repo
	w          *world
	maintainer *sandbox.Actor
	features   []*feature
}

func (w *world) newRepo(name string) *repo {
	created := w.gh.CreateRepo(name, sandbox.Files{
		"README.md":    "# Library\n\nLends books to members.\n",
		"go.mod":       "module example.com/library\n\ngo 1.26\n",
		"loan/loan.go": "package loan\n",
	})
	r := &repo{Repo: created, w: w, maintainer: created.User("maintainer", sandbox.Write)}
	w.repos = append(w.repos, r)
	return r
}

// feature is an issue, and the commands given on it and on its pull request.
type feature struct {
	repo     *repo
	issue    int
	commands []command // in the order in which they were acknowledged
}

type command struct {
	name    string
	thread  int
	comment int64
}

// newFeature opens an issue. All have one title, so that only numbers tell their branches apart.
func (r *repo) newFeature() *feature {
	f := &feature{repo: r, issue: r.maintainer.OpenIssue("Let members renew a loan",
		`As a member, I want to renew a loan online so that I do not have to visit the library.

- Members must be able to renew a loan at most twice.
- A renewal must add 21 days to the due date.
`)}
	r.features = append(r.features, f)
	return f
}

// write posts a command, whose webhook the relay keeps until it is told to send it.
func (f *feature) write(thread int, name string) command {
	return command{name, thread, f.repo.maintainer.Comment(thread, "/"+name)}
}

// deliver returns once the bot has acknowledged the command.
func (f *feature) deliver(c command) {
	f.repo.w.relay.deliver(c.comment)
	f.commands = append(f.commands, c)
}

// sendCommand writes a command on the issue and delivers it.
func (f *feature) sendCommand(name string) { f.deliver(f.write(f.issue, name)) }
