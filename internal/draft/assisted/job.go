package assisted

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"

	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/model"
)

// Job is a model as one command uses it: with limits, and a memory that outlasts an attempt.
type Job interface {
	model.Client
	// TokensLeft returns how many more tokens the command may spend.
	TokensLeft(ctx context.Context) (int, error)
	// LoadView returns what an earlier attempt gave to SaveView.
	LoadView(ctx context.Context, key string) (view browse.View, ok bool, err error)
	SaveView(ctx context.Context, key string, view browse.View) error
	// SaveReading records all that the model has been shown for one step, such as "plan".
	SaveReading(ctx context.Context, step string, reading browse.Reading) error
}

// ErrOverCap is wrapped by a Job's error for a prompt that its limits leave no room for.
var ErrOverCap = errors.New("over a cap on tokens")

// onlyAttempt is a Job with no limit and no memory.
type onlyAttempt struct{ model.Client }

func (onlyAttempt) TokensLeft(context.Context) (int, error) { return math.MaxInt, nil }

func (onlyAttempt) LoadView(context.Context, string) (browse.View, bool, error) {
	return browse.View{}, false, nil
}

func (onlyAttempt) SaveView(context.Context, string, browse.View) error       { return nil }
func (onlyAttempt) SaveReading(context.Context, string, browse.Reading) error { return nil }

// viewOnce returns the view that an earlier attempt made at the same point of the conversation,
// unless a push has changed one of its files. Otherwise it calls look, and saves the result.
// Looking again could give another prompt, whose answer would have to be bought again: the
// mirror may have become ready, and the tokens left are fewer.
func (c *promptContext) viewOnce(ctx context.Context, job Job, said []string, look func() (browse.View, error)) (browse.View, error) {
	key := fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", said)))
	view, saved, err := job.LoadView(ctx, key)
	if err != nil || saved && view.Current(c.req.Committed()) {
		return view, err
	}
	view, err = look()
	if err != nil {
		return view, err
	}
	return view, job.SaveView(ctx, key, view)
}
