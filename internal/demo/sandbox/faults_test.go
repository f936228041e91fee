package sandbox_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const newIssue = `{"title":"x"}`

func TestFailedAndLostRequests(t *testing.T) {
	w := newWorld(t)
	w.gh.ResetRequests()
	w.gh.FailNext("POST .*/issues$", 1, 502)
	w.gh.LoseNext("POST .*/issues$", 1)
	w.gh.Inject(sandbox.Fault{Match: "POST", Skip: 1, Times: 1, Lose: true, Status: 504, Header: http.Header{"Retry-After": {"3"}}})
	w.api(200, "GET R/issues?state=all")
	w.api(502, "POST R/issues", newIssue)
	equal(t, len(w.repo.Issues()), 0)
	if _, err := w.send(w.token, "POST R/issues", newIssue); err == nil {
		t.Error("the lost reply arrived")
	}
	w.api(201, "POST R/issues", newIssue)
	equal(t, w.api(504, "POST R/issues", newIssue).header.Get("Retry-After"), "3")
	equal(t, len(w.repo.Issues()), 3)
	const path = "/repos/acme/shop/issues"
	equal(t, w.gh.Requests(), []sandbox.Request{
		{Method: "GET", Path: path, Status: 200}, {Method: "POST", Path: path, Status: 502, Fault: true},
		{Method: "POST", Path: path, Fault: true}, {Method: "POST", Path: path, Status: 201}, {Method: "POST", Path: path, Status: 504, Fault: true},
	})
	w.wantRefusal("Match", func() { w.gh.FailNext("(", 1, 500) })
}

func TestChaosIsSeeded(t *testing.T) {
	run := func(seed uint64) (statuses []int, applied int) {
		w := startWorld(t, sandbox.Options{})
		w.gh.SetWebhookURL()
		w.gh.Chaos(seed, 0.4)
		for range 100 {
			r, _ := w.send(w.token, "POST R/issues", newIssue)
			statuses = append(statuses, r.status)
		}
		applied = len(w.repo.Issues())
		w.gh.ClearFaults()
		for range 10 {
			w.api(200, "GET R")
		}
		return statuses, applied
	}
	first, applied := run(7)
	second, _ := run(7)
	equal(t, second, first)
	count := map[int]int{}
	for _, status := range first {
		count[status]++
	}
	equal(t, applied, count[201]+count[0])
	if count[0] < 10 || count[502] < 10 || count[201] < 45 {
		t.Errorf("statuses %v, want about 20 lost, 20 failed and 60 served", count)
	}
}

func TestHooksRunAroundTheWorkWithoutTheLock(t *testing.T) {
	w := newWorld(t)
	counts := make(chan int, 2)
	count := func(sandbox.Request) { counts <- len(w.repo.Issues()) }
	remove := w.gh.Inject(sandbox.Fault{Match: "POST", Delay: 20 * time.Millisecond, Before: count, After: count})
	start := time.Now()
	w.api(201, "POST R/issues", newIssue)
	equal(t, time.Since(start) >= 20*time.Millisecond, true)
	equal(t, []int{<-counts, <-counts}, []int{0, 1})
	remove()
	w.api(201, "POST R/issues", newIssue)
	equal(t, len(counts), 0)
}

func TestInjectedRateLimits(t *testing.T) {
	w := newWorld(t)
	w.gh.PrimaryLimit("", 1, 429, time.Minute)
	w.gh.SecondaryLimit("", 1, 403, 1500*time.Millisecond)
	w.gh.SecondaryLimit("", 1, 429, 0)
	primary := w.api(429, "GET R").header
	equal(t, []string{primary.Get("X-RateLimit-Remaining"), primary.Get("X-RateLimit-Reset")}, []string{"0", itoa(w.now().Unix() + 60)})
	equal(t, w.api(403, "GET R").header.Get("Retry-After"), "2")
	equal(t, w.api(429, "GET R").header.Get("Retry-After"), "")
	w.api(200, "GET R")
}

func TestPrimaryLimit(t *testing.T) {
	w := newWorld(t)
	w.gh.SetLimits(sandbox.Limits{RequestsPerHour: 2})
	equal(t, w.api(200, "GET R").header.Get("X-RateLimit-Remaining"), "1")
	w.api(200, "GET R")
	w.api(403, "GET R")
	w.advance(time.Hour)
	w.signIn()
	w.api(200, "GET R")
}

func TestWriteLimits(t *testing.T) {
	w := newWorld(t)
	w.gh.SetLimits(sandbox.Limits{WritesPerMinute: 2, WritesPerHour: 3})
	w.api(201, "POST R/issues", newIssue)
	w.advance(20 * time.Second)
	w.api(201, "POST R/issues", newIssue)
	equal(t, w.api(403, "POST R/issues", newIssue).header.Get("Retry-After"), "40")
	w.api(200, "GET R/issues")
	w.advance(40 * time.Second)
	w.api(201, "POST R/issues", newIssue)
	equal(t, w.api(403, "POST R/issues", newIssue).header.Get("Retry-After"), "3540")
}
