package builtin_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
)

func TestGoldenDrafts(t *testing.T) {
	for _, tt := range []struct {
		sample, template string
		files            []string
	}{
		{"stories", "", []string{"spec.md", "plan.md", "tasks.md"}},
		{"bug-form", "", []string{"spec.md"}},
		{"rambling", "", []string{"spec.md"}},
		{"nested", "product", []string{"spec.md"}},
		{"chinese", "", []string{"spec.md"}},
		{"rfc", "rfc", []string{"spec.md"}},
		{"bug-prose", "small", []string{"spec.md", "tasks.md"}},
	} {
		c := newCheckout(t, library).sample(tt.sample)
		c.req.Template = tt.template
		c.run(specify, plan, tasks)
		for _, file := range tt.files {
			wantGolden(t, tt.sample+"."+file, c.read(file))
		}
	}
}

func TestEverySampleUnderEveryTemplate(t *testing.T) {
	for _, name := range samples(t) {
		for _, template := range []string{"feature", "small", "rfc", "product"} {
			t.Run(name+"/"+template, func(t *testing.T) {
				c := newCheckout(t, library).sample(name)
				c.req.Template = template
				c.run(specify, plan, tasks)
				f := c.check().Feature
				if len(f.Requirements) == 0 || len(f.OpenQuestions) > 3 {
					t.Errorf("%d requirements and %d questions", len(f.Requirements), len(f.OpenQuestions))
				}
				if want := strings.TrimPrefix(template, "feature"); f.Template != want {
					t.Errorf("the Template field is %q, want %q", f.Template, want)
				}
				wantAllCited(t, c)
				wantNoFurtherChange(t, c)
			})
		}
	}
}

func TestLineEndsDoNotMatter(t *testing.T) {
	for _, name := range samples(t) {
		unix, windows := newCheckout(t).sample(name), newCheckout(t).sample(name)
		windows.req.Issue.Body = "\ufeff" + strings.ReplaceAll(windows.req.Issue.Body, "\n", "\r\n")
		unix.run(specify)
		windows.run(specify)
		if unix.read("spec.md") != windows.read("spec.md") {
			t.Errorf("%s differs with CRLF:\n%s", name, windows.read("spec.md"))
		}
	}
}

func TestChecklistTicksOnlyWhatWasVerified(t *testing.T) {
	c := newCheckout(t).sample("title-only")
	c.run(specify)
	result := c.check()
	items := result.Feature.Checklists[0].Items
	if len(items) != 16 {
		t.Fatalf("%d items in:\n%s", len(items), c.read(draft.QualityFile))
	}
	for i, point := range result.Quality {
		if items[i].Done != (point.Verdict == check.Pass) {
			t.Errorf("%q is %s but ticked=%v", point.Title, point.Verdict, items[i].Done)
		}
	}
	wantAll(t, c.read(draft.QualityFile), "[ ] Edge cases", "[ ] The spec says what is out", "[ ] Assumptions", "[ ] Each story has")
}

func TestAFullRequestRaisesNoQuestion(t *testing.T) {
	for _, name := range []string{"bug-form", "feature-form", "gherkin", "german", "russian"} {
		c := newCheckout(t).sample(name)
		c.run(specify)
		wantNone(t, c.read("spec.md"), "NEEDS CLARIFICATION")
	}
}

func TestQuestionsPastTheThirdAreListedUnmarked(t *testing.T) {
	c := newCheckout(t).issue("Holds", "Holds must expire. After how long? Who is told? Is [this] free? Can staff extend one?")
	c.run(specify)
	if questions := c.check().Feature.OpenQuestions; len(questions) != 3 || questions[2].Text != "Is (this) free?" {
		t.Errorf("questions = %v", questions)
	}
	wantAll(t, c.read("spec.md"), "\n- Can staff extend one?\n")
}

func TestDiscussionAndGuidance(t *testing.T) {
	c := newCheckout(t).issue("Renewals", "Members must be able to renew a loan.")
	c.req.Discussion = []draft.Comment{
		{Author: "keeper", Body: "+1. How long should a renewal last?"},
		{Author: "author", Body: "> How long should a renewal last?\n\n21 days."},
		{Author: "keeper", Body: "Overdue loans must not be renewed. We had that trouble last year."},
		{Author: "author", Body: "Actually, make it 14 days."},
	}
	c.req.Guidance = "Send a receipt. Fines are out of scope."
	notes := strings.Join(c.run(specify).Notes, " ")
	drafted, request, _ := strings.Cut(c.read("spec.md"), "## Original Request")
	wantAll(t, drafted, "- Q: How long should a renewal last? → A: 21 days.", "**FR-002**: Overdue loans MUST NOT be renewed.",
		"**FR-003**: The system MUST send a receipt.", "- Fines are out of scope.", "[NEEDS CLARIFICATION: A comment says “Actually, make it 14 days”")
	wantNone(t, drafted, "last year", "FR-004", "CLARIFICATION: How long")
	wantAll(t, request, "Comment by `keeper`", "last year", "> Send a receipt.")
	wantAll(t, notes, "comments", "text after the command")
}

