package e2e

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// wantOnce checks that /specify, /plan and /tasks on an issue each happened exactly once.
func (w *world) wantOnce(issue int) {
	w.t.Helper()
	w.wantCount("branches", len(w.repo.Branches()), 2)
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
	pull := w.repo.Pulls()[0]
	w.wantCount("commits", len(w.commits(pull.Head)), 3)
	replies := w.replies(issue)
	w.wantCount("replies", len(replies), 3)
	w.wantText(replies[0], "Opened", "spec.md")
	w.wantText(replies[1], "plan.md")
	w.wantText(replies[2], "tasks.md")
	w.wantCount("comments on the pull request", len(pull.Comments), 1)
	w.wantText(w.report(pull.Number), "Checked at "+pull.HeadSHA[:7])
	w.wantCount("check runs", len(w.repo.CheckRuns(pull.Head)), 3)
}

const wholeJob = "/specify\n/plan\n/tasks"

func TestALostReplyDoublesNothing(t *testing.T) {
	for name, fault := range map[string]sandbox.Fault{
		"commit":       {Match: "POST .*/git/commits$", Times: 2},
		"branch":       {Match: "POST .*/git/refs$", Times: 1},
		"fast-forward": {Match: "PATCH .*/git/refs/", Times: 6},
		"pull request": {Match: "POST .*/pulls$", Times: 1},
		"comments":     {Match: "POST .*/comments$", Times: 4},
		"check runs":   {Match: "POST .*/check-runs$", Times: 4},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			fault.Lose = true
			w.gh.Inject(fault)
			issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
			w.say(w.maintainer, issue, wholeJob)
			w.wantOnce(issue)
		})
	}
}

func TestAReplyThatShowsLateAfterAnErrorIsNotRepeated(t *testing.T) {
	var staleLists atomic.Int32
	w := newFilteredWorld(t, nil, func(req *http.Request, answer []byte) []byte {
		if req.Method == http.MethodGet && strings.HasSuffix(req.URL.Path, "/comments") && staleLists.Add(-1) >= 0 {
			return []byte("[" + gjson.GetBytes(answer, "0").Raw + "]") // the command alone
		}
		return answer
	})
	w.lateWrite = patience
	w.restart()
	w.gh.Inject(sandbox.Fault{
		Match: "POST .*/comments$", Times: 1, Lose: true, Status: http.StatusBadGateway,
		After: func(sandbox.Request) { staleLists.Store(3) },
	})
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.say(w.maintainer, issue, "/help")
	w.wantCount("replies", len(w.replies(issue)), 1)
}

func TestRepeatedDeliveriesDoubleNothing(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.gh.Hold()
	w.maintainer.Comment(issue, wholeJob)
	webhook := w.gh.Resume()[0]
	w.gh.Deliver(webhook, webhook)
	w.settle()
	w.restart()
	w.gh.Deliver(webhook)
	// Even with a new id, as after losing the store, the work is found on GitHub.
	webhook.GUID = "00000000-0000-4000-8000-000000000001"
	w.gh.Deliver(webhook)
	w.settle()
	w.wantOnce(issue)
}

func TestAFailureGetsOneReplyAndARedeliveryRunsAgain(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	mend := w.gh.Inject(sandbox.Fault{Match: "POST .*/pulls$", Status: http.StatusBadGateway})
	w.gh.Hold()
	w.maintainer.Comment(issue, wholeJob)
	webhook := w.gh.Resume()[0]
	w.gh.Deliver(webhook)
	w.settle()
	w.wantCount("replies", len(w.replies(issue)), 1)
	w.wantText(w.replies(issue)[0], "`/specify` failed", "again", "Not run: `/plan` `/tasks`", webhook.GUID)

	mend()
	w.gh.Deliver(webhook)
	w.settle()
	w.wantOnce(issue)
}

func TestANewCommandFinishesWhatAFailedOneBegan(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	mend := w.gh.Inject(sandbox.Fault{Match: "POST .*/pulls$", Status: http.StatusBadGateway})
	w.wantText(w.say(w.maintainer, issue, "/specify"), "failed")
	mend()
	w.wantText(w.say(w.maintainer, issue, "/specify"), "Opened", "001-")
	w.wantCount("branches", len(w.repo.Branches()), 2)
}

func TestGitHubsBadDaysPass(t *testing.T) {
	for name, spoil := range map[string]func(*world){
		"primary limit as 403":   func(w *world) { w.gh.PrimaryLimit("POST .*/git/trees$", 1, http.StatusForbidden, time.Second) },
		"primary limit as 429":   func(w *world) { w.gh.PrimaryLimit("GET .*/check-runs$", 1, http.StatusTooManyRequests, time.Second) },
		"secondary limit as 403": func(w *world) { w.gh.SecondaryLimit("POST .*/pulls$", 1, http.StatusForbidden, time.Second) },
		"secondary limit as 429": func(w *world) { w.gh.SecondaryLimit("POST .*/comments$", 1, http.StatusTooManyRequests, time.Second) },
		"an expired token": func(w *world) {
			w.gh.Inject(sandbox.Fault{Match: "POST .*/git/refs$", Times: 1, Before: func(sandbox.Request) { w.gh.ExpireTokens() }})
		},
		"a rename": func(w *world) {
			w.gh.Inject(sandbox.Fault{Match: "POST .*/git/trees$", Times: 1, After: func(sandbox.Request) { w.repo.Rename("lending") }})
		},
		"a pull request that is not there yet": func(w *world) { w.gh.FailNext(`GET .*/pulls/\d+$`, 2, http.StatusNotFound) },
		"one answer in ten":                    func(w *world) { w.gh.Chaos(7, 0.1) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			spoil(w)
			issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
			w.say(w.maintainer, issue, wholeJob)
			w.wantOnce(issue)
		})
	}
}

