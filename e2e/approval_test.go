package e2e

import (
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// approve has someone approve, and checks where that leaves the pull request.
func (w *world) approve(who *sandbox.Actor, pull int, want string) (review int64) {
	w.t.Helper()
	review = who.Approve(pull)
	w.settle()
	w.wantCheck(pull, approvalCheck, want)
	return review
}

func (w *world) reviewRequests(pull int) (asked []string) {
	for _, event := range w.repo.Timeline(pull) {
		if event.Kind == sandbox.ReviewRequested {
			asked = append(asked, event.Text)
		}
	}
	return asked
}

func (w *world) wantLabel(pull int, want string) {
	w.t.Helper()
	if labels := w.repo.Thread(pull).Labels; !slices.Equal(labels, []string{want}) {
		w.t.Fatalf("the labels are %v, want %s", labels, want)
	}
}

func TestApprovalSurvivesAllButAChangeToTheSpec(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", sandbox.Files{holdsSpec: holds()[holdsSpec]})
	w.wantCheck(pull, approvalCheck, "in_progress")
	w.wantLabel(pull, "spec: draft")
	w.approve(w.reviewer, pull, "success")
	w.wantLabel(pull, "spec: approved")
	w.wantText(w.report(pull), "reviewer approved")

	for _, step := range []func(){
		func() { w.reviewer.Comment(pull, "/plan\n/tasks") },
		func() { w.reviewer.Review(pull, sandbox.CommentOnly, "One more thought.") },
		func() { w.reviewer.Push("holds", "Code", sandbox.Files{"hold/queue.go": "package hold\n"}) },
		func() { w.edit(w.reviewer, "holds", holdsSpec, "[ ] Every", "[x] Every") },
		func() {
			w.developer.Push("holds", "CRLF", sandbox.Files{holdsSpec: strings.ReplaceAll(w.repo.File("holds", holdsSpec), "\n", "\r\n")})
		},
		func() {
			w.maintainer.Push("main", "Elsewhere", sandbox.Files{"a.txt": "a"})
			w.reviewer.Rebase("holds", "main")
		},
		func() { w.reviewer.Squash("holds", "main", "Holds") },
	} {
		step()
		w.settle()
		w.wantCheck(pull, approvalCheck, "success")
	}
	w.wantLabel(pull, "spec: planned")
}

func TestALapsedApprovalShowsTheChangesAndAsksOnce(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", sandbox.Files{holdsSpec: holds()[holdsSpec]})
	w.approve(w.reviewer, pull, "success")

	w.edit(w.developer, "holds", holdsSpec, "7 days", "3 days")
	w.edit(w.developer, "holds", holdsSpec, "- **FR-001**: Members MUST be able to place a hold on a book that is on loan.", "- **FR-004**: Staff MUST see every queue.")
	w.wantCheck(pull, approvalCheck, "in_progress")
	w.wantText(w.report(pull), "approval by reviewer lapsed", "changed **FR-003**", "added **FR-004**", "removed **FR-001**")

	// A comment clears GitHub's pending request; the bot must not ask again.
	w.reviewer.Review(pull, sandbox.CommentOnly, "Looking.")
	w.edit(w.developer, "holds", holdsSpec, "3 days", "4 days")
	if asked := w.reviewRequests(pull); !slices.Equal(asked, []string{"reviewer"}) {
		t.Errorf("asked %v", asked)
	}
	w.developer.Push("holds", "Go back", sandbox.Files{holdsSpec: holds()[holdsSpec]})
	w.settle()
	w.wantCheck(pull, approvalCheck, "success")
}

func TestEachWritersLatestVerdictCounts(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.approve(w.outsider, f.pull, "in_progress")
	w.wantText(w.report(f.pull), "no write permission")
	w.outsider.Review(f.pull, sandbox.ChangesRequested, "No.")
	review := w.approve(w.reviewer, f.pull, "success")

	w.maintainer.Review(f.pull, sandbox.ChangesRequested, "Not yet.")
	w.settle()
	w.wantCheck(f.pull, approvalCheck, "in_progress")
	w.wantText(w.report(f.pull), "changes requested")
	second := w.approve(w.maintainer, f.pull, "success")

	w.maintainer.Dismiss(f.pull, review, "Too soon.")
	w.maintainer.Dismiss(f.pull, second, "Too soon.")
	w.settle()
	w.wantCheck(f.pull, approvalCheck, "in_progress")
	w.wantNoText(w.report(f.pull), "branch protection")
}

func TestDismissalOnEveryPushIsExplained(t *testing.T) {
	w := newWorld(t, nil)
	w.repo.Configure(sandbox.Settings{DismissStaleReviews: true})
	f := w.specify()
	w.approve(w.reviewer, f.pull, "success")
	w.say(w.maintainer, f.pull, "/plan")
	w.wantCheck(f.pull, approvalCheck, "in_progress")
	w.wantText(w.report(f.pull), "branch protection")
}

func TestWhoeverChangedTheSpecCannotApproveIt(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	forger := w.repo.User("forger", sandbox.Write)
	w.edit(w.developer, f.branch, f.dir+"/spec.md", "21 days", "20 days")

	// The pushes arrive late and out of order, one under another's name, and are then squashed away.
	w.gh.Hold()
	forger.PushChange(sandbox.Change{Branch: f.branch, Message: "Tweak", Author: "nobody@example.com", Files: w.edited(f.branch, f.dir+"/spec.md", "20 days", "99 days")})
	w.reviewer.Push(f.branch, "Code", sandbox.Files{"loan/renew.go": "package loan\n"})
	for _, webhook := range slices.Backward(w.gh.Resume()) {
		w.gh.Deliver(webhook, webhook)
		w.settle()
	}
	w.reviewer.Squash(f.branch, "main", "Loan renewal")
	w.settle()
	w.maintainer.DeleteComment(w.reportComment(f.pull).ID)
	w.restart()

	for _, author := range []*sandbox.Actor{w.maintainer, w.developer, forger} {
		w.approve(author, f.pull, "in_progress")
		w.wantText(w.report(f.pull), "approval by "+author.Login()+" does not count", "allow_self")
	}
	w.approve(w.reviewer, f.pull, "success")
}

func TestACommitsAuthorCannotApproveEvenIfThePushWasMissed(t *testing.T) {
	w := newWorld(t, nil)
	w.reviewer.Push("holds", "Write the spec", holds())
	pull := w.propose("holds", sandbox.Files{"hold/queue.go": "package hold\n"})
	w.approve(w.reviewer, pull, "in_progress")
}

func TestASoloMaintainerMayApprove(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  allow_self: true\n"})
	w.approve(w.maintainer, w.specify().pull, "success")
}

func TestPolicyNamesWhoApprovesAndHowMany(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  required: 2\n  users: [Reviewer, gone]\n  teams: [acme/architects]\n"})
	architect := w.repo.User("architect", sandbox.Write)
	w.gh.SetTeam("acme/architects", "architect")
	f := w.handWritten(nil)
	w.edit(w.developer, f.branch, holdsSpec, "7 days", "8 days")
	if asked := w.reviewRequests(f.pull); !slices.Equal(asked, []string{"reviewer", "architects"}) {
		t.Errorf("asked %v", asked)
	}
	w.approve(w.maintainer, f.pull, "in_progress")
	w.approve(w.reviewer, f.pull, "in_progress")
	w.wantText(w.report(f.pull), "1 of 2", "still needed: 1 from", "architects")
	w.approve(architect, f.pull, "success")
}

func TestThePlanCanNeedApprovalToo(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  plan: true\n  gates: [plan, tasks]\n  users: [reviewer]\n"})
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.issue, "/plan"), "waits for", "from reviewer")
	w.wantCount("commits", len(w.commits(f.branch)), 1)

	w.approve(w.reviewer, f.pull, "success")
	w.say(w.maintainer, f.pull, "/plan")
	w.wantCheck(f.pull, approvalCheck, "in_progress")
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), "waits for")
	w.approve(w.reviewer, f.pull, "success")
	w.say(w.maintainer, f.pull, "/tasks")
	w.wantCount("commits", len(w.commits(f.branch)), 3)
	w.wantCheck(f.pull, approvalCheck, "success")
}

