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

// Bump is the part of a constitution's version that an amendment raises.
type Bump string

// The bumps, the smallest first.
const (
	Patch Bump = "patch"
	Minor Bump = "minor"
	Major Bump = "major"
)

// Amendment is a change to a constitution, or the whole of a new one. Its texts
// are one plain line each.
type Amendment struct {
	Principles []Principle // added or rewritten; the others stay as they are
	Removed    []spec.Principle
	// Bump is Major for any removal and at least Minor for any addition.
	Bump   Bump
	Impact string
}

// Principle is a rule for the constitution. Its title has no number.
type Principle struct {
	Title, Text string
	Replaces    *spec.Principle // nil for a new one
}

type amendmentReply struct {
	Principles   []struct{ Title, Text, Replaces string }
	Removed      []string
	Bump, Impact string
}

// Constitution works out what req.Guidance does to the constitution in req.Repo
// that governs req.Dir. With neither guidance nor a constitution, it proposes
// the principles that the repository seems to follow.
func (d *Drafter) Constitution(ctx context.Context, req draft.Request) (Amendment, error) {
	doc, current, err := spec.Constitution(req.Repo, req.Dir)
	if err != nil {
		return Amendment{}, refuseUnreadable(err)
	}
	material := newDossier(req)
	if len(current) > 0 {
		if isBlank(req.Guidance) {
			return Amendment{}, draft.Refusal("There is a constitution already. Say what to change, as in: /constitution every change has a test.")
		}
		material.need("constitution", prose.Visible(doc.Text))
	}
	material.addRepository(req.Guidance, filesForSpec)
	material.addFile("CONTRIBUTING.md", fileBudget)
	return consult(ctx, d, material, task{name: "constitution", purpose: "Drafting the constitution"}, "principles",
		func(reply amendmentReply) (Amendment, error) { return reply.amendment(current) })
}

func (r amendmentReply) amendment(current []spec.Principle) (Amendment, error) {
	a := Amendment{Bump: Bump(oneOf(r.Bump, []string{"patch", "minor", "major"}, "minor")), Impact: sentence(r.Impact)}
	touched := map[*spec.Principle]bool{}
	for _, p := range r.Principles {
		principle := Principle{Title: shorten(constitution.BareTitle(sentence(p.Title))), Text: sentence(p.Text)}
		principle.Replaces = constitution.Titled(current, cmp.Or(p.Replaces, p.Title))
		switch old := principle.Replaces; {
		case principle.Title == "" || principle.Text == "":
			return Amendment{}, unusable("a principle lacks its title or its text")
		case old == nil && p.Replaces != "" && len(current) > 0, touched[old]:
			return Amendment{}, unusable("it replaces %q twice, or the constitution has no such principle", shorten(p.Replaces))
		case old == nil && a.Bump == Patch:
			a.Bump = Minor
		case old != nil && constitution.BareTitle(old.Title) == principle.Title && plain(old.Text) == plain(principle.Text):
			continue
		}
		a.Principles, touched[principle.Replaces] = append(a.Principles, principle), principle.Replaces != nil
	}
	for _, title := range r.Removed {
		old := constitution.Titled(current, title)
		if old == nil || touched[old] {
			return Amendment{}, unusable("it removes %q, which the constitution does not have or which it also changes", shorten(title))
		}
		a.Removed, a.Bump, touched[old] = append(a.Removed, *old), Major, true
	}
	if len(current)+len(a.Principles) == 0 {
		return Amendment{}, unusable("it gives no principle")
	}
	return a, nil
}

// coreTitle is a title less its number and any remark in brackets.
func coreTitle(title string) string {
	return strings.ToLower(plain(titleAside.ReplaceAllString(constitution.BareTitle(title), "")))
}
