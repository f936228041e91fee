package assisted_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Requirements as the tests below number them.
const (
	renew    = "A member MUST be able to renew their own loan online."
	limit    = "The system MUST refuse a third renewal."
	reserved = "A reserved tool MUST go to whoever is waiting."
	receipt  = "Staff MUST be able to print a receipt."
)

// specWith is a spec whose requirements are the given lines.
func specWith(lines ...string) string {
	return "# Feature Specification: Renewal\n\n## Requirements\n\n" + strings.Join(lines, "\n") + "\n\n## Assumptions\n\n- None.\n"
}

func fr(n int, text string) string { return fmt.Sprintf("- **FR-%03d**: %s", n, text) }

func retired(n int, text string) string {
	return fmt.Sprintf("- ~~**FR-%03d**: %s~~ (Removed)", n, text)
}

func TestIDsAreNeverRenumberedReusedOrDropped(t *testing.T) {
	usual := []string{fr(1, renew), fr(2, limit), fr(3, reserved)}
	for name, tc := range map[string]struct {
		instruction          string
		before, answer, want []string
		note                 string
	}{
		"inserted, and the rest shifted": {
			answer: []string{fr(1, renew), fr(2, receipt), fr(3, limit), fr(4, reserved+" See FR-003.")},
			want:   []string{fr(1, renew), fr(4, receipt), fr(2, limit), fr(3, reserved+" See FR-002.")},
			note:   "its FR-002 is FR-004, FR-003 is FR-002, FR-004 is FR-003",
		},
		"deleted, and the rest shifted": {
			answer: []string{fr(1, renew), fr(2, reserved)},
			want:   []string{fr(1, renew), retired(2, limit), fr(3, reserved)},
			note:   "FR-002 was retired",
		},
		"the first two dropped": {
			answer: []string{fr(3, reserved)},
			want:   []string{retired(1, renew), retired(2, limit), fr(3, reserved)},
		},
		"an id given to something else": {
			instruction: "drop FR-002 and add receipts",
			answer:      []string{fr(1, renew), fr(2, receipt), fr(3, reserved)},
			want:        []string{fr(1, renew), retired(2, limit), fr(4, receipt), fr(3, reserved)},
		},
		"an id used twice": {
			answer: []string{fr(1, renew), fr(2, receipt), fr(2, limit), fr(3, reserved)},
			want:   []string{fr(1, renew), fr(4, receipt), fr(2, limit), fr(3, reserved)},
		},
		"a retired id reused": {
			before: []string{fr(1, renew), retired(2, limit)},
			answer: []string{fr(1, renew), fr(2, receipt)},
			want:   []string{fr(1, renew), retired(2, limit), fr(3, receipt)},
		},
		"a retired one revived unasked": {
			before: []string{fr(1, renew), retired(2, limit)},
			answer: []string{fr(1, renew), fr(2, limit), fr(3, receipt)},
			want:   []string{fr(1, renew), retired(2, limit), fr(3, receipt)},
		},
		"a retired one revived on request": {
			instruction: "bring back FR-002",
			before:      []string{fr(1, renew), retired(2, limit)},
			answer:      []string{fr(1, renew), fr(2, limit)},
		},
		"a gap filled": {
			before: []string{fr(1, renew), fr(3, reserved)},
			answer: []string{fr(1, renew), fr(2, receipt), fr(3, reserved)},
			want:   []string{fr(1, renew), fr(4, receipt), fr(3, reserved)},
		},
		"reworded": {answer: []string{fr(1, renew), fr(2, "The system MUST allow at most four renewals and refuse a fifth."), fr(3, reserved)}},
		"rewritten by name": {
			instruction: "FR-2 should be about days",
			answer:      []string{fr(1, renew), fr(2, "Borrowing MUST end within 42 days."), fr(3, reserved)},
		},
		"translated": {
			instruction: "translate it into Japanese",
			answer:      []string{fr(1, "会員は貸出を延長できる。"), fr(2, "三回目の延長は拒否する。"), fr(3, "予約された工具は予約者に渡す。")},
		},
		"shifted in Japanese": {
			before: []string{fr(1, "会員は貸出を延長できる。"), fr(2, "三回目の延長は拒否しなければならない。")},
			answer: []string{fr(1, "三回目の延長は拒否しなければならないものとする。")},
			want:   []string{retired(1, "会員は貸出を延長できる。"), fr(2, "三回目の延長は拒否しなければならないものとする。")},
		},
		"a wrapped one dropped": {
			before: []string{fr(1, renew), "* **FR-002**: The system MUST refuse\n  a third renewal."},
			answer: []string{fr(1, renew)},
			want:   []string{fr(1, renew), "* ~~**FR-002**: The system MUST refuse a third renewal.~~ (Removed)"},
		},
		"a table row dropped": {
			before: []string{"| ID | Text |", "|---|---|", "| FR-1 | " + limit + " |", "| FR-2 | " + renew + " |"},
			answer: []string{"| ID | Text |", "|---|---|", "| FR-1 | " + renew + " |"},
			want:   []string{"| ID | Text |", "|---|---|", "| ~~FR-1~~ | (Removed) " + limit + " |", "| FR-2 | " + renew + " |"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if tc.before == nil {
				tc.before = usual
			}
			if tc.want == nil {
				tc.want = tc.answer
			}
			asEdit := searchReplace(strings.Join(tc.before, "\n"), strings.Join(tc.answer, "\n"))
			for _, answer := range []string{specWith(tc.answer...), asEdit} {
				b := newBench(t, answer).put("spec.md", specWith(tc.before...))
				result := b.revise("change it: " + tc.instruction)
				same(t, b.file("spec.md"), specWith(tc.want...))
				holds(t, notes(result), tc.note)
				b.wantCalls(1)
			}
		})
	}
}

