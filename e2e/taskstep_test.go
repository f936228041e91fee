package e2e

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func (w *world) tickOnMain(id string) {
	w.t.Helper()
	w.edit(w.developer, "main", holdsTasks, "[ ] "+id, "[x] "+id)
}

func (w *world) closeIssue(name string) {
	w.t.Helper()
	w.developer.Close(w.issueFor(name).Number)
	w.settle()
}

func (w *world) reopenIssue(name string) {
	w.t.Helper()
	w.developer.Reopen(w.issueFor(name).Number)
	w.settle()
}

// rolling is the one open pull request for ticks, or zero.
func (w *world) rolling() sandbox.Thread {
	w.t.Helper()
	open := slices.DeleteFunc(w.repo.Pulls(), func(p sandbox.Thread) bool { return !p.Open || !strings.HasPrefix(p.Head, "specbot/ticks-") })
	if len(open) > 1 {
		w.t.Fatalf("%d rolling pull requests are open", len(open))
	}
	return append(open, sandbox.Thread{})[0]
}

func (w *world) mergeRolling() {
	w.t.Helper()
	w.maintainer.SquashMerge(w.rolling().Number)
	w.settle()
}

var tickedTask = regexp.MustCompile(`\[x\] (T\d+)`)

func (w *world) wantTicked(ref, want string) {
	w.t.Helper()
	var ids []string
	for _, m := range tickedTask.FindAllStringSubmatch(w.repo.File(ref, holdsTasks), -1) {
		ids = append(ids, m[1])
	}
	if got := strings.Join(ids, " "); got != want {
		w.t.Fatalf("%q ticked on %s, want %q", got, ref, want)
	}
}

// wantRolling takes the tasks that are ticked in the rolling pull request, "none", or "" if there should be no such request.
func (w *world) wantRolling(want string) {
	w.t.Helper()
	switch pull := w.rolling(); {
	case (want == "") != (pull.Number == 0):
		w.t.Fatalf("the rolling pull request is #%d, want %q", pull.Number, want)
	case want != "":
		w.wantTicked(pull.Head, strings.TrimPrefix(want, "none"))
	}
}

// deliverAgain sends webhooks last first, each under its own id and under a new one.
func (w *world) deliverAgain(webhooks []sandbox.Webhook) {
	w.t.Helper()
	for _, webhook := range slices.Backward(webhooks) {
		w.gh.Deliver(webhook)
		webhook.GUID = fmt.Sprintf("00000000-0000-4000-8000-%012d", len(w.gh.Deliveries()))
		w.gh.Deliver(webhook)
		w.settle()
	}
}

func TestStepTicksCloseIssuesAndTheEndIsSaidOnce(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	w.tickOnMain("T001")
	w.wantStates("completed open open")
	w.edit(w.developer, "main", holdsTasks, "[x] T001", "[ ] T001")
	w.wantStates("open open open")

	w.gh.Hold()
	for _, id := range []string{"T001", "T002", "T003"} {
		w.developer.Push("main", "Finish "+id, w.edited("main", holdsTasks, "[ ] "+id, "[x] "+id))
	}
	w.deliverAgain(w.gh.Resume())
	w.wantStates("completed completed completed")
	w.wantCount("pull requests", len(w.repo.Pulls()), 0)
	w.wantCount("replies", len(w.replies(parent)), 2)
	w.wantText(w.replies(parent)[1], "last task of `007-holds` is done")
}

func TestStepTheEndIsSaidAgainOnceAddedTasksAreDone(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	ends := func() int { return strings.Count(strings.Join(w.replies(parent), ""), "The last task") }
	w.developer.Push("main", "Finish", builtHolds())
	w.settle()
	w.edit(w.developer, "main", holdsTasks, "(depends on T002)\n", "(depends on T002)\n- [ ] T004 Add a regression test\n")
	w.wantCount("announcements", ends(), 1)
	w.tickOnMain("T004")
	w.wantCount("announcements", ends(), 2)
	w.edit(w.developer, "main", holdsTasks, "- [x] T004 Add a regression test\n", "")
	w.wantCount("announcements", ends(), 2)
}

func TestStepOnTheFeaturesBranchWhileItsPullRequestIsOpen(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.say(w.maintainer, f.pull, "/taskstoissues")
	w.closeIssue("T001")
	w.wantTicked(f.branch, "T001")
	w.wantText(w.report(f.pull), "1 of 3 done")
	w.reopenIssue("T001")
	w.wantTicked(f.branch, "")

	w.edit(w.developer, f.branch, holdsTasks, "[ ] T001", "[x] T001")
	w.gh.LoseNext("PATCH .*/git/refs/", 3)
	w.closeIssue("T002")
	w.developer.CloseAs(w.issueFor("T003").Number, sandbox.NotPlanned)
	w.settle()
	w.wantTicked(f.branch, "T001 T002")
	w.wantStates("open completed not_planned")
	w.wantCount("commits", len(w.commits(f.branch)), 5)

	w.maintainer.Merge(f.pull)
	w.settle()
	w.wantStates("completed completed not_planned")
	w.wantRolling("")
}

func TestStepThroughOneRollingPullRequest(t *testing.T) {
	w := newWorld(t, holds())
	w.fileTasks("007")
	w.closeIssue("T001")
	w.closeIssue("T003")
	w.wantRolling("T001 T003")
	w.reopenIssue("T003")
	w.wantRolling("T001")
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
	w.wantTicked("main", "")
	w.wantCheck(w.rolling().Number, approvalCheck, "success")

	emptied := w.rolling().Number
	w.reopenIssue("T001")
	w.wantRolling("")
	w.wantText(w.replies(emptied)[0], "nothing left to merge")
	w.wantTicked(w.repo.Thread(emptied).HeadSHA, "")

	// A tick on the next line would conflict.
	w.closeIssue("T002")
	stale := w.rolling().Number
	w.tickOnMain("T003")
	w.wantText(w.replies(stale)[0], "a new pull request takes its place")
	w.wantRolling("T002 T003")
	w.mergeRolling()
	w.wantStates("open completed completed")
	w.wantRolling("")
	w.wantCount("branches", len(w.repo.Branches()), 1)
}

