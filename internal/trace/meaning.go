package trace

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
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
func (p *pull) compare(pf *pullFeature) {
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
}

// linkEdits finds the tasks' files, and the code and tests, that relied on each changed requirement.
func (p *pull) linkEdits(ctx context.Context) {
	old := p.oldReferences(ctx)
	for _, pf := range p.concerned {
		for i := range pf.Edits {
			edit := &pf.Edits[i]
			mentions, version, cited := old, pf.before, edit.Before
			if edit.Verb == Adds {
				mentions, version, cited = p.mentions, pf.Feature.Feature, edit.Requirement
			}
			isCited := func(req spec.Requirement) bool { return req.Place == cited.Place }
			for _, m := range mentions {
				if m.file != "" && m.belongsTo(version.Dir) && slices.ContainsFunc(m.In(version), isCited) {
					edit.add(Link{File: m.file, Line: m.Line}, m.Kind)
				}
			}
			for _, task := range edit.Tasks {
				p.linkFiles(&edit.Row, pf.Dir, task.Task)
			}
			edit.finish()
		}
	}
}

// oldReferences returns the references in the files that may cite a changed requirement, each
// given to a feature as it was before the change. A partial trace has only those that the change adds.
func (p *pull) oldReferences(ctx context.Context) []mention {
	var changed []*spec.Feature // each with only those requirements
	for _, pf := range p.concerned {
		if edits := lists.Filter(pf.Edits, func(edit Edit) bool { return edit.Verb != Adds }); edits != nil {
			f := *pf.before
			f.Requirements = lists.Map(edits, func(edit Edit) spec.Requirement { return edit.Before })
			changed = append(changed, &f)
		}
	}
	if changed == nil {
		return nil
	}
	if p.Partial {
		p.skip("unchanged code")
		return p.mentions
	}
	files, scanErr := p.scanSources(ctx)
	base, baseErr := p.Base()
	if err := cmp.Or(scanErr, baseErr); err != nil {
		p.fail(err)
		return nil
	}
	then := newCatalog(base, p.rules.Includes)
	mayCite := func(ref Reference) bool {
		return slices.ContainsFunc(changed, func(f *spec.Feature) bool {
			named := ref.Feature == "" || slices.Contains(then.named(ref.Feature), f.Dir)
			return named && (ref.Last != "" || len(ref.In(f)) > 0)
		})
	}
	mentions := mentionsIn(lists.Filter(files, func(file scannedFile) bool { return slices.ContainsFunc(file.refs, mayCite) }))
	attribution{
		catalog: then, files: p.fsys, history: p.historyOf(ctx, then, git.LogOptions{Limit: maxHistory}), stated: noGuess, touched: noGuess,
	}.attribute(ctx, mentions)
	p.fail(then.err)
	return mentions
}
