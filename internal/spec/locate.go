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
	case f.has("plan.md", "tasks.md"), f.isNumberedSpecFolder() && f.nearMissOf("spec.md") != "":
		return SpecKit
	case f.inKiro() && isSpecRoot(path.Dir(f.path)) && f.nearMissOf("requirements.md") != "":
		return Kiro
	}
	return ""
}

func (f folder) inKiro() bool { return strings.Contains("/"+f.path, "/.kiro/specs/") }

var (
	// skipped folders hold other people's files, or samples.
	skipped = strs.SetOf("vendor testdata venv __fixtures__ fixtures")
	// neverSearched folders are skipped even where features are kept.
	neverSearched = strs.SetOf(".git node_modules .venv site-packages")
	// templateFolders and promptFolders hold files with a feature's names that are none.
	templateFolders = strs.SetOf("template templates _template _templates .template 000-template")
	promptFolders   = strs.SetOf("commands command prompts workflows rules agents skills speckit extensions presets")
)

// isSpecRoot reports whether dir is one that features are kept in, such as specs or kitty-specs.
func isSpecRoot(dir string) bool {
	name, parent := path.Base(dir), path.Base(path.Dir(dir))
	return strings.Contains(name, "specs") || name == "features" && (parent == ".specify" || parent == ".speckit")
}

// isSkipped reports whether a search passes over dir. A feature may be called "vendor".
func isSkipped(dir string) bool {
	name := strings.ToLower(path.Base(dir))
	if _, _, ok := OpenSpecRoot(dir); ok || !skipped[name] {
		return neverSearched[name]
	}
	return !isSpecRoot(path.Dir(dir))
}

// isSample reports whether a folder is below one such as specs/fixtures, which is searched
// only because it might have been a feature itself.
func (f folder) isSample() bool {
	for dir := path.Dir(f.path); dir != "."; dir = path.Dir(dir) {
		if skipped[path.Base(dir)] && isSpecRoot(path.Dir(dir)) {
			return true
		}
	}
	return false
}

// isTooling reports whether a folder holds templates or an agent's prompts. Where features
// are kept, they may have any name.
func (f folder) isTooling() bool {
	name := strings.ToLower(path.Base(f.path))
	if isSpecRoot(path.Dir(f.path)) {
		return templateFolders[name] && (!f.inKiro() || !isLetter(name[0]))
	}
	for dir := path.Dir(f.path); dir != "." && !isSpecRoot(dir); dir = path.Dir(dir) {
		// Source code may be in "agents" too, but not in a tool's hidden folder.
		if above := path.Base(dir); templateFolders[above] || promptFolders[above] && strings.HasPrefix(path.Base(path.Dir(dir)), ".") && path.Dir(dir) != "." {
			return true
		}
	}
	return templateFolders[name] || promptFolders[name]
}

// isNumberedSpecFolder reports whether a folder is one such as specs/002-rota or specs/02a-rota.
func (f folder) isNumberedSpecFolder() bool {
	return isDigit(path.Base(f.path)[0]) && isSpecRoot(path.Dir(f.path))
}

// looksLikeFeature reports whether a folder that was found by searching has a feature's
// files. It is stricter than format, since a lone docs/spec.md or tasks.md is not a feature.
func (f folder) looksLikeFeature() bool {
	format := f.format()
	if _, _, ok := OpenSpecRoot(f.path); format == "" || ok {
		return format != ""
	}
	if f.isTooling() || f.isSample() {
		return false
	}
	numbered := ParseFeatureName(f.path).Numbered || f.isNumberedSpecFolder()
	amongSpecs := slices.ContainsFunc(strings.Split(path.Dir(f.path), "/"), func(part string) bool {
		return strings.Contains(part, "specs") || part == ".specify" || part == ".speckit"
	})
	switch {
	case format == Kiro:
		return f.inKiro() || f.has(".config.kiro", "spec.json") || isSpecRoot(path.Dir(f.path)) || f.has("tasks.md") && (f.has("design.md") || amongSpecs)
	case format == OpenSpec:
		return f.has(".openspec.yaml") || f.has("specs") && f.has("tasks.md")
	case f.has("spec.md"):
		return amongSpecs || numbered || f.has("plan.md", "tasks.md", "checklists")
	}
	return amongSpecs && (numbered || f.has("plan.md") && f.has("tasks.md"))
}

// isFeature reports whether a folder that was found by searching is a feature, and not a
// part of one further up.
func (f folder) isFeature(fsys fs.FS) (bool, error) {
	if _, _, ok := OpenSpecRoot(f.path); ok || !f.looksLikeFeature() {
		return f.looksLikeFeature(), nil
	}
	for dir := path.Dir(f.path); dir != "." && !isSpecRoot(dir); dir = path.Dir(dir) {
		outer, err := list(fsys, dir)
		if err != nil {
			return false, err
		}
		if outer.looksLikeFeature() {
			return f.standsAlone(outer), nil
		}
	}
	return true, nil
}

// standsAlone reports whether a folder inside a feature is a feature of its own, as in an
// epic, and not a part such as iterations/001, v2 or contracts.
func (f folder) standsAlone(outer folder) bool {
	name := ParseFeatureName(f.path)
	switch {
	case !f.has("spec.md", "requirements.md", "bugfix.md"):
		return false
	case name.Prefix != "" && name.Slug != "":
		return true
	case isDigit(f.path[len(f.path)-1]):
		return false
	}
	return f.has("plan.md", "design.md", "tasks.md") || !outer.has("plan.md", "design.md", "tasks.md") && !ParseFeatureName(outer.path).Numbered
}

// FolderOf returns the feature folder that a path belongs to, or "" if there is
// none. It opens no file, and the path itself need not exist.
func FolderOf(fsys fs.FS, file string) (string, error) {
	file = path.Clean(file)
	if !fs.ValidPath(file) {
		return "", nil
	}
	for dir := path.Dir(file); dir != "."; dir = path.Dir(dir) {
		if isSkipped(dir) {
			return "", nil
		}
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
		if err != nil {
			return "", err
		}
		found, err := f.isFeature(fsys)
		switch {
		case err != nil:
			return "", err
		case found:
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
	found, err := f.isFeature(fsys)
	if err != nil {
		return nil, err
	}
	var dirs []string
	if found {
		dirs = append(dirs, f.path)
		if f.format() == OpenSpec && f.has("proposal.md") { // its specs folder holds deltas
			return dirs, nil
		}
	}
	for _, e := range f.entries {
		if e.IsDir() && !isSkipped(path.Join(f.path, e.Name())) {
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