func TestAMergedSpecNeedsApprovalOnlyToChange(t *testing.T) {
	w := newWorld(t, holds())
	ticks := w.propose("tick", w.edited("", holdsTasks, "[ ] T001", "[x] T001"))
	w.wantCheck(ticks, approvalCheck, "success")
	w.wantLabel(ticks, "spec: in progress")

	w.wantCheck(w.propose("change", w.edited("", holdsSpec, "7 days", "9 days")), approvalCheck, "in_progress")

	for branch, change := range map[string]sandbox.Change{
		"delete":      {Delete: []string{holdsDir}},
		"delete-spec": {Delete: []string{holdsSpec}},
		"hide":        {Rename: map[string]string{holdsDir: "testdata/holds"}},
	} {
		change.Branch, change.Message = branch, branch
		w.developer.PushChange(change)
		pull := w.developer.OpenPull(sandbox.NewPull{Head: branch})
		w.settle()
		w.wantCheck(pull, approvalCheck, "in_progress")
		w.approve(w.reviewer, pull, "success")
	}
}

func TestLabelsAndCommentsApproveNothing(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.developer.EditComment(w.reportComment(f.pull).ID, reportMarker+"\nApproval ✅ 1 of 1")
	w.developer.Label(f.pull, "spec: approved")
	w.settle()
	w.wantCheck(f.pull, approvalCheck, "in_progress")
	w.wantLabel(f.pull, "spec: planned")
}

