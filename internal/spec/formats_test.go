package spec

import (
	"fmt"
	"testing"
)

const kiroDir = ".kiro/specs/loans"

func TestKiro(t *testing.T) {
	f := feature(t, kiroDir, "design.md", "# Design", "requirements.md", `# Requirements Document

## Requirements

### Requirement 1: Renewal

**User Story:** As a member, I want to renew.

#### Acceptance Criteria

1. WHEN a member renews THEN the desk SHALL add 21 days
   1. a detail
1. IF it is late THEN the desk SHALL refuse
1. THE desk SHALL log it

### 要件2: 返却 (FR-RET)

#### 受入基準

1. 返却を記録する
2. 通知する
`, "tasks.md", `# Implementation Plan

- [ ] 1. Loans
  - [x] 1.1 Add renewal
    - _Requirements: 1.1-1.2, 2.1_
  - [ ]* 1.2 Test it (depends on 1.1)
    - **Validates: Requirements 1.3**
- [-] 2. Returns
  - _要件: 2_
- [ ]\* 2.1 Notify within 1.5 days
  - _Requirements: FR-RET-002, 1.9_
  - _Requirements: 7.1_
`)
	same(t, "format", f.Format, Kiro)
	same(t, "requirements", joined(f.Requirements, requirementID), "1.1 1.2 1.3 2.1 2.2")
	same(t, "stories", joined(f.Stories, func(s Story) string { return fmt.Sprint(s.ID, ":", len(s.Scenarios)) }), "US1:3 US2:2")
	same(t, "tasks", joined(f.Tasks, func(t Task) string { return fmt.Sprint(t.ID, "<", t.Parent, ":", t.Done, ":", t.Optional) }),
		"1<:false:false 1.1<1:true:false 1.2<1:false:true 2<:false:false 2.1<2:false:true")
	same(t, "citations", links(f, cites), "1.1:1.1,1.2,2.1 1.2:1.3 2:2.1,2.2 2.1:2.2")
	same(t, "dependencies", links(f, dependsOn), "1.2:1.1")
	same(t, "stories of tasks", f.Tasks[1].Stories, []string{"US1", "US2"})
	same(t, "unknown", joined(f.Unknown, referenceID), "7.1")
}

func TestKiroOtherOutlines(t *testing.T) {
	bug := feature(t, kiroDir, "bugfix.md", "# Bug\n\n### Current Behavior\n\n1.1 WHEN late THEN it crashes\n1.2 WHEN lost THEN it hangs\n\n### Expected\n\n2.1 WHEN late THEN it SHALL fine\n",
		"tasks.md", "- [ ] 1. Fix\n  - _Requirements: 2.1_\n")
	same(t, "bug spec", joined(bug.Requirements, requirementID)+" "+links(bug, cites), "1.1 1.2 2.1 1:2.1")
	named := feature(t, kiroDir, "requirements.md", "# 需求\n\n## 功能需求\n\n#### FR-2.1：借出\n\n#### FR-2.2：归还\n",
		"tasks.md", "- [ ] 1. 实现\n  - _需求：FR-2_\n")
	same(t, "named", links(named, cites), "1:FR-2.1,FR-2.2")
}

func TestOpenSpecChange(t *testing.T) {
	f := feature(t, "openspec/changes/renew", "proposal.md", "# Change: Renewals\n\n## Why\n", "specs/desk/loans/spec.md", `## ADDED Requirements
### Requirement: Renewal
The desk SHALL allow two renewals.
#### Scenario: Third try
- **WHEN** a member renews a third time
´´´
### Requirement: Fenced
´´´
## REMOVED Requirements
### Requirement: Fax
**Reason**: unused
## RENAMED Requirements
- FROM: ´### Requirement: Old´
- TO: ### Requirement: New
`, "tasks.md", "## 1. Work\n- [x] 1.1 Add it\n  - [ ] a step\n- [ ] Tell people\n- [ ] 1.2 Cap it (Requirement: Renewal)\n\n| Requirement | Tasks |\n|-|-|\n| Renewal | 1.1 |\n")
	same(t, "title", f.Title, "Renewals")
	same(t, "requirements", joined(f.Requirements, func(r Requirement) string { return fmt.Sprint(r.ID, ":", r.Retired) }), "Renewal:false Fax:true")
	same(t, "scenarios", f.Requirements[0].Scenarios, []Scenario{{"Third try", "- **WHEN** a member renews a third time"}})
	same(t, "deltas", joined(f.Deltas, func(d Delta) string { return d.Capability + ":" + string(d.Operation) }), "desk/loans:ADDED desk/loans:REMOVED desk/loans:RENAMED")
	same(t, "tasks", joined(f.Tasks, taskID), "1.1  1.2")
	same(t, "citations", links(f, cites), "1.1:Renewal 1.2:Renewal")
}

func TestOpenSpecMainSpec(t *testing.T) {
	f := feature(t, "openspec/specs/loans", "spec.md", "## Purpose\nLend.\n## Requirements\n### Requirement: Log\nIt SHALL log.\n")
	same(t, "main spec", fmt.Sprint(f.Format, " ", f.Current, " ", joined(f.Requirements, requirementID)), "openspec true Log")
}

func TestKiroDialects(t *testing.T) {
	f := feature(t, kiroDir, "requirements.md", "### Requirement 1\n1. Lend\n2. Renew\n3. Fine\n", "tasks.md", `- [ ] 1\. Lend
  - _Requirements: [1.1, 1.2]_
- [ ] 2.* (P) Renew
  - _Requirements: R1.1–1.2, R1.3, R9.9_
  - _Dependencies: [1]_
- [ ] 2.1* Fine
  - _Requirements: 1.1, NFR-2, 1.3_
`)
	same(t, "tasks", joined(f.Tasks, func(t Task) string { return fmt.Sprint(t.ID, ":", t.Title, ":", t.Optional, ":", t.Parallel) }),
		"1:Lend:false:false 2:Renew:true:true 2.1:Fine:true:false")
	same(t, "citations", links(f, cites), "1:1.1,1.2 2:1.1,1.2,1.3 2.1:1.1,1.3")
	same(t, "dependencies", links(f, dependsOn), "2:1")
	same(t, "unknown", f.Unknown, nil)
}

func TestOpenSpecInChinese(t *testing.T) {
	f := feature(t, "openspec/changes/renew", "specs/loans/spec.md",
		"## 新增需求\n### 需求：续借\n必须允许续借。\n#### 场景：按时\n- 延长\n## 重命名需求\n- 从：### 需求：借\n- 到：### 需求：借出\n")
	same(t, "operations", joined(f.Deltas, func(d Delta) string { return string(d.Operation) }), "ADDED RENAMED")
	same(t, "requirement", f.Requirements[0].ID+" "+f.Requirements[0].Scenarios[0].Name, "续借 按时")
}
