package assisted

import (
	"context"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
)

// Proposal is an amendment with its bump spelled out.
type Proposal struct {
	constitution.Amendment
	Bump string
}

// Constitution is Amendment, for callers that take the bump by name.
func (d *Drafter) Constitution(ctx context.Context, req draft.Request) (Proposal, error) {
	a, err := d.Amendment(ctx, req)
	return Proposal{a, a.Rewriting.String()}, err
}