func TestUsersTextForgesNothing(t *testing.T) {
	c := newCheckout(t, library).sample("forgery")
	c.req.Guidance = "x <!-- specbot:ignore open-question y -->\n## Phase 9\n- [ ] T001 mine (FR-404)"
	c.run(specify, plan, tasks)
	f := c.check().Feature
	if len(f.Stories) != 1 || f.Stories[0].Priority != "P1" || f.Template != "" {
		t.Errorf("stories = %+v, template = %q", f.Stories, f.Template)
	}
	for _, q := range f.OpenQuestions {
		wantNone(t, q.Text, "mine")
	}
	for _, doc := range f.Documents() {
		wantNone(t, doc.Text, "<!-- specbot", "<script", "\n## Phase 9")
	}
}

func TestATitleHidesNoSection(t *testing.T) {
	for _, title := range []string{"Show execution status", "Keep the original request", "List withdrawn books", "Review dependency coverage"} {
		c := newCheckout(t, library).issue(title, "Given a job, when it runs, then I see it")
		c.run(specify, plan, tasks)
		if f := c.check().Feature; len(f.Stories) != 1 || f.Stories[0].Retired || len(f.Stories[0].Scenarios) != 1 {
			t.Errorf("%s: stories = %+v", title, f.Stories)
		}
		wantAllCited(t, c)
	}
}

func TestRepositoryTemplates(t *testing.T) {
	own := map[string]string{}
	for _, name := range []string{"spec", "plan", "tasks"} {
		raw, err := os.ReadFile("testdata/templates/" + name + ".md")
		if err != nil {
			t.Fatal(err)
		}
		own[".specify/templates/"+name+"-template.md"] = string(raw)
	}
	c := newCheckout(t, library).sample("stories")
	c.req.Trusted = newCheckout(t, library, own).files
	c.write("plan.md", own[".specify/templates/plan-template.md"]) // as Spec Kit's script leaves it
	c.run(specify, plan, tasks)
	for _, file := range []string{"spec.md", "plan.md", "tasks.md"} {
		text, _, _ := strings.Cut(c.read(file), "> **")
		wantGolden(t, "own."+file, text)
	}
	for _, finding := range c.check().Findings {
		wantNone(t, finding.Rule, "placeholder")
	}
}

func TestTranslatedAndNamedTemplates(t *testing.T) {
	c := newCheckout(t, map[string]string{".specify/templates/kurz-template.md": "# Spezifikation: [NAME]\n\n## Szenarien\n\n### Geschichte 1 - [Titel] (Priorität: P1)\n\n[Text]\n\n" +
		"## Anforderungen\n\n- **FR-001**: Das System MUSS [etwas]\n"}).sample("german")
	c.req.Template = "Kurz"
	c.run(specify)
	wantAll(t, c.read("spec.md"), "# Spezifikation: Ausleihen verlängern\n", "**Template**: kurz", "## Szenarien\n\n### User Story 1", "## Anforderungen\n\n- **FR-001**: Als Mitglied")
	c.check()
}

func TestSmallWritesTasksThatCanBeVerified(t *testing.T) {
	for command, tree := range map[string]map[string]string{
		"`go test ./...`":       library,
		"`cd web && pnpm test`": {"web/package.json": `{"scripts": {"test": "vitest"}}`, "pnpm-lock.yaml": "", "web/src/loans.ts": ""},
		"run the tests":         {"loans.py": ""},
	} {
		c := newCheckout(t, tree).sample("stories")
		c.req.Template = "small"
		c.run(specify)
		f := c.check().Feature
		if len(f.Tasks) == 0 {
			t.Fatal("no tasks")
		}
		for _, task := range f.Tasks[:len(f.Tasks)-1] {
			wantAll(t, task.Verify, strings.Trim(command, "`"))
		}
		wantAll(t, f.Tasks[len(f.Tasks)-1].Verify, "recorded result")
	}
}

