package builtin_test

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/specbot-dev/specbot/internal/git/gittest"
)

func planned(t *testing.T) *checkout {
	c := newCheckout(t, library).sample("stories")
	c.run(specify, plan)
	return c
}

func TestPlanInAnEmptyRepository(t *testing.T) {
	c := newCheckout(t).sample("title-only")
	c.run(specify, plan, tasks)
	wantAll(t, c.read("plan.md"), "**Language/Version**: Unknown", "**Testing**: Unknown", "no constitution", "No existing file was found")
	wantNone(t, c.read("plan.md")+c.read("tasks.md"), "(new)", "src/", " in `")
	wantAllCited(t, c)
}

func TestPlanInAMonorepo(t *testing.T) {
	c := newCheckout(t, library, map[string]string{
		"apps/web/package.json":           `{"dependencies": {"react": "19"}, "devDependencies": {"vitest": "3"}, "scripts": {"test": "vitest"}}`,
		"apps/web/src/LoanList.tsx":       "",
		"apps/web/src/SearchBox.tsx":      "",
		"apps/web/src/SearchBox.test.tsx": "",
	}).sample("stories")
	c.req.Dir = "apps/web/specs/001-renewals"
	c.run(specify, plan)
	wantAll(t, c.read("plan.md"), "TypeScript", "`react`", "Vitest, run with `npm test`", "2 projects", "`apps/web/src/LoanList.tsx` (likely): FR-001")
	wantNone(t, c.read("plan.md"), "(new)", "internal/", "Go 1")
}

func TestGuidanceChoosesTheFileAndIsKept(t *testing.T) {
	c := newCheckout(t, library).sample("german")
	c.run(specify)
	c.req.Guidance = "Put it in internal/renew/renew.go, behind a flag"
	wantAll(t, strings.Join(c.run(plan).Notes, " "), "only to choose files")
	wantAll(t, c.read("plan.md"), "> Put it in internal/renew/renew.go, behind a flag", "- `internal/renew/renew.go` (new): FR-001")

	before := c.read("plan.md")
	c.req.Guidance = "Use a queue"
	wantAll(t, strings.Join(c.run(plan).Notes, " "), "not rewritten")
	wantOnlyAdded(t, before, c.read("plan.md"))
	wantAll(t, c.read("plan.md"), "> Use a queue\n\n## Technical Context")
	c.run(tasks)
	wantAll(t, c.read("tasks.md"), "> Use a queue", "in `internal/renew/renew.go` (new) (FR-002) (depends on T001)")
	wantNoFurtherChange(t, c)
}

func TestPlanAgainAddsOnlyWhatIsNew(t *testing.T) {
	c := planned(t)
	c.replace("plan.md", "- [ ] **I. Tests First**", "- [x] **Tests first**")
	c.replace("plan.md", "## Technical Context", "We will use a queue.  \n\n## Technical Context")
	c.replace("spec.md", "- **FR-007**", "- **FR-008**: Fines MUST stop growing on renewal.\n- ~~**FR-007**~~")
	constitution := c.files[".specify/memory/constitution.md"]
	constitution.Data = append(constitution.Data, "\n### III. Plain Words\n\nErrors say what to do.\n"...)
	before := c.read("plan.md")

	notes := strings.Join(c.run(plan).Notes, " ")
	wantOnlyAdded(t, before, c.read("plan.md"))
	wantAll(t, c.read("plan.md"), "nobody else.\n- [ ] **III. Plain Words**: Errors say what to do.\n", "`internal/fines/fines.go` (likely): FR-008")
	wantNone(t, c.read("plan.md"), "I. Tests First")
	wantAll(t, notes, "III. Plain Words", "did not mention FR-008", "still lists FR-007")
}

func TestTasksFollowAnEditedPlan(t *testing.T) {
	c := planned(t)
	c.replace("plan.md", "`internal/notify/email.go` (likely)", "`internal/mail/send.go`")
	c.run(tasks)
	wantAll(t, c.read("tasks.md"), "” in `internal/mail/send.go` (new) (FR-007)", "”, likely in `internal/loans/loan.go` (FR-003)")
	wantNone(t, c.read("tasks.md"), "send_test.go", "email.go", "[P]")
}

func TestParallelTasksShareNoFile(t *testing.T) {
	c := planned(t)
	c.write("plan.md", strings.ReplaceAll(c.read("plan.md"), " (likely)", ""))
	c.run(tasks)
	var taken []string
	for _, task := range c.check().Feature.Tasks {
		if task.Parallel {
			if slices.Contains(taken, task.Paths[0]) || len(task.DependsOn) > 0 {
				t.Errorf("%s cannot be parallel", task.ID)
			}
			taken = append(taken, task.Paths...)
		}
	}
	if len(taken) < 2 {
		t.Errorf("parallel files: %v", taken)
	}
}

