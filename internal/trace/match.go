package trace

import (
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// In returns the requirements of f that the reference stands for: none if it
// names another feature, or an id that f lacks. A bare id is taken to be f's.
func (r Reference) In(f *spec.Feature) []spec.Requirement {
	if r.Feature != "" && !hasName(f.Dir, r.Feature) && !changesCapability(f, r.Feature) {
		return nil
	}
	first := r.indexIn(f, r.ID)
	if first < 0 {
		if short, ok := r.asShortRange(); ok {
			return short.In(f)
		}
		return r.clausesIn(f)
	}
	return f.Requirements[first : max(first, r.indexIn(f, r.Last))+1]
}

// asShortRange reads FR-036-038 as a range.
func (r Reference) asShortRange() (Reference, bool) {
	first, to, suffix := spec.SplitID(r.ID)
	stem, from, joiner := spec.SplitID(first)
	r.ID, r.Last = stem+from, stem+to
	return r, suffix == "" && joiner == "-" && len(from) > 1 && len(from) == len(to) && from < to
}

// isExplicit reports whether the reference has a tag or a feature, so that its writer surely meant a requirement.
func (r Reference) isExplicit() bool { return r.Tagged || r.Feature != "" }

// looksLikeRequirement reports whether the reference is meant as one even if no feature defines it.
func (r Reference) looksLikeRequirement() bool {
	return r.Tagged || isDigit(r.ID[0]) || spec.IsRequirementFamily(spec.Family(r.ID))
}

// indexIn returns the position of id among f's requirements, or -1. Unless the
// reference is explicit the spelling must be exact: FR-01 in code may be a region's ISO code.
func (r Reference) indexIn(f *spec.Feature, id string) int {
	i := slices.IndexFunc(f.Requirements, func(req spec.Requirement) bool { return req.ID == id })
	if i >= 0 || id == "" || !r.isExplicit() {
		return i
	}
	key, name := spec.Key(id), slug(id)
	return slices.IndexFunc(f.Requirements, func(req spec.Requirement) bool {
		if f.Format == spec.OpenSpec || req.Unnumbered {
			return slug(req.ID) == name
		}
		return spec.Key(req.ID) == key
	})
}

// clausesIn returns the requirements that the id is a clause of, or that are its
// clauses: FR-003 for FR-003b, and FR-003a and FR-003b for FR-003.
func (r Reference) clausesIn(f *spec.Feature) []spec.Requirement {
	var relatives []spec.Requirement
	for _, req := range f.Requirements {
		if f.Format != spec.OpenSpec && !req.Unnumbered && (isClause(r.ID, req.ID) || isClause(req.ID, r.ID)) {
			relatives = append(relatives, req)
		}
	}
	return relatives
}

func isClause(id, of string) bool {
	rest, ok := strings.CutPrefix(id, of)
	if !ok || rest == "" || isDigit(rest[0]) || rest[0] == ' ' {
		return false
	}
	// 3.5.5 is no part of Kiro's 3.5, and a bare FR does not stand for all.
	return strings.ContainsAny(of, "0123456789") && (!isDigit(of[0]) || rest[0] != '.')
}

// isOtherID reports whether id is one of the feature's criteria, stories or tasks.
func isOtherID(f *spec.Feature, id string) bool {
	key := spec.Key(id)
	return !isDigit(id[0]) && (slices.ContainsFunc(f.Criteria, func(c spec.Criterion) bool { return spec.Key(c.ID) == key }) ||
		slices.ContainsFunc(f.Stories, func(s spec.Story) bool { return spec.Key(s.ID) == key }) ||
		slices.ContainsFunc(f.Tasks, func(t spec.Task) bool { return spec.Key(t.ID) == key }))
}

// matchesIDPattern reports whether id differs from one of f's only in its digits, or is a clause of such an id.
func matchesIDPattern(f *spec.Feature, id string) bool {
	shape := func(id string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsDigit(r) {
				return '0'
			}
			return r
		}, id)
	}
	want := shape(id)
	return slices.ContainsFunc(f.Requirements, func(req spec.Requirement) bool { return shape(req.ID) == want || isNumberedClause(want, shape(req.ID)) })
}

// isNumberedClause reports whether id is of with a numeric tail, as FR-003-1 is.
func isNumberedClause(id, of string) bool {
	tail, ok := strings.CutPrefix(id, of+"-")
	return ok && strings.Trim(tail, "0123456789") == ""
}

// hasName reports whether name is the feature's number, its name with or
// without that, or the end of its path.
func hasName(dir, name string) bool {
	whole, ending := "/"+strings.ToLower(dir), strings.ToLower(name)
	return spec.ParseFeatureName(dir).Matches(name) || strs.HasAnySuffix(whole, "/"+ending, "/."+ending)
}

func changesCapability(f *spec.Feature, name string) bool {
	return slices.ContainsFunc(f.Deltas, func(d spec.Delta) bool { return d.Capability == name })
}

// shortName is the shortest way to name a feature in a reference.
func shortName(dir string) string {
	if name := spec.ParseFeatureName(dir); name.Numbered {
		return name.Prefix
	}
	return path.Base(dir)
}

// tagFor is the reference to a requirement that a comment should hold.
func tagFor(dir, id string) string {
	if !isTaggedID(id) {
		id = `"` + id + `"`
	}
	return tag + " " + shortName(dir) + "/" + id
}

func slug(name string) string { return strings.Join(words.Lower(name), "-") }

// nearest keeps the features whose project most closely holds file; all of them if none holds it.
func nearest(dirs []string, file string) []string {
	if len(dirs) < 2 || file == "" {
		return dirs
	}
	var best []string
	depth := 0
	for _, dir := range dirs {
		switch project := repo.ProjectOf(dir); {
		case !repo.Within(project, file) || len(project) < depth:
		case len(project) > depth:
			best, depth = []string{dir}, len(project)
		default:
			best = append(best, dir)
		}
	}
	if best == nil {
		return dirs
	}
	return best
}
