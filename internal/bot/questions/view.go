package questions

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// View is the part of a reply that asks questions.
type View struct {
	comments.Snapshot
	Questions []Asked
	Unlisted  int    // open questions beyond these
	Command   string // how the answers begin; empty where specbot cannot commit them
}

// View shows the list in a reply about a workspace's feature.
func (l List) View(ws *branch.Workspace, repo job.Repo, prefix slash.Prefix) View {
	view := View{Snapshot: repo.At(ws.Head.SHA), Questions: l.Asked, Unlisted: l.Unlisted}
	if ws.ReadOnly == nil {
		view.Command = prefix.Text(ws.Selector, "clarify")
	}
	return view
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