func TestTasksAgainKeepsWorkAndReusesNoID(t *testing.T) {
	c := planned(t)
	c.run(tasks)
	c.replace("tasks.md", "- [ ] T001", "- [X] T001")
	c.replace("tasks.md", "(FR-002)\n", "(FR-002)\n  - Mind leap years.\n")
	lines := slices.DeleteFunc(strings.Split(c.read("tasks.md"), "\n"), func(line string) bool { return strings.HasPrefix(line, "- [ ] T010") })
	c.write("tasks.md", strings.Join(lines, "\r\n"))
	c.replace("spec.md", "- **FR-003**: A loan MUST NOT be renewed more than twice.\n", "- **FR-008**: A renewal MUST add no days to a lost loan.\n")
	c.replace("spec.md", "FR-003 and", "FR-008 and")
	before, _, _ := strings.Cut(c.read("tasks.md"), "<!--")

	notes := strings.Join(c.run(tasks).Notes, " ")
	after := c.read("tasks.md")
	wantOnlyAdded(t, before, after)
	wantAll(t, after, "T004)\r\n- [ ] T011 [US1] Implement “A renewal MUST add no days", "T013 Check “Calls")
	wantNone(t, after, "] T010")
	if strings.Count(after, "\n") != strings.Count(after, "\r\n") {
		t.Errorf("line ends are mixed:\n%q", after)
	}
	wantAll(t, notes, "FR-008 and SC-001, which had no task", "T003 (FR-003)")
	wantAll(t, after, "T012 [US1] Test “Renew my loan from my account page” for FR-008", "Ids up to T013")
	wantNone(t, after, "Ids up to T010", "Phase 4")
	if again := c.run(tasks); len(again.Files) > 0 {
		t.Errorf("a third run changed the list: %v", again.Notes)
	}
}

func TestOwnTasksFollowTheSpec(t *testing.T) {
	c := newCheckout(t, library).issue("Fines", "- Fines must stop at 10\n- Fines must start at 1\n- Fines must be rounded\n- Fines must be faxed")
	c.run(specify, plan, tasks)
	c.replace("tasks.md", "(FR-001)\n", "(FR-001) Mind the currency.\n")
	c.replace("tasks.md", "- [ ] T002", "- [x] T002")
	c.replace("tasks.md", "“Fines MUST be rounded”", "“rounding, half up”")
	c.replace("spec.md", "MUST stop at 10", "MUST stop at 20")
	c.replace("spec.md", "MUST start at 1", "MUST start at 2")
	c.replace("spec.md", "**FR-004**: Fines MUST be faxed.", "~~**FR-004**: Fines MUST be faxed.~~ (Removed)")

	notes := strings.Join(c.run(tasks).Notes, " ")
	wantAll(t, c.read("tasks.md"), "T001 [US1] Implement “Fines MUST stop at 20”", "Mind the currency.", "start at 1”", "“rounding, half up”")
	wantAll(t, notes, "follow the spec: T001 (FR-001).", "with the requirement: T004.", "by hand: T002 (FR-002) and T003 (FR-003).", "requirement: T005 (FR-004).")
	if all := c.check().Feature.Tasks; len(all) != 5 || !all[3].Retired {
		t.Errorf("T004 is not struck out in:\n%s", c.read("tasks.md"))
	}
	c.write("tasks.md", strings.TrimSpace(c.read("tasks.md"))) // as some editors save it
	wantNoFurtherChange(t, c)

	c.replace("spec.md", "MUST stop at 20", "MUST stop at 30")
	c.run(tasks)
	wantAll(t, c.read("tasks.md"), "stop at 30”")
}

func TestHandEditsToOwnTasksSurvive(t *testing.T) {
	const retired = "~~**FR-001**: Fines MUST stop at 10.~~ (Removed)"
	tests := map[string]func(*checkout){
		"a citation changed": func(c *checkout) { c.replace("tasks.md", "(FR-001)\n", "(FR-002)\n") },
		"a note that cites a retired requirement": func(c *checkout) {
			c.replace("tasks.md", "(FR-002)\n", "(FR-002), in place of the cap (FR-001)\n")
			c.replace("tasks.md", "- [ ] T001", "- [x] T001")
			c.replace("spec.md", "**FR-001**: Fines MUST stop at 10.", retired)
		},
		"a second requirement, still live": func(c *checkout) {
			c.replace("tasks.md", "(FR-001)\n", "(FR-001) and FR-002 too\n")
			c.replace("spec.md", "**FR-001**: Fines MUST stop at 10.", retired)
		},
		"a rewording undone": func(c *checkout) {
			c.replace("spec.md", "MUST stop at 10", "MUST stop at 20")
			c.run(tasks)
			c.replace("tasks.md", "stop at 20", "stop at 10")
		},
		"words whose digest begins alike": func(c *checkout) { c.replace("tasks.md", "“Fines MUST stop at 10”", "“a cap of 24148 cents”") },
	}
	for name, edit := range tests {
		t.Run(name, func(t *testing.T) {
			c := newCheckout(t, library).issue("Fines", "- Fines must stop at 10\n- Fines must start at 1")
			c.run(specify, plan, tasks)
			edit(c)
			before, _, _ := strings.Cut(c.read("tasks.md"), "<!--")
			c.run(tasks)
			wantOnlyAdded(t, before, c.read("tasks.md"))
		})
	}
}

