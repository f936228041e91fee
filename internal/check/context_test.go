package check

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// severities lists those of one rule's findings in a feature made of pairs of file and text.
func severities(t *testing.T, rule string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if name, fromRoot := strings.CutPrefix(pairs[i], "/"); fromRoot {
			pairs[i] = name
		} else {
			pairs[i] = dir + "/" + name
		}
	}
	found := lists.Filter(mustCheck(t, files(pairs...), dir, Options{}).Findings, func(f Finding) bool { return f.Rule == rule })
	return strings.Join(lists.Map(found, func(f Finding) string { return string(f.Severity) }), " ")
}

func TestAVagueWordIsJudgedInItsContext(t *testing.T) {
	for text, want := range map[string]string{
		"Search MUST be fast.": "warning",
		"The catalogue MUST be simple, very intuitive and open to members who have never borrowed a tool.": "warning",
		"The desk MUST load quickly on phones, tablets and the old kiosk in the shed.":                     "warning",
		"The desk MUST provide an intuitive interface.":                                                    "warning",
		"The desk MUST log loans so that audits work; it MUST be robust.":                                  "warning",
		"The desk MUST be able to keep the queue responsive and robust.":                                   "notice",
		"The desk MUST show a user-friendly message.":                                                      "notice",
		"The desk MUST allow members to quickly find a tool.":                                              "notice",
		"The desk MUST provide robust logging of loans, returns, fines and lost cards.":                    "notice",
		"The panel MUST smoothly slide down.":                                                              "notice",
		"The change MUST be smooth, without flicker.":                                                      "",
		"A summary MUST be acceptable as input to the next run.":                                           "",
		"The form MUST offer the Easy Saver plan.":                                                         "",
		"The guide MUST contrast inefficient and efficient queries.":                                       "",
		"The desk MUST cache covers so that pages load quickly.":                                           "",
		"The desk MUST cache covers, because browsing has to be fast.":                                     "",
		"Slow tests MUST be skipped to keep the suite fast.":                                               "",
		"The desk MUST list tools by name for easy scanning.":                                              "",
		"The desk MUST sort the tools (any stable order is fine, a fast one too).":                         "",
		"The desk MUST run the fast scanner.":                                                              "",
		"Polling MUST be efficient (no file is read again).":                                               "",
		"Totals MUST be served fast via a cache.":                                                          "",
		"Reasonable defaults MUST be listed in the guide.":                                                 "",
	} {
		same(t, text, severities(t, "vague-wording", "spec.md", "- **FR-001**: "+text+"\n"), want)
	}
}

func TestAnOpinionIsJudgedInItsContext(t *testing.T) {
	for text, want := range map[string]string{
		"Members are satisfied.":                                     "warning",
		"Volunteers are satisfied with the desk.":                    "warning",
		"Summaries improve the quality of search for long queries.":  "warning",
		"The desk shows helpful messages.":                           "notice",
		"The audit's conditions are satisfied.":                      "",
		"The report is written to disk. This makes auditing easier.": "",
		"Search is faster, as measured by the nightly benchmark.":    "",
	} {
		same(t, text, severities(t, "unmeasurable-criterion", "spec.md", "## Success Criteria\n- **SC-001**: "+text+"\n"), want)
	}
}

func TestATechnologyIsJudgedInItsContext(t *testing.T) {
	for text, want := range map[string]string{
		"Loans MUST be kept in Redis.":                            "notice",
		"The pages MUST use React and Redux.":                     "notice",
		"The desk MUST NOT need Redis.":                           "",
		"Loans MUST be kept in files rather than SQLite.":         "",
		"The desk MUST import from other stores, such as MySQL.":  "",
		"The desk MUST offer templates: Jira, Slack, and Django.": "",
	} {
		same(t, text, severities(t, "implementation-detail", "spec.md", "- **FR-001**: "+text+"\n"), want)
	}
}

func TestAStoryWithNoTaskOfItsOwn(t *testing.T) {
	const stories = "### User Story 1 - Borrow (Priority: P1)\n### User Story 2 - Return a rake (Priority: P2)\n"
	const first = "- [ ] T001 [US1] Log loans\n"
	for tasks, want := range map[string]string{
		"## Phase 1: User Story 1\n" + first: "warning",
		first + "## Phase 2: User Story 2\n\n**Goal**: Take tools back\n\n> Write the tests first.\n\n**Checkpoint**: It works\n": "warning",
		first + "## Dependencies\n- User Story 2 follows User Story 1\n":                                                          "warning",
		"## Phase 1: User Stories 1 & 2\n" + first:                                                                                "",
		"## Phase 1: Desk (US1 + US2)\n" + first:                                                                                  "",
		"## Phase 1: User Story 1 and User Story 2\n### Tests\n" + first:                                                          "",
		first + "## Phase 2: User Story 2\n\nDas erledigt T001.\n":                                                                "",
		first + "## Phase 2: Return a rake\n- [ ] T002 Take it back\n":                                                            "",
		first + "## Phase 2: User Story 2\n## Strategy\n### Add User Story 2\nIt follows T001.\n":                                 "warning",
		first + "## Notes\n- User Story 2 is out of scope\n":                                                                      "",
	} {
		same(t, tasks, severities(t, "story-without-task", "spec.md", stories, "tasks.md", tasks), want)
	}
	postponed := strings.Replace(stories, "P2)", "P2, deferred)", 1)
	same(t, "postponed", severities(t, "story-without-task", "spec.md", postponed, "tasks.md", first), "")
}

