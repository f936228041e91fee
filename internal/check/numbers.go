package check

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// numberClashes finds the siblings, at the head or on the default branch, whose
// number the change gives to this feature too.
func (c Change) numberClashes(r *review, previousDir string, gone []string) ([]Finding, error) {
	name, docs := path.Base(r.Dir), r.Documents()
	number, ok := spec.Number(name)
	isDate := strings.IndexByte(name, '-') == 8 && strings.HasPrefix(name, "20")
	if !ok || isDate || r.Format == spec.OpenSpec || len(docs) == 0 || r.opts.severity(ruleNamed(duplicateNumber)) == Off {
		return nil, nil
	}
	if was, ok := spec.Number(path.Base(previousDir)); ok && was == number && path.Dir(previousDir) == path.Dir(r.Dir) {
		return nil, nil
	}
	others, highest, err := numbered(path.Dir(r.Dir), number, c.Head, r.opts.Trusted)
	others = slices.DeleteFunc(others, func(dir string) bool { return dir == r.Dir || slices.Contains(gone, dir) })
	if err != nil || len(others) == 0 {
		return nil, err
	}
	base, err := c.Base()
	if err != nil {
		return nil, err
	}
	if _, err := fs.Stat(base, r.Dir); !errors.Is(err, fs.ErrNotExist) {
		return nil, err // it had the number already
	}
	return []Finding{finding(top(docs[0]), "", fmt.Sprintf("The number %03d is taken by %s.", number, enumerate(others, path.Base)),
		fmt.Sprintf("Rename this folder to a free number, such as %03d-%s.", highest+1, name[strings.IndexByte(name, '-')+1:]))}, nil
}

// numbered lists the folders in parent that have the number, and the highest number there.
func numbered(parent string, number int64, trees ...fs.FS) (dirs []string, highest int64, err error) {
	for _, fsys := range trees {
		if fsys == nil {
			continue
		}
		entries, err := fs.ReadDir(fsys, parent)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, 0, fmt.Errorf("listing %s: %w", parent, err)
		}
		for _, e := range entries {
			n, ok := spec.Number(e.Name())
			if dir := path.Join(parent, e.Name()); ok && e.IsDir() && n == number && !slices.Contains(dirs, dir) {
				dirs = append(dirs, dir)
			}
			highest = max(highest, n)
		}
	}
	return dirs, highest, nil
}