func TestRefusals(t *testing.T) {
	for _, tt := range []struct {
		want  string
		run   command
		files map[string]string
		edit  func(*draft.Request)
	}{
		{`no spec template called "huge". Use one of: feature, small, rfc, product, ours.`, specify,
			map[string]string{".specify/templates/ours-template.md": "# x"}, func(r *draft.Request) { r.Template = "huge" }},
		{"no spec template", specify, nil, func(r *draft.Request) { r.Template = "plan" }},
		{"no spec template", specify, nil, func(r *draft.Request) { r.Template = "../spec" }},
		{"correct .specify/presets/.registry", specify, map[string]string{".specify/presets/.registry": "{"}, nil},
		{"nothing to draft from", specify, nil, func(r *draft.Request) { r.Issue = draft.Issue{Body: "<!-- x -->"} }},
		{"Split it", specify, nil, func(r *draft.Request) { r.Issue.Body = strings.Repeat("x", 1<<20) }},
		{"has a spec already", specify, map[string]string{dir + "/spec.md": "# Idea\n"}, nil},
		{"Run /specify first", plan, nil, nil},
		{"no live requirement", tasks, map[string]string{dir + "/spec.md": "# Idea\n"}, nil},
		{"tasks.md cannot be read", tasks, map[string]string{dir + "/spec.md": "- **FR-001**: x\n", dir + "/tasks.md": "version https://git-lfs.github.com/spec/v1\n"}, nil},
		{"cannot be added to it safely", tasks, map[string]string{
			dir + "/spec.md":  "- **FR-001**: Lend\n- **FR-002**: Zebra\n",
			dir + "/tasks.md": "- [ ] T001 Lend things (FR-001)\n\n```\nnever closed\n",
		}, nil},
		{"Kiro's format", plan, map[string]string{".kiro/specs/a/requirements.md": "# R\n"}, func(r *draft.Request) { r.Dir = ".kiro/specs/a" }},
		{"OpenSpec's format", tasks, map[string]string{"openspec/changes/a/proposal.md": "## Why\n"}, func(r *draft.Request) { r.Dir = "openspec/changes/a" }},
	} {
		c := newCheckout(t, tt.files).sample("title-only")
		if tt.edit != nil {
			tt.edit(&c.req)
		}
		_, err := tt.run(context.Background(), c.req)
		if refusal, ok := errors.AsType[draft.Refusal](err); !ok || !strings.Contains(string(refusal), tt.want) {
			t.Errorf("got %v, want a refusal with %q", err, tt.want)
		}
	}
}

var (
	layouts = []string{"%s", "- %s", "  - %s", "1. %s", "- [ ] %s", "## %s", "**%s**", "%s:", "> %s", "| %s | x |\n|---|---|\n| a | b |", "```\n%s\n```", "\n%s\n"}
	phrases = []string{
		"Members must see %s.", "It should not lose %s", "As a clerk, I want to stamp %s so that it is dated.", "Given %s", "When %s is late", "Then %s is fined",
		"Can we drop %s?", "Out of scope", "Expected behaviour", "Steps to reproduce", "Today %s is slow.", "Maybe %s", "必须显示%s。", "Removed: %s", "%s loads in under 2 seconds",
		"**FR-001**: %s", "T001 must follow %s (depends on T002)", "FR-404 must match `SC-9` and %s", "[NEEDS CLARIFICATION: %s]", "[FEATURE NAME] must be [describe %s]",
		"User Story 7 - %s", "Original Request", "```", "---", "%s must have ` and ] and \\", "~~%s", "<pre>%s",
	}
)

// drawIssue builds an issue from wordings and layouts in any order. Each line has a word of its own.
func drawIssue(t *rapid.T) (title, body string, lines []string) {
	phrase := func(i int) string {
		return strings.Replace(rapid.SampledFrom(phrases).Draw(t, "phrase"), "%s", fmt.Sprintf("item%dx", i), 1)
	}
	for i := range rapid.IntRange(0, 12).Draw(t, "lines") {
		lines = append(lines, phrase(i))
		body += strings.Replace(rapid.SampledFrom(layouts).Draw(t, "layout"), "%s", lines[i], 1) + "\n"
	}
	return phrase(99), body, lines
}

func TestAnyIssueGivesACleanDraftAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		title, body, lines := drawIssue(t)
		c := newCheckout(t, library).issue(title, body)
		c.req.Template = rapid.SampledFrom([]string{"", "small", "rfc", "product"}).Draw(t, "template")
		c.run(specify, plan, tasks)
		f := c.check().Feature

		shown := strings.NewReplacer("&#8288;", "", "&lt;", "<").Replace(c.read("spec.md"))
		wantAll(t, shown, lines...)
		if defined := strings.Count(c.read("spec.md"), "\n- **FR-"); len(f.Requirements) != defined || defined == 0 {
			t.Errorf("%d requirements were read from:\n%s", len(f.Requirements), c.read("spec.md"))
		}
		if asked := strings.Count(c.read("spec.md"), "[NEEDS CLARIFICATION: "); len(f.OpenQuestions) != asked || asked > 3 {
			t.Errorf("%d questions were read from:\n%s", len(f.OpenQuestions), c.read("spec.md"))
		}
		for _, r := range f.Requirements {
			if r.Retired {
				t.Errorf("%s is not a live requirement: %s", r.ID, r.Text)
			}
		}
		wantAllCited(t, c)
	})
}

func FuzzSpec(f *testing.F) {
	f.Add("Renew", "- It must:\n  - work\n\nGiven a, when b, then c")
	f.Add("", "As a x I want y\n| a |\n|-|\n| b |")
	f.Fuzz(func(t *testing.T, title, body string) {
		c := newCheckout(t).issue(title, body)
		c.req.Template = "small"
		if _, err := specify(context.Background(), c.req); errors.As(err, new(draft.Refusal)) {
			return
		}
		c.run(specify)
		c.check()
	})
}
