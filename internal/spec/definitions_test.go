package spec

import (
	"fmt"
	"testing"
)

const requirementsHeading = "# Loans\n\n## Requirements\n\n"

func TestRequirementShapes(t *testing.T) {
	for _, c := range []struct{ line, id, text string }{
		{"- **FR-001**: Log each loan.", "FR-001", "Log each loan."},
		{"- **FR-001:** Log each loan.", "FR-001", "Log each loan."},
		{"-   **FR-001**: Log each loan.", "FR-001", "Log each loan."},
		{"1. __FR-001__ — Log each loan.", "FR-001", "Log each loan."},
		{"- FR-001: Log each loan.", "FR-001", "Log each loan."},
		{"- ´FR-001´: Log each loan.", "FR-001", "Log each loan."},
		{"- [FR-001] Log each loan.", "FR-001", "Log each loan."},
		{"- [x] **FR-001**: Log each loan.", "FR-001", "Log each loan."},
		{"- ✅ **FR-001**: Log each loan.", "FR-001", "Log each loan."},
		{`- <a id="fr1"></a>**FR-001**: Log each loan.`, "FR-001", "Log each loan."},
		{"• **FR-001**: Log each loan.", "FR-001", "Log each loan."},
		{"- **FR-001 (Loans)**: Log each loan.", "FR-001", "(Loans): Log each loan."},
		{"- **FR-001** [core]: Log each loan.", "FR-001", "[core]: Log each loan."},
		{"- **FR-001: Loans** Log each.", "FR-001", "Loans Log each."},
		{"**FR-001**: Log each\nloan.", "FR-001", "Log each loan."},
		{"**FR-001**: Log:\n- loans\n- returns", "FR-001", "Log:\n- loans\n- returns"},
		{"* **FR-001**：记录每次借出，并通知", "FR-001", "记录每次借出，并通知"},
		{"### FR-1: Loan log\n\nLog each loan.", "FR-1", "Loan log\nLog each loan."},
		{"### 3.1 FR-AUTH-002 Sign in", "FR-AUTH-002", "Sign in"},
		{"FR-2: Loan log\n---\n\nLog it.", "FR-2", "Loan log\nLog it."},
		{"### Execution status of the original request\n\n- **FR-001**: Log.", "FR-001", "Log."},
		{"- FR-001: Log.\n\n### Field mapping\n\n- FR-002: Map.", "FR-001 FR-002", "Log. Map."},
		{"FR1. Log each loan", "FR1", "Log each loan"},
		{"FR\u20111 Loan log", "FR\u20111", "Loan log"},
		{"| ID | Text | Level |\n|---|---|---|\n| FR-001 | Log each loan | Must |", "FR-001", "Log each loan"},
		{"ID | Text\n---|---\nNFR-2 | Log each loan", "NFR-2", "Log each loan"},
		{"- **FR-001a**: Log.", "FR-001a", "Log."},
		{"- **FR-001A**: Log.", "FR-001A", "Log."},
		{"- **FR-001.1**: Log.", "FR-001.1", "Log."},
		{"- **FR-A1**: Log.", "FR-A1", "Log."},
		{"- **FR-US1-003**: Log.", "FR-US1-003", "Log."},
		{"- **SR-001**: Log.", "SR-001", "Log."},
		{"- **FR-001**: 30 loans fit.", "FR-001", "30 loans fit."},
		{"- **FR-001**: Log <!-- all --> loans in ´<!-- x -->´.", "FR-001", "Log  loans in `<!-- x -->`."},
		{"<details>\n<summary>All</summary>\n- **FR-001**: Log.\n\n</details>", "FR-001", "Log."},
		{"**FR-001**: Log.\n---", "FR-001", "Log."},

		{"´´´\n- **FR-001**: Log.\n´´´", "", ""},
		{"<!--\n- **FR-001**: Log.\n\n- **FR-002**: Log.\n-->", "", ""},
		{"> - **FR-001**: Log.", "", ""},
		{"- FR-001 covers this.", "", ""},
		{"- **FR-001 to FR-004**: the desk.", "", ""},
		{"- **FR-001's** limit is ten.", "", ""},
		{"- As in Spec 012 FR-003.", "", ""},
		{"- **AC-1**: It is logged.", "AC-1", "It is logged."},
		{"- **FR-XXX**: Next.", "", ""},
	} {
		t.Run(c.line, func(t *testing.T) {
			f := feature(t, dir, "spec.md", requirementsHeading+c.line+"\n")
			same(t, "ids", joined(f.Requirements, requirementID), c.id)
			same(t, "text", joined(f.Requirements, func(r Requirement) string { return r.Text }), c.text)
		})
	}
}

