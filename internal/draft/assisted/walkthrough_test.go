package assisted_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

var outlineBlock = regexp.MustCompile(`(?s)<data-\w+ name="outline">.*?</data-\w+>`)

// sourceBlocks are left out of the pinned prompts, since their choice and order are the ranker's.
var sourceBlocks = regexp.MustCompile(`(?s)(<data-\w+ name="(repository file \w+/[^"]*|other files[^"]*)">.*?</data-\w+>\n\n)+`)

func pinned(prompt string) string {
	return sourceBlocks.ReplaceAllString(outlineBlock.ReplaceAllString(prompt, "[The outline, from templates/artifacts.]"), "[Source files.]\n\n")
}

// The answers in testdata/answers were written by a language model from the
// prompts in testdata/prompts. Each must be accepted at the first try.
func TestFromIssueToRevisedFeature(t *testing.T) {
	for _, provider := range modeltest.Providers {
		t.Run(provider, func(t *testing.T) {
			b := newBenchFor(t, provider)
			calls := 0
			step := func(name string, run func() draft.Result, files ...string) {
				t.Helper()
				b.say(testdata(t, "answers/"+name+".md"))
				calls++
				result := run()
				golden(t, "prompts/"+name+".txt", pinned(b.lastPrompt())+"\n")
				holds(t, b.lastPrompt(), "7| const Period")
				b.wantCalls(calls)
				same(t, result.Notes, nil)
				var written []string
				for _, file := range result.Files {
					written = append(written, strings.TrimPrefix(file.Path, dir+"/"))
				}
				same(t, written, files)
			}
			step("spec", func() draft.Result { return b.commit(b.Spec(t.Context(), b.req)) }, "spec.md", "checklists/requirements.md")
			step("plan", func() draft.Result { return b.commit(b.Plan(t.Context(), b.req)) }, "contracts/renew.md", "data-model.md", "plan.md")
			step("tasks", func() draft.Result { return b.commit(b.Tasks(t.Context(), b.req)) }, "tasks.md")
			for _, name := range []string{"spec.md", "plan.md", "tasks.md", "data-model.md"} {
				golden(t, "drafted/"+name, b.file(name))
			}

			step("revise", func() draft.Result {
				return b.revise("overdue loans cannot be renewed, and members should see how many renewals they have left")
			}, "spec.md", "checklists/requirements.md")
			golden(t, "drafted/spec-revised.md", b.file("spec.md"))
		})
	}
}
