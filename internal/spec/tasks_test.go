package spec

import (
	"fmt"
	"strings"
	"testing"
)

const loansSpec = `# Loans

### User Story 1 - Borrow (Priority: P1)

### User Story 2 - Return (Priority: P2)

## Requirements

- **FR-001**: Log loans.
- **FR-002**: Renew (a) once or (b) twice.
- **FR-003**: Remind.
- **FR-003a**: Remind by post.
- **FR-003b**: Remind by phone.
- **FR-004**: Fine, as in Spec 012 FR-050.
- **NFR-001**: Stay up.

## Success Criteria

- **SC-001**: A minute.
`

func tasksOf(t *testing.T, list string) *Feature {
	t.Helper()
	return feature(t, dir, "spec.md", loansSpec, "tasks.md", "# Tasks\n\n"+list+"\n")
}

func TestTaskShapes(t *testing.T) {
	for list, want := range map[string]string{
		"- [ ] T001 Add\n- [X] T002 Add\n* [x] T003: Add":                         "T001 T002✓ T003✓",
		"- [x] **T001** Add\n- [ ] **T002: Add** it\n- [ ] ´T003´ Add":            "T001✓ T002 T003",
		"- [ ] T012a Add\n- [ ] T-001 Add\n- [ ] T003.1 Add\n- [ ] T013-1 Add":    "T012a T-001 T003.1 T013-1",
		"- [ ] T010 Add\n- [ ] T010-TEST Add\n- [ ] T-ERR Add\n- [ ] T-shirts":    "T010 T010-TEST T-ERR ",
		"- [ ] [P] T001 Add\n- [ ] [T002] [P1] Add\n1. [ ] Task T003 Add":         "T001 T002 T003",
		"- [~] T001 Add\n- [✓] T002 Add\n- [] T003 Add\n- [ x] T004 Add":          "T001 T002✓ T003 T004✓",
		"- [x] ~~T009 Fax~~\n-[ ] T010 Add\n- [ ]T011 Add":                        "T009✓ T010 T011",
		"- [ ] T001 Add\n  - [x] T002 Add\n  - [ ] a step":                        "T001 T002✓",
		"### T001: Add\n\n- [x] works\n\n### T002: Add\n\n**Status**: pending":    "T001✓ T002",
		"| ID | Work | State |\n|-|-|-|\n| T001 | Add | Done |\n| T002 | Add | |": "T001✓ T002",
		"- T001: Add\n- **T002** Add\n\n## Dependencies\n\n- T002 waits for T001": "T001 T002",
		"- [P] T001 Add\n- T002 add":                                              "T001 T002",
		"## Tasks and dependencies\n\n| T001 | Add |":                             "T001",
		"- [ ] 1.1 Add\n- [ ] 1.2 Add\n- [ ] 3 tests pass":                        "1.1 1.2 ",
		"- [ ] Add\n  - [ ] a step\n- [x] Ship":                                   " ✓",
		"- [P] means parallel\n- [ ] T001 Add\n\nThen:\n\n- [ ] It is signed off": "T001",
		"- [ ] T001 Add\n\n´´´\n- [ ] T001 Add\n- [ ] T077 An example\n´´´":       "T001",
		"- [ ] T001 Add\n\n<!--\n- [ ] T002 Add\n-->\n\n> - [ ] T003 Add":         "T001",
		"- [ ] T001 Add\n- [ ] SC-001 holds\n\n| T001 | Done |\n\n- T002 is gone": "T001",
		"- [ ] T001 Add loans\n\n## Progress\n\n- [x] T001 loans":                 "T001",
		"### [completed] T001: Add\n\n### [pending] T002: Add":                    "T001✓ T002",
		"### T001: Add\n\n- [ ] T001 Add":                                         "T001",
	} {
		f := tasksOf(t, list)
		same(t, list, joined(f.Tasks, func(t Task) string { return t.ID + map[bool]string{true: "✓"}[t.Done] }), want)
		same(t, list, fmt.Sprint(f.Duplicates, f.Problems), "[] []")
	}
}

