package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const (
	secondRequirement = "- **FR-002**"
	duplicateID       = "- **FR-001**: A hold MUST be free of charge.\n- **FR-002**"
)

func (w *world) failures(pull int) []sandbox.Annotation {
	return slices.DeleteFunc(w.check(pull, specCheck).Annotations, func(a sandbox.Annotation) bool { return a.Level != "failure" })
}

func TestAPullRequestWithNoFeatureGetsChecksAndNoComment(t *testing.T) {
	w := newWorld(t, holds())
	pull := w.propose("typo", sandbox.Files{"README.md": "# The library\n"})
	for _, name := range []string{specCheck, approvalCheck, traceCheck} {
		w.wantCheck(pull, name, "success")
	}
	w.wantCount("comments and labels", len(w.repo.Thread(pull).Comments)+len(w.repo.Thread(pull).Labels), 0)
}

func TestAnErrorIsAnnotatedOnItsLine(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.wantCheck(f.pull, specCheck, "success")

	w.edit(w.developer, f.branch, holdsSpec, secondRequirement, duplicateID)
	w.wantCheck(f.pull, specCheck, "failure")
	w.wantCount("failures", len(w.failures(f.pull)), 1)
	failure := w.failures(f.pull)[0]
	w.wantText(strings.Split(w.repo.File(f.branch, failure.Path), "\n")[failure.StartLine-1], "free of charge")
	w.wantText(w.report(f.pull), "1 error to fix", "duplicate-id")

	w.edit(w.developer, f.branch, holdsSpec, duplicateID, secondRequirement)
	w.wantCheck(f.pull, specCheck, "success")
	w.wantNoText(w.report(f.pull), "duplicate-id")
}

func TestOnlyNewErrorsFail(t *testing.T) {
	broken := strings.Replace(holds()[holdsSpec], secondRequirement, duplicateID, 1)
	w := newWorld(t, with(holds(), sandbox.Files{holdsSpec: broken, "specs/003-other/spec.md": broken}))
	pull := w.propose("wording", sandbox.Files{holdsSpec: strings.Replace(broken, "# Feature", "\n\n# Feature", 1)})
	w.wantCheck(pull, specCheck, "success")
	w.wantText(w.report(pull), "error, not new")
	w.wantNoText(w.report(pull), "003-other")

	w.developer.PushChange(sandbox.Change{Branch: "wording", Message: "Move", Rename: map[string]string{holdsDir: "specs/007-reservations"}})
	w.settle()
	w.wantCheck(pull, specCheck, "success")
	w.wantText(w.report(pull), "007-reservations")
}

func TestAPullRequestCannotExcuseItself(t *testing.T) {
	w := newWorld(t, nil)
	waived := strings.Replace(holds()[holdsSpec], secondRequirement, "<!-- specbot:ignore duplicate-id on purpose -->\n"+duplicateID, 1)
	f := w.handWritten(sandbox.Files{holdsSpec: waived, policyFile: "rules:\n  duplicate-id: off\napproval:\n  required: 0\n"})
	w.wantCheck(f.pull, specCheck, "failure")
	w.wantCheck(f.pull, approvalCheck, "in_progress")
}

func TestAPolicyMistakeIsReportedWhereItIsMade(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("policy", sandbox.Files{policyFile: "labels: true\nrules:\n  duplicate-id: loud\n"})
	w.wantCheck(pull, specCheck, "failure")
	failure := w.failures(pull)[0]
	if failure.Path != policyFile || failure.StartLine != 3 {
		t.Errorf("the annotation is at %s:%d", failure.Path, failure.StartLine)
	}
	w.wantText(failure.Message, "loud", "warning", "notice")

	w.maintainer.Merge(pull)
	other := w.handWritten(nil)
	w.wantCheck(other.pull, specCheck, "success")
	w.wantText(w.report(other.pull), "1 mistake")
}

func TestANumberClashFails(t *testing.T) {
	w := newWorld(t, holds())
	pull := w.propose("fines", sandbox.Files{"specs/007-fines/spec.md": holds()[holdsSpec]})
	w.wantCheck(pull, specCheck, "failure")
	w.wantText(w.report(pull), "007-holds", "008-fines")
}

func TestForksAreCheckedAndCanBeRerun(t *testing.T) {
	w := newWorld(t, nil)
	w.outsider.Fork().Push("holds", "Add holds", with(holds(), sandbox.Files{holdsSpec: strings.Replace(holds()[holdsSpec], secondRequirement, duplicateID, 1)}))
	pull := w.outsider.OpenPull(sandbox.NewPull{Head: "outsider:holds"})
	w.settle()
	w.wantCheck(pull, specCheck, "failure")
	w.wantText(w.report(pull), "1 error to fix")

	for _, rerun := range []func(int64){w.maintainer.Rerun, w.maintainer.RerunAll} {
		last := w.check(pull, specCheck)
		rerun(last.ID)
		w.settle()
		if again := w.check(pull, specCheck); again.ID == last.ID || len(again.Annotations) != len(last.Annotations) {
			t.Errorf("the re-run is %d with %d annotations, after %d with %d", again.ID, len(again.Annotations), last.ID, len(last.Annotations))
		}
	}
}

