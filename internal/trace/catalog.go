package trace

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// catalog is a repository's features, each read on first use. After a failure
// of the file system it answers as if nothing were there, and keeps the error.
type catalog struct {
	fsys  fs.FS
	dirs  func() []string // every feature's folder
	index *repo.Index
	// aliases are the features by the names that they go by.
	aliases func() map[string][]string

	// partial is set if only the features that a change names may be read.
	partial bool
	skipped []string // what was not searched

	features  map[string]*spec.Feature
	skeletons map[string]*spec.Feature
	byName    map[string][]string
	defined   map[Reference][]string // the features that define a bare id
	err       error
}

func newCatalog(fsys fs.FS, include func(dir string) bool) *catalog {
	c := &catalog{
		fsys: fsys, index: repo.NewIndex(fsys), byName: map[string][]string{}, defined: map[Reference][]string{},
		features: map[string]*spec.Feature{}, skeletons: map[string]*spec.Feature{},
	}
	c.dirs = sync.OnceValue(func() []string {
		dirs, err := spec.Discover(fsys, ".")
		c.fail(err)
		return slices.DeleteFunc(dirs, func(dir string) bool { return !include(dir) })
	})
	c.aliases = sync.OnceValue(func() map[string][]string { return indexAliases(c.dirs()) })
	return c
}

const otherFeatures = "the features that this change does not name"

// skip notes, for the report, something that is not searched.
func (c *catalog) skip(what string) { c.skipped = strs.AppendNew(c.skipped, what) }

// isAnyUnread reports whether there is a feature that a partial trace knows nothing of.
func (c *catalog) isAnyUnread() bool {
	return c.partial && slices.ContainsFunc(c.dirs(), func(dir string) bool { return c.features[dir] == nil })
}

func (c *catalog) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func isTaskList(file string) bool { return strings.EqualFold(path.Base(file), "tasks.md") }

func isSpecFile(file string) bool {
	name := strings.ToLower(path.Base(file))
	return path.Base(path.Dir(file)) != "checklists" && slices.Contains([]string{"spec.md", "requirements.md", "bugfix.md"}, name)
}

func isSpecOrTasks(file string) bool { return isSpecFile(file) || isTaskList(file) }

func isNotChecklist(file string) bool { return path.Base(path.Dir(file)) != "checklists" }

// specAndTasks lists every file, and opens only specs and task lists. Plans and
// checklists link nothing, and take as long again to read.
type specAndTasks struct{ fs.FS }

func (s specAndTasks) Open(name string) (fs.File, error) {
	if !isSpecOrTasks(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return s.FS.Open(name)
}

func (s specAndTasks) ReadDir(name string) ([]fs.DirEntry, error) { return fs.ReadDir(s.FS, name) }
func (s specAndTasks) Stat(name string) (fs.FileInfo, error)      { return fs.Stat(s.FS, name) }

// readFeature reads the feature in dir. It returns nil if there is none.
func readFeature(fsys fs.FS, dir string) (*spec.Feature, error) {
	f, err := spec.Read(fsys, dir)
	if errors.Is(err, spec.ErrNoFeature) {
		return nil, nil
	}
	return f, err
}

// feature returns the requirements and the tasks in dir.
func (c *catalog) feature(dir string) *spec.Feature {
	f := c.features[dir]
	if f == nil && c.err == nil {
		f, c.err = readFeature(specAndTasks{c.fsys}, dir)
	}
	if f == nil {
		f = &spec.Feature{Dir: dir}
	}
	c.features[dir] = f
	return f
}

// named returns the features that go by a name. OpenSpec's changes also go by
// the capabilities that they change.
func (c *catalog) named(name string) []string {
	dirs, known := c.byName[name]
	if known {
		return dirs
	}
	for _, dir := range c.dirs() {
		_, below, openSpec := spec.OpenSpecRoot(dir)
		pending := openSpec && strings.HasPrefix(below, "changes/") && !spec.Archived(dir)
		if hasName(dir, name) || pending && c.exists(path.Join(dir, "specs", name, "spec.md")) {
			dirs = append(dirs, dir)
		}
	}
	c.byName[name] = dirs
	return dirs
}

// owners returns the features that a mention names.
func (c *catalog) owners(m mention) []string {
	if m.Feature == "" {
		return nil
	}
	return nearest(c.named(m.Feature), m.file)
}

func (c *catalog) isFeature(dir string) bool {
	_, found := slices.BinarySearch(c.dirs(), dir)
	return found || c.features[dir] != nil
}

// owner returns the feature that a file is a document of, or "".
func (c *catalog) owner(file string) string {
	for end := len(file); end > 0; {
		end = max(0, strings.LastIndexByte(file[:end], '/'))
		if dir := file[:end]; c.isFeature(dir) && partOfFeature(dir, file) {
			return dir
		}
	}
	return ""
}

// tasksName reports whether one of a feature's tasks names a file.
func (c *catalog) tasksName(dir, file string) bool {
	return c.namesAny(dir, func(name string) bool {
		return strings.HasSuffix(name, path.Base(file)) && slices.Equal(c.locate(dir, name), []string{file})
	})
}

// partOfFeature reports whether a file is one of the documents in a feature's
// folder. Where a spec is kept beside its code, that code is not.
func partOfFeature(dir, file string) bool {
	if !repo.Within(dir, file) {
		return false
	}
	return repo.KindOf(file) == repo.Skipped || strings.Contains(path.Dir(dir), "spec")
}

func (c *catalog) stat(name string) (fs.FileInfo, bool) {
	if !fs.ValidPath(name) {
		return nil, false
	}
	info, err := fs.Stat(c.fsys, name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		c.fail(err)
	}
	return info, err == nil
}

func (c *catalog) exists(name string) bool {
	_, ok := c.stat(name)
	return ok
}

// locate is [repo.Index.Locate] for the feature in dir.
func (c *catalog) locate(dir, name string) []string {
	found := c.index.Locate(dir, name)
	c.fail(c.index.Err())
	return found
}

// filesOf returns the existing code and tests that a task names beyond doubt.
func (c *catalog) filesOf(dir string, task spec.Task) []string {
	var files []string
	for _, name := range pathsOf(task) {
		found := c.locate(dir, name)
		if len(found) != 1 || repo.KindOf(found[0]) == repo.Skipped || partOfFeature(dir, found[0]) {
			continue
		}
		if repo.IsProgram(found[0]) || !c.isFolder(found[0]) {
			files = strs.AppendNew(files, found[0])
		}
	}
	return files
}

func (c *catalog) isFolder(name string) bool {
	info, exists := c.stat(name)
	return exists && info.IsDir()
}

// unreadable says which of the features read so far could not be understood.
func (c *catalog) unreadable() []string {
	var gaps []string
	for _, f := range c.features {
		for _, problem := range f.Problems {
			if isSpecOrTasks(problem.File) {
				gaps = append(gaps, fmt.Sprintf("%s was not read: %s.", problem.File, problem.Cause))
			}
		}
	}
	slices.Sort(gaps)
	return gaps
}

// linkFiles adds to a row the files that a task names.
func (c *catalog) linkFiles(row *Row, dir string, task spec.Task) {
	for _, file := range c.filesOf(dir, task) {
		row.add(Link{File: file, Task: coverage.Name(task)}, repo.KindOf(file))
	}
}
