package assisted

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/templates"
)

// maxRepairs is how often the model is asked again, for whatever reason.
const maxRepairs = 3

var prompts = template.Must(template.ParseFS(templates.Prompts(), "*.tmpl"))

// retryableAnswer is the error for an answer that cannot be used, but that the model may
// correct. Its text is for both the model and a person.
type retryableAnswer string

func (f retryableAnswer) Error() string { return string(f) }

// unusable returns a retryableAnswer.
func unusable(format string, args ...any) error { return retryableAnswer(fmt.Sprintf(format, args...)) }

// refusal returns the error to report when the repairs have run out.
func (f retryableAnswer) refusal() error {
	return fatalAnswer{draft.Refusal(fmt.Sprintf("The model's answer could not be used: %s. Run the command again, or word the request differently.", f))}
}

// promptData is the data for a prompt's template. Its exported fields hold no text of a
// user's, other than file names and the language.
type promptData struct {
	name    string // of the template
	purpose string
	blocks  []block

	Language string
	File     string // the file to write, relative to the feature folder
	Others   string // the other files that may be edited
	Revising bool
	NextIDs  string
	Verify   bool // each task needs a "Verify:" line

	Rounds    int  // how many more times the model may ask to see more
	NamesOnly bool // a search finds paths, not content
}

// MaxRequests is how many things the model may ask to see at once.
func (promptData) MaxRequests() int { return browse.MaxRequests }

// Empty reports whether the prompt holds no block.
func (p promptData) Empty() bool { return len(p.blocks) == 0 }

// HasKind reports whether the prompt shows such a part of the repository.
func (p promptData) HasKind(kind browse.Kind) bool {
	return slices.ContainsFunc(p.blocks, func(b block) bool { return b.source.Kind == kind })
}

// Has reports whether the prompt holds the named block.
func (p promptData) Has(name string) bool {
	return slices.ContainsFunc(p.blocks, func(b block) bool { return b.name == name })
}

// render returns the blocks, followed by the named template.
func (p promptData) render(name string, blocks ...block) (string, error) {
	var text strings.Builder
	for _, b := range blocks {
		text.WriteString(b.fenced() + "\n")
	}
	if err := prompts.ExecuteTemplate(&text, name+".tmpl", p); err != nil {
		return "", fmt.Errorf("writing the %s prompt: %w", name, err)
	}
	return strings.TrimSpace(text.String()), nil
}

// conversation is a prompt, the rounds in which the model asked to see more, and the latest
// exchange about its answer. Earlier ones are dropped, so that each repair costs about the same.
type conversation struct {
	job      Job
	input    *promptContext
	data     promptData
	rounds   []round
	followUp []model.Message
	repairs  int
	reduced  bool // the droppable blocks have been dropped
}

// ask returns the model's next answer, after showing it whatever it asks for and may have.
func (c *conversation) ask(ctx context.Context) (string, error) {
	for {
		prompt, err := c.prompt()
		if err != nil {
			return "", err
		}
		answer, err := c.job.Complete(ctx, prompt)
		if failure, ok := errors.AsType[*model.Error](err); ok && failure.Overflow {
			shrunk := c.shrink()
			if shrunk {
				continue
			}
		}
		if err != nil {
			return "", fmt.Errorf("asking the model: %w", err)
		}
		if err := answer.Err(); err != nil {
			return "", fatalAnswer{draft.Refusal(err.Error())}
		}
		requests := requestsIn(c.withoutEcho(answer.Text))
		if len(requests) == 0 || !c.mayAsk() {
			c.input.shown = c.reading()
			return answer.Text, c.job.SaveReading(ctx, c.data.name, c.input.shown)
		}
		if err := c.serve(ctx, prompt, answer.Text, requests); err != nil {
			return "", err
		}
	}
}

// fatalAnswer is the error for an answer that is not worth asking for again: one that was
// refused, cut off or empty, or was still unusable when the repairs ran out.
type fatalAnswer struct{ draft.Refusal }

func (s fatalAnswer) Unwrap() error { return s.Refusal }

func isDroppable(b block) bool { return b.droppable }