func TestTaskFields(t *testing.T) {
	f := tasksOf(t, `## Phase 3: User Story 2 - Return (Priority: P2)

### Tests

- [ ] T001 [P] [US1/2] Add renewal in ´loan/renew.go´ and
  docs/loans.md, for read/write use (see https://example.com/a.md)
  - Covers: FR-002
  - Verify: ´go test loan/renew_test.go´
  - [x] **T002** [P1] Index it (depends on T001)`)
	file, phase := dir+"/tasks.md", "Phase 3: User Story 2 - Return (Priority: P2)"
	title := "Add renewal in `loan/renew.go` and docs/loans.md, for read/write use (see https://example.com/a.md)"
	same(t, "tasks", f.Tasks, []Task{{
		Place: Place{file, 7, 11}, ID: "T001", Title: title, Text: title + "\n- Covers: FR-002\n- Verify: `go test loan/renew_test.go`",
		Phase: phase, Heading: 5, Parallel: true, Stories: []string{"US1", "US2"}, Cites: []string{"FR-002"},
		Paths: []string{"loan/renew.go", "docs/loans.md"}, Verify: "`go test loan/renew_test.go`",
	}, {
		Place: Place{file, 11, 11}, ID: "T002", Title: "[P1] Index it (depends on T001)", Text: "[P1] Index it (depends on T001)",
		Phase: phase, Heading: 5, Parent: "T001", Done: true, Stories: []string{"US2"}, DependsOn: []string{"T001"},
	}})
}

func TestCitations(t *testing.T) {
	for _, c := range []struct{ text, cites, unknown string }{
		{"(FR-001, FR-004)", "FR-001,FR-004", ""},
		{"[FR-001] and NFR-001, SC-001", "FR-001,NFR-001", ""},
		{"FR-001/FR-002", "FR-001,FR-002", ""},
		{"FR-001/002", "FR-001,FR-002", ""},
		{"FR-001, 002", "FR-001,FR-002", ""},
		{"FR-003a/003b", "FR-003a,FR-003b", ""},
		{"FR-003a/b", "FR-003a,FR-003b", ""},
		{"FR-001、FR-002を実装", "FR-001,FR-002", ""},
		{"FR-001 through FR-003", "FR-001,FR-002,FR-003", ""},
		{"FR-002–FR-004", "FR-002,FR-003,FR-003a,FR-003b,FR-004", ""},
		{"FR-001-FR-002", "FR-001,FR-002", ""},
		{"FR-001..003", "FR-001,FR-002,FR-003", ""},
		{"FR-001-003", "FR-001,FR-002,FR-003", ""},
		{"FR-001～FR-003", "FR-001,FR-002,FR-003", ""},
		{"FR-001 から FR-003", "FR-001,FR-002,FR-003", ""},
		{"FR-1, _FR-002_, an FR-004-compliant fine", "FR-001,FR-002,FR-004", ""},
		{"FR-001, 30 seconds; FR-002 - 4 times", "FR-001,FR-002", ""},
		{"FR-002b", "FR-002", ""},
		{"FR-004c", "", ""},
		{"as in Spec 012 FR-003, FR-099", "", ""},
		{"012/FR-003 and FR-001 of feature 012", "", ""},
		{"like 012-fines FR-003", "", ""},
		{"spec 004 FR-003", "FR-003", ""},
		{"FR-050", "", ""},
		{"UTF-8, SHA-256, XFR-001, ADR-007", "", ""},
		{"FR-099", "", "FR-099"},
		{"FR-001, FR-099 and SC-009", "FR-001", "FR-099 SC-009"},
	} {
		f := tasksOf(t, "- [ ] T001 Do "+c.text)
		same(t, c.text, strings.Join(f.Tasks[0].Cites, ","), c.cites)
		same(t, c.text+": unknown", joined(f.Unknown, referenceID), c.unknown)
	}
}

func TestCoverageNotes(t *testing.T) {
	for note, want := range map[string]string{
		"| Requirement | Tasks |\n|-|-|\n| FR-002 | T001, T003 |":               "T001:FR-002 T003:FR-002",
		"| Requirement | Tasks |\n|-|-|\n| FR-001, FR-002 loans | T001–T002 |":  "T001:FR-001,FR-002 T002:FR-001,FR-002",
		"| Task | Serves |\n|-|-|\n| T002 | FR-004 |":                           "T002:FR-004",
		"- FR-002 is met by T003":                                               "T003:FR-002",
		"**Goal**: lending works (FR-002) after T001":                           "",
		"## Reminders (FR-003)\n\nThe checkpoint follows T001 and meets FR-003": "",
	} {
		f := tasksOf(t, "- [ ] T001 A\n- [ ] T002 B\n- [ ] T003 C\n\n## More\n\n"+note)
		same(t, note, links(f, cites), want)
	}
}

