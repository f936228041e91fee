package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// openDescribed is propose with a description.
func (w *world) openDescribed(branch, body string, files sandbox.Files) (pull int) {
	w.t.Helper()
	w.developer.Push(branch, "Work", files)
	pull = w.developer.OpenPull(sandbox.NewPull{Head: branch, Body: body})
	w.settle()
	return pull
}

// taskIssueOf has the App open the holds feature's task issues, and returns one's number.
func (w *world) taskIssueOf(task string) int {
	w.t.Helper()
	marker := fmt.Sprintf("<!-- specbot:task {\"dir\":%q,\"id\":%q} -->\n", holdsDir, task)
	number := w.repo.Bot(strings.TrimSuffix(w.gh.App().Login, "[bot]")).OpenIssue("[007-holds] "+task, marker)
	w.settle()
	return number
}

func (w *world) traceAnnotations(pull int) (rules []string) {
	for _, annotation := range w.check(pull, traceCheck).Annotations {
		rules = append(rules, annotation.Title+" "+annotation.Path)
	}
	slices.Sort(rules)
	return rules
}

func TestTracingACodePullRequest(t *testing.T) {
	w := newWorld(t, holds())
	issue := w.taskIssueOf("T001")
	pull := w.openDescribed("queue", fmt.Sprintf("Closes #%d, and fixes #999.", issue), with(w.edited("", holdsTasks, "[ ] T003", "[x] T003"), sandbox.Files{
		"hold/queue.go":      "package hold\n\n// @req 007/FR-001\n",
		"hold/queue_test.go": "package hold\n\n// FR-001\n",
		"mail/send.go":       "package mail\n\n// FR-002\n// FR-009\n",
		"docs/tags.md":       "Write `@req 099/FR-001`.\n",
	}))
	w.wantCheck(pull, traceCheck, "success")
	report := w.report(pull)
	w.wantText(report, "Trace: 3 requirements traced · 3 warnings", fmt.Sprintf("T001 (#%d)", issue), "[hold/queue.go:3]", "[hold/queue_test.go:3]",
		"FR-009 is not a requirement of 007-holds", "FR-002 has code and no test", "`@req 007/FR-002`",
		"T003 is ticked here, but none of the files that it names changed or exist: hold/expire.go")
	w.wantNoText(report, "099/FR", "tags.md", "stale", "Change in meaning")
	w.wantText(fmt.Sprint(w.traceAnnotations(pull)), "[empty-tick "+holdsTasks+" unknown-reference mail/send.go untested-requirement mail/send.go]")

	w.developer.Push("queue", "Mend", sandbox.Files{
		"mail/send.go": "package mail\n\n// FR-002\n", "mail/send_test.go": "package mail\n", "hold/expire.go": "package hold\n", "hold/expire_test.go": "package hold\n",
	})
	w.settle()
	w.wantNoText(w.report(pull), "warning")
	w.wantCount("annotations", len(w.traceAnnotations(pull)), 0)
}

func TestTraceIsSilentWhereNoFeatureIsConcerned(t *testing.T) {
	w := newWorld(t, holds())
	forged := w.outsider.OpenIssue("Task", fmt.Sprintf("<!-- specbot:task {\"dir\":%q,\"id\":\"T001\"} -->\n", holdsDir))
	pull := w.openDescribed("tidy", fmt.Sprintf("Fixes #%d", forged), sandbox.Files{
		"member/name.go": "package member // UTF-8\n", "yarn.lock": "FR-001\n", "regions.json": `["FR-002"]`,
	})
	w.wantCheck(pull, traceCheck, "success")
	w.wantCount("comments", len(w.repo.Thread(pull).CommentsBy(w.gh.App().Login)), 0)

	w.developer.Edit(pull, "Tidy", "Prepares 007/FR-002.")
	w.settle()
	w.wantText(w.report(pull), "FR-002", "the description or a commit cites it")
	w.developer.Edit(pull, "Tidy", "")
	w.settle()
	w.wantText(w.report(pull), "no longer concerns any feature")
}