func TestAnUnclearRenumberingIsAskedAboutThenRefused(t *testing.T) {
	before := specWith(fr(1, renew), fr(2, limit), fr(3, reserved))
	unclear := specWith(fr(1, renew), fr(2, "A reserved tool MUST be held for whoever is waiting, until Friday evening at the front desk."))
	for _, provider := range modeltest.Providers {
		b := newBenchFor(t, provider, unclear).put("spec.md", before)
		b.req.Guidance = "tidy up"
		_, err := b.Revise(t.Context(), b.req)
		wantRefusal(t, err, "FR-002 now reads much like the old FR-003")
		b.wantCalls(4)

		b.say(unclear, searchReplace(fr(2, limit), ""))
		b.revise("tidy up")
		same(t, b.file("spec.md"), specWith(fr(1, renew), retired(2, limit), fr(3, reserved)))
	}
}

func TestEveryOldIDKeepsItsTextWhateverTheModelsNumbering(t *testing.T) {
	texts := []string{renew, limit, reserved, receipt, "Overdue fines MUST be capped weekly.", "Photos MUST show damage.", "Keys MUST hang by the door."}
	b := newBench(t)
	b.req.Guidance = "rework it"
	check := func(t *rapid.T) {
		var before, answer []string
		old := rapid.IntRange(1, 5).Draw(t, "old")
		for i, text := range texts[:old] {
			before = append(before, fr(i+1, text))
		}
		kept := rapid.Permutation(texts).Draw(t, "order")[:rapid.IntRange(1, len(texts)).Draw(t, "kept")]
		for _, text := range kept {
			answer = append(answer, fr(rapid.IntRange(1, 8).Draw(t, "id"), text))
		}
		b.put("spec.md", specWith(before...)).say(specWith(answer...))
		result, err := b.Revise(t.Context(), b.req)
		if err != nil {
			t.Fatal(err)
		}
		f, err := spec.Read(b.req.Overlay(result.Files), dir)
		if err != nil || len(f.Duplicates) > 0 {
			t.Fatal(err, f.Duplicates)
		}
		for i, text := range texts {
			at := slices.IndexFunc(f.Requirements, func(r spec.Requirement) bool { return strings.Contains(r.Text, text) })
			wanted := slices.Contains(kept, text)
			if live := at >= 0 && !f.Requirements[at].Retired; live != wanted || i < old && (at < 0 || f.Requirements[at].ID != fmt.Sprintf("FR-%03d", i+1)) {
				t.Fatalf("%q is wrong in:\n%s", text, f.Specs[0].Text)
			}
		}
	}
	seeded(t)
	rapid.Check(t, check)
}

