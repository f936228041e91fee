package coverage

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/spec"
)

const dir = "specs/001-shed"

const shedSpec = `# Shed

### User Story 1 - Borrow a tool (Priority: P1)

A member takes a tool home.

### User Story 2 - Chase late returns (Priority: P2)

## Requirements

- **FR-001**: The shed MUST record each loan with its due date.
- **FR-002**: The shed MUST email members about overdue loans.
- **FR-003**: Volunteers MUST be able to print barcode stickers.
- ~~**FR-004**: The shed MUST fax each loan.~~
- **FR-005**: Members MUST be able to renew a loan twice.

## Success Criteria

- **SC-001**: A queue of ten clears in five minutes.
`

const shedTasks = `# Tasks

## Phase 1: Setup

- [ ] T001 Choose a hosting provider

## Phase 2: Lending

- [ ] T002 [US1] Add the loan table (FR-001)
- [ ] T003 [US1] Add renewLoan, which members may call twice
- [ ] T004 Send overdue emails from jobs/overdue.go
- [ ] T005 Add a weather widget
- [ ] T006 Add a clock
- [ ] T007 Time the desk for SC-001 (depends on T006)
- [ ] T008 Update the README
`

// read takes file names and their contents in turn.
func read(t testing.TB, folder string, namesAndTexts ...string) *spec.Feature {
	t.Helper()
	files := map[string][]byte{}
	for pair := range slices.Chunk(namesAndTexts, 2) {
		files[folder+"/"+pair[0]] = []byte(pair[1])
	}
	f, err := spec.Read(spec.Overlay(nil, files), folder)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// verdicts spells each requirement as "ID state first-task".
func verdicts(report Report) []string {
	var lines []string
	for _, req := range report.Requirements {
		tasks := req.CitedBy
		if len(req.Likely) > 0 {
			tasks = append(tasks, req.Likely[0].Task)
		}
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s %s", req.ID, req.State, strings.Join(tasks, ","))))
	}
	return lines
}

func wantVerdicts(t *testing.T, report Report, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, verdicts(report)); diff != "" {
		t.Errorf("coverage (-want +got):\n%s", diff)
	}
}

func TestStatesStoriesAndIdleTasks(t *testing.T) {
	report := Of(read(t, dir, "spec.md", shedSpec, "tasks.md", shedTasks))
	wantVerdicts(t, report, "FR-001 cited T002", "FR-002 likely T004", "FR-003 none", "FR-004 retired", "FR-005 likely T003")
	if got := report.Count(Likely); got != 2 {
		t.Errorf("Count(Likely) = %d, want 2", got)
	}
	if diff := cmp.Diff([]Story{{"US1", []string{"T002", "T003"}}, {"US2", nil}}, report.Stories); diff != "" {
		t.Errorf("stories (-want +got):\n%s", diff)
	}
	if !slices.Equal(report.Idle, []string{"T005"}) {
		t.Errorf("Idle = %v, want only T005", report.Idle)
	}
}

func TestOpenWorkOnARetiredRequirementIsIdle(t *testing.T) {
	tasks := "- [ ] T001 [US1] Fax each loan (FR-004)\n- [x] T002 Buy paper (FR-004)\n" +
		"- [ ] T003 Remove the fax (FR-004)\n- [ ] T004 Record and fax loans (FR-001, FR-004)\n- [ ] T005 Deletion of old faxes (FR-004)\n"
	if report := Of(read(t, dir, "spec.md", shedSpec, "tasks.md", tasks)); !slices.Equal(report.Idle, []string{"T001"}) {
		t.Errorf("Idle = %v, want only T001", report.Idle)
	}
}

func TestNoTaskListIsUnplanned(t *testing.T) {
	wantVerdicts(t, Of(read(t, dir, "spec.md", shedSpec)),
		"FR-001 unplanned", "FR-002 unplanned", "FR-003 unplanned", "FR-004 retired", "FR-005 unplanned")
}

func TestSharingTheTopicIsNotEnough(t *testing.T) {
	tasks := "- [ ] T001 Paint the shed\n- [ ] T002 Photograph members\n- [ ] ~~T003 Print barcode stickers~~\n"
	if report := Of(read(t, dir, "spec.md", shedSpec, "tasks.md", tasks)); report.Count(None) != 4 {
		t.Errorf("unrelated tasks cover something: %v", verdicts(report))
	}
}

func TestTheStoryBreaksATie(t *testing.T) {
	text := "### User Story 1 - Reserve (Priority: P1)\n\nA member reserves a ladder.\n\n" +
		"### User Story 2 - Repair (Priority: P2)\n\nA volunteer reports a broken blade.\n\n" +
		"## Requirements\n\n- **FR-001**: Notify the owner of a broken blade.\n"
	tasks := "- [ ] T001 [US1] Notify the owner\n- [ ] T002 [US2] Notify the owner\n"
	wantVerdicts(t, Of(read(t, dir, "spec.md", text, "tasks.md", tasks)), "FR-001 likely T002")
}

