package spec

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// folder is a directory's listing, by lower-case name.
type folder struct {
	path    string
	entries map[string]fs.DirEntry
}

func absent(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) }

func list(fsys fs.FS, dir string) (folder, error) {
	entries, err := fs.ReadDir(fsys, dir)
	if err != nil && !absent(err) {
		return folder{}, fmt.Errorf("listing %s: %w", dir, err)
	}
	f := folder{dir, make(map[string]fs.DirEntry, len(entries))}
	for _, e := range entries {
		f.entries[strings.ToLower(e.Name())] = e
	}
	return f, nil
}

func (f folder) has(names ...string) bool { return f.first(names...) != nil }

func (f folder) first(names ...string) fs.DirEntry {
	for _, name := range names {
		if e, ok := f.entries[name]; ok {
			return e
		}
	}
	return nil
}

// OpenSpecRoot splits the path of an OpenSpec change or main spec into its "openspec"
// folder and the path below that.
func OpenSpecRoot(dir string) (root, below string, ok bool) {
	for _, kind := range [...]string{"/openspec/changes/", "/openspec/specs/"} {
		if i := strings.LastIndex("/"+dir, kind); i >= 0 {
			return dir[:i+len("openspec")], dir[i+len("openspec/"):], true
		}
	}
	return "", "", false
}

// format returns the format of the feature files in the folder, or "" if it has none.
func (f folder) format() Format {
	if _, below, ok := OpenSpecRoot(f.path); ok {
		if f.isOpenSpec(below) {
			return OpenSpec
		}
		return ""
	}
	switch {
	case f.has("spec.md"):
		return SpecKit
	case f.has("proposal.md") && f.has("tasks.md", "specs", ".openspec.yaml"):
		return OpenSpec
	case path.Base(f.path) == "checklists":
		return ""
	case f.has("requirements.md", "bugfix.md"), f.has("design.md", "tasks.md") && (f.inKiro() || f.has(".config.kiro")):
		return Kiro
	case f.has("plan.md", "tasks.md"):
		return SpecKit
	}
	return ""
}

func (f folder) inKiro() bool { return strings.Contains("/"+f.path, "/.kiro/specs/") }

var (
	// skipped folders hold other people's files, or samples.
	skipped = strs.SetOf(".git node_modules vendor testdata .venv venv site-packages __fixtures__ fixtures")
	// tooling folders hold files with a feature's names that are templates or an agent's prompts.
	tooling = strs.SetOf("template templates _template _templates .template 000-template commands command prompts workflows rules agents skills speckit")
)

// isFeature reports whether a folder that was found by searching holds a feature. It is
// stricter than format, since a lone docs/spec.md or tasks.md is not a feature.
func (f folder) isFeature() bool {
	format := f.format()
	if _, _, ok := OpenSpecRoot(f.path); format == "" || ok {
		return format != ""
	}
	name := strings.ToLower(path.Base(f.path))
	if tooling[name] || strings.Contains("/"+f.path, "/.specify/templates/") {
		return false
	}
	numbered := ParseFeatureName(name).Numbered
	amongSpecs := slices.ContainsFunc(strings.Split(path.Dir(f.path), "/"), func(part string) bool {
		return strings.Contains(part, "specs") || part == ".specify" || part == ".speckit"
	})
	switch {
	case format == Kiro:
		return f.inKiro() || f.has(".config.kiro") || f.has("tasks.md") && (f.has("design.md") || amongSpecs)
	case format == OpenSpec:
		return f.has(".openspec.yaml") || f.has("specs") && f.has("tasks.md")
	case f.has("spec.md"):
		return amongSpecs || numbered || f.has("plan.md", "tasks.md", "checklists")
	}
	return amongSpecs && (numbered || f.has("plan.md") && f.has("tasks.md"))
}

// FolderOf returns the feature folder that a path belongs to, or "" if there is
// none. It opens no file, and the path itself need not exist.
func FolderOf(fsys fs.FS, file string) (string, error) {
	file = path.Clean(file)
	if !fs.ValidPath(file) || slices.ContainsFunc(strings.Split(path.Dir(file), "/"), func(part string) bool { return skipped[part] }) {
		return "", nil
	}
	dir := path.Dir(file)
	if info, err := fs.Stat(fsys, file); err == nil && info.IsDir() {
		dir = file
	}
	for ; ; dir = path.Dir(dir) {
		// A feature at the root does not own the whole repository.
		if dir == "." && file != "." && (path.Ext(file) != ".md" || path.Dir(file) != "." && path.Dir(file) != "checklists") {
			return "", nil
		}
		f, err := list(fsys, dir)
		switch {
		case err != nil:
			return "", err
		case f.isFeature():
			return dir, nil
		case dir == ".":
			return "", nil
		}
	}
}

// Discover returns all feature folders at or under root, sorted. It opens no file.
func Discover(fsys fs.FS, root string) ([]string, error) {
	f, err := list(fsys, path.Clean(root))
	if err != nil {
		return nil, err
	}
	var dirs []string
	if f.isFeature() {
		dirs = append(dirs, f.path)
		if f.format() == OpenSpec && f.has("proposal.md") { // its specs folder holds deltas
			return dirs, nil
		}
	}
	for name, e := range f.entries {
		if e.IsDir() && !skipped[name] {
			inner, err := Discover(fsys, path.Join(f.path, e.Name()))
			if err != nil {
				return nil, err
			}
			dirs = append(dirs, inner...)
		}
	}
	slices.Sort(dirs)
	return dirs, nil
}

// Archived reports whether a feature folder is in an archive of finished features.
func Archived(dir string) bool {
	if _, below, ok := OpenSpecRoot(dir); ok {
		return strings.HasPrefix(below, "changes/archive/")
	}
	for part := range strings.SplitSeq(strings.ToLower(path.Dir(dir)), "/") {
		switch strings.Trim(strings.TrimSuffix(strings.TrimPrefix(part, "specs"), "specs"), "._-") {
		case "archive", "archives", "archived", "completed", "done":
			return true
		}
	}
	return false
}