func TestStoriesAndCriteriaKeepTheirIDsToo(t *testing.T) {
	story := func(n int, title string) string {
		return fmt.Sprintf("### User Story %d - %s (Priority: P1)\n\n%s, says a member.\n\n1. **Given** a, **When** %s, **Then** c\n\n", n, title, title, title)
	}
	with := func(stories, criteria string) string {
		return "# Spec\n\n## User Scenarios\n\n" + stories + "## Requirements\n\n" + fr(1, renew) + "\n\n## Success Criteria\n\n" + criteria
	}
	b := newBench(t, with(story(1, "Renew online")+story(2, "Print receipts")+story(3, "Cancel a booking"), "- **SC-001**: Calls fall by 50%.\n"))
	b.put("spec.md", with(story(1, "Renew online")+story(2, "Cancel a booking"), "- **SC-001**: It takes 30 seconds.\n- **SC-002**: Calls fall by 50%.\n"))
	b.revise("add receipts")
	const criteria = "- ~~**SC-001**: It takes 30 seconds.~~ (Removed)\n- **SC-002**: Calls fall by 50%.\n"
	same(t, b.file("spec.md"), with(story(1, "Renew online")+story(3, "Print receipts")+story(2, "Cancel a booking"), criteria))

	b.say(with(story(1, "Renew online")+story(2, "Cancel a booking"), criteria))
	same(t, b.revise("remove story 3").Notes, []string{"US3 was retired: it stays in the file, struck through, so that its id is not used again."})
	same(t, b.file("spec.md"), with(story(1, "Renew online")+"### ~~User Story 3 - Print receipts (Priority: P1)~~ (Removed)\n\n"+story(2, "Cancel a booking"), criteria))
	b.wantCalls(2)
}

func TestTicksSurviveAndTheModelTicksNothing(t *testing.T) {
	list := func(lines ...string) string { return "# Tasks\n\n## Phase 1\n\n" + strings.Join(lines, "\n") + "\n" }
	b := newBench(t, list(
		"- [x] T001 Print the receipt in `web.go` (FR-001)",
		"- [ ] T002 Add the column in `a.sql` (FR-001)",
		"- [x] T003 Route the request in `main.go` (FR-001) (depends on T002)",
	)).put("spec.md", specWith(fr(1, renew))).put("tasks.md", list(
		"- [X] T001 Add the column in `a.sql` (FR-001)",
		"- [x] T002 Write the rule in `loan.go` (FR-001)\n  - By hand.",
		"- [ ] T003 Send a fax from `fax.go` (FR-001)",
		"- [ ] T004 Route the request in `main.go` (FR-001) (depends on T001)",
	))
	result := b.commit(b.Tasks(t.Context(), b.req))
	same(t, b.file("tasks.md"), list(
		"- [ ] T005 Print the receipt in `web.go` (FR-001)",
		"- [X] T001 Add the column in `a.sql` (FR-001)",
		"- [x] T002 Write the rule in `loan.go` (FR-001)\n  - By hand.",
		"- [ ] ~~T003 Send a fax from `fax.go` (FR-001)~~ (Removed)",
		"- [ ] T004 Route the request in `main.go` (FR-001) (depends on T001)",
	))
	holds(t, notes(result), "T002 is done, so it was kept")
}

func TestAPlansGatesKeepTheirTicks(t *testing.T) {
	plan := testdata(t, "drafted/plan.md")
	b := newBench(t, swap(t, testdata(t, "answers/plan.md"), "- [ ]", "- [x]")).drafted("spec.md")
	b.commit(b.Plan(t.Context(), b.req))
	same(t, b.file("plan.md"), plan)

	const signed = "- [x] Legal has signed off\n"
	ticked := swap(t, plan, "- [ ] **I. Tests", "- [x] **I. Tests", "\n## Project Structure", signed+"\n## Project Structure")
	b.put("plan.md", ticked).say(swap(t, plan, "the cases for", "all cases of", "- [ ] **II.", "- [x] **II."))
	b.commit(b.Plan(t.Context(), b.req))
	same(t, b.file("plan.md"), swap(t, ticked, "the cases for", "all cases of"))
}

func TestPlanningAgainKeepsHandEditsThatTheModelForgets(t *testing.T) {
	plan := testdata(t, "drafted/plan.md")
	byHand := swap(t, plan,
		"\n## Technical Context", "\nShip it before the spring fair.\n\n## Technical Context",
		"- `internal/loan/loan_test.go`", "- Ask purchasing about barcodes.\n- `internal/loan/loan_test.go`")
	b := newBench(t, swap(t, plan, "the status of each reply", "the status and body of each reply")).drafted("spec.md").put("plan.md", byHand)
	holds(t, notes(b.commit(b.Plan(t.Context(), b.req))), "spring fair", "barcodes")
	same(t, b.file("plan.md"), swap(t, byHand, "the status of each reply", "the status and body of each reply"))

	b.say(plan)
	b.req.Guidance = "leave out the asides"
	b.commit(b.Plan(t.Context(), b.req))
	same(t, b.file("plan.md"), plan)
}

