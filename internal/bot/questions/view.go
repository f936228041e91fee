package questions

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/draft/recall"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// View is the part of a reply that asks questions.
type View struct {
	comments.Snapshot
	Questions []Asked
	Unlisted  int    // open questions beyond these
	Command   string // how the answers begin; empty where specbot cannot commit them
	// Earlier holds what other specs answered, by the question's text. It is no option, so only typing it takes it.
	Earlier map[string]recall.Decision
}

// View shows the list in a reply about a workspace's feature, with the answers that other features gave.
func (l List) View(ctx context.Context, ws *branch.Workspace, f *spec.Feature, repo job.Repo, prefix slash.Prefix) (View, error) {
	view := View{Snapshot: repo.At(ws.Head.SHA), Questions: l.Asked, Unlisted: l.Unlisted}
	if ws.ReadOnly == nil {
		view.Command = prefix.Text(ws.Selector, "clarify")
	}
	var err error
	view.Earlier, err = recall.Answers(ctx, ws.Files, f, lists.Map(l.Asked, func(q Asked) string { return q.Text }))
	return view, err
}

// Example is a command that answers the first questions.
func (v View) Example() comments.Markdown {
	var answers []string
	for _, q := range lists.First(v.Questions, 2) {
		answer := Placeholder
		if len(q.Options) > 0 {
			answer = letter(max(0, slices.Index(q.Options, q.Recommended)))
		}
		answers = append(answers, Label(q.Number)+": "+answer)
	}
	return comments.Code(v.Command + " " + strings.Join(answers, ", "))
}

// Recommends reports whether any question has a recommendation.
func (v View) Recommends() bool {
	return slices.ContainsFunc(v.Questions, func(q Asked) bool { return q.Recommended != "" })
}

// Choice is one of a question's options.
type Choice struct {
	Letter, Text string
	Recommended  bool
}

// Choices are the options under the letters that answer them.
func (q Asked) Choices() []Choice {
	choices := make([]Choice, len(q.Options))
	for i, text := range q.Options {
		choices[i] = Choice{letter(i), text, text == q.Recommended}
	}
	return choices
}

func letter(option int) string { return string(rune('A' + option)) }
