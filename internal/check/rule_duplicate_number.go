package check

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
)

var duplicateNumberRule = rule{
	name:       "duplicate-number",
	severity:   Error,
	summary:    "A pull request gives a feature a number that another has.",
	findInPull: findDuplicateNumber,
	replaces:   &sharedNumberRule,
	wholeFile:  true,
}

// findDuplicateNumber reports a feature that the pull request gives the number of a
// sibling folder, at the head or on the default branch.
func findDuplicateNumber(in *input, pull pullContext) ([]Finding, error) {
	if !hasOwnNumber(in) {
		return nil, nil
	}
	name := spec.ParseFeatureName(in.Dir)
	if was := spec.ParseFeatureName(pull.previousDir); was.Numbered && was.Number == name.Number && path.Dir(pull.previousDir) == path.Dir(in.Dir) {
		return nil, nil
	}
	others, highest, err := foldersNumbered(path.Dir(in.Dir), name.Number, pull.Head, in.opts.Trusted)
	others = slices.DeleteFunc(others, func(dir string) bool { return dir == in.Dir || slices.Contains(pull.gone, dir) })
	if err != nil || len(others) == 0 {
		return nil, err
	}
	base, err := pull.Base()
	if err != nil {
		return nil, err
	}
	if _, err := fs.Stat(base, in.Dir); !errors.Is(err, fs.ErrNotExist) {
		return nil, err // it had the number already
	}
	return []Finding{finding(topOf(in.Documents()[0]), "", fmt.Sprintf("The number %s is taken by %s.", spec.NumberPrefix(name.Number), enumerate(others, path.Base)),
		fmt.Sprintf("Rename this folder to a free number, such as %s-%s.", spec.NumberPrefix(highest+1), name.Slug))}, nil
}

// foldersNumbered lists the folders in parent that have the number, and the highest number there.
func foldersNumbered(parent string, number int64, trees ...fs.FS) (dirs []string, highest int64, err error) {
	for _, fsys := range trees {
		if fsys == nil {
			continue
		}
		entries, err := fs.ReadDir(fsys, parent)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, 0, fmt.Errorf("listing %s: %w", parent, err)
		}
		for _, e := range entries {
			name, dir := spec.ParseFeatureName(e.Name()), path.Join(parent, e.Name())
			if name.Numbered && name.Number == number && e.IsDir() && !slices.Contains(dirs, dir) {
				dirs = append(dirs, dir)
			}
			highest = max(highest, name.Number)
		}
	}
	return dirs, highest, nil
}
