package check

import (
	"strings"
	"testing"
)

const goodTasks = `# Tasks: Loans

## Phase 1: User Story 1 - Borrow a rake (Priority: P1)

- [ ] T001 [US1] Log each loan in desk/loans.go
- [ ] T002 [US1] Print a receipt in desk/receipt.go
`

// Each case is one small edit to a sound feature, and gives exactly one finding or none.
func TestEverydayMistakes(t *testing.T) {
	const (
		lastRequirement = "print a receipt.\n"
		reminder        = "- **FR-003**: The desk MUST print a receipt for the member three days before the loan ends by post.\n"
		story           = "### User Story #: Pay (Priority: P2)\n1. **Given** a fine, **When** paid, **Then** it ends\n"
	)
	require := func(lines ...string) string {
		return strings.Replace(goodSpec, lastRequirement, lastRequirement+strings.Join(lines, ""), 1)
	}
	again := func(from, to string) string { return strings.NewReplacer("003", "004", from, to).Replace(reminder) }
	stories := strings.Replace(story, " #:", " 2:", 1) + strings.Replace(story, " #:", " 3:", 1)
	for _, c := range []struct{ name, file, text, want string }{
		{"sound", "tasks.md", goodTasks, ""},
		{"unknown id to add", "tasks.md", goodTasks + "- [ ] T003 Add FR-009 support", "unknown-id FR-009"},
		{"id to add to the spec", "tasks.md", goodTasks + "- [ ] T003 Add FR-009 to the spec", ""},
		{"range past the end", "tasks.md", goodTasks + "- [ ] T003 Test FR-001..FR-009", "unknown-id FR-009"},
		{"stale coverage row", "tasks.md", goodTasks + "## Coverage\n| FR-001 | T009 |", "unknown-id T009"},
		{"after an unknown task", "tasks.md", goodTasks + "- [ ] T003 Test (after T009)", "unknown-id T009"},
		{"after a later task", "tasks.md", strings.Replace(goodTasks, "loans.go", "loans.go (after T002)", 1), "task-order T001"},
		{"shared story", "tasks.md", goodTasks + "- [ ] T003 [US0] Test", ""},
		{"sample tasks", "tasks.md", "# Tasks: [FEATURE]\n- [ ] T001 [US1] Log each [thing], print a receipt\n- [ ] T002 Test", "unfilled-template "},
		{"route in a task", "tasks.md", goodTasks + "- [ ] T003 Show [id] and [slug] pages", ""},
		{"short plan template", "plan.md", "# Plan: [FEATURE]\n\n[Describe the approach]", "unfilled-template "},
		{"titled plan template", "plan.md", "# Plan: Loans\n" + strings.Repeat("\n**Field**: [e.g., a value]\n", 4), "unfilled-template "},
		{"number to come", "plan.md", "Loans last TBD days.", "placeholder TBD"},
		{"reference link", "plan.md", "See [it][a].\n\n[a]: sketch.md\n[b]: spec.md\n[^1]: a/b.md", "broken-link sketch.md"},
		{"stories left out", "spec.md", strings.Replace(goodSpec, "### Edge", stories+"### Edge", 1), "story-without-task US2 and story-without-task US3"},
		{"requirement left out", "spec.md", require("- **FR-003**: Treasurers MUST export yearly accounts.\n"), "requirement-without-task FR-003"},
		{"option left out", "spec.md", require("- **FR-003**: Treasurers MAY export yearly accounts.\n"), ""},
		{"a word added", "spec.md", require(reminder, again("a receipt", "a short receipt")), "similar-requirements FR-004"},
		{"a name added", "spec.md", require(reminder, again("a receipt", "a Braille receipt")), ""},
		{"a word exchanged", "spec.md", require(reminder, again("post", "email")), ""},
		{"opinion", "spec.md", strings.Replace(goodSpec, "takes under 30 seconds", "works well", 1), "unmeasurable-criterion SC-001"},
	} {
		r := mustCheck(t, files(dir+"/spec.md", goodSpec, dir+"/tasks.md", goodTasks, dir+"/"+c.file, c.text+"\n"), dir, Options{})
		same(t, c.name, enumerate(r.Findings, func(f Finding) string { return f.Rule + " " + f.Subject }), c.want)
	}
}

func TestAPlanTemplateIsALeftoverOnceWorkHasBegun(t *testing.T) {
	r := mustCheck(t, files(dir+"/spec.md", goodSpec, dir+"/tasks.md", strings.Replace(goodTasks, "[ ]", "[x]", 1),
		dir+"/plan.md", "# Plan: [FEATURE]\n\n[Describe the approach]\n"), dir, Options{})
	same(t, "findings", enumerate(r.Findings, func(f Finding) string { return f.Rule + " " + f.Subject }), "placeholder template")
}
