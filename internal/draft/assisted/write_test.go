package assisted_test

import (
	"context"
	"errors"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

func TestAnAnswerIsReadHoweverItIsWrapped(t *testing.T) {
	good := testdata(t, "answers/spec.md")
	for name, answer := range map[string]string{
		"fence":             "```markdown\n" + good + "```",
		"preamble":          "Here is the spec:\n\n" + good,
		"both, and a close": "Sure.\n\n````\n" + good + "````\n\nIt has one open question.",
		"unclosed fence":    "```md\n" + good,
		"sign-off":          good + "\nLet me know if you want changes!",
		"CRLF":              strings.ReplaceAll(good, "\n", "\r\n"),
		"reasoning":         "<think>\n# First idea\n</think>\n" + good,
		"named":             "=== FILE: spec.md ===\n" + good,
		"named in full":     "```\n--- FILE: " + dir + "/spec.md ---\n" + good + "```",
		"template comments": swap(t, good, "### Functional Requirements\n", "### Functional Requirements\n\n<!-- One each.\nReally. -->\n"),
		"its own origin":    swap(t, good, "**Status**: Draft\n", "**Status**: Draft\n**Issue**: #7\n", "[DATE]", "2024-01-01") + "\n## Original Request\n\nMade up.\n",
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, answer)
			b.commit(b.Spec(t.Context(), b.req))
			same(t, b.file("spec.md"), testdata(t, "drafted/spec.md"))
			b.wantCalls(1)
		})
	}
}

func TestCodeInsideAWrappedAnswerSurvives(t *testing.T) {
	const tree = "\n```text\n# not a heading\ninternal/\n```\n"
	plan, _, _ := strings.Cut(testdata(t, "answers/plan.md"), "\n=== FILE")
	b := newBench(t, "```markdown\n"+plan+tree+"```\n=== FILE: contracts/api.yaml ===\n```yaml\n# Renewal\nopenapi: 3.1.0\n```").drafted("spec.md")
	b.commit(b.Plan(t.Context(), b.req))
	same(t, b.file("plan.md"), testdata(t, "drafted/plan.md")+tree)
	same(t, b.file("contracts/api.yaml"), "# Renewal\nopenapi: 3.1.0\n")
}

func TestAFlawedDraftIsRepaired(t *testing.T) {
	good := testdata(t, "answers/spec.md")
	flawed := swap(t, good, "**FR-003**", "**FR-002**")
	for _, provider := range modeltest.Providers {
		for name, repair := range map[string]string{
			"whole": good,
			"edits": searchReplace("- **FR-002**: The system MUST refuse a renewal while", "- **FR-003**: The system MUST refuse a renewal while"),
		} {
			t.Run(provider+"/"+name, func(t *testing.T) {
				b := newBenchFor(t, provider, flawed, repair)
				result := b.commit(b.Spec(t.Context(), b.req))
				same(t, b.file("spec.md"), testdata(t, "drafted/spec.md"))
				same(t, result.Notes, nil)
				b.wantCalls(2)
				messages := b.server.Requests()[1].Prompt.Messages
				holds(t, messages[2].Text, "spec.md:39: ", "FR-002", "Fix them and change nothing else")
			})
		}
	}
}

func TestRepairsAreLimitedAndWhatRemainsIsReported(t *testing.T) {
	flawed := swap(t, testdata(t, "answers/tasks.md"), "(FR-005)", "(FR-005, FR-099)")
	again := func(word string) string { return swap(t, flawed, "one phase", word+" phase") }
	worse := swap(t, flawed, "(FR-002)", "(FR-002, FR-098)")
	for name, tc := range map[string]struct {
		replies []modeltest.Reply
		calls   int
		kept    string
	}{
		"three at most": {[]modeltest.Reply{{Text: flawed}, {Text: again("1")}, {Text: again("2")}, {Text: again("3")}, {Text: again("4")}}, 4, again("3")},
		"no headway":    {[]modeltest.Reply{{Text: flawed}}, 2, flawed},
		"declined":      {[]modeltest.Reply{{Text: flawed}, {Text: "NO CHANGES: it is fine."}}, 2, flawed},
		"made worse":    {[]modeltest.Reply{{Text: flawed}, {Text: worse}}, 3, flawed},
		"cut off":       {[]modeltest.Reply{{Text: flawed}, {Text: "# Tasks", Stop: model.CutOff}}, 2, flawed},
		"nonsense":      {[]modeltest.Reply{{Text: flawed}, {Text: "Sorry about that."}}, 4, flawed},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t).drafted("spec.md", "plan.md")
			b.server.Script(tc.replies...)
			result := b.commit(b.Tasks(t.Context(), b.req))
			same(t, b.file("tasks.md"), tc.kept)
			holds(t, notes(result), "did not fix this error: tasks.md:11: ", "FR-099")
			b.wantCalls(tc.calls)
		})
	}
}