func TestDependencies(t *testing.T) {
	for _, c := range []struct{ text, want, unknown string }{
		{"(depends on T001, T002)", "T003:T001,T002", ""},
		{"\n  - **Dependencies**: T001 (schema), T002", "T003:T001,T002", ""},
		{"after T002", "T003:T002", ""},
		{"(depends on T001-T003)", "T003:T001,T002", ""},
		{"(depends on T004)", "T003:T004", ""},
		{"(depends on T003)", "T003:T003", ""},
		{"\n  - Blocks: T004", "T004:T003", ""},
		{"like T001; it does not depend on T002", "", ""},
		{"since T004 depends on T001", "", ""},
		{"(depends on T099)", "", "T099"},
		{"like T099", "", ""},
		{"\n\n## Dependencies\n\n- T002 blocks T003", "T003:T002", ""},
		{"\n\n## Dependencies\n\n- T003 (rules) depends on T001 and T002", "T003:T001,T002", ""},
		{"\n\n## Dependencies\n\nT001 → T002 → T003", "T002:T001 T003:T002", ""},
		{"\n\n## Dependencies\n\nT003 → T001", "", ""},
		{"\n\n## Dependencies\n\n| Task | Depends on | Blocks |\n|-|-|-|\n| T002 | T001 | T003 |", "T002:T001", ""},
		{"\n\n## Dependencies\n\n- T003 depends on T099", "", "T099"},
	} {
		f := tasksOf(t, "- [ ] T001 A\n- [ ] T002 B\n- [ ] T003 C "+c.text+"\n\n## Phase 9\n\n- [ ] T004 D")
		same(t, c.text, links(f, dependsOn), c.want)
		same(t, c.text+": unknown", joined(f.Unknown, referenceID), c.unknown)
	}
}

func TestRepeatedTasks(t *testing.T) {
	f := tasksOf(t, "- [ ] T001 Add loans\n- [ ] T001 Add fines\n\n## Notes\n\n- [ ] T001 Print receipts")
	same(t, "duplicates", joined(f.Duplicates, func(d Duplicate) string { return fmt.Sprint(d.Line, "/", d.First.Line) }), "4/3 8/3")
	same(t, "tasks", joined(f.Tasks, taskID), "T001 T001 T001")
}

func TestHiddenTasksAreAProblem(t *testing.T) {
	for list, want := range map[string]string{
		"´´´´markdown\n# Tasks\n\n- [ ] T001 Add\n´´´´":                          "3",
		"- [ ] T001 Add\n\n´´´sh\nmake\n\n- [ ] T002 Add":                        "5",
		"- [ ] T001 Add\n\n<!-- note\n\n- [ ] T002 Add":                          "5",
		"- [ ] T001 Add\n\n´´´\nmake\n## Phase 2\n- [ ] T002 Add\n´´´sh\nx\n´´´": "5",
		"- Step T001 adds it":           "3",
		"    - [ ] T001 Add":            "3",
		"- [ ] T001 Add\n\n´´´sh\nmake": "",
	} {
		same(t, list, joined(tasksOf(t, list).Problems, func(p Problem) string { return fmt.Sprint(p.Line) }), want)
	}
}

