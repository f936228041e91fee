package check

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Delta is how the requirements differ between two versions of a feature.
type Delta struct {
	Added, Removed []spec.Requirement // retiring a requirement removes it
	// Reworded keep their id. Renumbered keep their words under another id, so
	// references to the old one now point elsewhere.
	Reworded, Renumbered []Rewrite
}

// Rewrite is one requirement in two versions.
type Rewrite struct{ Before, After spec.Requirement }

// Empty reports whether no requirement changed.
func (d Delta) Empty() bool {
	return len(d.Added)+len(d.Removed)+len(d.Reworded)+len(d.Renumbered) == 0
}

// Diff compares the requirements of two versions; either may be nil. It ignores
// their order, line wrapping and bold type.
func Diff(before, after *spec.Feature) Delta {
	old, current := versionsOf(before), versionsOf(after)
	var d Delta
	// Words are matched before ids, or one insertion that renumbers the rest
	// would read as rewording them all.
	pair(old, current, func(v *version) string { return v.identity + "\n" + v.meaning })
	d.Renumbered = pair(old, current, func(v *version) string { return v.meaning })
	// Nothing can have referred to a requirement by an id that it did not have.
	d.Renumbered = slices.DeleteFunc(d.Renumbered, func(r Rewrite) bool { return r.Before.Unnumbered })
	d.Reworded = pair(old, current, func(v *version) string { return v.identity })
	d.Reworded = append(d.Reworded, pair(old, current, func(v *version) string { return v.position })...)
	d.Removed, d.Added = unpaired(old), unpaired(current)
	return d
}

type version struct {
	spec.Requirement
	identity, meaning string
	position          string // of an unnumbered one, whose identity changes with its words
	paired            bool
}

func versionsOf(f *spec.Feature) []*version {
	if f == nil {
		return nil
	}
	var versions []*version
	for _, req := range f.Requirements {
		v := &version{Requirement: req, identity: spec.Key(req.ID), meaning: meaning(req)}
		if req.Unnumbered {
			v.identity, v.position = req.ID, strconv.Itoa(len(versions))
		}
		if f.Format == spec.OpenSpec {
			// In a change, removing a requirement is itself something to approve.
			v.identity = strings.TrimPrefix(path.Dir(req.File), f.Dir) + "\n" + req.ID
			if req.Retired {
				v.meaning = "removed\n" + v.meaning
			}
		} else if req.Retired {
			continue
		}
		versions = append(versions, v)
	}
	return versions
}

// meaning returns the words of a requirement and its scenarios, without formatting.
func meaning(req spec.Requirement) string {
	parts := strings.Fields(req.Text)
	for _, s := range req.Scenarios {
		parts = append(parts, strings.Fields(s.Name+" "+s.Text)...)
	}
	return strings.TrimSuffix(strings.NewReplacer("**", "", "`", "").Replace(strings.Join(parts, " ")), ".")
}

// pair matches the versions that are still unpaired and have equal keys.
func pair(old, current []*version, key func(*version) string) []Rewrite {
	waiting := map[string][]*version{}
	for _, v := range old {
		if k := key(v); !v.paired && k != "" {
			waiting[k] = append(waiting[k], v)
		}
	}
	var pairs []Rewrite
	for _, v := range current {
		if k := key(v); !v.paired && len(waiting[k]) > 0 {
			was := waiting[k][0]
			waiting[k] = waiting[k][1:]
			was.paired, v.paired = true, true
			pairs = append(pairs, Rewrite{was.Requirement, v.Requirement})
		}
	}
	return pairs
}

func unpaired(versions []*version) []spec.Requirement {
	var requirements []spec.Requirement
	for _, v := range versions {
		if !v.paired {
			requirements = append(requirements, v.Requirement)
		}
	}
	return requirements
}