func TestOnlyFindingsOfTheDraftsOwnMakingGoBack(t *testing.T) {
	const vague = "- **FR-006**: The page MUST be fast.\n"
	b := newBench(t, searchReplace("- Text messages about renewals.", "- Text messages and e-mail."))
	b.put("spec.md", swap(t, testdata(t, "drafted/spec.md"), "\n## Success Criteria", vague+"\n## Success Criteria"))
	same(t, b.revise("no e-mail either").Notes, nil)
	b.wantCalls(1)

	b.say(searchReplace(vague, vague+"- **FR-007**: Renewing MUST be easy.\n- **FR-008**: The list MUST be intuitive.\n"), "NO CHANGES: as asked")
	holds(t, notes(b.revise("make it easy")), "did not fix this warning", "FR-007")
	b.wantCalls(3)
}

func TestWhatThePromptAsksForIsChecked(t *testing.T) {
	t.Run("each principle is weighed", func(t *testing.T) {
		good := testdata(t, "answers/plan.md")
		b := newBench(t, swap(t, good, "**II. Member Privacy**", "**Other**"), good).drafted("spec.md")
		b.commit(b.Plan(t.Context(), b.req))
		holds(t, b.lastPrompt(), "does not weigh these principles: II. Member Privacy.")
		same(t, b.file("plan.md"), testdata(t, "drafted/plan.md"))
	})
	t.Run("three questions at most", func(t *testing.T) {
		good := testdata(t, "answers/spec.md")
		b := newBench(t, good+"- [NEEDS CLARIFICATION: who?]\n- [NEEDS CLARIFICATION: when?]\n- [NEEDS CLARIFICATION: where?]\n", good)
		b.commit(b.Spec(t.Context(), b.req))
		holds(t, b.lastPrompt(), "The spec has 4 open questions.")
	})
	t.Run("a small change gets tasks to verify", func(t *testing.T) {
		const task = "- [ ] T001 Add `Renew` in `internal/loan/loan.go` (FR-001)"
		b := newBench(t, "# Feature Specification: Renewal\n\n## Why\n\nMembers phone the desk.\n\n## What\n\n- **FR-001**: A member MUST be able to renew a loan twice.\n",
			"# Tasks: Renewal\n\n"+task, searchReplace(task, task+"\n  - Verify: `go test ./internal/loan`"))
		b.req.Template = "small"
		same(t, b.commit(b.Spec(t.Context(), b.req)).Notes, nil)
		holds(t, b.file("spec.md"), "# Feature Specification: Renewal\n\n**Issue**: [#41]", "**Template**: small\n\n## Why")
		holds(t, b.server.Requests()[0].Text(), "## Constraints")
		holds(t, b.lastPrompt(), `T001 has no "Verify:" line`)
		holds(t, b.file("tasks.md"), "  - Verify: ")
	})
}

func TestUnusableAnswersEndInARefusal(t *testing.T) {
	good := testdata(t, "answers/spec.md")
	for want, tc := range map[string]struct {
		reply modeltest.Reply
		calls int
	}{
		"cut off":                {modeltest.Reply{Text: good, Stop: model.CutOff}, 1},
		"empty":                  {modeltest.Reply{}, 1},
		"refused":                {modeltest.Reply{Stop: model.Refused}, 1},
		"no Markdown document":   {modeltest.Say("I would rather discuss something else."), 4},
		"defines no requirement": {modeltest.Say("# Spec\n\nRenewals are nice.\n"), 4},
		"does not close it":      {modeltest.Say(good + "\n<!-- and then\n"), 4},
		"instead of spec.md":     {modeltest.Say("=== FILE: ../../README.md ===\n" + good), 4},
	} {
		for _, provider := range modeltest.Providers {
			t.Run(provider+"/"+want, func(t *testing.T) {
				b := newBenchFor(t, provider)
				b.server.Script(tc.reply)
				result, err := b.Spec(t.Context(), b.req)
				wantRefusal(t, err, want)
				same(t, result, draft.Result{})
				b.wantCalls(tc.calls)
			})
		}
	}
}