func TestDefinitionsAreToldFromMentions(t *testing.T) {
	f := feature(t, dir, "spec.md", `---
note: "- **FR-009**: front matter"
---
# Loans

## Clarifications

- **FR-002**: asked how long; 21 days.

## Requirements

### Status display

- **FR-001**: The desk MUST log loans. This replaces Spec 011 FR-027 and
  FR-028. Nothing else changes.
  - FR-001.1: Include the date
**FR-003**: Lazy line.

**FR-002**: Loans MUST last 21 days.
**FR-004**: Members MUST be told.

## Traceability

| Requirement | Story |
|---|---|
| FR-001 | US1 |
| FR-077 | US2 |

## Success Criteria

- **SC-001 (Speed)**: Under a minute.
- ~~**SC-002**: Gone~~ (Removed)
`)
	same(t, "requirements", joined(f.Requirements, func(r Requirement) string { return fmt.Sprintf("%s@%d-%d", r.ID, r.Line, r.EndLine) }),
		"FR-001@14-15 FR-001.1@16-16 FR-003@17-17 FR-002@19-19 FR-004@20-20")
	same(t, "criteria", joined(f.Criteria, func(c Criterion) string { return fmt.Sprint(c.ID, ":", c.Retired) }), "SC-001:false SC-002:true")
	same(t, "duplicates", f.Duplicates, nil)
}

func TestRepeatedDefinitions(t *testing.T) {
	for _, c := range []struct{ second, want string }{
		{"- **FR-001**: Fines MUST be waived.", "FR-001"},
		{"- **FR-001**: The desk MUST log loans.", "FR-001"},
		{"### Fines\n\n- **FR-001**: Waive fines.", "FR-001"},
		{"## Assumptions\n\n- **FR-001**: Fines MUST be waived.", "FR-001"},
		{"## Success Criteria\n\n- **SC-001**: A minute.\n- **SC-001**: An hour.", "SC-001"},
		{"## Stories\n\n### User Story 1 - Lend (P1)\n\n### User Story 1 - Fine (P2)\n\n### User Story 1 tests", "US1"},
		{"## Assumptions\n\n- **FR-001**: Waive fines.", "FR-001"},
		{"## Out of Scope\n\n- **FR-001**: The desk MUST log loans.", "FR-001"},
		{"## Execution Status\n\n- **FR-001**: Waive fines.", "FR-001"},
		{"## Stories\n\n### User Story 1 - Lend rakes\n\n### User Story 1 - Waive fines\n\n### User Story 1 - Acceptance", "US1"},
		{"## Assumptions\n\n- **FR-001**: Assumes one branch.", ""},
		{"- **FR-002**: Fines MUST be waived.\n\n## Test Plan\n\n- **FR-001**: Borrow a rake.\n- **FR-002**: Return it late.", ""},
		{"- **FR-001a**: Fines MUST be waived.", ""},
		{"- **NFR-001**: Fines MUST be waived.", ""},
		{"- **FR-001** (amended): Fines MUST be waived.", ""},
		{"- ~~**FR-001**: Fines MUST be waived.~~", ""},
		{"  - **FR-001**: a note on it", ""},
		{"## Notes\n\n- **FR-001**: uses the old ledger", ""},
		{"## Changelog\n\n- **FR-001**: Fines MUST be waived.", ""},
		{"### Requirements coverage\n\n- **FR-001**: US1", ""},
		{"### Acceptance criteria by requirement\n\n- **FR-001**: a loan appears in the log", ""},
	} {
		t.Run(c.second, func(t *testing.T) {
			f := feature(t, dir, "spec.md", requirementsHeading+"- **FR-001**: The desk MUST log loans.\n\n"+c.second+"\n")
			same(t, "duplicates", joined(f.Duplicates, duplicateID), c.want)
		})
	}
}

