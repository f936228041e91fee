package trace

import (
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// An outline is what a search of every feature needs to know of one. Its lists
// have an entry on each line, which takes half the memory of a slice.
type outline struct {
	format spec.Format
	ids    string // of its requirements
	paths  string // that its tasks name
}

func (o outline) size() int { return len(o.ids) + len(o.paths) }

// outlines has room for some 10,000 features.
var outlines = newCache[outline](16 << 20)

func outlineOf(f *spec.Feature) outline {
	var paths []string
	for _, task := range f.Tasks {
		paths = append(paths, pathsOf(task)...)
	}
	slices.Sort(paths)
	var ids []string
	for _, req := range f.Requirements {
		if !req.Unnumbered {
			ids = append(ids, req.ID)
		}
	}
	// Join returns a lone entry as it is, which would keep its whole document in memory.
	join := func(entries []string) string { return strings.Clone(strings.Join(entries, "\n")) }
	return outline{f.Format, join(ids), join(slices.Compact(paths))}
}

// outline returns the outline of the feature in dir.
func (c *catalog) outline(dir string) outline {
	if f := c.features[dir]; f != nil {
		return outlineOf(f)
	}
	var files []string
	c.fail(fs.WalkDir(c.fsys, dir, func(file string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && partOfFeature(dir, file) {
			files = append(files, file)
		}
		return err
	}))
	o, known := outlines.get(c.fsys, files)
	if !known {
		o = outlineOf(c.feature(dir))
	}
	if !known && c.err == nil {
		outlines.add(c.fsys, files, o)
	}
	return o
}

// skeleton returns a feature that has only its requirements' ids, which is enough for [Reference.In].
func (c *catalog) skeleton(dir string) *spec.Feature {
	if f := c.features[dir]; f != nil {
		return f
	}
	if c.partial {
		return c.feature(dir)
	}
	if c.skeletons[dir] == nil {
		o := c.outline(dir)
		f := &spec.Feature{Dir: dir, Format: o.format}
		for id := range strings.FieldsFuncSeq(o.ids, isNewline) {
			f.Requirements = append(f.Requirements, spec.Requirement{ID: id})
		}
		c.skeletons[dir] = f
	}
	return c.skeletons[dir]
}

// defining returns the features among dirs that define ref.
func (c *catalog) defining(ref Reference, dirs []string) []string {
	return lists.Filter(dirs, func(dir string) bool {
		if ref.Feature != "" { // an outline does not tell which capabilities a feature goes by
			return len(ref.In(c.feature(dir))) > 0
		}
		return len(ref.In(c.skeleton(dir))) > 0
	})
}

// definers returns all the features that define a bare id: in a partial trace, of those that have been read.
func (c *catalog) definers(ref Reference) []string {
	key := Reference{ID: ref.ID, Tagged: ref.Tagged}
	if c.partial {
		return c.defining(key, slices.Sorted(maps.Keys(c.features)))
	}
	dirs, known := c.defined[key]
	if !known {
		dirs = c.defining(key, c.dirs())
		c.defined[key] = dirs
	}
	return dirs
}

// namesAny reports whether the tasks of the feature in dir name a path that fits.
func (c *catalog) namesAny(dir string, fits func(name string) bool) bool {
	for name := range strings.FieldsFuncSeq(c.outline(dir).paths, isNewline) {
		if fits(name) {
			return true
		}
	}
	return false
}

func isNewline(r rune) bool { return r == '\n' }

// pathsOf returns the files and folders that a task names, on its Verify line too.
func pathsOf(task spec.Task) []string { return slices.Concat(task.Paths, spec.Paths(task.Verify)) }
