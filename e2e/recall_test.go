package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const mayOverlap = "this spec may overlap"

// settledHolds is the holds feature, with a question that it answered.
func settledHolds() sandbox.Files {
	return with(holds(), sandbox.Files{holdsSpec: holds()[holdsSpec] + "\n## Clarifications\n\n- Q: How many days does a book on hold wait for its member? → A: 7 days (FR-003)\n"})
}

const lockersSpec = "specs/020-hold-lockers/spec.md"

// lockers is a spec that asks that question again.
func lockers() sandbox.Files {
	return sandbox.Files{lockersSpec: "# Feature Specification: Lockers\n\n## Requirements\n\n" +
		"- **FR-001**: A locker MUST be emptied after [NEEDS CLARIFICATION: how many days does a book wait for a member?].\n"}
}

// eachReader runs a test with a mirror and without one.
func eachReader(t *testing.T, files sandbox.Files, test func(w *world)) {
	t.Helper()
	t.Parallel()
	t.Run("git", func(t *testing.T) { test(newWorld(t, files)) })
	t.Run("rest", func(t *testing.T) { test(newWorld(t, files, noMirrors)) })
}

// specifiedAs runs /specify on a new issue, and returns the pull request.
func (w *world) specifiedAs(title, body string) sandbox.Thread {
	w.t.Helper()
	w.wantText(w.say(w.maintainer, w.maintainer.OpenIssue(title, body), "/specify"), "Opened")
	return w.repo.Pulls()[len(w.repo.Pulls())-1]
}

const holdsIssue = `- Members must be able to place a hold on a book that is on loan, and see their place in its queue.
- The library must email the first member in the queue when the book is returned.
- A hold must expire 10 days after that email.
`

func TestANewSpecNamesTheFeaturesThatItOverlaps(t *testing.T) {
	eachReader(t, holds(), func(w *world) {
		renewal := w.specifiedAs(loanTitle, loanIssue)
		w.wantNoText(renewal.Body, mayOverlap)
		w.wantNoText(w.specifiedAs("Print shelf signs", "- Staff must be able to print a sign for each shelf.\n").Body, mayOverlap)

		again := w.specifiedAs("Let members renew a loan by phone", loanIssue)
		w.wantText(again.Body, mayOverlap, "specs/"+renewal.Head, fmt.Sprintf("open in #%d", renewal.Number))
		w.wantNoText(again.Body, holdsDir, "shelf")

		w.wantText(w.specifiedAs("Longer holds", holdsIssue).Body, holdsDir, "merged")

		// Someone else's description is left alone.
		pull := w.propose("mine", sandbox.Files{"notes.txt": "Soon.\n"})
		w.say(w.maintainer, pull, "/specify --name holds-again "+strings.Join(strings.Fields(holdsIssue), " "))
		w.wantText(w.report(pull), mayOverlap, "-longer-holds")

		byHand := w.propose("copy", sandbox.Files{"specs/030-holds/spec.md": holds()[holdsSpec]})
		w.wantText(w.report(byHand), mayOverlap, holdsDir)
	})
}

func TestClarifyOffersAnEarlierAnswerAndNeverTakesIt(t *testing.T) {
	eachReader(t, settledHolds(), func(w *world) {
		pull := w.propose("lockers", lockers())
		w.wantText(w.say(w.maintainer, pull, "/clarify"), "Another spec may have settled this", holdsSpec+"?plain=1#L", "“7 days”")
		w.say(w.maintainer, pull, "/clarify recommended")
		w.wantNoText(w.repo.File("lockers", lockersSpec), "7 days")
	})
}

func TestAnOpenSpecWrittenByHandIsFoundInTheMirror(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.wantText(w.specifiedAs("Longer holds", holdsIssue).Body, holdsDir, fmt.Sprintf("open in #%d", f.pull))

	// A branch that only still has a feature which was since removed does not add it.
	w.maintainer.Push("main", "Add lockers", lockers())
	w.propose("notes", sandbox.Files{"notes.txt": "Soon.\n"})
	w.maintainer.PushChange(sandbox.Change{Branch: "main", Message: "Drop lockers", Delete: []string{lockersSpec}})
	w.wantNoText(w.specifiedAs("Hold lockers", "- A locker must be emptied after the days that a book waits for a member.\n").Body, "020-hold-lockers")
}