func TestTheReportOpensWithTheChangeInMeaning(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{"hold/expire.go": "package hold\n"}))
	issue := w.taskIssueOf("T003")
	spec := strings.NewReplacer("7 days", "10 days, says @everyone | <b>", "FR-002", "FR-004").Replace(holds()[holdsSpec])
	pull := w.propose("longer", sandbox.Files{holdsSpec: spec})
	w.wantCheck(pull, traceCheck, "success")
	opening, _, _ := strings.Cut(w.report(pull), "### 007-holds")
	w.wantText(opening, "Change in meaning", "reworded", "<del>A hold MUST expire 7 days", fmt.Sprintf("T003 (#%d)", issue), "[hold/expire.go]",
		"renumbered from FR-002", "References now point elsewhere", "plan.md is stale", "`/plan`", "tasks.md is stale", "`/tasks`")
	w.wantNoText(opening, "@everyone", "<b>")

	w.cold(15, func() { w.edit(w.developer, "longer", holdsSpec, "10 days", "12 days") })
	w.wantText(w.report(pull), "12 days", fmt.Sprintf("T003 (#%d)", issue))
}

func TestStalenessFollowsPushesAndCommands(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	stale := func(want ...string) {
		t.Helper()
		for _, file := range []string{"plan.md", "tasks.md"} {
			if report := w.report(f.pull); strings.Contains(report, file+" is stale") != slices.Contains(want, file) {
				t.Fatalf("want only %v stale in:\n%s", want, report)
			}
		}
	}
	stale()
	w.developer.Push(f.branch, "Save on Windows", sandbox.Files{holdsSpec: strings.ReplaceAll(holds()[holdsSpec], "\n", "\r\n")})
	w.settle()
	stale()
	w.edit(w.developer, f.branch, holdsSpec, "7 days", "10 days")
	stale("plan.md", "tasks.md")

	w.restart()
	w.edit(w.developer, f.branch, holdsTasks, "[ ] T001", "[x] T001")
	stale("plan.md", "tasks.md")
	w.say(w.maintainer, f.pull, "/plan")
	stale("tasks.md")
	w.say(w.maintainer, f.pull, "/tasks")
	stale()

	// This time the commands have nothing to add.
	w.edit(w.developer, f.branch, holdsSpec, "10 days", "12 days")
	stale("plan.md", "tasks.md")
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	stale()
}

func TestStalenessFromBeforeThePullRequest(t *testing.T) {
	w := newWorld(t, nil)
	w.developer.Push("holds", "Specify holds", holds())
	w.developer.Push("holds", "Wait longer", with(w.edited("holds", holdsSpec, "7 days", "10 days"), w.edited("holds", holdsTasks, "7 days", "10 days")))
	pull := w.developer.OpenPull(sandbox.NewPull{Head: "holds"})
	w.settle()
	w.wantText(w.report(pull), "plan.md is stale")
	w.wantNoText(w.report(pull), "tasks.md is stale")
}

func TestSpecFirstAndItsWaiver(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{policyFile: "spec_first:\n  paths: [loan]\n  min_lines: 5\n"}))
	code := sandbox.Files{"loan/fee.go": "package loan\n" + strings.Repeat("// more\n", 9)}
	w.wantCheck(w.propose("small", sandbox.Files{"loan/fee.go": "package loan\n"}), traceCheck, "success")
	w.wantCheck(w.propose("007-fees", code), traceCheck, "success")

	pull := w.propose("fees", with(code, sandbox.Files{policyFile: "labels: true\n"}))
	w.wantCheck(pull, traceCheck, "failure")
	w.wantText(w.report(pull), "10 changed lines", "no feature", "`no-spec`")

	w.reviewer.Label(pull, "no-spec")
	w.settle()
	w.wantCheck(pull, traceCheck, "success")
	w.wantText(w.report(pull), "waived by the label `no-spec`, applied by `reviewer`")
	group := w.maintainer.Enqueue(pull)
	w.settle()
	w.wantText(w.repo.CheckRun(group, traceCheck).Conclusion, "success")

	w.maintainer.Unlabel(pull, "no-spec")
	w.settle()
	w.wantCheck(pull, traceCheck, "failure")
}

