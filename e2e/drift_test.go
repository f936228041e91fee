package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

const holdsFixes = holdsDir + "/fix.md"

// builtHolds is the holds feature with every task ticked and its code in place.
func builtHolds() sandbox.Files {
	return with(holds(), sandbox.Files{
		holdsTasks:       strings.ReplaceAll(holds()[holdsTasks], "[ ]", "[x]"),
		"hold/queue.go":  "package hold\n\nfunc Place() {}\n",
		"hold/notify.go": "package hold\n\nfunc Notify() {}\n",
		"hold/expire.go": "package hold\n\n// @req 007/FR-003\nfunc Expire() int { return 3 }\n",
	})
}

// driftedHolds has a ticked task without its file, and a requirement without a task.
func driftedHolds() sandbox.Files {
	files := builtHolds()
	delete(files, "hold/notify.go")
	files[holdsSpec] = strings.Replace(files[holdsSpec], "that email.\n", "that email.\n- **FR-004**: Librarians MUST see a monthly chart of waiting times.\n", 1)
	return files
}

func scripted(t *testing.T, answers ...string) *modeltest.Server {
	t.Helper()
	server := modeltest.New(t, model.Anthropic, modeltest.Say(answers[0]))
	var script []modeltest.Reply
	for _, answer := range answers {
		script = append(script, modeltest.Say(answer))
	}
	server.Script(script...)
	return server
}

func TestConvergeAppendsEachGapOnce(t *testing.T) {
	w := newWorld(t, nil)
	files := driftedHolds()
	files[holdsTasks] = "\ufeff" + strings.ReplaceAll(files[holdsTasks], "\n", "\r\n")
	pull := w.propose("holds", files)
	w.wantText(w.say(w.maintainer, pull, "/converge"), "Appended 2 tasks", "| T004 | FR-004 |", "T002 is ticked, but there is no `hold/notify.go`", "takes a model")

	added, kept := strings.CutPrefix(w.repo.File("holds", holdsTasks), files[holdsTasks])
	if !kept {
		t.Fatal("the earlier bytes of the task list changed")
	}
	w.wantText(added, "\r\n## Phase 3: Convergence\r\n", "waiting times (FR-004)\r\n", "- [ ] T005 [US2] Finish T002 in `hold/notify.go`")
	w.wantCheck(pull, specCheck, "success")

	w.wantText(w.say(w.maintainer, pull, "/converge"), "no new gap", "2 tasks were open")
	w.edit(w.developer, "holds", holdsTasks, "[ ] T005", "[x] T005")
	w.wantText(w.say(w.maintainer, pull, "/converge"), "no new gap", "T005 was added for that and is ticked")
	w.wantCount("commits", len(w.commits("holds")), 3)
}

func TestConvergeAfterTheMerge(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.issue, "/converge"), "no tasks to add to", "`/tasks`")
	w.say(w.maintainer, f.issue, "/plan\n/tasks")
	w.maintainer.Merge(f.pull)
	w.settle()
	w.wantText(w.say(w.maintainer, f.issue, "/converge"), "no new gap")
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)

	w.edit(w.maintainer, "main", f.dir+"/spec.md", "- **FR-001**", "- **FR-090**: Librarians MUST see a monthly chart.\n- **FR-001**")
	w.wantText(w.say(w.maintainer, f.issue, "/converge"), "Appended 1 task", "FR-090", "on #3")
	w.wantText(w.say(w.maintainer, f.pull, "/converge"), "no new gap")
	w.wantCount("pull requests", len(w.repo.Pulls()), 2)
	w.wantNoText(w.repo.File("main", f.dir+"/tasks.md"), "Convergence")
}

func TestConvergeOnAPullRequestThatChangesOnlyCode(t *testing.T) {
	w := newWorld(t, driftedHolds())
	pull := w.propose("notify", sandbox.Files{"hold/notify.go": builtHolds()["hold/notify.go"]})
	w.wantText(w.say(w.maintainer, pull, "/converge"), "`/converge --feature")
	w.wantText(w.say(w.maintainer, pull, "/converge --feature 007"), "Appended 1 task")
	w.wantText(w.repo.File(w.onlyPull().Head, holdsTasks), "waiting times (FR-004)")
}

