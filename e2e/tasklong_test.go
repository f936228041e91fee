package e2e

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const catalogueTasks = "specs/020-catalogue/tasks.md"

// catalogue is a feature with n tasks in phases of 120. Every tenth waits for the one before.
func catalogue(n int) sandbox.Files {
	var tasks strings.Builder
	tasks.WriteString("# Tasks\n")
	for i := range n {
		if i%120 == 0 {
			fmt.Fprintf(&tasks, "\n## Phase %d: Room %c\n\n", i/120+1, 'A'+i/120)
		}
		fmt.Fprintf(&tasks, "- [ ] T%03d Catalogue shelf %d", i+1, i+1)
		if i%10 == 9 {
			fmt.Fprintf(&tasks, " (depends on T%03d)", i)
		}
		tasks.WriteString("\n")
	}
	return sandbox.Files{"specs/020-catalogue/spec.md": "# Catalogue\n", catalogueTasks: tasks.String()}
}

// wantCatalogue checks that each task has one issue, in a group under the parent, with its blocker.
func (w *world) wantCatalogue(parent, tasks, groups int) {
	w.t.Helper()
	w.wantCount("groups", len(w.repo.Thread(parent).SubIssues), groups)
	titles, blocked := map[string]bool{}, 0
	for _, group := range w.repo.Thread(parent).SubIssues {
		for _, number := range w.repo.Thread(group).SubIssues {
			issue := w.repo.Thread(number)
			titles[issue.Title], blocked = true, blocked+len(issue.BlockedBy)
		}
	}
	w.wantCount("tasks with an issue", len(titles), tasks)
	w.wantCount("blocked-by links", blocked, tasks/10)
}

func TestLongRunStaysUnderTheLimitsAndHoldsNobodyUp(t *testing.T) {
	w := newWorld(t, with(holds(), catalogue(235)), "SPECBOT_WRITES_PER_HOUR=100")
	w.gh.SetLimits(sandbox.Limits{WritesPerHour: 100})
	parent, other := w.maintainer.OpenIssue("Catalogue", ""), w.maintainer.OpenIssue("Holds", "")
	says := func(number int, text string) func() bool {
		return func() bool { return strings.Contains(strings.Join(w.replies(number), ""), text) }
	}
	w.maintainer.Comment(parent, "/taskstoissues 020")
	w.until(says(parent, "is resting until"))
	w.wantText(w.replies(parent)[0], "of 235 issues so far", "Expected to finish by about")
	w.wantNoText(w.replies(parent)[0], ": 0 of")

	w.maintainer.Comment(parent, "/status")
	w.until(says(parent, "0 of 235 tasks done"))
	w.maintainer.Comment(other, "/taskstoissues 007")
	w.until(says(other, "3 issues opened"))
	for _, request := range w.gh.Requests() {
		if request.Status == http.StatusForbidden {
			t.Errorf("GitHub turned away %s", request)
		}
	}

	// Even with the queue lost, another run makes only what is missing.
	w.gh.SetLimits(sandbox.Limits{})
	w.env = append(w.env, "SPECBOT_WRITES_PER_HOUR=0", "SPECBOT_DATA_DIR="+t.TempDir())
	w.restart()
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "issues opened", "grouped by phase")
	w.wantCatalogue(parent, 235, 4)
	w.wantCount("issues", len(w.taskIssues()), 235+4+3)
}

func TestLongRunSurvivesRateLimitsAndARestart(t *testing.T) {
	w := newWorld(t, catalogue(235))
	for _, skip := range []int{60, 130, 200} {
		w.gh.Inject(sandbox.Fault{Match: "POST .*/sub_issues$", Skip: skip, Times: 1, Status: http.StatusForbidden, Header: http.Header{"Retry-After": {"1"}}})
	}
	parent := w.maintainer.OpenIssue("Catalogue", "")
	w.maintainer.Comment(parent, "/taskstoissues 020")
	w.until(func() bool { return w.repo.Thread(60).Number != 0 })
	w.env = append(w.env, "SPECBOT_DRAIN=1ms", "SPECBOT_LEASE=100ms")
	w.restart()
	w.settle()
	w.wantCatalogue(parent, 235, 4)
	w.wantCount("issues", len(w.taskIssues()), 235+4)
	w.wantCount("replies", len(w.replies(parent)), 1)
	w.wantText(w.replies(parent)[0], "235 issues opened")
	w.wantNoText(w.replies(parent)[0], "refused")
	reads := w.countRequests(http.MethodGet, "")
	if t.Logf("%d reads in %d requests", reads, len(w.gh.Requests())); reads > 120 {
		t.Errorf("%d reads: resuming should not cost a request for each task", reads)
	}
}

