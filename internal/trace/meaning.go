package trace

import (
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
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

// compare lists the requirements that the change adds, rewords, removes or
// renumbers. It lists none for a new feature.
func (p *pull) compare(ctx context.Context, pf *pullFeature) {
	now := pf.Feature.Feature
	if pf.before == nil || hasProblem(pf.before, isSpecFile) || hasProblem(now, isSpecFile) {
		return
	}
	delta := check.Diff(pf.before, now)
	for _, req := range delta.Added {
		pf.Edits = append(pf.Edits, Edit{Verb: Adds, Row: newRow(now, req)})
	}
	for _, r := range delta.Reworded {
		pf.Edits = append(pf.Edits, Edit{Verb: Rewords, Row: newRow(now, r.After), Before: withoutMarks(r.Before)})
	}
	for _, req := range delta.Removed {
		pf.Edits = append(pf.Edits, Edit{Verb: Removes, Row: newRow(pf.before, req), Before: withoutMarks(req)})
	}
	var moves []string
	for _, r := range delta.Renumbered {
		edit := Edit{Verb: Renumbers, Row: newRow(pf.before, r.Before), Before: withoutMarks(r.Before)}
		edit.Requirement = withoutMarks(r.After)
		pf.Edits, moves = append(pf.Edits, edit), append(moves, r.Before.ID+" is now "+r.After.ID)
	}
	if len(moves) > 0 {
		p.add(rule.Renumbered, delta.Renumbered[0].After.Place, fmt.Sprintf("References now point elsewhere: %s.", listSome(moves)),
			"Give each requirement its old id back, and a new one the next free id.")
	}
	for i := range pf.Edits {
		p.linkEdit(ctx, pf, &pf.Edits[i])
	}
}

// linkEdit finds the code and tests that cite the id which the requirement had.
func (p *pull) linkEdit(ctx context.Context, pf *pullFeature, edit *Edit) {
	version, cited := pf.before, edit.Before
	if edit.Verb == Adds {
		version, cited = pf.Feature.Feature, edit.Requirement
	}
	for _, m := range p.mentionsOf(ctx, pf) {
		if slices.ContainsFunc(m.In(version), func(req spec.Requirement) bool { return req.Place == cited.Place }) {
			edit.add(Link{File: m.file, Line: m.Line}, m.Kind)
		}
	}
	for _, task := range edit.Tasks {
		p.linkFiles(&edit.Row, pf.Dir, task.Task)
	}
	edit.finish()
}

// mentionsOf returns the references in code that may be to a feature: all of
// them or, in a partial trace, those that the change adds.
func (p *pull) mentionsOf(ctx context.Context, pf *pullFeature) []mention {
	if pf.mentions != nil {
		return pf.mentions
	}
	all, bareIsOurs := p.mentions, slices.Equal(p.surestFeatures(), []string{pf.Dir})
	if p.Partial {
		p.skip("unchanged code")
	} else {
		all, bareIsOurs = p.allMentions(ctx), len(p.dirs()) == 1
	}
	ours := map[string]bool{}
	for _, task := range pf.before.Tasks {
		for _, file := range p.filesOf(pf.Dir, task) {
			ours[file] = true
		}
	}
	pf.mentions = []mention{}
	for _, m := range all {
		if m.file != "" && (m.Feature != "" || bareIsOurs || ours[m.file] || hasWord(m.ID)) {
			pf.mentions = append(pf.mentions, m)
		}
	}
	return pf.mentions
}

func (p *pull) allMentions(ctx context.Context) []mention {
	if p.elsewhere != nil {
		return p.elsewhere
	}
	p.elsewhere = []mention{}
	files, err := p.scanSources(ctx)
	p.fail(err)
	for _, file := range files {
		for _, ref := range file.refs {
			p.elsewhere = append(p.elsewhere, mention{Reference: ref, file: file.file})
		}
	}
	return p.elsewhere
}