func (c *conversation) prompt() (model.Prompt, error) {
	system, err := c.data.render("system")
	if err != nil {
		return model.Prompt{}, err
	}
	request, err := c.data.render(c.data.name, c.data.blocks...)
	if err != nil {
		return model.Prompt{}, err
	}
	rounds, err := c.roundMessages()
	if err != nil {
		return model.Prompt{}, err
	}
	// Each round and each repair repeats these. Other prompts are seldom sent twice, and caching costs extra.
	stable := append([]model.Message{{Role: model.User, Text: request}}, rounds...)
	stable[0].Cache, stable[len(stable)-1].Cache = c.input.browsed, c.input.browsed

	purpose := c.data.purpose
	if c.repairs > 0 {
		purpose += fmt.Sprintf(" (repair %d of at most %d)", c.repairs, maxRepairs)
	} else if len(c.rounds) > 0 {
		purpose += fmt.Sprintf(" (further reading %d of at most %d)", len(c.rounds), maxRounds)
	}
	return model.Prompt{
		Purpose:   purpose,
		System:    system,
		Messages:  append(stable, c.followUp...),
		MaxTokens: model.DefaultMaxTokens,
	}, nil
}

// reply records answer, and the named template as the reply to it, for the next call of
// ask.
func (c *conversation) reply(answer, name string, blocks ...block) error {
	text, err := c.data.render(name, blocks...)
	c.followUp = []model.Message{{Role: model.Assistant, Text: answer}, {Role: model.User, Text: text}}
	c.repairs++
	return err
}

// withoutEcho removes the parts of the prompt that an answer repeats, since the template
// and examples in them would be mistaken for a draft.
func (c *conversation) withoutEcho(answer string) string {
	for _, b := range c.data.blocks {
		answer = strings.ReplaceAll(answer, strings.TrimSpace(b.fenced()), "")
	}
	for _, message := range c.followUp {
		if message.Role == model.User {
			answer = strings.ReplaceAll(answer, message.Text, "")
		}
	}
	for _, name := range []string{"system", c.data.name} {
		if text, err := c.data.render(name); err == nil { // it rendered for the prompt
			answer = strings.ReplaceAll(answer, text, "")
		}
	}
	return dataTag.ReplaceAllString(answer, "")
}

// askUntil asks until accept returns nil for an answer. A retryableAnswer from accept is
// sent back to the model.
func (c *conversation) askUntil(ctx context.Context, accept func(answer string) error) (string, error) {
	for {
		answer, err := c.ask(ctx)
		if err != nil {
			return "", err
		}
		if own := c.withoutEcho(answer); len(requestsIn(own)) > 0 {
			err = unusable("it asks to see more, and no more can be shown")
		} else {
			err = accept(own)
		}
		problem, retryable := errors.AsType[retryableAnswer](err)
		switch {
		case !retryable:
			return answer, err
		case c.repairs == maxRepairs:
			return "", problem.refusal()
		}
		if err := c.reply(answer, "retry", block{name: "problems", text: string(problem)}); err != nil {
			return "", err
		}
	}
}

// askForJSON asks for a JSON object that has the given key, and returns what verify makes
// of it. It does not use structured output, which many servers lack.
func askForJSON[Reply, Verified any](ctx context.Context, d *Drafter, input *promptContext, data promptData, key string, verify func(Reply) (Verified, error)) (Verified, error) {
	var verified Verified
	conv, err := d.open(ctx, input, data)
	if err != nil {
		return verified, err
	}
	_, err = conv.askUntil(ctx, func(answer string) error {
		var reply Reply
		if err := decode(answer, key, &reply); err != nil {
			return err
		}
		verified, err = verify(reply)
		return err
	})
	return verified, err
}

// decode finds the first object in an answer that has key, whatever surrounds it.
func decode(answer, key string, reply any) error {
	const maxTries = 200 // each may scan the rest of the answer
	for range maxTries {
		start := strings.IndexByte(answer, '{')
		if start < 0 {
			break
		}
		answer = answer[start:]
		var fields map[string]json.RawMessage
		if json.NewDecoder(strings.NewReader(answer)).Decode(&fields) == nil && fields[key] != nil {
			err := json.NewDecoder(strings.NewReader(answer)).Decode(reply)
			if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
				return unusable("the JSON field %q cannot be a %s", mismatch.Field, mismatch.Value)
			}
			return err
		}
		answer = answer[1:]
	}
	return unusable("it holds no valid JSON object with the key %q", key)
}