func TestLongListThatOutgrowsItsIssueIsRegrouped(t *testing.T) {
	w := newWorld(t, catalogue(100))
	parent := w.fileTasks("020")
	w.wantCount("sub-issues", len(w.repo.Thread(parent).SubIssues), 100)
	w.developer.Push("main", "One more", catalogue(101))
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "1 issue opened")
	w.wantCatalogue(parent, 101, 2)
	w.edit(w.developer, "main", catalogueTasks, "[ ] T101", "[x] T101")
	w.wantText(string(w.issueFor("Phase 1: Room A (part 2)").Reason), "completed")
}

func TestLongRunThatFailsSaysSoInItsOneComment(t *testing.T) {
	w := newWorld(t, catalogue(40))
	parent := w.maintainer.OpenIssue("Catalogue", "")
	w.gh.Inject(sandbox.Fault{Match: "POST .*/issues$", Skip: 2, Status: http.StatusGone, Message: "Issues are disabled for this repo"})
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues 020"), "`/taskstoissues` failed", "Issues are turned off")
	w.wantCount("replies", len(w.replies(parent)), 1)
}

// newFilteredWorld is newWorld on a GitHub whose answers pass through filter.
func newFilteredWorld(t *testing.T, files sandbox.Files, filter func(req *http.Request, answer []byte) []byte, env ...string) *world {
	t.Helper()
	t.Parallel()
	w := newStoppedWorld(t, files, env...)
	target, err := url.Parse(w.gh.URL())
	w.must(err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorHandler = func(rw http.ResponseWriter, _ *http.Request, _ error) { rw.WriteHeader(http.StatusBadGateway) }
	proxy.ModifyResponse = func(resp *http.Response) error {
		defer resp.Body.Close()
		answer, err := io.ReadAll(resp.Body)
		resp.Body = io.NopCloser(bytes.NewReader(filter(resp.Request, answer)))
		resp.Header.Del("Content-Length")
		return err
	}
	filtered := httptest.NewServer(proxy)
	t.Cleanup(filtered.Close)
	w.env = append(w.env, "SPECBOT_GITHUB_API_URL="+filtered.URL)
	w.start()
	return w
}

func TestLongRunWakesFromItsHourlyRest(t *testing.T) {
	redis := miniredis.RunT(t) // its clock is the queue's
	w := newWorld(t, catalogue(20), "SPECBOT_WRITES_PER_HOUR=35", "SPECBOT_REDIS_URL=redis://"+redis.Addr())
	parent := w.maintainer.OpenIssue("Catalogue", "")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues 020"), "of 20 issues so far", "is resting until")
	redis.SetTime(time.Now().Add(62 * time.Minute))
	w.until(func() bool { return strings.Contains(w.replies(parent)[0], "20 issues opened") })
	w.wantCount("issues", len(w.taskIssues()), 20)
	w.wantCount("sub-issues", len(w.repo.Thread(parent).SubIssues), 20)
	w.wantCount("replies", len(w.replies(parent)), 1)
}

func TestALongRunsNextStepNamesItsFeature(t *testing.T) {
	w := newWorld(t, with(holds(), catalogue(40)))
	parent := w.maintainer.OpenIssue("Catalogue", "")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues --feature 020"), "40 issues opened", "`/status --feature 020-catalogue`")
}

func TestTaskIssuesRunAgainAtOnceInABusyRepository(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	for range 25 {
		w.outsider.OpenIssue("Something else", "")
	}
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "nothing to change")
}

func TestTaskIssuesAreNotDoubledByAListingThatLags(t *testing.T) {
	w := newFilteredWorld(t, holds(), func(req *http.Request, answer []byte) []byte {
		if req.Method != http.MethodGet || !strings.HasSuffix(req.URL.Path, "/issues") {
			return answer
		}
		var older []string
		for _, issue := range gjson.ParseBytes(answer).Array() {
			older = append(older, issue.Raw)
		}
		return []byte("[" + strings.Join(older[:max(0, len(older)-2)], ",") + "]")
	})
	w.gh.Inject(sandbox.Fault{Match: "POST .*/issues$", Times: 3, Lose: true, Status: http.StatusBadGateway})
	parent := w.fileTasks("007")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "nothing to change")
	w.wantStates("open open open")
	w.wantNumbers("sub-issues", w.repo.Thread(parent).SubIssues, 2, 3, 4)
	w.wantNumbers("blockers", w.issueFor("T003").BlockedBy, 3)
}
