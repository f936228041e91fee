package spec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

func TestRequirementsWithoutIDs(t *testing.T) {
	for text, want := range map[string]string{
		"## Requirements\n\n1. Log loans.\n2. **Cap** renewals (two)\n\n### Key Entities\n\n- Loan":                   "Log loans|Cap renewals two",
		"## Requirements\n\n- Log loans\n\n## Acceptance Criteria\n\n- A loan is logged":                              "Log loans",
		"## Acceptance Criteria\n\n- [x] It is logged\n- It is logged\n\n## Constraints\n\n- No cloud":                "It is logged|It is logged, no. 2|No cloud",
		"## Requirements\n\n### Loans are logged\n\nEach one, at once.\n\n### Fines\n\n- Cap them":                    "Loans are logged|Cap them",
		"### US1: Borrow\n\n**Acceptance Criteria**:\n\n- A loan is logged\n\nNotes:\n\n- Ask the desk":               "A loan is logged",
		"## Acceptance Criteria\n\n| ID | Criterion |\n|-|-|\n| AC-1 | It is logged |":                                "AC-1",
		"## Key Features\n\n- Renew online\n\n## Future Features\n\n- Fax":                                            "Renew online",
		"## Behaviour\n\n- The desk MUST log loans\n- It is blue\n\n## Out of Scope\n\n- It MUST fax":                 "The desk MUST log loans",
		"## 機能要件\n\n- 貸出を記録する。":                                                                                       "貸出を記録する",
		"## Requirements\n\n- None\n- [Requirement]\n\n| Shelf | Size |\n|-|-|\n| North | Big |":                      "",
		"### User Story 1 - Borrow\n\n**Acceptance Scenarios**:\n\n1. **Given** a rake, **Then** it is lent":          "",
		"## Requirements\n\n- **FR-001**: Log loans\n\n## Acceptance Criteria\n\n- A loan is logged":                  "FR-001",
		"## Requirements\n\n- The desk logs each loan with its member, its date and its shelf before the book leaves": "The desk logs each loan with its member, its date and its",
	} {
		f := feature(t, dir, "spec.md", "# Loans\n\n"+text+"\n")
		same(t, text, strings.Join(lists.Map(f.Requirements, requirementID), "|"), want)
	}
}

func TestCriteriaWithoutIDs(t *testing.T) {
	f := feature(t, dir, "spec.md", "# Loans\n\n- **FR-001**: Log\n\n## Successful loans\n\n- Are logged\n\n## Success Criteria\n\n- Queues halve\n")
	same(t, "criteria", f.Criteria, []Criterion{{Place{dir + "/spec.md", 11, 11}, "Queues halve", "Queues halve", false, true}})
}

func TestARequirementWithoutAnIDIsCitedByItsWords(t *testing.T) {
	f := feature(t, dir, "spec.md", "# Loans\n\n## Requirements\n\n- Log each loan.\n- Cap fines\n- Print slips\n", "tasks.md",
		"- [ ] T001 Do “Log each loan.”\n- [ ] T002 Add a limit (Cap fines)\n- [ ] T003 Print slips (FR-003)\n- [ ] T004 Wire it\n\n| Requirement | Tasks |\n|-|-|\n| Print slips | T004 |\n")
	same(t, "citations", links(f, cites), "T001:Log each loan T002:Cap fines T004:Print slips")
	same(t, "unknown", f.Unknown, nil)
}

func TestKiroCriteriaAreKnownByPosition(t *testing.T) {
	for text, want := range map[string]string{
		"### Requirement 1\n\n#### Acceptance Criteria\n\n- It logs\n- It caps\n\n#### Notes\n\n- Later": "1.1 1.2",
		"#### Requirement 1\n\nAs a clerk.\n\n#### Acceptance Criteria\n\n1. It logs":                    "1.1",
		"### Requirement A1\n\n1. It logs\n\n### Requirement B1\n\n1. It caps":                           "A1.1 B1.1",
		"### Vaatimus 2\n\n#### Ehdot\n\n1. Kirjaa laina":                                                "2.1",
		"### Vaatimus 1\n\n1. WHEN lainataan THEN kirjaa\n\n### Vaatimus 2\n\n1. Rajaa":                  "1.1 2.1",
	} {
		f := feature(t, ".kiro/specs/a", "requirements.md", "# Loans\n\n"+text+"\n", "tasks.md", "- [ ] 1. Add\n  - _Vaatimukset: 2.1_\n")
		same(t, text, joined(f.Requirements, requirementID), want)
		same(t, text+": duplicates", f.Duplicates, nil)
		same(t, text+": cited", links(f, cites) == "1:2.1", strings.Contains(text, "Vaatimus"))
	}
}

func TestWhatIsNotReadIsReported(t *testing.T) {
	const spec, tasks = "# Loans\n\n## Requirements\n\n- **FR-001**: It MUST log.\n", "# Tasks\n\n## Phase 1\n\n- [ ] T001 Add\n"
	for _, c := range []struct{ file, text, want string }{
		{"spec.md", spec + "\n> - **FR-002**: It MUST cap.", "7: FR-002 looks like a requirement, but is not read because it is in a block quote"},
		{"spec.md", spec + "\nAlso:\n\n    FR-002: It MUST cap.", "9: FR-002 looks like a requirement, but is not read because it is in an indented"},
		{"spec.md", spec + "\n<table>\n<tr><td>FR-002</td><td>It MUST cap.</td></tr>", "8: FR-002 looks like a requirement, but is not read in this layout"},
		{"spec.md", spec + "- It MUST cap.", "6: This looks like a requirement, but is not read because it has no id"},
		{"spec.md", "# Loans\n\n## Requirements\n\nLoans are logged somehow.", "3: No requirement could be read"},
		{"spec.md", spec + "\n´´´\nan example", "7: This code block or comment is never closed"},
		{"spec.md", spec + "\n´´´\n- **FR-009**: An example\n´´´\n\n## Notes\n\n> FR-007: from the old system", ""},
		{"spec.md", spec + "\n### Sample data\n\n| Order | Total |\n|-|-|\n| ORD-001 | 12 |", ""},
		{"plan.md", "# Plan\n\n<!-- to do\n\n## Design", "3: This code block or comment is never closed"},
		{"tasks.md", tasks + "\n> - [ ] T002 Test", "7: T002 looks like a task, but is not read because it is in a block quote"},
		{"tasks.md", tasks + "- (x) T002 Test", "6: T002 looks like a task, but is not read in this layout"},
		{"tasks.md", tasks + "\n´´´\n\n### T002: Test\n\n´´´sh\nmake\n´´´", "9: T002 looks like a task, but is not read because it is in the code block that opens on line 7"},
		{"tasks.md", tasks + "\nT002 is gone.\n\n## Notes\n\n- T003: dropped", ""},
	} {
		f := feature(t, dir, c.file, c.text+"\n")
		got := joined(f.Unread, func(p Problem) string { return fmt.Sprint(p.Line, ": ", p.Cause) })
		if !strings.HasPrefix(got, c.want) || len(f.Unread) != min(1, len(c.want)) || len(f.Problems) > 0 || len(f.Requirements) > 1 {
			t.Errorf("%q: got %q and %v, want %q", c.text, got, f.Problems, c.want)
		}
	}
}