func TestTheSameCriterionUnderTwoOperations(t *testing.T) {
	const logged, refused, queued = "THE desk SHALL write the result to the ledger", "THE desk SHALL refuse a card that has expired", "THE desk SHALL queue the request when offline"
	requirement := func(n string, criteria ...string) string {
		return "### Requirement " + n + "\n#### Acceptance Criteria\n1. " + strings.Join(criteria, "\n1. ") + "\n"
	}
	for text, want := range map[string]string{
		requirement("1", logged, refused) + requirement("2", logged, queued):                  "",
		requirement("1", logged, refused, logged):                                             "warning",
		requirement("1", logged, refused, queued) + requirement("2", logged, refused, queued): "warning",
	} {
		same(t, text, severities(t, "similar-requirements", "requirements.md", text), want)
	}
	same(t, "under two headings", severities(t, "similar-requirements", "spec.md", "## Lending\n- **FR-001**: "+logged+"\n## Returning\n- **FR-002**: "+logged+"\n"), "notice")
}

func TestAPriorityMarksAChecklistItemOnlyAsATag(t *testing.T) {
	for text, want := range map[string]string{
		"- [ ] CHK001 [P0] Is the backup restored?":              "warning",
		"- [ ] CHK001 [Safety] [P0] Is the backup restored?":     "warning",
		"- [ ] **P1**: Restore the backup":                       "warning",
		"- [ ] Restore the backup (P1)":                          "warning",
		"- [ ] Is the backup restored? [P1] [Spec §FR-001]":      "warning",
		"- [ ] Is the backup restored? (Priority: P1)":           "warning",
		"## P0: before release\n- [ ] Is the backup restored?":   "warning",
		"- [ ] Are the (P1) stories testable on their own?":      "",
		"- [ ] Is borrowing really (Priority: P1)?":              "",
		"## User Story 1 (Priority: P1)\n- [ ] Is it clear now?": "",
	} {
		same(t, text, severities(t, "blocking-checklist-item", "spec.md", goodSpec, "checklists/a.md", text+"\n"), want)
	}
}

func TestAnUnknownIDIsAnErrorUnlessItIsUsedAsAName(t *testing.T) {
	for tasks, want := range map[string]string{
		"- [ ] T001 Add the form that the desk uses to log each loan (FR-018)":                      "error",
		"- [ ] T001 Add the form that the desk uses to log each loan, per FR-018 and the plan":      "error",
		"- [ ] T001 Implement the FR-018 checks":                                                    "error",
		"- [ ] T001 Add the form that the desk uses, and keep the FR-018 baseline test green":       "notice",
		"- [ ] T001 Probe the desk\n  - **(T0.1) Lend**: a rake\n  - **(T0.2) Return**: after T0.1": "",
	} {
		same(t, tasks, severities(t, "unknown-id", "spec.md", goodSpec, "tasks.md", tasks+"\n"), want)
	}
	sequel := strings.Replace(goodSpec, "\n", "\n\n**Input**: Finish what `specs/003-desk/` began\n", 1)
	same(t, "an id of the feature before", severities(t, "unknown-id", "spec.md", sequel, "tasks.md", "- [ ] T001 Lend (FR-017, FR-018)\n",
		"/specs/003-desk/spec.md", "- **FR-018**: The desk MUST lend.\n"), "error notice")
}

func TestBrokenLinks(t *testing.T) {
	for _, c := range []struct{ file, text, want string }{
		{"plan.md", "[a](sketch.png) and [again](sketch.png)", "warning"},
		{"plan.md", "[a](../../docs/gone.md)", "warning"},
		{"plan.md", "[a](../../src/moved.go)", "notice"},
		{"plan.md", "[a](../../notes/mine.md) [b](../../docs/build/)", ""},
		{"plan.md", `Write links as "See [the topic](docs/topic.md)".`, ""},
		{"plan.md", "[a](/tracker/issues/12)", ""},
		{"tasks.md", "- [ ] T001 Extend [it](../../src/new.go)", ""},
		{"tasks.md", "- [ ] T001 Write [the guide](../../docs/new.md)", ""},
		{"tasks.md", "- [ ] T001 Follow [the guide](../../docs/gone.md)", "warning"},
		{"tasks.md", "- [x] T001 Write [the guide](../../docs/gone.md)", "notice"},
	} {
		got := severities(t, "broken-link", "spec.md", "", c.file, c.text+"\n", "/.gitignore", "/notes/\n", "/docs/.gitignore", "build/\n", "/src/desk.go", "")
		same(t, c.text, got, c.want)
	}
	r := mustCheck(t, files(dir+"/spec.md", "[a](src/desk.go)\n", "src/desk.go", ""), dir, Options{})
	if f := r.Findings[0]; f.Severity != Warning || !strings.HasPrefix(f.Fix, "Link to ../../src/desk.go") {
		t.Errorf("a link written from the root: got %+v", f)
	}
}

