package workflow

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	// minAnswerTokens is the least room worth asking for an answer in.
	minAnswerTokens = 256
	// A provider may ask for this many pauses, each this long at most.
	maxModelPauses = 5
	maxModelPause  = 15 * time.Minute
)

var errModelStaysBusy = errors.New("the model stays busy")

// meter stands between a call and the model. It keeps paid answers with the
// job, enforces the token caps and shows progress.
type meter struct{ *call }

// spending is what a call has bought, over all its attempts.
type spending struct {
	Input  int `json:"input"`
	Output int `json:"output"`
	Pauses int `json:"pauses"`
	// Estimated is set if a server did not say what an answer cost.
	Estimated bool `json:"estimated,omitempty"`
}

func (m meter) Name() string { return m.Model.Name() }

func (m meter) Complete(ctx context.Context, prompt model.Prompt) (model.Answer, error) {
	encoded, err := json.Marshal(prompt)
	if err != nil {
		return model.Answer{}, fmt.Errorf("encoding the prompt: %w", err)
	}
	// An answer that arrives as the server stops is paid for all the same.
	keeping := context.WithoutCancel(ctx)
	return remember(keeping, m.run, fmt.Sprintf("%s/answer/%x", m.key, sha256.Sum256(encoded)), func() (model.Answer, error) {
		return m.buy(ctx, prompt)
	})
}

func (m meter) buy(ctx context.Context, prompt model.Prompt) (model.Answer, error) {
	spent, err := m.spending(ctx)
	if err != nil {
		return model.Answer{}, err
	}
	prompt.MaxTokens = cmp.Or(prompt.MaxTokens, model.DefaultMaxTokens)
	if err := m.fitCommandCap(&prompt, spent); err != nil {
		return model.Answer{}, err
	}
	step := comments.Format("⏳ %s: %s with %s…", m.slash(m.command.name), prompt.Purpose, comments.Code(m.Name()))
	if err := m.reply(ctx, replyWorking, step); err != nil {
		return model.Answer{}, err
	}
	settle, err := m.reserveToday(ctx, &prompt)
	if err != nil {
		return model.Answer{}, err
	}
	answer, err := m.Model.Complete(ctx, prompt)
	settle(answer.InputTokens + answer.OutputTokens)

	spent.Input += answer.InputTokens
	spent.Output += answer.OutputTokens
	spent.Estimated = spent.Estimated || answer.Estimated
	if busy, ok := errors.AsType[*model.BusyError](err); ok && busy.RetryAfter > 0 {
		if spent.Pauses++; spent.Pauses > maxModelPauses || busy.RetryAfter > maxModelPause {
			err = fmt.Errorf("%w: %w", errModelStaysBusy, err)
		} else {
			err = queue.Wait{Until: time.Now().Add(busy.RetryAfter)}
		}
	}
	if err := save(context.WithoutCancel(ctx), m.run, m.key+"/spending", spent); err != nil {
		m.Log.Warn("could not record a command's tokens", "error", err)
	}
	return answer, err
}

func (m meter) fitCommandCap(prompt *model.Prompt, spent spending) error {
	if m.TokensPerCommand == 0 {
		return nil
	}
	room := m.TokensPerCommand - spent.Input - spent.Output - prompt.EstimateTokens()
	if room < minAnswerTokens {
		return draft.Refusal(fmt.Sprintf("This command needs more than its cap of %d model tokens. "+
			"Make the request smaller, or ask whoever runs specbot to raise `SPECBOT_MODEL_TOKENS_PER_COMMAND`.", m.TokensPerCommand))
	}
	prompt.MaxTokens = min(prompt.MaxTokens, room)
	return nil
}

// reserveToday takes the most that the prompt can cost from the installation's
// daily cap, so that commands running side by side cannot pass it together.
// settle gives back what was not used.
func (m meter) reserveToday(ctx context.Context, prompt *model.Prompt) (settle func(used int), err error) {
	if m.TokensPerDay == 0 {
		return func(int) {}, nil
	}
	const keep = 48 * time.Hour
	counter := fmt.Sprintf("tokens/%d/%s", m.job.Installation, time.Now().UTC().Format(time.DateOnly))
	reserved := prompt.EstimateTokens() + prompt.MaxTokens
	total, err := m.Store.Add(ctx, counter, int64(reserved), keep)
	if err != nil {
		return nil, fmt.Errorf("reserving model tokens: %w", err)
	}
	settle = func(used int) {
		if _, err := m.Store.Add(context.WithoutCancel(ctx), counter, int64(used-reserved), keep); err != nil {
			m.Log.Warn("could not give back reserved model tokens", "error", err)
		}
	}
	if over := int(total) - m.TokensPerDay; over > 0 {
		if prompt.MaxTokens -= over; prompt.MaxTokens < minAnswerTokens {
			settle(0)
			return nil, draft.Refusal(fmt.Sprintf("This installation has reached its daily cap of %d model tokens. "+
				"Try again after midnight UTC, or ask whoever runs specbot to raise `SPECBOT_MODEL_TOKENS_PER_DAY`.", m.TokensPerDay))
		}
	}
	return settle, nil
}

func (c *call) spending(ctx context.Context) (spending, error) {
	spent, _, err := load[spending](ctx, c.run, c.key+"/spending")
	return spent, err
}

// modelFooter ends the reply of a call that used the model.
func (c *call) modelFooter(ctx context.Context) (comments.Markdown, error) {
	if c.Model == nil {
		return "", nil
	}
	spent, err := c.spending(ctx)
	if err != nil || spent.Input+spent.Output == 0 {
		return "", err
	}
	about := comments.Markdown("")
	if spent.Estimated {
		about = "about "
	}
	return comments.Format("\n\n<sub>%s · %s%d tokens (%d in, %d out)</sub>",
		c.Model.Name(), about, spent.Input+spent.Output, spent.Input, spent.Output), nil
}

// modelsExcuse says why the model gave nothing usable, for a command that can do
// without its advice. It is empty for any other error.
func modelsExcuse(err error) string {
	if why, ok := errors.AsType[draft.Refusal](err); ok {
		return string(why)
	}
	if unusable, ok := errors.AsType[*model.Error](err); ok {
		return unusable.Error()
	}
	return ""
}
