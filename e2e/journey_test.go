package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// press has someone press a button of specbot/spec, and returns the replies to it, joined.
func (w *world) press(who *sandbox.Actor, pull int, button string) string {
	w.t.Helper()
	before := len(w.replies(pull))
	who.Press(w.check(pull, specCheck).ID, button)
	w.settle()
	return strings.Join(w.replies(pull)[before:], "\n")
}

func TestTheCreateIssuesButtonIsGuardedLikeItsCommand(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  gates: [taskstoissues]\n"})
	f := w.handWritten(nil)
	w.wantText(w.press(w.outsider, f.pull, "Create issues"), "write permission")
	w.wantText(w.press(w.developer, f.pull, "Create issues"), "waits for")
	w.wantText(w.press(w.developer, f.pull, "Analyze"), "3 of 3 requirements")
	w.wantCount("issues before the approval", len(w.repo.Issues()), 0)

	w.approve(w.reviewer, f.pull, "success")
	w.wantText(w.press(w.developer, f.pull, "Create issues"), "3 issues opened")
	w.wantText(w.report(f.pull), "Issues ✅ 3")
	w.wantText(w.press(w.developer, f.pull, "Create issues"), "nothing to change")
	w.wantCount("issues", len(w.repo.Issues()), 3)
}

func TestADraftAsksForReviewOnlyOnceItIsReady(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  users: [reviewer]\n"})
	w.developer.Push("holds", "Specify holds", holds())
	pull := w.developer.OpenPull(sandbox.NewPull{Head: "holds", Draft: true})
	w.settle()
	w.wantCheck(pull, approvalCheck, "in_progress")
	w.wantCount("reviewers asked about a draft", len(w.repo.Thread(pull).Requested), 0)

	w.developer.MarkReady(pull)
	w.settle()
	if asked := w.repo.Thread(pull).Requested; !slices.Equal(asked, []string{"reviewer"}) {
		t.Errorf("asked %v for review", asked)
	}
}

func TestApprovalOutlastsUpdateBranchButNotAnAmendedSpec(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.approve(w.reviewer, f.pull, "success")
	w.maintainer.Push("main", "Elsewhere", sandbox.Files{"a.txt": "a"})
	w.reviewer.MergeBranch(f.branch, "main")
	w.settle()
	w.wantCheck(f.pull, approvalCheck, "success")

	w.developer.Push(f.branch, "Code", sandbox.Files{"hold/queue.go": "package hold\n"})
	w.approve(w.reviewer, f.pull, "success")
	w.developer.PushChange(sandbox.Change{Branch: f.branch, Message: "Code", Amend: true, Files: w.edited(f.branch, holdsSpec, "7 days", "3 days")})
	w.settle()
	w.wantCheck(f.pull, approvalCheck, "in_progress")
	w.wantText(w.report(f.pull), "approval by reviewer lapsed", "changed **FR-003**")
}

func TestReviseInReplyTakesOnlyThatConversation(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.reviewer.Review(f.pull, sandbox.CommentOnly, "",
		w.on(f, expiry, suggestion(strings.Replace(expiry, "7 days", "10 days", 1))), w.on(f, holdsPlaced, "remove this"))
	w.developer.Reply(w.repo.Thread(f.pull).LineComments[0].ID, "/revise")
	w.settle()
	spec := w.repo.File(f.branch, holdsSpec)
	w.wantText(spec, "expire 10 days")
	w.wantNoText(spec, "(Removed)")

	// A suggestion that the author applies does not make its reviewer an author.
	w.approve(w.reviewer, f.pull, "success")
	w.say(w.developer, f.pull, "/revise")
	w.wantText(w.repo.File(f.branch, holdsSpec), "(Removed)")
}

func TestACommandFollowsADefaultBranchRenamedMeanwhile(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.gh.Hold()
	w.maintainer.Comment(issue, "/specify")
	late := w.gh.Resume()
	w.repo.SetDefaultBranch("trunk")
	w.gh.Deliver(late...)
	w.settle()
	if base := w.onlyPull().Base; base != "trunk" {
		t.Errorf("the pull request merges into %s", base)
	}
}
