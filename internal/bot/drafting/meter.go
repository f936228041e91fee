package drafting

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	// minAnswerTokens is the least room worth asking for an answer in.
	minAnswerTokens = 256
	// A provider may ask for this many pauses, each this long at most.
	maxModelPauses = 5
	maxModelPause  = 15 * time.Minute
	// counterLife is how long a day's count is kept.
	counterLife = 48 * time.Hour
)

// meter is the model as one command uses it, an [assisted.Job]. It saves paid answers with
// the job, enforces the token caps and shows progress.
type meter struct {
	config   Config
	job      *job.Context
	key      string
	progress func(ctx context.Context, purpose string) error
}

// usage is what a command has spent, over all its attempts.
type usage struct {
	Input  int `json:"input"`
	Output int `json:"output"`
	// Cached is the part of Input that the provider had cached. It counts in full against the caps.
	Cached int `json:"cached,omitempty"`
	Pauses int `json:"pauses"`
	// Estimated is set if a server did not say what an answer cost.
	Estimated bool `json:"estimated,omitempty"`
}

func usageKey(commandKey string) string { return commandKey + "/spending" }

func (m *meter) Name() string { return m.config.Model.Name() }

func (m *meter) Complete(ctx context.Context, prompt model.Prompt) (model.Answer, error) {
	encoded, err := json.Marshal(prompt)
	if err != nil {
		return model.Answer{}, fmt.Errorf("encoding the prompt: %w", err)
	}
	// An answer that arrives as the server stops is paid for all the same.
	saving := context.WithoutCancel(ctx)
	return job.Once(saving, m.job, fmt.Sprintf("%s/answer/%x", m.key, sha256.Sum256(encoded)), func() (model.Answer, error) {
		return m.completeWithinCaps(ctx, prompt)
	})
}

func (m *meter) completeWithinCaps(ctx context.Context, prompt model.Prompt) (model.Answer, error) {
	used, _, err := job.Load[usage](ctx, m.job, usageKey(m.key))
	if err != nil {
		return model.Answer{}, err
	}
	prompt.MaxTokens, err = m.fitCommandCap(prompt, used)
	if err != nil {
		return model.Answer{}, err
	}
	if err := m.progress(ctx, prompt.Purpose); err != nil {
		return model.Answer{}, err
	}
	maxTokens, release, err := m.reserveToday(ctx, prompt)
	if err != nil {
		return model.Answer{}, err
	}
	prompt.MaxTokens = maxTokens
	answer, err := m.config.Model.Complete(ctx, prompt)
	release(answer.InputTokens + answer.OutputTokens)

	used.Input += answer.InputTokens
	used.Output += answer.OutputTokens
	used.Cached += answer.CachedTokens
	used.Estimated = used.Estimated || answer.Estimated
	if busy, ok := errors.AsType[*model.BusyError](err); ok && busy.RetryAfter > 0 {
		used.Pauses++
		if used.Pauses > maxModelPauses || busy.RetryAfter > maxModelPause {
			err = fmt.Errorf("%w: %w", failure.ErrModelStaysBusy, err)
		} else {
			err = queue.Wait{Until: time.Now().Add(busy.RetryAfter)}
		}
	}
	if err := job.Save(context.WithoutCancel(ctx), m.job, usageKey(m.key), used); err != nil {
		m.job.Log.Warn("could not record a command's tokens", "error", err)
	}
	return answer, err
}

// fitCommandCap returns the size of answer that the command's cap leaves room for.
func (m *meter) fitCommandCap(prompt model.Prompt, used usage) (maxTokens int, err error) {
	maxTokens, limit := cmp.Or(prompt.MaxTokens, model.DefaultMaxTokens), m.config.TokensPerCommand
	if limit == 0 {
		return maxTokens, nil
	}
	room := limit - used.Input - used.Output - prompt.EstimateTokens()
	if room < minAnswerTokens {
		return 0, overCap(fmt.Sprintf("This command needs more than its cap of %d model tokens. "+
			"Make the request smaller, or ask whoever runs specbot to raise `SPECBOT_MODEL_TOKENS_PER_COMMAND`.", limit))
	}
	return min(maxTokens, room), nil
}

// reserveToday takes the most that the prompt can cost from the installation's
// daily cap, so that commands running side by side cannot pass it together. It
// returns the size of answer that fits; release gives back what was not used.
func (m *meter) reserveToday(ctx context.Context, prompt model.Prompt) (maxTokens int, release func(used int), err error) {
	limit := m.config.TokensPerDay
	if limit == 0 {
		return prompt.MaxTokens, func(int) {}, nil
	}
	counter := m.todaysCounter()
	reserved := prompt.EstimateTokens() + prompt.MaxTokens
	total, err := m.job.Add(ctx, counter, int64(reserved), counterLife)
	if err != nil {
		return 0, nil, fmt.Errorf("reserving model tokens: %w", err)
	}
	release = func(used int) {
		if _, err := m.job.Add(context.WithoutCancel(ctx), counter, int64(used-reserved), counterLife); err != nil {
			m.job.Log.Warn("could not give back reserved model tokens", "error", err)
		}
	}
	over := max(0, int(total)-limit)
	if over > 0 && prompt.MaxTokens-over < minAnswerTokens {
		release(0)
		return 0, nil, overCap(fmt.Sprintf("This installation has reached its daily cap of %d model tokens. "+
			"Try again after midnight UTC, or ask whoever runs specbot to raise `SPECBOT_MODEL_TOKENS_PER_DAY`.", limit))
	}
	return prompt.MaxTokens - over, release, nil
}

func (m *meter) todaysCounter() string {
	return fmt.Sprintf("tokens/%d/%s", m.job.Installation, time.Now().UTC().Format(time.DateOnly))
}

func overCap(message string) error { return errors.Join(draft.Refusal(message), assisted.ErrOverCap) }

// TokensLeft returns the room under the lower of the two caps.
func (m *meter) TokensLeft(ctx context.Context) (int, error) {
	left := math.MaxInt
	if limit := m.config.TokensPerCommand; limit > 0 {
		used, _, err := job.Load[usage](ctx, m.job, usageKey(m.key))
		if err != nil {
			return 0, err
		}
		left = limit - used.Input - used.Output
	}
	if limit := m.config.TokensPerDay; limit > 0 {
		used, err := m.job.Add(ctx, m.todaysCounter(), 0, counterLife)
		if err != nil {
			return 0, fmt.Errorf("reading today's model tokens: %w", err)
		}
		left = min(left, limit-int(used))
	}
	return left, nil
}

// Footer says how many tokens the command has used, for the end of its reply. It is empty if none.
func (s *Session) Footer(ctx context.Context) (comments.Markdown, error) {
	if !s.HasModel() {
		return "", nil
	}
	used, _, err := job.Load[usage](ctx, s.Job, usageKey(s.Key))
	if err != nil || used.Input+used.Output == 0 {
		return "", err
	}
	var about, cached comments.Markdown
	if used.Estimated {
		about = "about "
	}
	if used.Cached > 0 {
		cached = comments.Format(", %d of them cached", used.Cached)
	}
	return comments.Format("\n\n<sub>%s · %s%d tokens (%d in%s, %d out)</sub>", s.Name(), about, used.Input+used.Output, used.Input, cached, used.Output), nil
}
