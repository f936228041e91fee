package policy

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

const defaultRoot = "specs"

// foreignFolders names the folders that hold other people's specs, or specs that are
// broken or blank on purpose.
var foreignFolders = []string{
	"testdata", "fixtures", "__fixtures__", "test-fixtures", "test_fixtures", "templates",
	"node_modules", "vendor", "third_party", "third-party", "site-packages", ".venv",
}

// Includes reports whether the feature in featureDir is to be checked.
func (p Policy) Includes(featureDir string) bool {
	if matchesAny(p.Specs.Ignore, featureDir) || p.isForeign(path.Dir(featureDir)) {
		return false
	}
	return len(p.Specs.Roots) == 0 || matchesAny(p.Specs.Roots, featureDir) || matches(p.NewRoot(), featureDir)
}

// NewRoot is the folder for new features: the first root that is not a glob.
func (p Policy) NewRoot() string {
	for _, root := range p.Specs.Roots {
		if root != "." && !strings.ContainsAny(root, "*?[{") {
			return root
		}
	}
	return defaultRoot
}

// Covers reports whether a change to file counts towards the spec-first rule.
func (s SpecFirst) Covers(file string) bool {
	return matchesAny(s.Paths, file)
}

// isForeign reports whether dir is in one of foreignFolders that no root names.
func (p Policy) isForeign(dir string) bool {
	for name := range strings.SplitSeq(dir, "/") {
		if name == defaultRoot {
			// From here on a name is a subject: specs/vendor/004-onboarding.
			return false
		}
		namedBy := func(root string) bool { return slices.Contains(strings.Split(root, "/"), name) }
		if slices.Contains(foreignFolders, name) && !slices.ContainsFunc(p.Specs.Roots, namedBy) {
			return true
		}
	}
	return false
}

func matchesAny(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return matches(pattern, name) })
}

// matches reports whether pattern names name or a folder above it.
func matches(pattern, name string) bool {
	return pattern == "." || doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern+"/**", name)
}
