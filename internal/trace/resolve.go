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
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// mention is a reference and where it stands.
type mention struct {
	Reference
	file    string // empty in a message
	message string // "the description", or "commit 3f2a1c9"
	// quiet is set if the mention is to give no finding, as when a change only moves it.
	quiet bool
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
	// partial is set if only the features that a change names can be read.
	partial bool
	// skipped is what could not be searched.
	skipped []string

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

// resolve follows one mention. candidates are the features that a bare id most likely belongs to.
func (r *resolver) resolve(m mention, candidates []string) {
	if m.Feature != "" {
		r.resolveQualified(m, candidates)
		return
	}
	dirs := r.defining(m.Reference, candidates)
	if len(dirs) > 0 {
		r.cite(m, dirs)
		return
	}
	looksLocal := slices.ContainsFunc(candidates, func(dir string) bool { return matchesIDPattern(r.feature(dir), m.ID) })
	if looksLocal && !hasWord(m.ID) {
		r.unknown(m, candidates) // another feature that has this number has it by chance
		return
	}
	if isDigit(m.ID[0]) && !m.Tagged {
		return // "Requirement 2.3" could be any standard's
	}
	if r.partial && len(candidates) < len(r.dirs()) {
		if m.Tagged || spec.IsRequirementFamily(spec.Family(m.ID)) {
			r.skip(otherFeatures)
		}
		return
	}
	switch dirs := r.definers(m.Reference); {
	case len(dirs) > 0:
		r.cite(m, nearest(dirs, m.file))
	case m.Tagged || looksLocal:
		r.unknown(m, candidates)
	}
}

const otherFeatures = "the features that this change does not name"

// skip notes, for the report, something that is not searched.
func (r *resolver) skip(what string) { r.skipped = strs.AppendNew(r.skipped, what) }

func (r *resolver) resolveQualified(m mention, candidates []string) {
	owners := r.owners(m)
	if len(owners) == 0 {
		if m.Tagged && isTaggedID(m.ID) {
			r.report(rule.UnknownReference, m, fmt.Sprintf("There is no feature %s, so %s leads nowhere", m.Feature, m),
				"Name the feature by its folder's number or name.")
		}
		return
	}
	dirs := r.defining(m.Reference, owners)
	if preferred := slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool { return !slices.Contains(candidates, dir) }); len(preferred) > 0 {
		dirs = preferred
	}
	switch {
	case len(dirs) > 0:
		r.cite(m, dirs)
	case m.Tagged || matchesIDPattern(r.feature(owners[0]), m.ID):
		r.unknown(m, owners)
	}
}

// defining returns the features among dirs that define ref.
func (r *resolver) defining(ref Reference, dirs []string) []string {
	var defining []string
	for _, dir := range dirs {
		if len(ref.In(r.feature(dir))) > 0 {
			defining = append(defining, dir)
		}
	}
	return defining
}

// cite records a citation of the one feature in dirs, or reports that there are
// several. An OpenSpec capability and its changes share requirements, so all are cited.
func (r *resolver) cite(m mention, dirs []string) {
	if _, _, shared := spec.OpenSpecRoot(dirs[0]); len(dirs) > 1 && !shared {
		if where := m.file + m.message; !r.ambiguous[where] {
			r.ambiguous[where] = true
			r.report(rule.AmbiguousReference, m, fmt.Sprintf("%s could belong to %s, so it is not traced", m, listSome(lists.Map(dirs, path.Base))),
				fmt.Sprintf("Name its feature, as in `%s %s/%s`.", tag, path.Base(dirs[0]), m.ID))
		}
		return
	}
	for _, dir := range dirs {
		cited := m.In(r.feature(dir))
		if end := m.rangeEnd(); end.ID != "" && m.isExplicit() && len(end.In(r.feature(dir))) == 0 {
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

// unknown reports a mention that none of the features in dirs defines.
func (r *resolver) unknown(m mention, dirs []string) {
	for _, dir := range dirs {
		f := r.feature(dir)
		if isOtherID(f, m.ID) || hasProblem(f, isSpecFile) {
			return
		}
	}
	message, fix := m.ID+" is not a requirement of any feature", "Correct the id, or add the requirement to the spec."
	if len(dirs) > 0 {
		message = fmt.Sprintf("%s is not a requirement of %s", m.ID, listSome(lists.Map(dirs, path.Base)))
	}
	if len(dirs) > 0 && m.Feature == "" {
		fix = fmt.Sprintf("Correct the id or, if it is another feature's, write `%s FEATURE/%s`.", tag, m.ID)
	}
	r.report(rule.UnknownReference, m, message, fix)
}

func (r *resolver) report(which check.Rule, m mention, message, fix string) {
	switch {
	case m.quiet:
	case m.file == "":
		r.add(which, spec.Place{}, fmt.Sprintf("%s (in %s).", message, m.message), fix)
	default:
		r.add(which, lineOf(m.file, m.Line), message+".", fix)
	}
}

// hasWord reports whether an id carries a word, as FR-AUTH-002 does, to be unique in its repository.
func hasWord(id string) bool {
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
