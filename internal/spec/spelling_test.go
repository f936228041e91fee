package spec

import (
	"strings"
	"testing"
)

func TestRespell(t *testing.T) {
	for saved, want := range map[string]string{
		`- **FR\-002**: x`:                 `- **FR-002**: x`,
		"- **FR 3**: x":                    "- **FR-3**: x",
		`- [ ] t001 Add (fr-001, FR\_002)`: "- [ ] T001 Add (FR-001, FR-002)",
		"  •\t☒ T001":                      "  - [x] T001",
		"☐ T001":                           "- [ ] T001",
		`\- \[ \] 1.1 Add`:                 "- [ ] 1.1 Add",
		`2\. WHEN, as in 1\.2`:             "2. WHEN, as in 1.2",
		"-\t[ ]&nbsp;T001":                 "- [ ] T001",
	} {
		same(t, saved, Respell(saved), want)
	}
}

func TestRespellLeavesNamesAndQuotedIDs(t *testing.T) {
	for _, text := range []string{
		"See test_FR_004, `fr-005`, tests/fr-006 and fr-007.md",
		"The SC 2 connector, at t100 or fr-FR",
		`- [ ] T001 Implement “as in FR\-009” in a.go`,
		`- [ ] T001 Do what FR\-009 did (FR-001)`,
		"- **FR-001**: x\n- FR\\-009: a person's words\n- \\[ \\] and more of them",
	} {
		same(t, text, Respell(text), text)
	}
}

func TestBoxesAreTickedAsTheyWereSaved(t *testing.T) {
	const open, done = "- ☐ T001 A\n- \\[ \\] T002 B\n- \\[ ] T003 C\n", "- ☒ T001 A\n- \\[x\\] T002 B\n- \\[x] T003 C\n"
	for from, to := range map[string]string{open: done, done: open} {
		tick := strings.Contains(to, "x")
		got, _ := feature(t, dir, "tasks.md", from).SetDone(map[string]bool{"T001": tick, "T002": tick, "T003": tick})
		same(t, from, string(got), to)
	}
}