func TestConvergeLabelsAModelsReadingAndIgnoresItsRewording(t *testing.T) {
	gap := `{"gaps": [{"requirement": "FR-003", "kind": "contradicts", "task": %q, "path": "hold/expire.go", "quote": "func Expire() int { return 3 }"}]}`
	server := scripted(t, fmt.Sprintf(gap, "Expire after 7 days, not 3."), fmt.Sprintf(gap, "Lengthen the hold to a week."))
	w := newWorld(t, driftedHolds(), server.Environ()...)
	issue := w.maintainer.OpenIssue("Are holds finished?", "")
	w.wantText(w.say(w.maintainer, issue, "/converge --feature 9"), "no feature `9`", holdsDir)
	w.wantText(w.say(w.maintainer, issue, "/converge --feature 007"), "Appended 3 tasks", "#### Counted", "Reading of test-model", "expire.go:4")
	pull := w.onlyPull()
	w.wantText(w.repo.File(pull.Head, holdsTasks), "T006 Expire after 7 days, not 3, in `hold/expire.go` (a model's reading: contradicts) (FR-003)")

	w.edit(w.developer, pull.Head, holdsTasks, "[ ] T006", "[x] T006")
	w.wantText(w.say(w.maintainer, pull.Number, "/converge"), "no new gap", "Lengthen the hold", "T006 was added for it earlier")
}

func TestConvergeCountsWhenTheModelFails(t *testing.T) {
	for _, status := range []int{http.StatusUnauthorized, http.StatusServiceUnavailable} {
		t.Run(http.StatusText(status), func(t *testing.T) {
			server := modeltest.New(t, model.Anthropic, modeltest.Reply{Status: status, Text: "no"})
			w := newWorld(t, nil, server.Environ()...)
			pull := w.propose("holds", driftedHolds())
			w.wantText(w.say(w.maintainer, pull, "/converge"), "Appended 2 tasks", "It gave none.")
		})
	}
}

const expiryPanic = "```\npanic: runtime error: index out of range [%d] with length 0\n\ngoroutine 1 [running]:\n" +
	"example.com/library/hold.Expire(...)\n\t/home/runner/work/library/hold/expire.go:4 +0x1d\nmain.main()\n\t/usr/local/go/src/runtime/proc.go:272\n```"

func TestFixRecordsAnOpenVerdictOnceAndNoticesARecurrence(t *testing.T) {
	w := newWorld(t, builtHolds())
	bug := w.outsider.OpenIssue("Crash at night, closes #9 @everyone", fmt.Sprintf(expiryPanic, 3))
	w.wantText(w.say(w.maintainer, bug, "/fix"), "seems to concern `"+holdsDir, "the verdict is yours", "FR-003", "task T004", "expire.go:4")
	pull := w.onlyPull()
	w.wantText(w.repo.File(pull.Head, holdsFixes), "## Fix 1: Crash at night", "**Verdict**: open", "**Requirements**: FR-003", "`hold/expire.go:4`")
	w.wantText(w.repo.File(pull.Head, holdsTasks), "## Phase 3: Fix 1", "regression test in `hold/expire_test.go`")
	w.wantNoText(pull.Title, "#9", "@everyone")
	w.wantCheck(pull.Number, specCheck, "success")
	w.wantCheck(pull.Number, traceCheck, "success")
	w.wantText(w.say(w.maintainer, bug, "/fix it happened again"), "already fix 1")
	w.wantCount("commits", len(w.commits(pull.Head)), 1)

	w.maintainer.Merge(pull.Number)
	w.settle()
	if !w.repo.Thread(bug).Open {
		t.Error("merging the record closed the bug")
	}
	w.wantText(w.say(w.maintainer, bug, "/fix"), "already fix 1")
	again := w.outsider.OpenIssue("It stopped", "See the log.")
	w.wantText(w.say(w.maintainer, again, "/fix\n"+fmt.Sprintf(expiryPanic, 12)), "[fix 2]", "**Recurrence:** [fix 1]", "from #1, has the same error", "T005")
	w.wantText(w.repo.File(w.repo.Pulls()[1].Head, holdsFixes), "**Recurrence**: fix 1 has the same error")
	w.wantText(w.say(w.maintainer, again, "/specify"), "Opened")
}

