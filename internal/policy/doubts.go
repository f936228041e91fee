package policy

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/text/charset"
)

// Doubts returns warnings for what is probably a slip, though it is no mistake: a policy in
// the repository's root, and a root that matches no folder. features are the folders that
// a search found, whether or not the policy includes them.
func (p Policy) Doubts(fsys fs.FS, features []string) []check.Finding {
	var findings []check.Finding
	warn := func(m Mistake) {
		f := m.Finding()
		f.Severity = check.Warning
		findings = append(findings, f)
	}
	raw, err := fs.ReadFile(fsys, Path)
	if err != nil { // Load reports why, unless the file is absent
		for _, file := range []string{"specbot.yml", "specbot.yaml"} {
			if readsAsPolicy(fsys, file) {
				warn(Mistake{File: file, Line: 1, Message: "this looks like a policy, but only " + Path + " is read", Fix: "Move it to " + Path + "."})
			}
		}
		return findings
	}
	lines := strings.Split(charset.Text(raw), "\n")
	for _, root := range p.Specs.Roots {
		// Before the first feature there need be no folder for it.
		if len(features) == 0 || slices.ContainsFunc(features, func(dir string) bool { return matches(root, dir) }) || matchesAPath(fsys, root) {
			continue
		}
		line := 1 + slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "roots") })
		warn(mistakeAt(max(line, 1), fmt.Sprintf("specs.roots names %q, which matches no folder", root), "Correct it or remove it. Features outside the roots are not checked."))
	}
	return findings
}

// readsAsPolicy reports whether a file has settings of a policy and nothing else, as a
// deployment manifest of the same name has not.
func readsAsPolicy(fsys fs.FS, file string) bool {
	if info, err := fs.Stat(fsys, file); err != nil || !info.Mode().IsRegular() || info.Size() > maxSize {
		return false
	}
	raw, err := fs.ReadFile(fsys, file)
	if err != nil {
		return false
	}
	root, mistake := parse(raw)
	if mistake != nil || root == nil {
		return false
	}
	_, mistakes := decode(root)
	return len(mistakes) == 0
}

func matchesAPath(fsys fs.FS, pattern string) bool {
	found, err := doublestar.Glob(fsys, pattern, doublestar.WithNoFollow())
	return err != nil || len(found) > 0
}
