package e2e

import (
	"fmt"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const (
	feeSpec, feeTasks = "specs/412-late-fee/spec.md", "specs/412-late-fee/tasks.md"
	unnumberedSpec    = "# Late fee\n\n## Acceptance Criteria\n\n- [ ] A renewal on the due day is charged once\n- [ ] The slip (on paper) shows the fee\n\n" +
		"## Success Criteria\n\n- Complaints halve in 3 months\n"
)

func TestRequirementsWithoutIDsAreLinkedByTheirWords(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("fee", sandbox.Files{feeSpec: unnumberedSpec, feeTasks: "- [ ] T001 Charge a due-day renewal once\n- [ ] T002 Show the fee on the paper slip\n"})
	w.say(w.maintainer, pull, "/link")
	w.wantText(w.repo.File("fee", feeTasks), "| A renewal on the due day is charged once | T001 |", "| The slip on paper shows the fee | T002 |")
	w.wantText(w.report(pull), "2 of 2 requirements cited")

	w.say(w.maintainer, pull, "/taskstoissues")
	w.wantText(w.issueFor("T002").Body, "(on paper) shows the fee")
}

func TestRequirementsWithoutIDsAreRevisedAndGetTasks(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("fee", sandbox.Files{feeSpec: unnumberedSpec})
	w.approve(w.reviewer, pull, "success")
	reply := w.say(w.maintainer, pull, "/revise replace \"due day\" with \"last day\"\nadd requirement: A failed payment must leave the loan open")
	w.wantNoText(reply, "Retired")
	w.wantText(w.repo.File("fee", feeSpec), "on the last day", "the fee\n- A failed payment must leave the loan open.\n")
	w.wantCheck(pull, approvalCheck, "in_progress")

	w.say(w.maintainer, pull, "/plan\n/tasks")
	w.wantText(w.report(pull), "3 of 3 requirements cited")
	tasks := w.repo.File("fee", feeTasks)
	w.wantNoText(tasks+w.repo.File("fee", feeSpec), "FR-", "SC-")
	w.say(w.maintainer, pull, "/tasks")
	if again := w.repo.File("fee", feeTasks); again != tasks {
		t.Errorf("a second run changed the list to:\n%s", again)
	}
}

func TestImplementFollowsKirosWaves(t *testing.T) {
	w := newWorld(t, sandbox.Files{
		".kiro/specs/kiln/requirements.md": "# Requirements\n\n### Requirement 1\n\n1. WHEN a potter books THEN the studio SHALL record it\n",
		".kiro/specs/kiln/tasks.md": "- [ ] 1. Bookings\n  - [ ] 1.1 Add the table\n  - [ ] 1.2 Refuse clashes\n  - [ ] 1.3 Test clashes\n\n" +
			"```json\n" + `{"waves": [{"id": 0, "tasks": ["1.1"]}, {"id": 1, "tasks": ["1.2"]}, {"id": 2, "tasks": ["1.3"]}]}` + "\n```\n",
	})
	issue := w.fileTasks("kiln")
	w.wantText(w.say(w.maintainer, issue, "/implement --feature kiln"), "1 task handed over")
	w.wantText(fmt.Sprint(w.issueFor("1.1").Labels, w.issueFor("1.2").Labels, w.issueFor("1.3").Labels), "[ready-to-implement] [] []")
}