func TestRetiredRequirements(t *testing.T) {
	for line, want := range map[string]bool{
		"- ~~FR-005~~: gone":                                   true,
		"- **FR-005**: ~~Send faxes.~~":                        true,
		"- **FR-005**: ~~Send faxes.~~ Removed in review":      true,
		"- **FR-005**: (Removed, see FR-002)":                  true,
		"- **FR-005** *(superseded by FR-006)*: Send faxes.":   true,
		"- **FR-005**: ~~Send faxes.~~ Send e-mail.":           false,
		"- **FR-005**: Deleted items MUST stay for a week.":    false,
		"- **FR-005**: **Reserved** tools MUST NOT be loaned.": false,
	} {
		f := feature(t, dir, "spec.md", requirementsHeading+line+"\n")
		same(t, line, joined(f.Requirements, func(r Requirement) string { return fmt.Sprint(r.Retired) }), fmt.Sprint(want))
	}
}

func TestAStrokeThroughTheIDLeavesNoHalfMarkInTheText(t *testing.T) {
	f := feature(t, dir, "spec.md", requirementsHeading+"- ~~**FR-001**: Send faxes.~~ (Removed)\n- ~~FR-002~~: ~~Send telexes.~~\n",
		"tasks.md", "- [ ] ~~T001 Add the fax~~\n")
	same(t, "texts", []string{f.Requirements[0].Text, f.Requirements[1].Text, f.Tasks[0].Title},
		[]string{"Send faxes. (Removed)", "~~Send telexes.~~", "Add the fax"})
}

func TestTextAfterALeadingCommentIsRead(t *testing.T) {
	f := feature(t, dir, "spec.md", requirementsHeading+"- <!-- a --> **FR-001**: Log loans. <!-- b -->\n\n"+
		"<!-- c --> <!-- **FR-002**: Send faxes. -->\n")
	same(t, "requirements", joined(f.Requirements, func(r Requirement) string { return r.ID + " " + r.Text }), "FR-001 Log loans.")
}

func TestStories(t *testing.T) {
	const scenario = "\n\n1. **Given** a rake, **When** lent, **Then** it is logged\n"
	for text, want := range map[string]string{
		"### User Story 1 - Borrow a rake (Priority: P1) 🎯" + scenario:                          "US1|Borrow a rake|P1|1",
		"### User Story 2 — Borrow a rake (P2)" + scenario:                                      "US2|Borrow a rake|P2|1",
		"#### US-1: Borrow a rake\n\n**Priority**: P3" + scenario:                               "US-1|Borrow a rake|P3|1",
		"**US-1**: Borrow a rake" + scenario:                                                    "US-1|Borrow a rake||1",
		"| ID | Story |\n|-|-|\n| US1 | Borrow a rake |":                                        "US1|Borrow a rake||0",
		"### 使用者故事 1 - 借用耙子（優先級：P2）\n\n**驗收情境**：\n\n1. 借出後有記錄":                                  "US1|借用耙子|P2|1",
		"### Gebruikersverhaal 3 - Hark lenen (Prioriteit: P1)":                                 "US3|Hark lenen|P1|0",
		"### Primary User Story\n\nLend.\n\n### Acceptance Scenarios" + scenario:                "US1|Primary User Story||1",
		"### Story 1: Rake\n\n´´´gherkin\nGiven a rake\nThen it is lent\n´´´":                   "US1|Rake||1",
		"### User Story 1 - Rake\n\n**Acceptance Scenarios**:\n\n- Given a\n- When b\n- Then c": "US1|Rake||3",
	} {
		f := feature(t, dir, "spec.md", "# Loans\n\n## User Scenarios\n\n"+text+"\n")
		same(t, text, joined(f.Stories, func(s Story) string { return fmt.Sprintf("%s|%s|%s|%d", s.ID, s.Title, s.Priority, len(s.Scenarios)) }), want)
	}
}

