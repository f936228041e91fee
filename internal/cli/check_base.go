package cli

import (
	"context"
	"fmt"

	"github.com/specbot-dev/specbot/internal/cli/checkformat"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// checkSince checks the selected features that have changed since rev, as the bot checks a
// pull request, and leaves out the errors that they had already.
func (r *selectedRepository) checkSince(ctx context.Context, rev string) (*checkformat.Repository, error) {
	change, err := openChange(ctx, r.Checkout, rev)
	if err != nil {
		return nil, err
	}
	defer change.Close()
	rules, known, err := policy.Load(change.target)
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", rev, err)
	}
	mistakes, err := policy.NewMistakes(r.FS, lists.Map(change.Files, func(file git.ChangedFile) string { return file.Path }), known)
	if err != nil {
		return nil, err
	}
	touched, err := change.touched(rules, func(dir string) bool {
		level, selected := r.features[dir]
		return level == named || selected && rules.Includes(dir)
	})
	if err != nil {
		return nil, err
	}
	out := &checkformat.Repository{FS: r.FS, Display: r.Display, Policy: lists.Map(mistakes, policy.Mistake.Finding)}
	for _, t := range touched {
		if t.Result != nil {
			out.OldErrors += t.DropOldErrors()
			out.Results = append(out.Results, t.Result)
		}
	}
	return out, nil
}