func TestTasksKeepsUTF16(t *testing.T) {
	c := newCheckout(t, library)
	c.write("spec.md", "# Fines\n\n- **FR-001**: Fines MUST stop at 10 €.\n- **FR-002**: A receipt MUST be printed.\n")
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	before, err := utf16.NewEncoder().String("# Tâches\r\n\r\n- [x] T7 Cap fines (FR-001)")
	if err != nil {
		t.Fatal(err)
	}
	c.write("tasks.md", before)
	c.run(tasks)
	after, err := utf16.NewDecoder().String(c.read("tasks.md"))
	if err != nil || !strings.HasPrefix(c.read("tasks.md"), before) {
		t.Fatalf("%v: %q", err, c.read("tasks.md"))
	}
	wantAll(t, after, "(FR-001)\r\n\r\n## Phase 1: Implementation\r\n\r\n- [ ] T8 Implement “A receipt")
}

func TestTasksDoesNotDoubleAListThatCitesNothing(t *testing.T) {
	c := newCheckout(t, library)
	c.write("spec.md", "# Fines\n\n- **FR-001**: Overdue fines MUST be capped.\n- **FR-002**: Receipts MUST be printed.\n")
	c.write("tasks.md", "- [ ] T001 Cap overdue fines in internal/fines/fines.go\n- [ ] T002 Print receipts in internal/fines/receipt.go\n")
	result := c.run(tasks)
	if len(result.Files) > 0 {
		t.Errorf("tasks were added:\n%s", c.read("tasks.md"))
	}
	wantAll(t, strings.Join(result.Notes, " "), "FR-001 and FR-002", "/link")
}

func TestPlanGoesByContentAndInventsNoFile(t *testing.T) {
	c := newCheckout(t, map[string]string{
		"src/a.gleam": "pub fn round_pennies(fine) {\n}\n", "src/b.gleam": "pub fn shelve(book) {\n}\n", "src/c.gleam": "pub fn greet() {\n}\n",
	}).issue("Rounding", "- Pennies must be rounded up by `round_pennies`")
	c.run(specify, plan, tasks)
	wantAll(t, c.read("plan.md"), "That of the `.gleam` files", "- `src/a.gleam` (likely): FR-001\n  - Why: declares `round_pennies`")
	wantAll(t, c.read("tasks.md"), "”, likely in `src/a.gleam` (FR-001)")
	wantNone(t, c.read("plan.md")+c.read("tasks.md"), "(new)", "b.gleam")
}

func TestPlanOpensFewFilesWhereEachIsARequest(t *testing.T) {
	c := newCheckout(t, library).sample("stories")
	c.run(specify)
	remote := gittest.NewRemote(t, c.files)
	c.req.Repo, c.req.Trusted = remote.Tree, remote.Tree
	wantAll(t, strings.Join(c.run(plan).Notes, " "), "names alone")
	if n := remote.Opened(); n != 4 { // the spec, its checklist, the manifest and the constitution
		t.Errorf("opened %d files", n)
	}
}

// failing fails to open one file.
type failing struct {
	fs.FS
	name string
}

var errNetwork = errors.New("connection reset")

func (f failing) Open(name string) (fs.File, error) {
	if name == f.name {
		return nil, errNetwork
	}
	return f.FS.Open(name)
}

func TestPlanHidesNoFailure(t *testing.T) {
	c := newCheckout(t, library).sample("stories")
	c.run(specify)
	for _, name := range []string{dir + "/spec.md", "go.mod", ".specify/memory/constitution.md", "internal/loans/loan.go"} {
		c.req.Repo, c.req.Trusted = failing{c.files, name}, failing{c.files, name}
		if _, err := plan(t.Context(), c.req); !errors.Is(err, errNetwork) {
			t.Errorf("failing to open %s gave %v", name, err)
		}
	}
}
