package assisted_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
	"github.com/specbot-dev/specbot/internal/draft/topic"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// goldenTask pins the first prompt: the names of its blocks, and its task in full.
func (b *bench) goldenTask(name string) {
	b.t.Helper()
	text := sourceBlocks.ReplaceAllString(b.server.Requests()[0].Prompt.Messages[0].Text, "<data-0 name=source files>\n</data-0>\n\n")
	var pinned strings.Builder
	for line := range strings.Lines(text) {
		if _, block, ok := strings.Cut(line, " name="); ok && strings.HasPrefix(line, "<data-") {
			pinned.WriteString("<" + block)
		}
	}
	_, task, _ := strings.Cut(text[strings.LastIndex(text, "</data-"):], "\n")
	golden(b.t, "prompts/"+name+".txt", pinned.String()+task+"\n")
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestQuestions(t *testing.T) {
	b := newBench(t, "Here you are {as asked}:\n```json\n"+`{"questions": [
		{"text": "Which index?", "category": "technical", "options": ["Only one"], "recommended": "A", "settles": 9},
		{"text": "May overdue loans\nbe renewed?", "category": "Experience", "options": ["A) No", "B) Yes"], "recommended": "b", "why": "Kinder.", "settles": 1},
		{"text": "May staff renew?", "category": "security", "options": ["No", "Yes"], "recommended": "E", "why": "Unfounded."},
		{"text": "May staff renew?"}, {"text": "Fifth?", "category": "scope"}, {"text": "Sixth?", "category": "scope"}]}`+"\n```")
	b.put("spec.md", swap(t, testdata(t, "drafted/spec.md"), "about renewals.", "[NEEDS CLARIFICATION: is e-mail out too?]"))
	marker := func(line int, text string) *spec.Question {
		return &spec.Question{Place: spec.Place{File: dir + "/spec.md", Line: line, EndLine: line}, Text: text}
	}
	same(t, must(b.Questions(t.Context(), b.req))(t), []assisted.Question{
		{Text: "is e-mail out too?", Category: "scope", Marker: marker(51, "is e-mail out too?")},
		{Text: "Fifth?", Category: "scope"},
		{Text: "May staff renew?", Category: "security", Options: []string{"No", "Yes"}},
		{
			Text: "May overdue loans be renewed?", Category: "experience", Options: []string{"No", "Yes"}, Recommended: "Yes", Why: "Kinder.",
			Marker: marker(41, "may a member renew a loan that is already overdue?"),
		},
		{Text: "Which index?", Category: "technical"},
	})
	b.goldenTask("questions")
}

func TestMalformedJSONGoesBack(t *testing.T) {
	b := newBench(t, `{"questions": [{"text": "Cut"`, `{"questions": "none"}`, `{"other": []}`, `{"questions": []}`).put("spec.md", specWith(fr(1, renew)))
	same(t, len(must(b.Questions(t.Context(), b.req))(t)), 0)
	holds(t, b.server.Requests()[1].Text(), `no valid JSON object with the key "questions"`)
	holds(t, b.server.Requests()[2].Text(), `cannot be a string`)

	b.say("I have no questions.")
	_, err := b.Questions(t.Context(), b.req)
	wantRefusal(t, err, "no valid JSON")
	b.wantCalls(8)
}

func TestChecklist(t *testing.T) {
	b := newBench(t, `{"items": [{"question": "Is it good?"}]}`, `{"items": [
		{"category": "Access", "question": "Is the reply to a stranger defined?", "quality": "clarity", "refs": ["§FR-4", "FR-004", "US1"]},
		{"category": "Audit", "question": "Is logging specified?", "gap": true},
		{"category": "Access", "question": "Is staff access specified?", "gap": true},
		{"category": "Audit", "question": "Is the count measurable?", "quality": "Measurability", "refs": ["SC-001"]},
		{"category": "Audit", "question": "Is it invented?", "refs": ["FR-099"]},
		{"category": "Audit", "question": "Is this one too many?"},
		{"category": "Audit", "question": "Verify that a stranger gets 404, does it?", "refs": ["FR-004"]},
		{"category": "Audit", "question": "Is it there already?", "gap": true}]}`,
	).drafted("spec.md").put("checklists/security.md", "- [x] CHK001 Is it there already? [Gap]\n")
	same(t, must(b.Checklist(t.Context(), b.req, "security"))(t), []topic.Item{
		{Category: "Access", Question: "Is the reply to a stranger defined?", Quality: "Clarity", Refs: []string{"FR-004", "US1"}},
		{Category: "Access", Question: "Is staff access specified?", Quality: "Completeness", Gap: true},
		{Category: "Audit", Question: "Is logging specified?", Quality: "Completeness", Gap: true},
		{Category: "Audit", Question: "Is the count measurable?", Quality: "Measurability", Refs: []string{"SC-001"}},
		{Category: "Audit", Question: "Is it invented?", Quality: "Completeness"},
	})
	b.wantCalls(2)
	b.goldenTask("checklist")
}

func TestConstitution(t *testing.T) {
	b := newBench(t)
	_, err := b.Amendment(t.Context(), b.req)
	wantRefusal(t, err, "Say what to change")

	_, current, err := spec.Constitution(b.repo, dir)
	if err != nil {
		t.Fatal(err)
	}
	b.req.Guidance = "change the rules"
	for answer, want := range map[string]constitution.Amendment{
		`{"principles": [{"title": "Tests First", "text": "Rules MUST have tests.", "replaces": "tests first"}], "bump": "patch", "impact": "None."}`: {
			Principles: []constitution.Principle{{Title: "Tests First", Text: "Rules MUST have tests.", Replaces: &current[0]}}, Rewriting: constitution.Patch, Impact: "None.",
		},
		`{"principles": [{"title": "III. Plain SQL", "text": "No ORM."}], "bump": "patch"}`: {
			Principles: []constitution.Principle{{Title: "Plain SQL", Text: "No ORM."}}, Rewriting: constitution.Patch,
		},
		fmt.Sprintf(`{"principles": [{"title": "Tests First", "text": %q}], "removed": ["Member Privacy"], "bump": "minor"}`, current[0].Text): {
			Removed: current[1:], Rewriting: constitution.Minor,
		},
	} {
		b.say(`{"principles": [], "removed": ["No Such Rule"]}`, `{"principles": [{"title": "A", "text": "B", "replaces": "Nor This"}]}`, answer)
		same(t, must(b.Amendment(t.Context(), b.req))(t), want)
	}
	b.goldenTask("constitution")
}

func TestAFirstConstitutionNeedsAPrinciple(t *testing.T) {
	b := newBench(t, `{"principles": []}`, `{"principles": [{"title": "Table Tests", "text": "Tests MUST be table-driven."}]}`)
	delete(b.repo, ".specify/memory/constitution.md")
	b.req.Dir = "."
	same(t, must(b.Amendment(t.Context(), b.req))(t).Principles, []constitution.Principle{{Title: "Table Tests", Text: "Tests MUST be table-driven."}})
	holds(t, b.lastPrompt(), "it gives no principle")
	b.goldenTask("constitution-first")
}

func TestLinks(t *testing.T) {
	b := newBench(t, `{"links": [
		{"requirement": "FR-003", "tasks": ["T3", "T099"]}, {"requirement": "FR-002", "tasks": ["T002"]}, {"requirement": "FR-002", "tasks": ["T002", "T003", "T004"]},
		{"requirement": "FR-001", "tasks": ["T002"]}, {"requirement": "FR-004", "tasks": ["T002"]}, {"requirement": "FR-099", "tasks": ["T002"]}]}`,
	).put("spec.md", specWith(fr(1, renew), fr(2, limit), fr(3, reserved), retired(4, receipt))).
		put("tasks.md", "- [ ] T001 Add the route (FR-001)\n- [ ] T002 Count\n- [ ] T003 Check the queue\n- [ ] ~~T004 Fax~~\n")
	same(t, must(b.Links(t.Context(), b.req))(t), []edit.Link{
		{Requirement: "FR-002", Tasks: []string{"T002", "T003"}},
		{Requirement: "FR-003", Tasks: []string{"T003"}},
	})
	b.goldenTask("links")

	b.drafted("spec.md", "tasks.md") // all cited: nothing to pay for
	same(t, must(b.Links(t.Context(), b.req))(t), nil)
	b.wantCalls(1)
}

func TestOpinionKeepsOnlyPointsThatQuoteTruly(t *testing.T) {
	b := newBench(t, `{"points": [
		{"kind": "Terminology", "message": "Two names.", "fix": "Use one.", "quotes": [
			{"file": "spec.md", "text": "FR-002: The system MUST refuse"}, {"file": "plan.md", "text": "Go 1.24 Primary Dependencies"}]},
		{"kind": "contradiction", "message": "Half invented.", "quotes": [{"file": "spec.md", "text": "A loan lasts 14 days"}, {"file": "plan.md", "text": "21 days"}]},
		{"kind": "contradiction", "message": "Wrong file.", "quotes": [{"file": "plan.md", "text": "A loan lasts 14 days"}]},
		{"kind": "contradiction", "message": "Not the feature's.", "quotes": [{"file": "go.mod", "text": "module"}]},
		{"kind": "contradiction", "message": "Trivial.", "quotes": [{"file": "spec.md", "text": "a"}]},
		{"kind": "style", "message": "Not asked for.", "quotes": [{"file": "spec.md", "text": "A loan lasts"}]},
		{"kind": "constitution", "message": "No quote."}]}`).drafted("spec.md", "plan.md", "tasks.md")
	same(t, must(b.Opinion(t.Context(), b.req))(t), []assisted.Point{{Kind: "terminology", Message: "Two names.", Fix: "Use one.", Quotes: []assisted.Quote{
		{Place: spec.Place{File: dir + "/spec.md", Line: 38, EndLine: 38}, Text: "FR-002: The system MUST refuse"},
		{Place: spec.Place{File: dir + "/plan.md", Line: 11, EndLine: 12}, Text: "Go 1.24 Primary Dependencies"},
	}}})
	b.goldenTask("opinion")
}

func TestGaps(t *testing.T) {
	b := newBench(t, `{"gaps": [
		{"requirement": "FR-001", "kind": "partial", "task": "Move the due date.", "path": "internal/loan/loan.go", "quote": "Due time.Time"},
		{"requirement": "FR-001", "kind": "missing", "task": "Twice."},
		{"requirement": "FR-002", "kind": "missing", "task": "Count renewals.", "path": "../outside.go"},
		{"requirement": "FR-003", "kind": "contradicts", "task": "Invented.", "path": "internal/loan/loan.go", "quote": "return true"},
		{"requirement": "FR-099", "kind": "missing", "task": "Unknown."}]}`).drafted("spec.md", "plan.md", "tasks.md")
	reading := must(b.Gaps(t.Context(), b.req, "cmd/shed/main.go", ".env", "internal/mail/overdue.go"))(t)
	same(t, reading.Gaps, []assisted.Gap{
		{
			Requirement: "FR-001", Kind: "partial", Task: "Move the due date.", Path: "internal/loan/loan.go",
			Evidence: &assisted.Quote{Place: spec.Place{File: "internal/loan/loan.go", Line: 12, EndLine: 12}, Text: "Due time.Time"},
		},
		{Requirement: "FR-002", Kind: "missing", Task: "Count renewals."},
	})
	same(t, reading.Files[:2], []string{"cmd/shed/main.go", "internal/loan/loan_test.go"})
	lacks(t, b.lastPrompt(), "never-send-this", "a-real-password")
	b.goldenTask("gaps")

	b.req.Repo = fstest.MapFS{dir + "/spec.md": b.repo[dir+"/spec.md"]}
	same(t, must(b.Gaps(t.Context(), b.req))(t), assisted.Reading{})
	b.wantCalls(1)
}

func TestTriage(t *testing.T) {
	candidates := []assisted.Candidate{
		{Dir: dir, Requirement: spec.Requirement{ID: "FR-001", Text: renew}},
		{Dir: dir, Requirement: spec.Requirement{ID: "FR-002", Text: limit}},
	}
	b := newBench(t,
		`{"verdict": "maybe", "reason": "Hm."}`,
		`{"verdict": "violation", "candidates": [7], "reason": "Invented."}`,
		`{"verdict": "Violation", "candidates": [2, 2, 0], "reason": "A third was allowed.", "test": "A third is refused."}`,
		`{"verdict": "new", "candidates": [], "reason": "Nothing covers it."}`)
	b.req.Dir, b.req.Discussion = "", nil
	b.req.Issue.Title, b.req.Issue.Body, b.req.Guidance = "Renewed three times", "It worked.", "at /app/internal/store/loans.go:6"
	same(t, must(b.Triage(t.Context(), b.req, candidates))(t), assisted.Diagnosis{
		Verdict: assisted.Violation, Concerns: candidates[1:], Reason: "A third was allowed.", Test: "A third is refused.",
	})
	holds(t, b.lastPrompt(), "2. "+dir+" FR-002: "+limit, "SELECT id", "rests on none of the candidates")
	same(t, must(b.Triage(t.Context(), b.req, nil))(t).Verdict, assisted.NewBehaviour)
	b.goldenTask("triage")
}

func TestBaselineVerifiesEveryReference(t *testing.T) {
	with := func(requirements ...string) string {
		return "# Feature Specification: Loans\n\n## User Scenarios & Testing\n\n### User Story 1 - Borrow (Priority: P1)\n\n" +
			"1. **Given** a tool, **When** it is lent, **Then** it is due\n\n## Requirements\n\n" + strings.Join(requirements, "\n") +
			"\n\n## Success Criteria\n\n- **SC-001**: A loan lasts 14 days.\n"
	}
	const (
		period  = "A loan MUST last 14 days (`internal/loan/loan.go:6-7`, internal/loan/loan.go:17)."
		overdue = "A late tool MUST count as overdue"
		ask     = " [NEEDS CLARIFICATION: which lines of code does this come from?]"
	)
	b := newBench(t,
		with(fr(1, period), fr(2, overdue+" (`internal/loan/loan.go:22`)."), fr(3, receipt), fr(4, "Fines MUST apply (`internal/store/loans.go:3`).")),
		searchReplace("loan.go:22", "loan.go:21"), "NO CHANGES: sure of it")
	b.req.Issue.Number = 0
	result := b.commit(b.Baseline(t.Context(), b.req, "./internal/loan/"))
	holds(t, b.file("spec.md"), strings.Join([]string{
		fr(1, period), fr(2, overdue+" (`internal/loan/loan.go:21`)."), fr(3, receipt+ask), fr(4, "Fines MUST apply."+ask),
	}, "\n"))
	same(t, result.Notes, []string{"Requirements that could not be traced to lines of code are marked with an open question: 2."})
	holds(t, b.server.Requests()[1].Text(), "7| const Period", "FR-002 does not point at lines that were read")
	b.goldenTask("baseline")

	_, err := b.Baseline(t.Context(), b.req, "internal/loan")
	wantRefusal(t, err, "has a spec already")
}

func TestBaselineSaysWhatItCouldNotRead(t *testing.T) {
	b := newBench(t, specWith(fr(1, "A part MUST exist (`big/part00.go:1`).")))
	for _, source := range []string{"nowhere", "../up", ".env"} {
		_, err := b.Baseline(t.Context(), b.req, source)
		wantRefusal(t, err, "no source code")
	}
	for i := range 30 {
		b.repo[fmt.Sprintf("big/part%02d.go", i)] = &fstest.MapFile{Data: []byte("package big\n")}
	}
	holds(t, notes(b.commit(b.Baseline(t.Context(), b.req, "big"))), "Of the 30 source files there, the model read 10 only in part or not at all, starting with big/part20.go")
}