func TestWhatIsLoweredToANotice(t *testing.T) {
	const cited = "- [ ] T001 Add the ledger (FR-001, FR-002)\n"
	requiring := func(text string) string {
		return strings.Replace(goodSpec, "receipt.\n", "receipt.\n- **FR-003**: "+text+"\n", 1)
	}
	for _, c := range []struct{ rule, spec, file, text, want string }{
		{"requirement-without-task", requiring("Treasurers MUST export accounts."), "tasks.md", cited, "warning"},
		{"requirement-without-task", requiring("Treasurers MUST NOT see addresses."), "tasks.md", cited, "notice"},
		{"requirement-without-task", requiring("All amounts MUST be in cents."), "tasks.md", cited, "notice"},
		{"parallel-conflict", goodSpec, "tasks.md", "- [ ] T001 [P] Add a/b.go\n- [ ] T002 [P] Extend a/b.go\n- [ ] T003 [P] Tidy a/b.go\n", "warning"},
		{"parallel-conflict", goodSpec, "tasks.md", "- [ ] T001 [P] Add `want.json` for loans\n- [ ] T002 [P] Add `want.json` for fines\n", "notice"},
		{"parallel-conflict", goodSpec, "tasks.md", "- [ ] T001 [P] Add a/b_test.go\n- [ ] T002 [P] Extend a/b_test.go\n", "notice"},
		{"parallel-conflict", goodSpec, "tasks.md", "- [ ] T001 [P] Add a/b.go\n- [ ] T002 [P] Extend a/b.go\n- [x] T003 Release\n", "notice"},
		{"parallel-conflict", goodSpec, "tasks.md", "- [ ] T001 [P] Create src/a/ with an `index.ts`\n- [ ] T002 [P] Create src/b/ with an `index.ts`\n", ""},
		{"placeholder", goodSpec, "plan.md", "# Plan\n\nOne table.\n\nOne form.\n\n**Storage**: [e.g., files]\n", "warning"},
		{"placeholder", goodSpec, "plan.md", "# Plan\n\nOne table.\n\nOne form.\n\n- Decision: [what was chosen]\n", "notice"},
		{"placeholder", goodSpec, "plan.md", "# Plan\n\n- [ ] TODO: add an example\n- A menu: [All tools ▾]\n", ""},
		{"story-without-scenario", "### User Story 1 - Borrow\n\nI want a rake.\n", "plan.md", "", "warning"},
		{"story-without-scenario", "### User Story 1 - Borrow\n\n**Independent Test**: Borrow a rake.\n", "plan.md", "", "notice"},
		{"story-without-scenario", "### User Story 1 - Borrow\n### User Story 2 - Return\n", "plan.md", "", "notice notice"},
		{"story-without-task", "### User Story 1 - Borrow\n### User Story 2 - Return\n", "tasks.md", "- [x] T001 [US1] Lend\n", "warning"},
		{"story-without-task", "### User Story 1 - Borrow\n### User Story 2 - Return\n", "tasks.md", "- [x] T001 [US1] Lend\n- [x] T002 Take back\n", "notice"},
		{"open-question", "# [FEATURE NAME]\n- **FR-001**: [Who or what] MUST x\n- **FR-002**: [Who or what] MUST [NEEDS CLARIFICATION: what?]\n", "plan.md", "", ""},
		{"placeholder", goodSpec, "plan.md", "A mail library (TBD) sends them.\n", "notice"},
		{"empty-task-list", goodSpec, "tasks.md", "# Tasks\n", "warning"},
		{"empty-task-list", goodSpec, "tasks.md", "# Tasks\n\nThey are kept as issues.\n", "notice"},
		{"missing-section", "# Loans\n### User Story 1 - Borrow\n## Success Criteria\n- **SC-001**: Under 30 seconds.\n", "plan.md", "", "warning"},
		{"missing-section", "# Loans\n## Goal\nLend the tools.\n", "plan.md", "", "notice"},
		{"wrong-task-total", goodSpec, "tasks.md", cited + "\nTotal: 3 tasks\n", "notice"},
		{"wrong-task-total", goodSpec, "tasks.md", cited + "\nTotal: 3 tasks\n\n| Total tasks | 1 |\n|-|-|\n", ""},
	} {
		same(t, c.rule+": "+c.text, severities(t, c.rule, "spec.md", c.spec, c.file, c.text), c.want)
	}
}

func TestASeverityInThePolicyHoldsForDoubtfulFindings(t *testing.T) {
	fsys := files(dir+"/spec.md", goodSpec, dir+"/plan.md", "# Plan\n", ".specify/memory/constitution.md", "# C\n## Core Principles\n### I. Tests\n")
	found := mustCheck(t, fsys, dir, Options{Severities: map[string]Severity{"constitution-gate": Error}}).Findings
	same(t, "errors", of(lists.Filter(found, isError), "constitution-gate"), []string{"@1"})
}