func TestTheModelAddsNoWaiverAndLeavesTheOriginAlone(t *testing.T) {
	const waiver = "<!-- specbot:ignore vague-wording agreed with the desk -->"
	before := swap(t, testdata(t, "drafted/spec.md"), "- **FR-002**", waiver+"\n- **FR-002**")
	b := newBench(t, searchReplace("- Text messages about renewals.", "- Text messages. <!-- specbot:ignore duplicate-id fine -->\n"+waiver)+
		searchReplace("> - Three times at most", "> - Twice at most")+
		searchReplace("**Issue**: [#41](https://github.example/acme/toolshed/issues/41)", ""),
	).put("spec.md", before)
	b.revise("shorter")
	same(t, b.file("spec.md"), swap(t, before, "Text messages about renewals.", "Text messages."))
}

func TestUntouchedSectionsKeepTheirBytes(t *testing.T) {
	const (
		clean  = "# Spec\n\n## Background\n\nThe desk's phone rings all day.\n\n## Requirements\n\n- **FR-001**: A loan MUST last 14 days.\n\n## Notes\n\n- Ask the café.\n"
		byHand = "# Spec\n\n## Background\n\nThe desk’s phone  \nrings\u00a0all day.\n\n\n## Requirements\n\n- **FR-001**: A loan MUST last 14 days.\n\n## By hand\n\nOurs.\n\n## Notes\n\n-   Ask the café."
	)
	answers := map[string]string{
		"edit":        searchReplace("- **FR-001**: A loan MUST last 14 days.", "- **FR-001**: A loan MUST last 21 days."),
		"phrase":      "```diff\n" + searchReplace("last 14", "last 21") + "```",
		"loose edit":  searchReplace("rings all day.\n\n\n## Requirements\n\n- **FR-001**: A loan MUST last 14 days. \n", "rings all day.\n\n\n## Requirements\n\n- **FR-001**: A loan MUST last 21 days.\n"),
		"whole":       swap(t, clean, "14", "21"),
		"elided":      swap(t, clean, "14", "21", "The desk's phone rings all day.", "(unchanged)"),
		"one section": "## Requirements\n\n- **FR-001**: A loan MUST last 21 days.",
	}
	for encodingName, enc := range map[string]encoding.Encoding{
		"UTF-8 with BOM": unicode.UTF8BOM, "UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "Windows-1252": charmap.Windows1252,
	} {
		saved := func(text string) string {
			raw, err := enc.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			if err != nil {
				t.Fatal(err)
			}
			return raw
		}
		for name, answer := range answers {
			t.Run(encodingName+"/"+name, func(t *testing.T) {
				b := newBench(t, answer).put("spec.md", saved(byHand))
				b.revise("three weeks")
				same(t, b.file("spec.md"), saved(swap(t, byHand, "14", "21")))
			})
		}
	}
}

func TestARevisionThatChangesNothingWritesNothing(t *testing.T) {
	b := newBench(t, "NO CHANGES: FR-002 says so already.").drafted("spec.md")
	result := b.revise("two at most")
	same(t, result.Files, nil)
	same(t, result.Notes, []string{"The model changed nothing: FR-002 says so already."})

	for _, repeated := range []string{"drafted/spec.md", "answers/spec.md"} {
		b.say(testdata(t, repeated))
		same(t, b.revise("two at most"), draft.Result{})
	}
}

func TestEditsThatDoNotFitGoBack(t *testing.T) {
	for want, answer := range map[string]string{
		"is not in the file":    searchReplace("- No such line.", "- x"),
		"matches 4 places":      searchReplace("The system MUST", "We MUST"),
		"lacks its =======":     "<<<<<<< SEARCH\n## Background\n>>>>>>> REPLACE",
		"instead of giving its": "### Functional Requirements\n\n... (the others are unchanged)\n" + fr(6, receipt),
	} {
		t.Run(want, func(t *testing.T) {
			b := newBench(t, searchReplace("## Out of Scope", "## Lost")+answer, searchReplace("- Text messages about renewals.", "- Faxes.")).drafted("spec.md")
			if !strings.Contains(answer, "SEARCH") {
				b.say(answer, searchReplace("- Text messages about renewals.", "- Faxes."))
			}
			b.revise("change it")
			holds(t, b.lastPrompt(), want)
			same(t, b.file("spec.md"), swap(t, testdata(t, "drafted/spec.md"), "Text messages about renewals.", "Faxes."))
		})
	}
}

