package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestRepliesSayWhichNextStepWaitsForApproval(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  plan: true\n  gates: [tasks]\n"})
	f := w.specify()
	w.wantText(w.replies(f.issue)[0], "then run `/plan`.")
	w.wantText(w.say(w.maintainer, f.pull, "/plan"), "run `/tasks`, which waits for approval.")
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), "waits for the spec and the plan to be approved")
	w.approve(w.reviewer, f.pull, "success")
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), "then run `/taskstoissues`.")
	w.say(w.maintainer, f.pull, "/taskstoissues")
	w.wantText(w.report(f.pull), "**Next:** merge when you are ready", "`/implement`", "`checklists/requirements.md`")
}

func TestASmallChangeIsNeverSentToPlan(t *testing.T) {
	w := newWorld(t, nil)
	reply := w.say(w.maintainer, w.maintainer.OpenIssue("Reading lists", vagueIssue), "/specify --template small")
	w.wantText(reply, "open question", "`/taskstoissues`")
	w.wantNoText(reply, "`/plan`")
}

func TestAStaleDocumentShowsBelowTheVerdictAndInStatus(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.edit(w.developer, f.branch, holdsSpec, "7 days", "10 days")
	above, below, _ := strings.Cut(w.report(f.pull), "### 007-holds")
	w.wantNoText(above, "is stale")
	w.wantText(below, "plan.md is stale")
	w.wantText(w.say(w.maintainer, f.pull, "/status"), "Plan ⚠️ stale", "run `/plan`")
	w.wantText(w.say(w.maintainer, f.pull, "/plan"), "**Next:** run `/tasks`.")
}

func TestAFrozenSpecIsSaidToBeInTheReplyAndTheVerdict(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{policyFile: "lifecycle: frozen\n"}))
	issue := w.maintainer.OpenIssue("Longer holds", "")
	w.wantText(w.say(w.maintainer, issue, `/revise --feature 7 replace "7 days" with "9 days"`), "merged and frozen")
	w.wantText(w.report(w.onlyPull().Number), "### 007-holds: 1 error to fix", "**Next:** fix what `specbot/trace` reports")
}

func TestOtherToolsFeaturesAreNotSentToTheDrafter(t *testing.T) {
	w := newWorld(t, nil)
	const requirements = ".kiro/specs/fines/requirements.md"
	pull := w.propose("fines", sandbox.Files{requirements: otherTaskFormats()[requirements]})
	w.wantText(w.report(pull), "**Next:** write its task list")
	w.wantCount("buttons", len(w.check(pull, specCheck).Buttons), 1)
	reply := w.say(w.maintainer, pull, `/revise replace "a receipt" with "a letter"`)
	w.wantText(reply, "Revised")
	w.wantNoText(reply, "`/plan`")
}

func TestNextDoesNotAskForAnApprovalThatCannotOrNeedNotCome(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  required: 0\n"})
	f := w.handWritten(nil)
	w.wantText(w.report(f.pull)+w.check(f.pull, approvalCheck).Title, "Approval not required →", "No approval is required")

	w.edit(w.maintainer, "main", policyFile, "0", "two")
	w.edit(w.developer, f.branch, holdsSpec, "7 days", "8 days")
	w.wantText(w.report(f.pull), "**Next:** mend the approval settings")
}

func TestAStruckTaskIsNotCounted(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(sandbox.Files{holdsTasks: "- [x] T001 Queue (FR-001, FR-002, FR-003)\n- [ ] ~~T002 Print letters~~\n"})
	w.wantText(w.report(f.pull), "1 of 1 done")
	w.wantLabel(f.pull, "spec: done")
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), fmt.Sprintf("The list has %d task", strings.Count(w.repo.File(f.branch, holdsTasks), "] T")))
}

func TestStatusSaysWhatHoldsUpTheNextTask(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	w.developer.CloseAs(w.issueFor("T001").Number, sandbox.NotPlanned)
	w.wantText(w.say(w.maintainer, parent, "/status"), "T001", "closed as not planned: reopen it, or strike the task")
	w.closeIssue("T002")
	w.wantText(w.say(w.maintainer, parent, "/status"), fmt.Sprintf("Merge #%d", w.rolling().Number))
	w.wantNoText(w.report(w.rolling().Number), "`/taskstoissues`")
}

func TestStatusNamesNoQuestionByANumberOfItsOwn(t *testing.T) {
	w := newWorld(t, undecided())
	w.wantText(w.say(w.maintainer, w.maintainer.OpenIssue("How are holds?", ""), "/status --feature 007"), "**Next:** run `/clarify --feature 007-holds`")
}

func TestADraftOnABrokenSpecSaysSo(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", sandbox.Files{holdsSpec: strings.Replace(holds()[holdsSpec], secondRequirement, duplicateID, 1)})
	w.wantText(w.say(w.maintainer, pull, "/plan"), "The feature has 1 error")
}

func TestAFeatureWithoutItsSpecIsNotReadyToMerge(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", sandbox.Files{holdsPlan: holds()[holdsPlan], holdsTasks: "- [ ] T001 Add the queue\n"})
	w.wantText(w.report(pull), "### 007-holds")
	w.wantNoText(w.report(pull), "merge when")
}

func TestAReplyStopsSayingThatACommandWaitsOnceItIsReleased(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  gates: [tasks, taskstoissues]\n"})
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.pull, "/plan"), "run `/tasks`, which waits for approval.")
	w.approve(w.reviewer, f.pull, "success")
	w.wantText(w.say(w.maintainer, f.pull, "/plan"), "run `/tasks`.")
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), "run `/taskstoissues`.")

	w.maintainer.Merge(f.pull)
	w.wantText(w.say(w.maintainer, f.issue, "/checklist api\n/plan"), "run `/tasks`.")
}

func TestEverySuggestedCommandNamesOneOfSeveralFeatures(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  gates: [taskstoissues]\n"})
	f := w.handWritten(sandbox.Files{
		"specs/008-fines/spec.md":     undecided()[holdsSpec],
		holdsDir + "/checklists/a.md": "- [ ] CHK001 Is the queue's order stated?\n",
	})
	for _, step := range [][2]string{
		{"/status 8", "`/clarify --feature 008-fines`"},
		{"/analyze --feature 8", "`/plan --feature 008-fines`"},
		{"/clarify --feature 8", "`/clarify --feature 008-fines Q1: B"},
		{"/clarify --feature 8", "`/clarify --feature 008-fines recommended`"},
		{"/fast-spec --feature 8", "`/fast-spec --feature 008-fines`"},
		{"/tasks --feature 8", "`/plan --feature 008-fines`"},
		{"/implement --feature 8", "`/tasks --feature 008-fines`"},
		{"/checklist api --feature 8", "`/revise --feature 008-fines`"},
	} {
		w.wantText(w.say(w.maintainer, f.pull, step[0]), step[1])
	}
	w.approve(w.reviewer, f.pull, "success")
	w.wantText(w.say(w.maintainer, f.pull, "/taskstoissues 7"), "`/implement --feature 007-holds`")
	w.wantText(w.say(w.maintainer, f.pull, "/implement --feature 7 T001"), "`/implement --feature 007-holds --force T001`")
}

func TestFeaturesOfOneNameAreSuggestedByTheirPaths(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("both", sandbox.Files{"desk/" + holdsSpec: holds()[holdsSpec], "web/" + holdsSpec: holds()[holdsSpec]})
	const plan = "/plan --feature web/specs/007-holds"
	w.wantText(w.report(pull), "`"+plan+"`")
	w.wantText(w.say(w.maintainer, pull, plan), "`/tasks --feature web/specs/007-holds`")
}
