package assisted

import (
	"cmp"
	"context"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
)

type amendmentReply struct {
	Principles   []struct{ Title, Text, Replaces string }
	Removed      []string
	Bump, Impact string
}

// Amendment works out what req.Guidance does to the constitution in req.Repo
// that governs req.Dir. With neither guidance nor a constitution, it proposes
// the principles that the repository seems to follow.
func (d *Drafter) Amendment(ctx context.Context, req draft.Request) (constitution.Amendment, error) {
	doc, current, err := spec.Constitution(req.Repo, req.Dir)
	if err != nil {
		return constitution.Amendment{}, draft.RefuseUnreadable(err)
	}
	input := newPromptContext(req)
	if len(current) > 0 {
		if isBlank(req.Guidance) {
			return constitution.Amendment{}, draft.Refusal("There is a constitution already. Say what to change, as in: /constitution every change has a test.")
		}
		input.addWhole("constitution", prose.Visible(doc.Text))
	}
	shown := forAdvice
	shown.first = []string{"CONTRIBUTING.md"}
	input.addRepository(ctx, d.job, req.Guidance, shown)
	return askForJSON(ctx, d, input, promptData{name: "constitution", purpose: "Drafting the constitution"}, "principles",
		func(reply amendmentReply) (constitution.Amendment, error) { return reply.amendment(current) })
}

func (r amendmentReply) amendment(current []spec.Principle) (constitution.Amendment, error) {
	a := constitution.Amendment{Rewriting: cmp.Or(constitution.BumpNamed(strings.TrimSpace(r.Bump)), constitution.Minor), Impact: cleanField(r.Impact)}
	touched := map[*spec.Principle]bool{}
	for _, p := range r.Principles {
		principle := constitution.Principle{Title: excerpt(constitution.BareTitle(cleanField(p.Title))), Text: cleanField(p.Text)}
		principle.Replaces = constitution.Titled(current, cmp.Or(p.Replaces, p.Title))
		switch old := principle.Replaces; {
		case principle.Title == "" || principle.Text == "":
			return constitution.Amendment{}, unusable("a principle lacks its title or its text")
		case old == nil && p.Replaces != "" && len(current) > 0, touched[old]:
			return constitution.Amendment{}, unusable("it replaces %q twice, or the constitution has no such principle", excerpt(p.Replaces))
		case old != nil && constitution.BareTitle(old.Title) == principle.Title && normalize(old.Text) == normalize(principle.Text):
			continue
		}
		a.Principles, touched[principle.Replaces] = append(a.Principles, principle), principle.Replaces != nil
	}
	for _, title := range r.Removed {
		old := constitution.Titled(current, title)
		if old == nil || touched[old] {
			return constitution.Amendment{}, unusable("it removes %q, which the constitution does not have or which it also changes", excerpt(title))
		}
		a.Removed, touched[old] = append(a.Removed, *old), true
	}
	if len(current)+len(a.Principles) == 0 {
		return constitution.Amendment{}, unusable("it gives no principle")
	}
	return a, nil
}
