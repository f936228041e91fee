package assisted

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxRounds is how often the model may ask to see more.
const maxRounds = 3

// The sizes of one round, in estimated tokens.
const (
	roundBudget    = 10_000
	minRoundBudget = 1_000
	requestTokens  = 2_000 // an answer that only asks, with its reasoning
)

// A round is an answer that asked to see more, and what it got.
type round struct {
	answer string
	view   browse.View
}

// answerStart is a line that shows an answer to be a document, an edit or JSON.
var answerStart = lazy.MustCompile(`(?m)^# |^\s*<{4,}\s*SEARCH|^\s*={3,}\s*FILE:|\{\s*"\w+"\s*:\s*[\["]`)

// requestsIn returns what an answer asks to see. A draft asks for nothing, whatever its lines look like.
func requestsIn(answer string) []browse.Request {
	if answerStart.MatchString(answer) {
		return nil
	}
	return browse.Requests(answer)
}

// mayAsk reports whether the model's last message said that it could ask for more.
func (c *conversation) mayAsk() bool {
	if len(c.rounds) > 0 {
		return !c.rounds[len(c.rounds)-1].view.Last && c.repairs == 0
	}
	return c.data.Rounds > 0 && c.repairs == 0
}

// offerRounds lets the model ask for more from the start, if the command can afford that.
func (c *conversation) offerRounds(ctx context.Context) error {
	prompt, err := c.prompt()
	if err != nil {
		return err
	}
	view, err := c.input.viewOnce(ctx, c.job, textsOf(prompt), func() (browse.View, error) {
		left, err := c.job.TokensLeft(ctx)
		return browse.View{Last: !c.affordsRound(prompt.EstimateTokens(), left, 0)}, err
	})
	if !view.Last {
		c.data.Rounds = maxRounds
	}
	return err
}

// affordsRound reports whether a prompt of some size may offer a round: whether the tokens left
// would pay for it, and then for a draft and one repair. shown is the size of the rounds so far.
func (c *conversation) affordsRound(size, left, shown int) bool {
	return c.input.used+shown+minRoundBudget <= totalBudget && left >= size+requestTokens+2*(size+roundBudget+model.DefaultMaxTokens)
}

// serve adds a round with what an answer to prompt asked for, or as much as leaves room for a draft.
func (c *conversation) serve(ctx context.Context, prompt model.Prompt, answer string, requests []browse.Request) error {
	view, err := c.input.viewOnce(ctx, c.job, append(textsOf(prompt), answer), func() (browse.View, error) {
		left, err := c.job.TokensLeft(ctx)
		if err != nil {
			return browse.View{}, err
		}
		size, shown := prompt.EstimateTokens()+model.EstimateTokens(answer), 0
		for _, r := range c.rounds {
			shown += sizeOf(r.view.Parts)
		}
		budget := min(roundBudget, totalBudget-c.input.used-shown, left-size-model.DefaultMaxTokens)
		if budget < minRoundBudget {
			return browse.View{Last: true}, nil
		}
		browser, err := c.input.browser()
		if err != nil {
			return browse.View{}, err
		}
		parts, err := browser.Serve(ctx, requests, c.input.about, budget)
		more := len(c.rounds)+1 < maxRounds && c.affordsRound(size+sizeOf(parts), left, shown+sizeOf(parts))
		return browse.View{Parts: parts, NamesOnly: browser.NamesOnly(), Last: !more}, err
	})
	c.rounds = append(c.rounds, round{answer, view})
	return err
}

// roundMessages returns the exchanges in which the model asked for more.
func (c *conversation) roundMessages() ([]model.Message, error) {
	var messages []model.Message
	for i, r := range c.rounds {
		data := promptData{blocks: blocksOf(r.view.Parts, true), Rounds: maxRounds - i - 1}
		if r.view.Last {
			data.Rounds = 0
		}
		text, err := data.render("more", data.blocks...)
		if err != nil {
			return nil, err
		}
		messages = append(messages, model.Message{Role: model.Assistant, Text: r.answer}, model.Message{Role: model.User, Text: text})
	}
	return messages, nil
}

// shrink shortens a prompt that the model's context window cannot hold, and reports whether it
// could. What the model last asked for goes first, and then all about the repository at large.
func (c *conversation) shrink() bool {
	if last := len(c.rounds) - 1; last >= 0 && len(c.rounds[last].view.Parts) > 0 {
		c.rounds[last].view = browse.View{Last: true}
		return true
	}
	if len(c.rounds) == 0 && !slices.ContainsFunc(c.data.blocks, isDroppable) {
		return false
	}
	c.data.blocks = slices.DeleteFunc(c.data.blocks, isDroppable)
	c.rounds, c.data.Rounds, c.reduced = nil, 0, true
	return true
}

// reading returns what the prompt shows of the repository.
func (c *conversation) reading() browse.Reading {
	reading := browse.NewReading(c.input.req.Committed())
	reading.NamesOnly = c.data.NamesOnly
	for _, b := range c.data.blocks {
		reading.Add(b.source)
	}
	for _, r := range c.rounds {
		reading.NamesOnly = reading.NamesOnly || r.view.NamesOnly
		for _, part := range r.view.Parts {
			reading.Add(part.Source)
		}
	}
	return reading
}

func textsOf(prompt model.Prompt) []string {
	return lists.Map(prompt.Messages, func(m model.Message) string { return m.Text })
}

func sizeOf(parts []browse.Part) int {
	return model.EstimateTokens(strings.Join(lists.Map(parts, func(p browse.Part) string { return p.Text }), ""))
}

func blocksOf(parts []browse.Part, droppable bool) []block {
	return lists.Map(parts, func(p browse.Part) block {
		return block{name: p.Name, text: p.Text, source: p.Source, droppable: droppable}
	})
}
