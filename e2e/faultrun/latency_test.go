//go:build unix

package faultrun

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const addedLatency = 100 * time.Millisecond

// BenchmarkSpecifyLatency times /specify from its webhook to the answer that
// creates its pull request, in a new process each time. -v lists the requests.
func BenchmarkSpecifyLatency(b *testing.B) {
	for _, setting := range []struct {
		name    string
		prepare func(*feature)
	}{{"bare", func(*feature) {}}, {"configured", configure}} {
		b.Run(setting.name, func(b *testing.B) {
			var trials []trial
			for b.Loop() {
				trials = append(trials, timeSpecify(b, setting.prepare))
			}
			slices.SortFunc(trials, func(x, y trial) int { return int(x.took - y.took) })
			median := trials[len(trials)/2]
			b.ReportMetric(0, "ns/op") // mostly the setting up
			b.ReportMetric(float64(median.took.Milliseconds()), "median-ms")
			b.ReportMetric(float64(trials[len(trials)-1].took.Milliseconds()), "worst-ms")
			b.ReportMetric(float64(len(median.requests)), "requests")
			b.ReportMetric(float64(median.roundTrips()), "round-trips")
			if testing.Verbose() {
				for _, s := range median.requests {
					b.Logf("%5d to %5d ms  %s", s.start.Milliseconds(), s.end.Milliseconds(), s.request)
				}
			}
		})
	}
}

// configure gives the repository all that /specify would read, and the issue a discussion.
func configure(f *feature) {
	f.repo.maintainer.Push("main", "Set up Spec Kit", sandbox.Files{
		".github/specbot.yml":                 "approval:\n  users: [reviewer]\n",
		".specify/init-options.json":          `{"feature_numbering": "sequential"}`,
		".specify/memory/constitution.md":     "# Constitution\n\n## Core Principles\n\n### I. Tests First\n\nEvery change comes with a test.\n",
		".specify/templates/spec-template.md": "# Feature Specification: [FEATURE NAME]\n\n## Requirements\n",
		".specify/templates/plan-template.md": "# Implementation Plan: [FEATURE]\n\n## Summary\n",
	})
	f.repo.User("reviewer", sandbox.Write).Comment(f.issue, "A reserved book must not be renewed.")
	f.repo.User("developer", sandbox.Write).Comment(f.issue, "The member must be shown the new due date.")
	f.repo.User("visitor", sandbox.Read).Comment(f.issue, "I would like this too.")
}

// trial is one /specify, up to its pull request.
type trial struct {
	took     time.Duration
	requests []span // in the order in which they ended
}

type span struct {
	request    sandbox.Request
	start, end time.Duration
}

// roundTrips is the length of the longest chain of requests that do not overlap.
func (t trial) roundTrips() (n int) {
	var free time.Duration
	for _, s := range t.requests {
		if s.start >= free {
			n, free = n+1, s.end
		}
	}
	return n
}

func timeSpecify(b *testing.B, prepare func(*feature)) trial {
	w := newWorld(b, embedded)
	f := w.newRepo("acme/library").newFeature()
	prepare(f)
	specify := f.write(f.issue, "specify")
	w.relay.webhookOf(specify.comment)
	bot := w.start()
	defer bot.kill()
	w.waitIdle()

	var (
		mu     sync.Mutex
		result trial
		began  = time.Now()
	)
	w.gh.Inject(sandbox.Fault{After: func(request sandbox.Request) {
		start := time.Since(began)
		time.Sleep(addedLatency)
		mu.Lock()
		defer mu.Unlock()
		if result.took != 0 || strings.HasPrefix(request.Path, "/app/hook/") {
			return
		}
		result.requests = append(result.requests, span{request, start, time.Since(began)})
		if request.String() == fmt.Sprintf("%s /repos/%s/pulls", http.MethodPost, f.repo.FullName()) {
			result.took = time.Since(began)
		}
	}})
	f.deliver(specify)
	w.mustAwait("the pull request", func() bool {
		mu.Lock()
		defer mu.Unlock()
		return result.took != 0
	})
	return result
}
