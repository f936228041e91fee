package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

var nextStep = regexp.MustCompile("\\*\\*Next:\\*\\* (?:(?:run|reply) `(/[^`]+)`|(ask a reviewer|merge))")

// followTheReport does what the report says comes next, until that is to merge.
func (w *world) followTheReport(pull int) {
	w.t.Helper()
	for range 12 {
		report := w.report(pull)
		switch step := nextStep.FindStringSubmatch(report); {
		case step == nil:
			w.t.Fatalf("no next step to take in:\n%s", report)
		case step[2] == "merge":
			return
		case step[2] == "ask a reviewer":
			w.approve(w.reviewer, pull, "success")
		default:
			reply := w.say(w.maintainer, pull, strings.Replace(step[1], "your answer", "under 2 seconds", 1))
			if w.report(pull) == report {
				w.t.Fatalf("the report asked for %s, which got nowhere:\n%s", step[1], reply)
			}
		}
	}
	w.t.Fatalf("the report leads in a circle:\n%s", w.report(pull))
}

func TestTheReportLeadsFromAnIssueToTheMergeAndThroughAChangeOfMind(t *testing.T) {
	t.Parallel()
	for name, policy := range map[string]string{
		"by default":          "",
		"with every gate":     "approval:\n  plan: true\n  gates: [plan, tasks, taskstoissues]\n",
		"with no short names": "commands:\n  bare: false\napproval:\n  required: 0\n",
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, sandbox.Files{policyFile: policy})
			w.say(w.maintainer, w.maintainer.OpenIssue(loanTitle, loanIssue+"\nRenewing must be fast.\n"), "/specbot specify")
			pull := w.onlyPull().Number
			w.followTheReport(pull)
			w.wantText(w.issueFor("T003").Title, "21 days")
			w.wantText(w.issueFor("T005").Title, "under 2 seconds")

			w.say(w.maintainer, pull, `/specbot revise replace "21 days" with "14 days"`)
			w.followTheReport(pull)
			w.wantText(w.say(w.maintainer, pull, "/specbot taskstoissues"), "issues updated")
			w.wantText(w.issueFor("T003").Title, "14 days")
			for _, check := range []string{specCheck, approvalCheck, traceCheck} {
				w.wantCheck(pull, check, "success")
			}
		})
	}
}