func TestCostlyFilesAreRefused(t *testing.T) {
	for list, want := range map[string]string{
		"- [ ] T001 Add\n" + strings.Repeat("  - FR-500..FR-999\n", 1100): "citations and dependencies are over the limit",
		strings.Repeat(strings.Repeat("- ", 30)+"a\n", 1800):              "lists and quotes",
	} {
		if got := joined(tasksOf(t, list).Problems, func(p Problem) string { return p.Cause }); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSetCheckbox(t *testing.T) {
	for line, want := range map[string]string{
		"- [ ] T001 [P] Parse [ ]": "- [x] T001 [P] Parse [ ]",
		"- ［　］ T001":               "- ［x］ T001",
		"- [✅] T001":               "- [x] T001",
		"- [済] T001 Parse []":      "- [x] T001 Parse []",
		"| T001 | [P] [主] | [ ] |": "| T001 | [P] [主] | [x] |",
		"- T001 [P] Parse":         "- T001 [P] Parse",
	} {
		same(t, line, SetCheckbox(line, "x"), want)
	}
}

func TestMixedLayoutsAllCount(t *testing.T) {
	const first = "- [x] T001 Add loans\n\n"
	for rest, want := range map[string]string{
		"### T002: Review the status page\n\n## Round 2\n\n| ID | Work |\n|-|-|\n| T003 | Alert |": "T001 T002 T003",
		"## Done already\n\n- ✅ T002 Upgrade":                                                      "T001 T002",
		"## Notes\n\n- T002: Dropped last week":                                                    "T001",
		"## Sample data\n\n| Id | Title |\n|-|-|\n| T900 | Buy milk |":                             "T001",
		"## Checks\n\n| Case | Result |\n|-|-|\n| T2 | Passes |":                                   "T001",
	} {
		same(t, rest, joined(tasksOf(t, first+rest).Tasks, taskID), want)
	}
}

func TestALaterMentionIsNoDuplicate(t *testing.T) {
	const first = "## Phase 1\n\n- [x] T001 Record loans\n- [x] T002 Refuse overdue members\n- [x] T003 Print slips\n\n"
	for rest, want := range map[string]string{
		"## For the release\n\n- [ ] T001 Record loans\n- [ ] T002 Refuse members": "3 tasks, 0 duplicates, 0 reused",
		"### T003: Why it waits\n\n- [ ] T003 Print slips later":                   "3 tasks, 0 duplicates, 0 reused",
		"### 2026-03-04\n\n- [x] T002 Merged":                                      "3 tasks, 0 duplicates, 0 reused",
		"## Protokoll\n\n- [x] T001 Erledigt\n- [x] T002 Geprüft":                  "5 tasks, 0 duplicates, 2 reused",
		"## Frontend\n\n- [ ] T001 Draw the form\n- [ ] T002 Style the list":       "5 tasks, 2 duplicates, 0 reused",
		"## Phase 2\n\n- [x] T001 Record loans\n- [x] T002 Refuse members":         "5 tasks, 2 duplicates, 0 reused",
		"## Status page\n\n- [ ] T003 Show uptime\n- [ ] T004 Show queues":         "5 tasks, 1 duplicates, 0 reused",
	} {
		f := tasksOf(t, first+rest)
		same(t, rest, fmt.Sprintf("%d tasks, %d duplicates, %d reused", len(f.Tasks), len(f.Duplicates), len(f.Reused)), want)
	}
}

func TestWithdrawnTasks(t *testing.T) {
	for line, want := range map[string]bool{
		"[ ] T001 (Cancelled) Fax": true, "[N/A] T001 Fax": true, "[~] T001 — REVERTED: fax": true,
		"[x] T001 Removed: the fax code": false, "[ ] T001 Skipped tests must run": false, "[ ] T001 **DEFERRED** - Fax": false,
	} {
		same(t, line, tasksOf(t, "- "+line).Tasks[0].Retired, want)
	}
}

func TestWaves(t *testing.T) {
	const graph = "\n\n´´´json\n" + `{"waves": [{"tasks": ["1.1", "1.2"]}, {"tasks": [2.1, "9.9"]}, {"tasks": ["2.2"]}]}` + "\n´´´\n"
	const list = "- [ ] 1. A\n  - [ ] 1.1 B\n  - [ ]* 1.2 C\n- [ ] 2. D\n  - [ ] 2.1 E\n  - [ ] 2.2 F\n- [ ] 3. Checkpoint"
	read := func(text string) *Feature { return feature(t, ".kiro/specs/a", "tasks.md", text) }
	same(t, "order", links(read(list+graph), dependsOn), "2.1:1.1 2.2:2.1 3:2.2")
	same(t, "past a wave that was done early", links(read(strings.Replace(list, "[ ] 2.1", "[x] 2.1", 1)+graph), dependsOn), "2.1:1.1 2.2:1.1,2.1 3:2.2")
	same(t, "a broken graph", len(read(list+strings.Replace(graph, "]}]}", "]}", 1)).Unread), 1)
}

func TestAFolderInBracketsIsPartOfAPath(t *testing.T) {
	same(t, "paths", Paths("Edit app/(shop)/page.tsx (and lib/(old) code)"), []string{"app/(shop)/page.tsx", "lib/"})
}