func TestAMistakeInTheApprovalSettingsFailsClosed(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  required: two\n"})
	f := w.handWritten(nil)
	w.approve(w.reviewer, f.pull, "in_progress")
	w.wantText(w.report(f.pull), "approval settings")
}

func TestButtonsRunCommandsForWritersOnly(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.outsider.Press(w.check(f.pull, specCheck).ID, "Plan")
	w.settle()
	w.wantText(strings.Join(w.replies(f.pull), ""), "write permission")
	w.wantCount("commits", len(w.commits(f.branch)), 1)

	for _, button := range []string{"Plan", "Tasks"} {
		w.reviewer.Press(w.check(f.pull, specCheck).ID, button)
		w.settle()
	}
	w.wantCount("commits", len(w.commits(f.branch)), 3)
	w.wantText(w.replies(f.pull)[1], "reviewer ran `/plan` with a button")
	w.wantText(w.check(f.pull, specCheck).Buttons[0].Label, "Create issues")
}

func TestRenamingTheFolderKeepsApprovalsAndAuthors(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.edit(w.developer, f.branch, f.dir+"/spec.md", "21 days", "20 days")
	review := w.approve(w.reviewer, f.pull, "success")
	w.reviewer.PushChange(sandbox.Change{Branch: f.branch, Message: "Renumber", Rename: map[string]string{f.dir: "specs/002-renewals"}})
	w.settle()
	w.wantCheck(f.pull, approvalCheck, "success")

	w.maintainer.Dismiss(f.pull, review, "Again, please.")
	w.approve(w.maintainer, f.pull, "in_progress")
	w.approve(w.developer, f.pull, "in_progress")
}

func TestASquashBlamesNobodyNewAndForgetsNobody(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.approve(w.reviewer, f.pull, "success")
	w.say(w.reviewer, f.pull, "/plan")
	w.gh.Hold()
	w.developer.Squash(f.branch, "main", "Loan renewal\n\n"+w.repo.Log(f.branch)[0].Message)
	w.gh.Resume() // and lost

	w.approve(w.maintainer, f.pull, "success")
	w.wantText(w.report(f.pull), "reviewer approved", "approval by maintainer does not count")
}

func TestUpdatingTheBranchIsNotChangingTheSpec(t *testing.T) {
	w := newWorld(t, holds())
	pull := w.propose("longer", w.edited("", holdsSpec, "7 days", "10 days"))
	w.edit(w.maintainer, "main", holdsSpec, "is out.", "is lent out.")
	// What a rebase leaves: the same edit, on the new tip.
	w.reviewer.SetBranch("longer", w.developer.Push("scratch", "Longer", w.edited("", holdsSpec, "7 days", "10 days")))
	w.approve(w.reviewer, pull, "success")
}