func TestOpenQuestions(t *testing.T) {
	for text, want := range map[string]string{
		"- Loans last [NEEDS CLARIFICATION: how long?] days":               "3:how long?",
		"- A\n  b [NEEDS CLARIFICATION: is [x] right,\n  or y?]":           "4:is [x] right, or y?",
		"[NEEDS CLARIFICATION: a?] and **[NEEDS CLARIFICATION - b?]**":     "3:a? 3:b?",
		"- Loans last ［NEEDS\u00a0CLARIFICATION：how long?］":                "3:how long?",
		"- [NEEDS CLARIFICATION]: who pays?":                               "3:who pays?",
		"- Fines apply [NEEDS CLARIFICATION]":                              "3:Fines apply",
		"- 期間は [要明確化: 何日間]":                                                "3:何日間",
		"A \\´ [NEEDS CLARIFICATION: a?] \\´":                              "3:a?",
		"- [x] No [NEEDS CLARIFICATION] markers remain":                    "",
		"Write ´[NEEDS CLARIFICATION: why?]´ to ask.":                      "",
		"~~[NEEDS CLARIFICATION: how long?]~~ 21 days":                     "",
		"> [NEEDS CLARIFICATION: quoted?]":                                 "",
		"<!-- [NEEDS CLARIFICATION: hidden?] -->":                          "",
		"´´´\n[NEEDS CLARIFICATION: fenced?]\n´´´":                         "",
		"This needs clarification: later.":                                 "",
		"## Quick Guidelines\n\nUse [NEEDS CLARIFICATION: your question].": "",
	} {
		f := feature(t, dir, "spec.md", "# Loans\n\n"+text+"\n")
		same(t, text, joined(f.OpenQuestions, func(q Question) string { return fmt.Sprintf("%d:%s", q.Line, q.Text) }), want)
	}
}

func TestHeaderSectionsAndChecklists(t *testing.T) {
	f := feature(t, dir,
		"spec.md", "# Feature Specification: Loans\n\n**Status**: Draft\n**Template**: ´Small´\n\n## Why\n\nText\n\n### More\n\n´´´\nx\n´´´\n\n## What\n",
		"checklists/ux.md", "# UX\n\n- [x] CHK001 Is it clear?\n- [ ] [P0] Is it safe?\n- [P] means parallel\n\n## P1: later\n\n- [ ] Is P2 fine?\n",
		"checklists/notes.txt", "- [ ] no")
	same(t, "header", []string{f.Title, f.Template}, []string{"Loans", "small"})
	same(t, "sections", joined(f.Specs[0].Sections(), func(s Section) string { return fmt.Sprintf("%d:%d-%d", s.Level, s.Line, s.EndLine) }),
		"1:1-16 2:6-14 3:10-14 2:16-16")
	same(t, "checklists", joined(f.Checklists, func(c Checklist) string { return c.File }), "checklists/ux.md")
	same(t, "items", joined(f.Checklists[0].Items, func(i ChecklistItem) string { return fmt.Sprint(i.ID, "/", i.Priority, "/", i.Done) }),
		"CHK001//true /P0/false /P1/false")
}