func TestFixLeavesAnUnclearReportToTheReader(t *testing.T) {
	twin := sandbox.Files{"specs/008-rooms/spec.md": holds()[holdsSpec]}
	w := newWorld(t, with(builtHolds(), twin))
	w.wantText(w.say(w.maintainer, w.outsider.OpenIssue("Dark mode", "Please add it."), "/fix"), "No requirement was found", "`/specify`")
	bug := w.outsider.OpenIssue("A hold does not expire after 7 days", "")
	w.wantText(w.say(w.maintainer, bug, "/fix"), "No one feature clearly leads", "007-holds", "008-rooms", "--feature")
	w.wantCount("pull requests", len(w.repo.Pulls()), 0)

	w.wantText(w.say(w.maintainer, bug, "/fix --feature 008"), "recorded against `specs/008-rooms`", "in the entry itself")
	pull := w.onlyPull()
	w.wantText(w.repo.File(pull.Head, "specs/008-rooms/fix.md"), "- [ ] Decide whether")
	w.wantText(w.say(w.maintainer, bug, "/fix --feature 007"), "was recorded in `specs/008-rooms` before")
	w.wantText(w.say(w.maintainer, pull.Number, "/fix"), "works on a bug report")
}

func TestFixTakesAModelsVerdict(t *testing.T) {
	server := scripted(t,
		`{"verdict": "new", "reason": "Nothing speaks of pausing."}`,
		`{"verdict": "violation", "candidates": [1], "reason": "It expires after 3 days, against FR-099. @everyone", "test": "A hold is alive on day 6."}`,
		`{"verdict": "ambiguous", "candidates": [1], "reason": "Days are not defined.", "question": "Do closed days count?"}`)
	w := newWorld(t, builtHolds(), server.Environ()...)
	w.wantText(w.say(w.maintainer, w.outsider.OpenIssue("Cannot pause a hold", ""), "/fix"), "new behaviour", "`/specify`", "test-model")
	w.wantCount("pull requests", len(w.repo.Pulls()), 0)

	bug := w.outsider.OpenIssue("Holds vanish", fmt.Sprintf(expiryPanic, 3))
	reply := w.say(w.maintainer, bug, "/fix")
	w.wantText(reply, "Verdict: the code breaks the spec** (FR-003", "may be wrong", "task T004")
	w.wantNoText(reply, "@everyone")
	w.wantText(server.Requests()[1].Text(), "func Expire()")
	w.wantText(w.say(w.maintainer, bug, "/fix"), "already fix 1")
	w.wantCount("questions to the model", len(server.Requests()), 2)

	w.wantText(w.say(w.maintainer, w.outsider.OpenIssue("Hold expired over the 7 holiday days", ""), "/fix"),
		"the spec is ambiguous", "Do closed days count?", "[fix 2]", "the same requirement, FR-003")
	pull := w.onlyPull()
	w.wantText(w.repo.File(pull.Head, holdsTasks), "and make it pass: A hold is alive on day 6 (FR-003)", "T005 Settle in the spec")
	w.wantText(w.repo.File(pull.Head, holdsFixes), "(a model's reading: test-model)", "**Question**: Do closed days count?")
	w.wantCheck(pull.Number, specCheck, "success")
}

func TestFixStaysWithinItsBudgetOnALargeRepository(t *testing.T) {
	files := builtHolds()
	for n := 100; n < 300; n++ {
		dir := fmt.Sprintf("specs/%d-part", n)
		files[dir+"/spec.md"] = fmt.Sprintf("# Part\n\n- **FR-001**: Part %d MUST work.\n", n)
		files[dir+"/plan.md"] = fmt.Sprintf("# Plan %d\n", n)
		files[dir+"/tasks.md"] = fmt.Sprintf("- [x] T001 Write part/p%d.go (FR-001)\n", n)
		files[fmt.Sprintf("part/p%d.go", n)] = fmt.Sprintf("package part // %d\n", n)
	}
	w := newWorld(t, files)
	bug := w.outsider.OpenIssue("Crash", fmt.Sprintf(expiryPanic, 3))
	w.cold(80, func() {
		w.wantText(w.say(w.maintainer, bug, "/fix"), holdsDir, "[fix 1]", "Searched 201 features")
	})
}