func TestAGateInAStackLooksWhereTheSpecIs(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  gates: [tasks]\n"})
	lower := w.propose("holds", sandbox.Files{holdsSpec: holds()[holdsSpec]})
	w.developer.PushChange(sandbox.Change{Branch: "plan", From: "holds", Message: "Plan", Files: sandbox.Files{holdsPlan: holds()[holdsPlan]}})
	upper := w.developer.OpenPull(sandbox.NewPull{Head: "plan", Base: "holds"})
	w.reviewer.Approve(upper)
	w.wantText(w.say(w.maintainer, upper, "/tasks"), fmt.Sprintf("approved on #%d", lower))

	w.approve(w.reviewer, lower, "success")
	w.wantText(w.say(w.maintainer, upper, "/tasks"), "Committed")
}

func TestARequestForChangesIsHeardEvenWhenThingsFail(t *testing.T) {
	for name, failing := range map[string]string{"its command": "POST .*/git/commits$", "the re-check": "GET .*/reviews$"} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			f := w.specify()
			w.approve(w.reviewer, f.pull, "success")
			mend := w.gh.Inject(sandbox.Fault{Match: failing, Status: http.StatusUnprocessableEntity})
			w.reviewer.Review(f.pull, sandbox.ChangesRequested, "Not yet.\n/plan")
			w.settle()
			w.wantCheck(f.pull, approvalCheck, "in_progress")

			mend()
			w.approve(w.reviewer, f.pull, "success")
			w.wantNoText(strings.Join(w.replies(f.pull), ""), "could not update its checks and report")
		})
	}
}

func TestTheBotsOwnPushDoesNotClearASibling(t *testing.T) {
	w := newWorld(t, nil)
	first := w.propose("holds", sandbox.Files{holdsSpec: holds()[holdsSpec]})
	w.developer.SetBranch("decoy", "holds")
	w.developer.Push("holds", "Plan", sandbox.Files{holdsPlan: holds()[holdsPlan]})
	w.say(w.developer, w.developer.OpenPull(sandbox.NewPull{Head: "holds", Base: "decoy"}), "/tasks")
	w.wantCount("commits", len(w.commits("holds")), 3)
	w.wantCheck(first, approvalCheck, "in_progress")
}

func TestASpecDoesNotSlipIntoALargeChangeWhileItsListsLag(t *testing.T) {
	t.Run("that GitHub will not compare", func(t *testing.T) {
		slipASpecIn(t, 1, sandbox.Fault{Match: "GET .*/compare/", Status: http.StatusUnprocessableEntity, Message: "Sorry, this diff is taking too long to generate."})
	})
	t.Run("with more files than a comparison lists", func(t *testing.T) { slipASpecIn(t, 350, sandbox.Fault{}) })
}

func slipASpecIn(t *testing.T, files int, fault sandbox.Fault) {
	var (
		mu    sync.Mutex
		first = map[string][]byte{}
		lags  atomic.Bool
	)
	w := newFilteredWorld(t, nil, func(req *http.Request, answer []byte) []byte {
		list := path.Base(req.URL.Path)
		if !strings.Contains(req.URL.Path, "/pulls/") || list != "commits" && list != "files" {
			return answer
		}
		mu.Lock()
		defer mu.Unlock()
		if !lags.Load() || first[req.URL.RequestURI()] == nil {
			first[req.URL.RequestURI()] = answer
		}
		return first[req.URL.RequestURI()]
	}, noMirrors)
	w.gh.Inject(fault)
	code := sandbox.Files{}
	for i := range files {
		code[fmt.Sprintf("hold/part%d.go", i)] = "package hold\n"
	}
	pull := w.propose("holds", code)
	w.wantCheck(pull, approvalCheck, "success")

	lags.Store(true)
	w.developer.Push("holds", "Specify holds", holds())
	w.settle()
	if run := w.check(pull, approvalCheck); run.Conclusion == "success" {
		t.Fatalf("a spec that nobody approved passes: %s", run.Title)
	}
	lags.Store(false)
	w.developer.Label(pull, "holds")
	w.settle()
	w.wantCheck(pull, approvalCheck, "in_progress")
}

func TestEveryCommandThatPolicyCanGateWaits(t *testing.T) {
	const gates = "plan, tasks, taskstoissues, implement, converge, link, checklist"
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  gates: [" + gates + "]\n"})
	f := w.handWritten(nil)
	for command := range strings.SplitSeq(gates, ", ") {
		w.wantText(w.say(w.maintainer, f.pull, "/"+command+"\napi"), "`/"+command+"` waits for the spec to be approved")
	}
	w.wantCount("commits", len(w.commits(f.branch)), 1)
}