func TestLastingFailuresAreExplained(t *testing.T) {
	without := func(name string) sandbox.Permissions {
		permissions := sandbox.DefaultPermissions()
		permissions[name] = "read"
		return permissions
	}
	for name, test := range map[string]struct {
		spoil func(*world)
		want  string
	}{
		"no permission to commit": {func(w *world) { w.repo.Grant(without("contents")) }, "contents"},
		"a permission that GitHub does not name": {func(w *world) {
			w.gh.Inject(sandbox.Fault{Match: "POST .*/git/trees$", Status: http.StatusForbidden, Message: "Resource not accessible by integration"})
		}, "lacks a permission. An owner"},
		"a protected branch": {func(w *world) { w.repo.Configure(sandbox.Settings{Protected: []string{"0*"}}) }, "protection"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			f := w.specify()
			test.spoil(w)
			w.wantText(w.say(w.maintainer, f.pull, "/plan"), "`/plan` failed", test.want)
			w.wantCount("commits", len(w.commits(f.branch)), 1)
		})
	}
	t.Run("no permission to check", func(t *testing.T) {
		w := newWorld(t, nil)
		w.repo.Grant(without("checks"))
		f := w.handWritten(nil)
		w.edit(w.developer, f.branch, holdsSpec, "7 days", "8 days")
		w.wantText(w.report(f.pull), "8 days")
		w.wantCount("replies", len(w.replies(f.pull)), 1)
		w.wantText(w.replies(f.pull)[0], "could not update its checks", "permission")
	})
}

func TestWorkEndsQuietlyWhereNothingCanBeSaid(t *testing.T) {
	for name, spoil := range map[string]func(*sandbox.Repo){
		"suspended":   (*sandbox.Repo).Suspend,
		"uninstalled": (*sandbox.Repo).Uninstall,
		"archived":    func(repo *sandbox.Repo) { repo.Configure(sandbox.Settings{Archived: true}) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
			w.gh.Hold()
			w.maintainer.Comment(issue, "/specify")
			held := w.gh.Resume()
			spoil(w.repo)
			w.gh.Deliver(held...)
			w.settle()
			stats, err := w.bot.Store().Stats(t.Context())
			w.must(err)
			w.wantRefusal(http.StatusForbidden, http.StatusNotFound)
			w.wantCount("pending jobs", stats.Pending, 0)
			w.wantCount("branches", len(w.repo.Branches()), 1)
		})
	}
}

func TestWorkGoesOnWithoutTheEndpointsThatItCanSpare(t *testing.T) {
	for _, missing := range []string{"GET .*/compare/", "GET .*/check-runs$", "/labels", "/requested_reviewers$", "/reactions$", "GET .*/branches/"} {
		t.Run(missing, func(t *testing.T) {
			var env []string
			if strings.Contains(missing, "compare") {
				env = []string{noMirrors}
			}
			w := newWorld(t, sandbox.Files{policyFile: "approval:\n  users: [reviewer]\n"}, env...)
			w.gh.Inject(sandbox.Fault{Match: missing, Status: http.StatusNotFound})
			f := w.specify()
			w.wantText(w.say(w.maintainer, f.pull, "/plan"), "Committed")
			w.wantCount("replies", len(w.replies(f.pull)), 1)
			w.wantText(w.report(f.pull), "Plan ✅")
			w.wantCheck(f.pull, approvalCheck, "in_progress")
		})
	}
}

func TestAChangeTooLargeToCompareIsChecked(t *testing.T) {
	for _, status := range []int{http.StatusUnprocessableEntity, http.StatusInternalServerError} {
		t.Run(http.StatusText(status), func(t *testing.T) {
			w := newWorld(t, nil, noMirrors)
			w.gh.Inject(sandbox.Fault{Match: "GET .*/compare/", Status: status, Message: "Server Error: Sorry, this diff is taking too long to generate."})
			w.wantCheck(w.handWritten(nil).pull, approvalCheck, "in_progress")
		})
	}
}

func TestACommitIsCheckedEvenIfItsReplyIsRefused(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.gh.Inject(sandbox.Fault{Match: "POST .*/issues/1/comments$", Status: http.StatusForbidden, Message: "Unable to create comment because issue is locked."})
	w.say(w.maintainer, issue, "/specify")
	w.wantCheck(w.repo.Pulls()[0].Number, specCheck, "success")
}