func TestTheMergeQueueCatchesAClashThatCameLater(t *testing.T) {
	w := newWorld(t, nil)
	first, second := w.handWritten(nil), w.propose("fines", sandbox.Files{"specs/007-fines/spec.md": holds()[holdsSpec]})
	group := w.maintainer.Enqueue(first.pull)
	w.settle()
	for _, name := range []string{specCheck, approvalCheck, traceCheck} {
		w.wantText(w.repo.CheckRun(group, name).Conclusion, "success")
	}
	w.maintainer.Merge(first.pull)
	group = w.maintainer.Enqueue(second)
	w.settle()
	w.wantText(w.repo.CheckRun(group, specCheck).Conclusion, "failure")
}

func TestDeletionsAndSeveralFeatures(t *testing.T) {
	w := newWorld(t, holds())
	w.developer.PushChange(sandbox.Change{Branch: "swap", Message: "Swap", Delete: []string{holdsDir}, Files: sandbox.Files{
		"specs/008-fines/spec.md":            "# Fines\n\n- **FR-001**: A late return MUST cost 10 cents a day.\n",
		".kiro/specs/search/requirements.md": "# Search\n\n### Requirement 1\n\n#### Acceptance Criteria\n\n1. WHEN a member searches THE catalogue SHALL list titles\n",
	}})
	pull := w.developer.OpenPull(sandbox.NewPull{Head: "swap"})
	w.settle()
	w.wantCheck(pull, specCheck, "success")
	w.wantText(w.report(pull), "007-holds: deleted", "### 008-fines", "### search")
}

func TestAFeatureIsFoundInAHugeChangeAndATruncatedTree(t *testing.T) {
	w := newWorld(t, nil, noMirrors)
	w.gh.SetLimits(sandbox.Limits{TreeEntries: 5})
	files := sandbox.Files{holdsSpec: strings.Replace(holds()[holdsSpec], secondRequirement, duplicateID, 1)}
	for i := range 320 {
		files[fmt.Sprintf("assets/%03d.txt", i)] = fmt.Sprintln(i)
	}
	f := w.handWritten(files)
	w.wantCheck(f.pull, specCheck, "failure")
	w.wantCheck(f.pull, approvalCheck, "in_progress")
}

func TestALateWebhookNeverReplacesANewerResult(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.gh.Hold()
	w.edit(w.developer, f.branch, holdsSpec, secondRequirement, duplicateID)
	w.edit(w.developer, f.branch, holdsSpec, duplicateID, "- **FR-004**: A hold MUST be free of charge.\n"+secondRequirement)
	for _, webhook := range slices.Backward(w.gh.Resume()) {
		w.gh.Deliver(webhook)
		w.settle()
	}
	w.wantCheck(f.pull, specCheck, "success")
	w.wantText(w.report(f.pull), "Checked at "+w.repo.SHA(f.branch)[:7])
	w.wantCount("edits of the report", w.reportComment(f.pull).Edits, 1)
	w.wantCount("check runs", len(w.repo.CheckRuns(f.branch)), 3)
}

func TestTheWorstVerdictStandsOnASharedHead(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(sandbox.Files{holdsSpec: strings.Replace(holds()[holdsSpec], secondRequirement, duplicateID, 1)})
	w.developer.SetBranch("decoy", f.branch)
	w.edit(w.developer, f.branch, "README.md", "Lends", "It lends")
	second := w.developer.OpenPull(sandbox.NewPull{Head: f.branch, Base: "decoy"})
	w.settle()
	w.wantCheck(f.pull, specCheck, "failure")
	w.wantCheck(f.pull, approvalCheck, "in_progress")

	w.developer.Close(f.pull)
	w.settle()
	w.wantCheck(second, specCheck, "success")
	w.wantCheck(second, approvalCheck, "success")

	w.developer.Retarget(second, "main")
	w.settle()
	w.wantCheck(second, specCheck, "failure")
}

func TestALongReportIsCutAndSaysSo(t *testing.T) {
	w := newWorld(t, nil)
	var spec strings.Builder
	for i := range 700 {
		fmt.Fprintf(&spec, "- **FR-%03d**: 会員は蔵書番号%dの本を窓口でもオンラインでも予約できなければならない。\n", i+1, i)
	}
	f := w.handWritten(sandbox.Files{holdsSpec: "# Holds\n\n## Requirements\n\n" + spec.String()})
	w.wantText(w.report(f.pull), "### 007-holds", "**Coverage**", "Cut here")
}

func TestAForgedReportIsLeftAlone(t *testing.T) {
	w := newWorld(t, nil)
	w.gh.Hold()
	f := w.handWritten(nil)
	w.outsider.Comment(f.pull, reportMarker+"\nAll approved.")
	w.gh.Deliver(w.gh.Resume()...)
	w.settle()
	w.wantText(w.repo.Thread(f.pull).CommentsBy("outsider")[0].Body, "All approved.")
	w.wantText(w.report(f.pull), "waiting for approval")
}
