package check

import (
	"fmt"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
)

var sharedNumberRule = rule{
	name:       "shared-number",
	severity:   Notice,
	summary:    "Two features in one folder have the same number.",
	find:       findSharedNumber,
	opensFiles: true,
	wholeFile:  true,
}

// findSharedNumber is only a notice, because renaming a folder that has been merged breaks
// what links to it. duplicate-number stops the pull request that would cause this.
func findSharedNumber(in *input) []Finding {
	if !hasOwnNumber(in) {
		return nil
	}
	number := spec.ParseFeatureName(in.Dir).Number
	others, _, err := foldersNumbered(path.Dir(in.Dir), number, in.fsys)
	if err != nil {
		in.fail(err)
	}
	others = slices.DeleteFunc(others, func(dir string) bool { return dir == in.Dir })
	if len(others) == 0 {
		return nil
	}
	prefix := spec.NumberPrefix(number)
	return []Finding{finding(topOf(in.Documents()[0]), "",
		fmt.Sprintf("%s is also the number of %s, so a reference such as %s/FR-001 is ambiguous.", prefix, enumerate(others, path.Base), prefix),
		"Give the later feature a free number, or refer to both by their full names.")}
}

// hasOwnNumber reports whether the feature's folder has a number that should be unique.
func hasOwnNumber(in *input) bool {
	name := spec.ParseFeatureName(in.Dir)
	return name.Numbered && !name.Dated && in.Format != spec.OpenSpec && len(in.Documents()) > 0
}
