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
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/templates"
)

// maxRepairs is how often the model is asked again, for whatever reason.
const maxRepairs = 3

var prompts = template.Must(template.ParseFS(templates.Prompts(), "*.tmpl"))

// flaw is why an answer cannot be used, in words for both the model and a person.
type flaw string

func (f flaw) Error() string { return string(f) }

func unusable(format string, args ...any) error { return flaw(fmt.Sprintf(format, args...)) }

func (f flaw) refusal() error {
	return spoiled{draft.Refusal(fmt.Sprintf("The model's answer could not be used: %s. Run the command again, or word the request differently.", f))}
}

// task is what a prompt's template is told. It holds no text of a user's,
// other than file names and the language.
type task struct {
	name    string // of the template
	purpose string
	blocks  []block

	Language string
	File     string // the file to write, relative to the feature folder
	Others   string // the other files that may be edited
	Revising bool
	NextIDs  string
	Verify   bool // each task needs a "Verify:" line
}

// Has reports whether the prompt holds the named block.
func (t task) Has(name string) bool {
	return slices.ContainsFunc(t.blocks, func(b block) bool { return b.name == name })
}

// render returns the blocks, followed by the named template.
func (t task) render(name string, blocks ...block) (string, error) {
	var text strings.Builder
	for _, b := range blocks {
		text.WriteString(b.fenced() + "\n")
	}
	if err := prompts.ExecuteTemplate(&text, name+".tmpl", t); err != nil {
		return "", fmt.Errorf("writing the %s prompt: %w", name, err)
	}
	return strings.TrimSpace(text.String()), nil
}

// conversation is a task and the latest exchange about it. Earlier exchanges
// are dropped, so that each repair costs about what the first call did.
type conversation struct {
	client   model.Client
	task     task
	followUp []model.Message
	repairs  int
	lean     bool // the spare blocks had to go
}

// ask returns the model's next answer.
func (c *conversation) ask(ctx context.Context) (string, error) {
	prompt, err := c.prompt()
	if err != nil {
		return "", err
	}
	answer, err := c.client.Complete(ctx, prompt)
	if failure, ok := errors.AsType[*model.Error](err); ok && failure.Overflow && c.dropSpares() {
		return c.ask(ctx)
	}
	if err != nil {
		return "", fmt.Errorf("asking the model: %w", err)
	}
	if err := answer.Err(); err != nil {
		return "", spoiled{draft.Refusal(err.Error())}
	}
	return answer.Text, nil
}

// spoiled is an answer that is not worth asking for again: one that was
// refused, cut off or empty, or still flawed when the repairs ran out.
type spoiled struct{ draft.Refusal }

func (s spoiled) Unwrap() error { return s.Refusal }

func (c *conversation) dropSpares() bool {
	before := len(c.task.blocks)
	c.task.blocks = slices.DeleteFunc(c.task.blocks, func(b block) bool { return b.spare })
	c.lean = true
	return len(c.task.blocks) < before
}

func (c *conversation) prompt() (model.Prompt, error) {
	system, err := c.task.render("system")
	if err != nil {
		return model.Prompt{}, err
	}
	request, err := c.task.render(c.task.name, c.task.blocks...)
	if err != nil {
		return model.Prompt{}, err
	}
	purpose := c.task.purpose
	if c.repairs > 0 {
		purpose += fmt.Sprintf(" (repair %d of at most %d)", c.repairs, maxRepairs)
	}
	return model.Prompt{
		Purpose:   purpose,
		System:    system,
		Messages:  append([]model.Message{{Role: model.User, Text: request}}, c.followUp...),
		MaxTokens: model.DefaultMaxTokens,
	}, nil
}

// reply follows an answer with the named template, for the next ask.
func (c *conversation) reply(answer, name string, blocks ...block) error {
	text, err := c.task.render(name, blocks...)
	c.followUp = []model.Message{{Role: model.Assistant, Text: answer}, {Role: model.User, Text: text}}
	c.repairs++
	return err
}

// withoutEcho drops what an answer repeats of the prompt, whose outline and
// examples would pass for a draft.
func (c *conversation) withoutEcho(answer string) string {
	for _, b := range c.task.blocks {
		answer = strings.ReplaceAll(answer, strings.TrimSpace(b.fenced()), "")
	}
	for _, message := range c.followUp {
		if message.Role == model.User {
			answer = strings.ReplaceAll(answer, message.Text, "")
		}
	}
	for _, name := range []string{"system", c.task.name} {
		if text, err := c.task.render(name); err == nil { // it rendered for the prompt
			answer = strings.ReplaceAll(answer, text, "")
		}
	}
	return dataTag.ReplaceAllString(answer, "")
}

// until asks until accept takes an answer. A flaw goes back to the model.
func (c *conversation) until(ctx context.Context, accept func(answer string) error) (string, error) {
	for {
		answer, err := c.ask(ctx)
		if err != nil {
			return "", err
		}
		err = accept(c.withoutEcho(answer))
		problem, flawed := errors.AsType[flaw](err)
		switch {
		case !flawed:
			return answer, err
		case c.repairs == maxRepairs:
			return "", problem.refusal()
		}
		if err := c.reply(answer, "retry", block{name: "problems", text: string(problem)}); err != nil {
			return "", err
		}
	}
}

// consult asks for a JSON object that has the given key, and returns what
// verify makes of it. It asks for no structured output, which many servers lack.
func consult[Reply, Verified any](ctx context.Context, d *Drafter, material *dossier, t task, key string, verify func(Reply) (Verified, error)) (Verified, error) {
	var verified Verified
	talk, err := d.open(material, t)
	if err != nil {
		return verified, err
	}
	_, err = talk.until(ctx, func(answer string) error {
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