func TestAnAnswerOfTheWrongKindGoesBack(t *testing.T) {
	aSpec, aPlan, aList := testdata(t, "answers/spec.md"), testdata(t, "drafted/plan.md"), testdata(t, "answers/tasks.md")
	type command func(*assisted.Drafter, context.Context, draft.Request) (draft.Result, error)
	specify, plan, tasks := (*assisted.Drafter).Spec, (*assisted.Drafter).Plan, (*assisted.Drafter).Tasks
	for name, tc := range map[string]struct {
		run          command
		has          []string
		answer, want string
	}{
		"a spec for a plan":     {plan, []string{"spec.md"}, aSpec, "it is a spec, but plan.md was asked for"},
		"under a plan's title":  {plan, []string{"spec.md"}, swap(t, aSpec, "Feature Specification", "Implementation Plan"), "it is a spec"},
		"tasks, in German":      {plan, []string{"spec.md"}, swap(t, aList, "# Tasks", "# Aufgaben"), "it is a task list"},
		"an apology for a plan": {plan, []string{"spec.md"}, "# Sorry\n\nI need more detail.", "none of the outline's sections"},
		"a spec over a plan":    {plan, []string{"spec.md", "plan.md"}, aSpec, "it is a spec"},
		"a plan over the tasks": {tasks, []string{"spec.md", "plan.md", "tasks.md"}, aPlan, "it is a plan, but tasks.md was asked for"},
		"a plan for a spec":     {specify, nil, aPlan, "it is a plan, but spec.md was asked for"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, tc.answer).drafted(tc.has...)
			_, err := tc.run(b.Drafter, t.Context(), b.req)
			wantRefusal(t, err, tc.want)
			b.wantCalls(4)
		})
	}

	const traced = "\n## Tracing\n\n- **FR-001**: `Renew` meets it.\n"
	b := newBench(t, aSpec, aPlan+traced).drafted("spec.md")
	b.commit(b.Plan(t.Context(), b.req))
	holds(t, b.lastPrompt(), "it is a spec, but plan.md was asked for")
	same(t, b.file("plan.md"), aPlan+traced)
}

func TestNothingIsWrittenOutsideTheFilesAllowed(t *testing.T) {
	for _, name := range []string{
		"../../.github/workflows/ci.yml", "/etc/hosts", ".github/specbot.yml", "specs/013-other/plan.md", dir + "/../013-other/research.md",
		"contracts/../../x.md", `contracts\..\x.md`, "contracts/run.sh", "contracts/spec.md", "contracts/AGENTS.md", "spec.md", "checklists/requirements.md",
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, testdata(t, "answers/plan.md")+"=== FILE: "+name+" ===\n# Stray\n").drafted("spec.md")
			result := b.commit(b.Plan(t.Context(), b.req))
			same(t, len(result.Files), 3)
			holds(t, notes(result), "that part was dropped")
			for _, file := range result.Files {
				lacks(t, string(file.Content), "Stray")
			}
		})
	}
}

func TestSupportingFilesThatExistAreNotOverwritten(t *testing.T) {
	const contract = "openapi: 3.1.0\ninfo: {title: Ours}\n"
	b := newBench(t,
		"=== FILE: contracts/api.yaml ===\nopenapi: 3.1.0\n",
		"=== FILE: contracts/api.yaml ===\n"+searchReplace("openapi: 3.1.0", "openapi: 3.1.1")+"=== FILE: research.md ===\n# Research\n\n## Locking\n\nOptimistic.\n",
	).drafted("spec.md", "plan.md").put("contracts/api.yaml", contract).put("research.md", "# Research\n\n## By hand\n\nOurs.\n")
	b.commit(b.Plan(t.Context(), b.req))
	holds(t, b.lastPrompt(), "give edits to it instead", "info: {title: Ours}")
	same(t, b.file("contracts/api.yaml"), swap(t, contract, "3.1.0", "3.1.1"))
	same(t, b.file("research.md"), "# Research\n\n## By hand\n\nOurs.\n\n## Locking\n\nOptimistic.\n")
}

func TestAnUntouchedTemplateIsReplaced(t *testing.T) {
	b := newBench(t, testdata(t, "answers/tasks.md")).drafted("spec.md", "plan.md")
	outline, _, err := b.req.Outline("tasks")
	if err != nil {
		t.Fatal(err)
	}
	b.put("tasks.md", outline).commit(b.Tasks(t.Context(), b.req))
	same(t, b.file("tasks.md"), testdata(t, "drafted/tasks.md"))
}