func TestAFrozenSpecTakesOnlyAmendments(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{policyFile: "lifecycle: frozen\n"}))
	amended := w.propose("amend", sandbox.Files{holdsSpec: holds()[holdsSpec] + "\n## Amendments\n\n- **FR-004**: A member MUST have at most 5 holds.\n"})
	w.wantCheck(amended, traceCheck, "success")
	w.wantText(w.report(amended), "FR-004", "added")

	pull := w.propose("reword", w.edited("", holdsSpec, "7 days", "10 days"))
	w.maintainer.Label(pull, "no-spec")
	group := w.maintainer.Enqueue(pull)
	w.settle()
	w.wantCheck(pull, traceCheck, "failure")
	w.wantText(w.report(pull), "007-holds is merged and frozen")
	w.wantText(w.repo.CheckRun(group, traceCheck).Conclusion, "failure")
}

// huge opens a pull request with more files than GitHub lists. Its last file cites a requirement.
func (w *world) huge() (pull int) {
	files := w.edited("", holdsTasks, "[ ] T003", "[x] T003")
	for i := range 3000 {
		files[fmt.Sprintf("bulk/%d/%d.txt", i/100, i)] = "x\n"
	}
	files["zone/last.go"] = "package zone // @req 007/FR-099\n"
	return w.propose("huge", files)
}

func TestTraceSaysWhereGitHubStopsListing(t *testing.T) {
	w := newWorld(t, holds(), noMirrors)
	pull := w.huge()
	w.wantCheck(pull, traceCheck, "success")
	w.wantText(w.report(pull), "the changed files after the first 3000")
	w.wantNoText(w.report(pull), "none of the files", "FR-099")
}

func TestTraceReadsAllOfAHugeChangeFromTheMirror(t *testing.T) {
	w := newWorld(t, holds())
	pull := w.huge()
	w.wantText(w.report(pull), "FR-099")
	w.wantNoText(w.report(pull), "Not searched")
}

func TestTracingALargeRepositoryStaysWithinTheBudget(t *testing.T) {
	files := with(configured(), holds())
	for i := range 200 {
		dir := fmt.Sprintf("specs/%d-other/", 100+i)
		files[dir+"spec.md"] = fmt.Sprintf("# Other\n\n- **FR-001**: It MUST be %d.\n", i)
		files[dir+"tasks.md"] = fmt.Sprintf("- [ ] T001 Make it so in other/%d/0.go (FR-001)\n", i)
		for j := range 10 {
			files[fmt.Sprintf("other/%d/%d.go", i, j)] = fmt.Sprintf("package other // @req %d/FR-001 (%d)\n", 100+i, j)
		}
	}
	w := newWorld(t, files)
	issue := w.taskIssueOf("T002")
	for _, tc := range []struct{ branch, body, file, text, want string }{
		{branch: "tagged", file: "loan/hold.go", text: "// @req 007/FR-003\n", want: "FR-003"},
		{branch: "closes", body: fmt.Sprintf("Closes #%d", issue), file: "mail/send.go", text: "package mail\n", want: "FR-002"},
		{branch: "task-file", file: "hold/queue.go", text: "package hold\n", want: "FR-001"},
		{branch: "unrelated", file: "member/name.go", text: "package member\n"},
	} {
		pull := w.openDescribed(tc.branch, tc.body, sandbox.Files{"README.md": tc.branch})
		push := sandbox.Files{tc.file: tc.text}
		for i := range 50 {
			push[fmt.Sprintf("member/more%d.go", i)] = "package member\n"
		}
		w.cold(15, func() { w.developer.Push(tc.branch, "More", push) })
		w.wantText(w.report(pull), tc.want)
		w.wantNoText(w.check(pull, traceCheck).Summary, "Not searched")
	}
}