func TestChinese(t *testing.T) {
	text := "## 需求\n\n- **FR-001**：系统必须记录每次借出。\n- **FR-002**：系统必须发送逾期提醒邮件。\n- **FR-003**：系统必须打印条码标签。\n"
	tasks := "- [ ] T001 实现逾期提醒的邮件任务\n- [ ] T002 创建借出记录表\n"
	wantVerdicts(t, Of(read(t, dir, "spec.md", text, "tasks.md", tasks)), "FR-001 likely T002", "FR-002 likely T001", "FR-003 none")
}

func TestAcrossLanguagesANameIsEnough(t *testing.T) {
	text := "## 要件\n\n- **FR-001**: システムは貸出履歴を管理者がいつでも確認できるように CSV 形式で出力しなければならない。\n" +
		"- **FR-002**: システムは返却期限を過ぎた会員に対して毎朝 SMTP 経由で通知を送信しなければならない。\n" +
		"- **FR-003**: システムは工具ごとに識別用のラベルを印刷できなければならない。\n"
	tasks := "- [ ] T001 Send the reminders with SMTP\n- [ ] T002 Write the history to CSV\n- [ ] T003 Add a weather widget\n"
	report := Of(read(t, dir, "spec.md", text, "tasks.md", tasks))
	wantVerdicts(t, report, "FR-001 likely T002", "FR-002 likely T001", "FR-003 none")
	if !report.Translated || len(report.Idle) > 0 {
		t.Errorf("Translated = %v and Idle = %v, want true and none", report.Translated, report.Idle)
	}
}

const (
	changeDir   = "openspec/changes/add-renewal"
	changeDelta = "## ADDED Requirements\n\n### Requirement: Loan renewal | limit\nThe shed SHALL allow two.\n\n#### Scenario: Third try\n- **WHEN** asked\n- **THEN** refused\n"
)

func TestOpenSpecNamesAndUnnumberedTasks(t *testing.T) {
	f := read(t, changeDir, "proposal.md", "## Why\n", "specs/loans/spec.md", changeDelta, "tasks.md", "- [ ] Tidy up\n- [ ] Limit loan renewals\n")
	wantVerdicts(t, Of(f), "Loan renewal | limit likely line 2")
}

func TestIsRemoval(t *testing.T) {
	for title, want := range map[string]bool{
		"Remove the fax sender":         true,
		"Retire fax.go":                 true,
		"Rename fax.go to mail.go":      true,
		"Disable the pager in run.go":   false,
		"Add a dropdown":                false,
		"Log each deletion in db.go":    false,
		"Test drag_drop in the browser": false,
		"Add `store.Delete()`":          false,
		"Add a handler in api/move.go":  false,
	} {
		if got := IsRemoval(spec.Task{Title: title, Paths: []string{"api/move.go"}}); got != want {
			t.Errorf("%q: got %t, want %t", title, got, want)
		}
	}
}

// In each case two tasks share the same words with the requirement, and one cue tells them apart.
func TestCuesBesideTheWords(t *testing.T) {
	const notify = "## Requirements\n\n- **FR-001**: Notify the owner.\n"
	for name, c := range map[string]struct{ plan, tasks string }{
		"setup is seldom the work":   {"", "## Phase 1\n- [ ] T009 Oil\n- [ ] T001 Notify the owner\n## Phase 2\n- [ ] T002 Notify the owner\n## Phase 3\n- [ ] T003 Paint\n"},
		"nor is its documentation":   {"", "- [ ] T001 Notify the owner, in the README\n- [ ] T002 Notify the owner\n"},
		"the plan names what serves": {"The pager serves FR-001.\n", "- [ ] T001 Notify the owner\n- [ ] T002 Notify the owner by pager\n"},
	} {
		t.Run(name, func(t *testing.T) {
			wantVerdicts(t, Of(read(t, dir, "spec.md", notify, "plan.md", c.plan, "tasks.md", c.tasks)), "FR-001 likely T002")
		})
	}
}

func TestTasksFollowTheOrderOfTheSpec(t *testing.T) {
	text := "## Requirements\n\n- **FR-001**: Print stickers at the desk.\n- **FR-002**: Print stickers at the gate.\n"
	wantVerdicts(t, Of(read(t, dir, "spec.md", text, "tasks.md", "- [ ] T001 Print stickers\n- [ ] T002 Print stickers\n")), "FR-001 likely T001", "FR-002 likely T002")
}

func TestATaskThatAnotherRequirementExplainsLeavesAGap(t *testing.T) {
	text := "## Requirements\n\n- **FR-001**: Email members about overdue loans.\n- **FR-002**: Charge members a fine for overdue loans.\n"
	wantVerdicts(t, Of(read(t, dir, "spec.md", text, "tasks.md", "- [ ] T001 Email members about overdue loans\n")), "FR-001 likely T001", "FR-002 none")
}
