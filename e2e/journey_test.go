package e2e

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/sandbox"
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
	w.wantCount("issues before the approval", len(w.repo.Issues()), 0)

	w.approve(w.reviewer, f.pull, "success")
	w.wantText(w.press(w.developer, f.pull, "Create issues"), "3 issues opened")
	w.wantText(w.report(f.pull), "Issues ✅ 3")
	w.wantText(w.press(w.developer, f.pull, "Create issues"), "nothing to change")
	w.wantCount("issues", len(w.repo.Issues()), 3)
}