func TestStepAReopenedIssueStaysOpenWhileItsBoxIsStillTicked(t *testing.T) {
	w := newWorld(t, holds())
	w.fileTasks("007")
	w.gh.Hold()
	w.developer.Push("main", "Finish", w.edited("main", holdsTasks, "[ ] T001", "[x] T001"))
	tick := w.gh.Resume()
	w.deliverAgain(tick)
	w.reopenIssue("T001")
	w.wantRolling("none")

	w.deliverAgain(tick)
	w.edit(w.developer, "main", holdsTasks, "# Tasks: Holds", "# Tasks: Holds on books")
	w.wantStates("open open open")
	w.mergeRolling()
	w.wantTicked("main", "")
	w.wantStates("open open open")
	w.tickOnMain("T001")
	w.wantStates("completed open open")
}

func TestStepAnIssueReopenedAsItsTickMergesStaysOpen(t *testing.T) {
	w := newWorld(t, holds())
	w.fileTasks("007")
	w.closeIssue("T001")
	w.gh.Hold()
	w.maintainer.Merge(w.rolling().Number)
	w.developer.Reopen(w.issueFor("T001").Number)
	webhooks := w.gh.Resume()
	slices.Reverse(webhooks)
	w.deliverAgain(webhooks)
	w.wantStates("open open open")
	w.wantRolling("none")
}

func TestStepOnAServerThatGivesNoReasons(t *testing.T) {
	reason := regexp.MustCompile(`"state_reason":\s*"\w+"`)
	w := newFilteredWorld(t, holds(), func(_ *http.Request, answer []byte) []byte {
		return reason.ReplaceAll(answer, []byte(`"state_reason":null`))
	})
	w.fileTasks("007")
	w.tickOnMain("T001")
	w.reopenIssue("T001")
	w.wantRolling("none")
	w.mergeRolling()
	w.closeIssue("T002")
	w.wantRolling("T002")
	w.wantStates("open completed open")
}

func TestStepKeepsWhatPeoplePushToTheRollingPullRequest(t *testing.T) {
	w := newWorld(t, holds())
	w.fileTasks("007")
	w.closeIssue("T001")
	pull := w.rolling()
	w.edit(w.developer, pull.Head, holdsTasks, "# Tasks: Holds", "# Tasks: Holds on books")
	w.reopenIssue("T001")
	w.wantRolling("none")
	w.developer.Close(pull.Number)
	w.settle()
	w.wantText(w.repo.File(pull.Head, holdsTasks), "Holds on books")
}

func TestStepCatchesUpAfterAForksMerge(t *testing.T) {
	w := newWorld(t, nil)
	w.outsider.Fork().Push("holds", "Add holds", holds())
	pull := w.outsider.OpenPull(sandbox.NewPull{Head: "outsider:holds"})
	w.wantText(w.say(w.maintainer, pull, "/taskstoissues"), "3 issues opened")
	head := w.repo.Thread(pull).HeadSHA
	w.closeIssue("T001")
	w.wantText(w.repo.Thread(pull).HeadSHA, head)
	w.wantRolling("")
	w.maintainer.Merge(pull)
	w.settle()
	w.wantRolling("T001")
}

func TestStepSaysWhereItFailedAndCatchesUp(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	mend := w.gh.Inject(sandbox.Fault{Match: "POST .*/git/refs$", Status: http.StatusUnprocessableEntity, Message: "Repository rule violations found"})
	w.closeIssue("T001")
	w.wantText(strings.Join(w.replies(w.issueFor("T001").Number), ""), "could not update this task's box", "ruleset")
	mend()

	mend = w.gh.Inject(sandbox.Fault{Match: `PATCH .*/issues/\d+$`, Status: http.StatusForbidden, Message: "Resource not accessible by integration"})
	pull := w.propose("email", w.edited("main", holdsTasks, "[ ] T002", "[x] T002"))
	w.maintainer.Merge(pull)
	w.settle()
	w.wantText(strings.Join(w.replies(pull), ""), "in step with this merge", "lacks a permission")
	mend()

	w.say(w.maintainer, parent, "/taskstoissues")
	w.wantStates("completed completed open")
	w.wantRolling("T001 T002")
}

func TestStepIsSilentWhereIssuesAreTurnedOff(t *testing.T) {
	w := newWorld(t, holds())
	w.gh.Inject(sandbox.Fault{Match: "GET .*/issues$", Status: http.StatusGone, Message: "Issues are disabled for this repo"})
	pull := w.propose("email", w.edited("main", holdsTasks, "[ ] T002", "[x] T002"))
	w.maintainer.Merge(pull)
	w.settle()
	w.wantRefusal(http.StatusGone)
	w.wantCount("replies", len(w.replies(pull)), 0)
}

func TestStepDoublesNothingWhileRequestsFailAtRandom(t *testing.T) {
	w := newWorld(t, holds())
	w.gh.Chaos(7, 0.1)
	parent := w.fileTasks("007")
	w.closeIssue("T001")
	w.tickOnMain("T002")
	w.closeIssue("T003")
	w.wantRolling("T001 T002 T003")
	w.mergeRolling()
	w.wantStates("completed completed completed")
	w.wantRolling("")
	w.wantCount("replies", len(w.replies(parent)), 2)
}
