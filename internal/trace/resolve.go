package trace

import (
	"fmt"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/words"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// mention is a reference, where it stands, and what is known of its feature.
type mention struct {
	Reference
	file    string // empty in a message
	message string // "the description", or "commit 3f2a1c9"
	// quiet is set if the mention is to give no finding, as when a change only moves it.
	quiet bool

	origin     *commit  // that wrote it; nil if that is not known
	candidates []string // the features that define it and may own it
	isDoubted  bool     // the feature that it seemed to belong to lacks it, or an id beside it
	certain    string   // the feature that it belongs to, though none defines it
}

// writtenFor returns the features that were being worked on when the mention was written.
func (m *mention) writtenFor() []string {
	if m.origin == nil {
		return nil
	}
	return m.origin.features
}

// writtenAround returns the feature of the commits around the one that wrote the mention.
func (m *mention) writtenAround() []string {
	if m.origin == nil {
		return nil
	}
	return m.origin.around
}

// isUnknown reports whether no evidence has pointed to any feature so far, rightly or wrongly.
func (m *mention) isUnknown() bool { return m.candidates == nil && !m.isDoubted }

// belongsTo reports whether the mention is beyond doubt the feature's.
func (m *mention) belongsTo(dir string) bool {
	return m.isSettled() && slices.Contains(m.candidates, dir)
}

// isSettled reports whether the mention has one owner, or several that share its requirement.
func (m *mention) isSettled() bool {
	return len(m.candidates) == 1 || m.candidates != nil && m.Feature != "" && shareRequirements(m.candidates)
}

// narrow keeps the candidates that are among dirs, if any is.
func (m *mention) narrow(dirs []string) {
	if both := common(m.candidates, dirs); both != nil {
		m.candidates = both
	}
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

// resolver follows attributed mentions to requirements, and reports those that lead nowhere.
type resolver struct {
	*catalog
	*findings
	citations []citation
	ambiguous map[string]bool // the files and messages that have had their one notice
}

func newResolver(features *catalog, rules policy.Policy) resolver {
	return resolver{catalog: features, findings: &findings{severities: rules.Rules}, ambiguous: map[string]bool{}}
}

// resolve follows one mention. Nobody is warned on the strength of a guess, so an
// id is unknown only where its feature is named or certain, or where it is tagged and no feature has it.
func (r *resolver) resolve(m mention) {
	switch owners := r.owners(m); {
	case m.isSettled():
		r.cite(m)
	case m.candidates != nil:
		r.reportAmbiguous(m)
	case len(owners) > 0:
		if m.Tagged || matchesIDPattern(r.feature(owners[0]), m.ID) {
			r.unknown(m, owners)
		}
	case m.Feature != "":
		if m.Tagged && isTaggedID(m.ID) {
			r.report(rule.UnknownReference, m, fmt.Sprintf("There is no feature %s, so %s leads nowhere", m.Feature, m),
				"Name the feature by its folder's number or name.")
		}
	case r.isAnyUnread():
		if m.looksLikeRequirement() {
			r.skip(otherFeatures)
		}
	case m.certain != "":
		r.unknown(m, []string{m.certain})
	case m.Tagged && r.definers(m.Reference) == nil:
		r.unknown(m, nil)
	}
}

func (r *resolver) reportAmbiguous(m mention) {
	where := m.file + m.message
	if r.ambiguous[where] || m.quiet {
		return
	}
	r.ambiguous[where] = true
	r.report(rule.AmbiguousReference, m, fmt.Sprintf("%s could belong to %s, so it is not traced", m, listSome(lists.Map(m.candidates, path.Base))),
		fmt.Sprintf("Name its feature, as in `%s FEATURE/%s`.", tag, m.ID))
}

// cite records a citation of each of the mention's candidates.
func (r *resolver) cite(m mention) {
	for _, dir := range m.candidates {
		cited := m.In(r.feature(dir))
		if end := m.rangeEnd(); end.ID != "" && m.Feature != "" && len(end.In(r.feature(dir))) == 0 {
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
