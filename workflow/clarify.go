package workflow

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

func clarifyCommand() command {
	return command{
		name: "clarify", args: "[Q1: answer, Q2: later]", flags: []flag{featureFlag}, run: runClarify,
		summary: "Asks up to five questions about the spec. With answers, records them and replaces their markers in one commit.",
	}
}

func runClarify(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	if typed := refine.ReadAnswers(c.text); len(typed.Replies) > 0 || typed.Rest != "" {
		return c.recordAnswers(ctx, ws, typed)
	}
	return c.askQuestions(ctx, ws)
}

// roundMarker is on a reply that asks questions. It says which ones "recommended" stands for.
type roundMarker struct {
	Dir     string `json:"dir"` // a digest, as in numberedQuestion
	Numbers []int  `json:"n"`
}

func (roundMarker) MarkerKind() string { return "round" }

// questionList is the part of a reply that asks.
type questionList struct {
	comments.Snapshot
	Questions []shownQuestion
	Unlisted  int    // open markers beyond these
	Command   string // how the answers begin; empty where specbot cannot commit them
}

type shownQuestion struct {
	questions.Asked
	Place spec.Place // of its marker, if it has one
}

type option struct {
	Letter, Text string
	Recommended  bool
}

// Choices are the options under the letters that answer them.
func (q shownQuestion) Choices() []option {
	options := make([]option, len(q.Options))
	for i, text := range q.Options {
		options[i] = option{letter(i), text, text == q.Recommended}
	}
	return options
}

func letter(option int) string { return string(rune('A' + option)) }

// Example is a command that answers the first questions.
func (l questionList) Example() comments.Markdown {
	var answers []string
	for _, q := range lists.First(l.Questions, 2) {
		answer := questions.Placeholder
		if len(q.Options) > 0 {
			answer = letter(max(0, slices.Index(q.Options, q.Recommended)))
		}
		answers = append(answers, questions.Label(q.Number)+": "+answer)
	}
	return comments.Code(l.Command + " " + strings.Join(answers, ", "))
}

// Recommends reports whether any question has a recommendation.
func (l questionList) Recommends() bool {
	return slices.ContainsFunc(l.Questions, func(q shownQuestion) bool { return q.Recommended != "" })
}

// listQuestions numbers questions for the reply, and records them as shown.
func (c *call) listQuestions(ctx context.Context, ws *workspace, feature *spec.Feature, toAsk []refine.Question) (questionList, error) {
	list := questionList{Snapshot: c.snapshot(ws.head.SHA)}
	if ws.readOnly == nil {
		list.Command = c.prefix() + report.Aimed("clarify", ws.selector)
	}
	asked := roundMarker{Dir: refine.Digest(ws.dir)}
	err := c.showQuestions(ctx, ws, func(numbers *questions.Numbers) {
		list.Unlisted = len(numbers.Number(feature))
		for _, question := range toAsk {
			shown, ok := numbers.Show(ws.dir, question)
			if !ok {
				continue
			}
			marker, open := question.Marker(feature)
			if open {
				list.Unlisted--
			}
			list.Questions = append(list.Questions, shownQuestion{shown, marker.Place})
			asked.Numbers = append(asked.Numbers, shown.Number)
		}
	})
	if len(asked.Numbers) > 0 {
		c.marks += comments.Mark(asked)
	}
	return list, err
}

type questionsReply struct {
	List        questionList
	Name        string
	Assumptions []string
	Unread      string // text after the command that is not an answer
	Model       bool
}

func (questionsReply) Template() string { return "clarify" }

func (c *call) askQuestions(ctx context.Context, ws *workspace) (comments.Markdown, error) {
	feature, err := c.specifiedFeature(ws)
	if err != nil {
		return "", err
	}
	toAsk, err := c.chooseQuestions(ctx, ws, feature)
	if err != nil {
		return "", err
	}
	reply := questionsReply{Name: ws.name(), Assumptions: refine.Assumptions(feature), Unread: c.text, Model: c.Model != nil}
	if reply.List, err = c.listQuestions(ctx, ws, feature, toAsk); err != nil {
		return "", err
	}
	return comments.Render(reply)
}

func (c *call) chooseQuestions(ctx context.Context, ws *workspace, feature *spec.Feature) ([]refine.Question, error) {
	if c.Model == nil {
		return refine.Questions(feature), nil
	}
	req, err := c.request(ws)
	if err != nil {
		return nil, err
	}
	proposed, err := c.assistant().Questions(ctx, req)
	if err != nil {
		return nil, err
	}
	var toAsk []refine.Question
	for _, p := range proposed {
		q := refine.NewQuestion(feature, p.Text)
		if p.Settles != nil {
			q = refine.FromMarker(feature, *p.Settles)
			q.Text = refine.NewQuestion(feature, p.Text).Text // the options answer the model's wording
		} else if refine.Settled(feature, q) {
			continue
		}
		q.Category, q.Options, q.Recommended, q.Why = p.Category, p.Options, p.Recommended, p.Why
		toAsk = append(toAsk, q)
	}
	return toAsk, nil
}