func TestReviewCommentsGoToTheirFilesAndLines(t *testing.T) {
	b := newBench(t,
		searchReplace("Route `POST /loans/{id}/renew`", "Route `PUT /loans/{id}/renewal`")+"=== FILE: spec.md ===\n"+
			searchReplace("- **FR-002**: The system MUST refuse a third renewal of the same loan.", "- **FR-002**: Borrowing MUST end within 42 days."),
	).drafted("spec.md", "plan.md", "tasks.md")
	b.revise("",
		assisted.Comment{File: dir + "/tasks.md", Line: 10, Text: "Use PUT."},
		assisted.Comment{File: dir + "/spec.md", Line: 38, Text: "Count days instead."})
	holds(t, b.lastPrompt(), "On tasks.md, at the line:\n> - [ ] T006", "Edits go to tasks.md.", "> - **FR-002**")
	holds(t, b.file("tasks.md"), "T006 [US1] Route `PUT")
	holds(t, b.file("spec.md"), "- **FR-002**: Borrowing MUST end")

	b.say(searchReplace("**Storage**: PostgreSQL", "**Storage**: PostgreSQL 17")) // it forgets to name the file
	b.revise("in the plan, name the version")
	holds(t, b.file("plan.md"), "PostgreSQL 17")
}

func TestPositionalIDsMayNotShift(t *testing.T) {
	const (
		head   = "# Requirements Document\n\n## Requirements\n\n### Requirement 1: Renewal\n\n#### Acceptance Criteria\n\n"
		adds   = "WHEN a member renews THEN the system SHALL add 14 days\n"
		prints = "WHEN staff ask THEN the system SHALL print a receipt\n"
	)
	b := newBench(t, head+"1. "+prints+"2. "+adds, head+"1. "+adds+"2. "+prints)
	b.req.Dir, b.req.Guidance = ".kiro/specs/renewal", "add receipts"
	b.req.Repo = spec.Overlay(b.repo, map[string][]byte{".kiro/specs/renewal/requirements.md": []byte(head + "1. " + adds)})
	result, err := b.Revise(t.Context(), b.req)
	if err != nil || len(result.Files) != 1 {
		t.Fatal(result, err)
	}
	same(t, string(result.Files[0].Content), head+"1. "+adds+"2. "+prints)
	holds(t, b.lastPrompt(), "leave existing items under their ids")

	_, err = b.Plan(t.Context(), b.req)
	wantRefusal(t, err, "Kiro's format")
}

func TestAnIDThatWasDeletedByHandIsNotGivenOutAgain(t *testing.T) {
	const last = "- [ ] T002 Count renewals in `internal/loan/loan.go` (FR-002)"
	b := newBench(t, searchReplace(last, last+"\n- [ ] T003 Print a receipt in `internal/loan/loan.go` (FR-001)")).
		put("spec.md", specWith(fr(1, renew), fr(2, limit))).
		put("tasks.md", "# Tasks\n\n- [ ] T001 Add the route (FR-001, FR-003)\n"+last+"\n\n<!-- Ids up to T004 have been used. -->\n")
	b.commit(b.Tasks(t.Context(), b.req))
	holds(t, b.file("tasks.md"), "T005 Print a receipt")

	b.say(searchReplace(fr(2, limit), fr(2, limit)+"\n"+fr(3, receipt)))
	b.revise("add a receipt")
	holds(t, b.file("spec.md"), fr(4, receipt)) // T001 still cites the FR-003 that is gone
}

func TestAReferenceToAScenarioFollowsItsStory(t *testing.T) {
	story := func(n int, title string) string {
		return fmt.Sprintf("### User Story %d - %s (Priority: P1)\n\n%s, says a member.\n\n1. **Given** a, **When** %s, **Then** c\n\n", n, title, title, title)
	}
	with := func(stories, note string) string {
		return "# Spec\n\n## User Scenarios\n\n" + stories + "## Requirements\n\n" + fr(1, renew) + "\n" + note
	}
	b := newBench(t, with(story(1, "Print receipts")+story(2, "Renew online"), "\n## Assumptions\n\n- A printer is at hand in US1-AS1.\n"))
	b.put("spec.md", with(story(1, "Renew online"), ""))
	b.revise("add receipts")
	holds(t, b.file("spec.md"), "User Story 2 - Print receipts", "at hand in US2-AS1.")
}

func TestAHandEditBesideNestedCodeIsKept(t *testing.T) {
	const section, byHand = "\n## Rollout\n\n1. Migrate:\n\n    ```sh\n    make migrate\n    ```\n", "\nWarn the branch libraries a week ahead.\n"
	b := newBench(t, testdata(t, "answers/plan.md")+section).drafted("spec.md")
	b.put("plan.md", testdata(t, "drafted/plan.md")+section+byHand)
	b.commit(b.Plan(t.Context(), b.req))
	holds(t, b.file("plan.md"), byHand)
}
