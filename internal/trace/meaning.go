package trace

import (
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// Verb is what a change does to a requirement.
type Verb string

// The verbs.
const (
	Adds      Verb = "added"
	Rewords   Verb = "reworded"
	Removes   Verb = "removed"
	Renumbers Verb = "renumbered"
)

// Edit is a change in meaning. Its Row is the requirement as it is now, or was
// last, with the tasks, code and tests that relied on it.
type Edit struct {
	Row
	Verb   Verb
	Before spec.Requirement // zero when it is added
}

// compare finds the change in meaning. All of a new feature is new, so it has none.
func (p *pull) compare(ctx context.Context, on *concern) {
	now := on.Feature.Feature
	if on.before == nil || hasProblem(on.before, requirements) || hasProblem(now, requirements) {
		return
	}
	delta := check.Diff(on.before, now)
	for _, req := range delta.Added {
		on.Edits = append(on.Edits, Edit{Verb: Adds, Row: newRow(now, req)})
	}
	for _, r := range delta.Reworded {
		on.Edits = append(on.Edits, Edit{Verb: Rewords, Row: newRow(now, r.After), Before: plain(r.Before)})
	}
	for _, req := range delta.Removed {
		on.Edits = append(on.Edits, Edit{Verb: Removes, Row: newRow(on.before, req), Before: plain(req)})
	}
	var moves []string
	for _, r := range delta.Renumbered {
		edit := Edit{Verb: Renumbers, Row: newRow(on.before, r.Before), Before: plain(r.Before)}
		edit.Requirement = plain(r.After)
		on.Edits, moves = append(on.Edits, edit), append(moves, r.Before.ID+" is now "+r.After.ID)
	}
	if len(moves) > 0 {
		p.add(rule.Renumbered, delta.Renumbered[0].After.Place, fmt.Sprintf("References now point elsewhere: %s.", some(moves)),
			"Give each requirement its old id back, and a new one the next free id.")
	}
	for i := range on.Edits {
		p.linkEdit(ctx, on, &on.Edits[i])
	}
}

// linkEdit finds the code and tests that cite the id which the requirement had.
func (p *pull) linkEdit(ctx context.Context, on *concern, edit *Edit) {
	version, cited := on.before, edit.Before
	if edit.Verb == Adds {
		version, cited = on.Feature.Feature, edit.Requirement
	}
	for _, m := range p.mentionsOf(ctx, on) {
		if slices.ContainsFunc(m.In(version), func(req spec.Requirement) bool { return req.Place == cited.Place }) {
			edit.add(Link{File: m.file, Line: m.Line}, m.Kind)
		}
	}
	for _, task := range edit.Tasks {
		p.linkFiles(&edit.Row, on.Dir, task.Task)
	}
	edit.settle()
}

// mentionsOf returns the references in code that may be to a feature: on GitHub
// those that the change adds, and in a checkout all of them.
func (p *pull) mentionsOf(ctx context.Context, on *concern) []mention {
	if on.mentions != nil {
		return on.mentions
	}
	all, bareIsOurs := p.mentions, slices.Equal(p.inPlay(), []string{on.Dir})
	if p.listed != nil {
		all, bareIsOurs = p.sweepCheckout(ctx), len(p.dirs()) == 1
	} else {
		p.gaps = strs.AppendNew(p.gaps, "For a changed requirement, only the files that its tasks name and the lines added here are listed. "+
			"`specbot trace --base` on a checkout finds every reference.")
	}
	ours := map[string]bool{}
	for _, task := range on.before.Tasks {
		for _, file := range p.filesOf(on.Dir, task) {
			ours[file] = true
		}
	}
	on.mentions = []mention{}
	for _, m := range all {
		if m.file != "" && (m.Feature != "" || bareIsOurs || ours[m.file] || isWorded(m.ID)) {
			on.mentions = append(on.mentions, m)
		}
	}
	return on.mentions
}

func (p *pull) sweepCheckout(ctx context.Context) []mention {
	if p.checkout != nil {
		return p.checkout
	}
	p.checkout = []mention{}
	files, err := p.sweepSources(ctx, p.listed)
	p.fail(err)
	for _, file := range files {
		for _, ref := range file.refs {
			p.checkout = append(p.checkout, mention{Reference: ref, file: file.file})
		}
	}
	return p.checkout
}