const loanBaseline = "# Feature Specification: Loans\n\n## User Scenarios & Testing\n\n### User Story 1 - Borrow (Priority: P1)\n\n" +
	"1. **Given** a book, **When** it is lent, **Then** it is due\n\n## Requirements\n\n- **FR-001**: A loan MUST have a due date (`loan/loan.go:3-4`).\n" +
	"- **FR-002**: A loan MUST last [NEEDS CLARIFICATION: how long?] (`loan/loan.go:3`).\n\n## Success Criteria\n\n- **SC-001**: All loans have 1 due date.\n"

func TestBaselineSaysThatItNeedsAModel(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue("Document loans", "")
	w.wantText(w.say(w.maintainer, issue, "/baseline loan"), "needs a model", "SPECBOT_MODEL_PROVIDER")
	w.wantText(w.say(w.maintainer, issue, "/fix"), "no spec on `main`")
	w.wantCount("branches", len(w.repo.Branches()), 1)
}

func TestBaselineOpensOnePullRequestForAPath(t *testing.T) {
	server := scripted(t, loanBaseline)
	w := newWorld(t, with(holds(), sandbox.Files{".env": "KEY=1\n", "secrets/keys.go": "package secrets\n", "docs/guide.md": "# Guide\n"}), server.Environ()...)
	issue := w.maintainer.OpenIssue("Document loans", "")
	for typed, want := range map[string]string{
		"": "Say which code", "../other": "outside the repository", "loan/../../x": "outside the repository", "lone": "There is no `lone`",
		".env": "keys or passwords", "secrets": "keys or passwords", "docs": "no source code",
	} {
		w.wantText(w.say(w.maintainer, issue, "/baseline "+typed), want)
	}
	w.wantCount("questions to the model", len(server.Requests()), 0)

	w.wantText(w.say(w.maintainer, issue, "/baseline `.\\loan\\`"), "Opened", "`008-loan`", "2 requirements", "1 open question")
	pull := w.onlyPull()
	w.wantText(w.repo.File("008-loan", "specs/008-loan/spec.md"), "`loan/loan.go:3-4`", "Describe what `loan` does today.")
	w.wantText(pull.Body, "A model wrote it")
	w.wantCheck(pull.Number, specCheck, "success")

	other := w.maintainer.OpenIssue("Loans again", "")
	w.wantText(w.say(w.maintainer, other, "/baseline loan"), "already has a baseline")
	w.maintainer.Merge(pull.Number)
	w.settle()
	w.wantText(w.say(w.maintainer, issue, "/baseline loan"), "a spec `008-loan` already")
	w.wantText(w.say(w.maintainer, issue, "/baseline loan --name lending"), "Opened", "009-lending")
}

func TestDriftCommandsSurviveLostReplies(t *testing.T) {
	for name, fault := range map[string]sandbox.Fault{
		"branch":       {Match: "POST .*/git/refs$", Times: 1, Lose: true},
		"pull request": {Match: "POST .*/pulls$", Times: 1, Lose: true},
		"reply":        {Match: "(POST|PATCH) .*/comments", Skip: 1, Times: 3, Status: http.StatusBadGateway},
	} {
		for command, test := range map[string]struct{ answer, want string }{
			"/converge --feature 007": {`{"gaps": []}`, "Appended 2 tasks"},
			"/fix":                    {`{"verdict": "violation", "candidates": [1], "reason": "Too early."}`, "with task T004"},
			"/baseline loan":          {loanBaseline, "Opened"},
		} {
			t.Run(name+command, func(t *testing.T) {
				w := newWorld(t, driftedHolds(), scripted(t, test.answer).Environ()...)
				issue := w.maintainer.OpenIssue("Holds vanish", fmt.Sprintf(expiryPanic, 3))
				w.gh.Inject(fault)
				w.wantText(w.say(w.maintainer, issue, command), test.want)
				w.wantCount("replies", len(w.replies(issue)), 1)
				w.wantCount("branches", len(w.repo.Branches()), 2)
				w.wantCount("commits", len(w.commits(w.onlyPull().Head)), 1)
			})
		}
	}
}