func TestWhatCannotWorkIsRefusedBeforeItIsPaidFor(t *testing.T) {
	for want, run := range map[string]func(*bench) (draft.Result, error){
		"Run /specify first": func(b *bench) (draft.Result, error) { return b.Plan(t.Context(), b.req) },
		"Say what to change": func(b *bench) (draft.Result, error) { return b.drafted("spec.md").Revise(t.Context(), b.req) },
		"plan.md cannot be read": func(b *bench) (draft.Result, error) {
			return b.drafted("spec.md").put("plan.md", "\x00\x01\x02binary").Plan(t.Context(), b.req)
		},
		"no spec template called": func(b *bench) (draft.Result, error) {
			b.req.Template = "epic"
			return b.Spec(t.Context(), b.req)
		},
		"nothing to draft from": func(b *bench) (draft.Result, error) {
			b.req.Issue, b.req.Discussion = draft.Issue{Body: "<!-- hidden -->"}, nil
			return b.Spec(t.Context(), b.req)
		},
		"more to read than": func(b *bench) (draft.Result, error) {
			return b.put("spec.md", "# Spec\n\n"+strings.Repeat("Words and more words.\n\n", 15000)).Tasks(t.Context(), b.req)
		},
		"Edit it by hand": func(b *bench) (draft.Result, error) {
			return b.drafted("spec.md").Revise(t.Context(), b.req, assisted.Comment{File: "go.mod", Line: 1, Text: "rename it"})
		},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := run(newBench(t)) // with no script, a call fails the test
			wantRefusal(t, err, want)
		})
	}
}

// failing is a client such as the one that enforces a cap.
type failing struct {
	model.Client
	err error
}

func (f failing) Complete(context.Context, model.Prompt) (model.Answer, error) {
	return model.Answer{}, f.err
}

// offline is a repository whose host fails to serve one file.
type offline struct {
	fs.FS
	file string
}

var errOffline = errors.New("connection reset")

func (o offline) Open(name string) (fs.File, error) {
	if name == o.file {
		return nil, errOffline
	}
	return o.FS.Open(name)
}

func TestPassingFailuresAreLeftForTheCallerToRetry(t *testing.T) {
	b := newBench(t)
	b.server.Script(modeltest.Say("no"), modeltest.Reply{Status: 529})
	if _, err := b.Spec(t.Context(), b.req); !errors.As(err, new(*model.BusyError)) {
		t.Errorf("err = %v, want a busy model", err)
	}
	if _, err := assisted.New(failing{err: errOffline}).Spec(t.Context(), b.req); !errors.Is(err, errOffline) {
		t.Errorf("err = %v, want the client's", err)
	}
	b.req.Repo = offline{b.repo, "internal/loan/loan.go"}
	if _, err := b.Spec(t.Context(), b.req); !errors.Is(err, errOffline) {
		t.Errorf("err = %v, want the repository's", err)
	}
}

func TestASmallWindowGetsAShorterPrompt(t *testing.T) {
	overflow := modeltest.Reply{Status: 400, Text: "prompt is too long"}
	b := newBench(t)
	b.server.Script(overflow, modeltest.Say(testdata(t, "answers/spec.md")))
	holds(t, notes(b.commit(b.Spec(t.Context(), b.req))), "context window is small")
	holds(t, b.lastPrompt(), "Members phone the desk", "Member Privacy")
	lacks(t, b.lastPrompt(), "repository file")

	b.server.Script(overflow)
	b.req.Repo = fstest.MapFS{"main.go": {}}
	if _, err := b.Spec(t.Context(), b.req); !errors.As(err, new(*model.Error)) {
		t.Errorf("err = %v, want the overflow", err)
	}
	b.wantCalls(4)
}

func TestAnEchoOfThePromptIsNoDraft(t *testing.T) {
	good := testdata(t, "answers/spec.md")
	first := newBench(t, good)
	first.commit(first.Spec(t.Context(), first.req))
	prompt := first.lastPrompt()
	outline, _, err := first.req.SpecOutline()
	if err != nil {
		t.Fatal(err)
	}

	for answer, want := range map[string]string{prompt: "no Markdown document", outline: "repeats the outline"} {
		b := newBench(t, answer)
		_, err := b.Spec(t.Context(), b.req)
		wantRefusal(t, err, want)
	}

	b := newBench(t, prompt+"\n\n"+good)
	b.commit(b.Spec(t.Context(), b.req))
	same(t, b.file("spec.md"), first.file("spec.md"))
	b.wantCalls(1)
}

func TestARevisionStartsNoChecklist(t *testing.T) {
	b := newBench(t, searchReplace("- Text messages about renewals.", "- Text messages and e-mail.")).drafted("spec.md")
	b.revise("no e-mail either")
	holds(t, b.file("spec.md"), "and e-mail")
	same(t, b.file(draft.QualityFile), "")
}
