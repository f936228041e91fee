package trace

import (
	"fmt"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/words"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// mention is a reference and where it stands.
type mention struct {
	Reference
	file    string // empty in a message
	message string // "the description", or "commit 3f2a1c9"
	// excused mentions are followed but give no finding, as when a change only moves one.
	excused bool
}

// rangeEnd is the last id of a range, as a mention of its own. Its ID is empty if there is no range.
func (m mention) rangeEnd() mention {
	m.ID, m.Last = m.Last, ""
	return m
}

// citation is a mention that leads to a requirement.
type citation struct {
	mention
	dir, id string
}

// resolver follows mentions to requirements, and reports those that lead nowhere.
type resolver struct {
	*catalog
	*findings
	// definers returns the features, in the whole repository, that define a bare id.
	definers func(Reference) (dirs []string, complete bool)

	citations []citation
	ambiguous map[string]bool // the files and messages that have had their one notice
}

// owners returns the features that a mention names.
func (r *resolver) owners(m mention) []string {
	if m.Feature == "" {
		return nil
	}
	return nearest(r.named(m.Feature), m.file)
}

// resolve follows one mention. inPlay are the features that a bare id most likely belongs to.
func (r *resolver) resolve(m mention, inPlay []string) {
	if m.Feature != "" {
		r.resolveQualified(m, inPlay)
		return
	}
	dirs := r.defining(m.Reference, inPlay)
	if len(dirs) > 0 {
		r.choose(m, dirs)
		return
	}
	seemsOurs := slices.ContainsFunc(inPlay, func(dir string) bool { return looksLikeOwn(r.feature(dir), m.ID) })
	if seemsOurs && !isWorded(m.ID) {
		r.unknown(m, inPlay) // that some other feature has as many requirements means nothing
		return
	}
	if isDigit(m.ID[0]) && !m.Tagged {
		return // "Requirement 2.3" could be any standard's
	}
	switch dirs, complete := r.definers(m.Reference); {
	case len(dirs) > 0:
		r.choose(m, nearest(dirs, m.file))
	case complete && (m.Tagged || seemsOurs):
		r.unknown(m, inPlay)
	}
}

func (r *resolver) resolveQualified(m mention, inPlay []string) {
	owners := r.owners(m)
	if len(owners) == 0 {
		if m.Tagged && isTaggedID(m.ID) {
			r.report(rule.UnknownReference, m, fmt.Sprintf("There is no feature %s, so %s leads nowhere", m.Feature, m),
				"Name the feature by its folder's number or name.")
		}
		return
	}
	dirs := r.defining(m.Reference, owners)
	if played := slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool { return !slices.Contains(inPlay, dir) }); len(played) > 0 {
		dirs = played
	}
	switch {
	case len(dirs) > 0:
		r.choose(m, dirs)
	case m.Tagged || looksLikeOwn(r.feature(owners[0]), m.ID):
		r.unknown(m, owners)
	}
}

func (r *resolver) defining(ref Reference, dirs []string) []string {
	var defining []string
	for _, dir := range dirs {
		if len(ref.In(r.feature(dir))) > 0 {
			defining = append(defining, dir)
		}
	}
	return defining
}

// choose cites the one feature that a mention can mean. In OpenSpec a
// capability and the changes to it share their requirements, so it cites them all.
func (r *resolver) choose(m mention, dirs []string) {
	if _, _, shared := spec.OpenSpecRoot(dirs[0]); len(dirs) > 1 && !shared {
		if where := m.file + m.message; !r.ambiguous[where] {
			r.ambiguous[where] = true
			r.report(rule.AmbiguousReference, m, fmt.Sprintf("%s could belong to %s, so it is not traced", m, some(lists.Map(dirs, path.Base))),
				fmt.Sprintf("Name its feature, as in `%s %s/%s`.", tag, path.Base(dirs[0]), m.ID))
		}
		return
	}
	for _, dir := range dirs {
		cited := m.In(r.feature(dir))
		if end := m.rangeEnd(); end.ID != "" && m.deliberate() && len(end.In(r.feature(dir))) == 0 {
			r.unknown(end, []string{dir})
		}
		for _, req := range cited {
			if req.Retired && len(cited) > 1 {
				continue // a range steps over it
			}
			r.citations = append(r.citations, citation{m, dir, req.ID})
			// A message may well say that it removes the code of a retired requirement.
			if req.Retired && (m.file != "" || m.Tagged) {
				r.report(rule.RetiredReference, m, fmt.Sprintf("%s is retired in %s", req.ID, path.Base(dir)),
					"Cite the requirement that replaced it, or remove the code with the reference.")
			}
		}
	}
}

func (r *resolver) unknown(m mention, dirs []string) {
	for _, dir := range dirs {
		f := r.feature(dir)
		if isOtherID(f, m.ID) || hasProblem(f, requirements) {
			return
		}
	}
	message, fix := m.ID+" is not a requirement of any feature", "Correct the id, or add the requirement to the spec."
	if len(dirs) > 0 {
		message = fmt.Sprintf("%s is not a requirement of %s", m.ID, some(lists.Map(dirs, path.Base)))
	}
	if len(dirs) > 0 && m.Feature == "" {
		fix = fmt.Sprintf("Correct the id or, if it is another feature's, write `%s FEATURE/%s`.", tag, m.ID)
	}
	r.report(rule.UnknownReference, m, message, fix)
}

func (r *resolver) report(broken check.Rule, m mention, message, fix string) {
	switch {
	case m.excused:
	case m.file == "":
		r.add(broken, spec.Place{}, fmt.Sprintf("%s (in %s).", message, m.message), fix)
	default:
		r.add(broken, lineOf(m.file, m.Line), message+".", fix)
	}
}

// isWorded reports whether an id carries a word, as FR-AUTH-002 does, to be unique in its repository.
func isWorded(id string) bool {
	parts := words.Lower(id)
	return len(parts) > 2 && !isNumber(parts[1]) && !isDigit(parts[1][0])
}

// verify reports the missing files, among those that matter, on a task's Verify line.
func (r *resolver) verify(dir string, task spec.Task, matters func(name string) bool) {
	for _, name := range spec.Paths(task.Verify) {
		// Anything else there may be an address, or a file that the command writes.
		isFile := repo.IsSource(name) || path.Ext(name) != "" && path.Dir(name) != "." && r.exists(path.Dir(name))
		if isFile && name[0] != '/' && matters(name) && len(r.locate(dir, name)) == 0 {
			r.add(rule.MissingVerifyFile, task.Place, fmt.Sprintf("The Verify line of %s names %s, which does not exist.", coverage.Name(task), name),
				"Add the file, or correct its path.")
		}
	}
}
