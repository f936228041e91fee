// Package repo knows a repository's files by their names alone: which file a
// path in a text means (index.go), and what kind of file it is (kind.go).
// Package survey adds what needs manifests and conventions.
package repo

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// An Index finds the files and folders that a text names. After a failure of
// the file system it answers as if nothing were there, and Err returns the error.
type Index struct {
	has    func(name string) bool
	byName func() map[string][]string // every path, by its last element
	err    error
}

// NewIndex indexes a file system. It opens no file, and lists the folders only
// once a path is not where a text says.
func NewIndex(fsys fs.FS) *Index {
	x := &Index{}
	x.has = func(name string) bool {
		if !fs.ValidPath(name) {
			return false
		}
		_, err := fs.Stat(fsys, name)
		if !errors.Is(err, fs.ErrNotExist) {
			x.fail(err)
		}
		return err == nil
	}
	x.byName = sync.OnceValue(func() map[string][]string {
		paths, err := listAll(fsys)
		x.fail(err)
		return groupByName(paths)
	})
	return x
}

// IndexOf indexes a list of paths, such as those that a pull request changes.
func IndexOf(paths []string) *Index {
	byName := sync.OnceValue(func() map[string][]string { return groupByName(paths) })
	return &Index{
		has:    func(name string) bool { return slices.Contains(byName()[path.Base(name)], name) },
		byName: byName,
	}
}

// Paths returns every path in the index, in no order.
func (x *Index) Paths() []string { return slices.Concat(slices.Collect(maps.Values(x.byName()))...) }

// Err returns the first failure of the file system.
func (x *Index) Err() error { return x.err }

func (x *Index) fail(err error) {
	if x.err == nil {
		x.err = err
	}
}

// listAll lists every file and folder, but not the content of installed dependencies.
func listAll(fsys fs.FS) (paths []string, err error) {
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("listing %s: %w", name, err)
		}
		paths = append(paths, name)
		if entry.IsDir() && (entry.Name() == "node_modules" || entry.Name() == "vendor") {
			return fs.SkipDir
		}
		return nil
	})
	return paths, err
}

func groupByName(paths []string) map[string][]string {
	byName := map[string][]string{}
	for _, name := range paths {
		byName[path.Base(name)] = append(byName[path.Base(name)], name)
	}
	return byName
}

// Locate returns what name may mean in the documents of the feature in dir ("."
// for a text that belongs to no feature). That is its [Index.Exact] path or else,
// since people give only the end of a path or the whole of it on their machine,
// the paths that share the longest ending with it. Several results mean doubt.
func (x *Index) Locate(dir, name string) []string {
	if exact, ok := x.Exact(dir, name); ok {
		return []string{exact}
	}
	absolute := strings.HasPrefix(name, "/")
	name = strings.Trim(path.Clean("/"+name), "/")
	found := x.longestEndings(name, func(e ending) bool { return e.isWhole() || absolute && e.wholeFile })
	// Of several, the one in the folder nearest above the feature wins.
	for above := path.Dir(dir); len(found) > 1 && above != "." && above != "/"; above = path.Dir(above) {
		if own := path.Join(above, name); slices.Contains(found, own) {
			return []string{own}
		}
	}
	return found
}

// Exact returns the first of name's [Spellings] that exists.
func (x *Index) Exact(dir, name string) (string, bool) {
	for _, spelling := range Spellings(dir, name) {
		if x.has(spelling) {
			return spelling, true
		}
	}
	return "", false
}

// Spellings returns the full paths that name may stand for in the documents of
// the feature in dir, the likeliest first: from the feature's project, from each
// folder above that, and from the feature's own folder.
func Spellings(dir, name string) []string {
	name = strings.Trim(name, "/")
	var spellings []string
	for from := ProjectOf(dir); from != "." && from != "/"; from = path.Dir(from) {
		spellings = append(spellings, path.Join(from, name))
	}
	return slices.Compact(append(spellings, path.Clean(name), path.Join(dir, name)))
}

var specFolders = strs.SetOf("spec specs openspec .specify .kiro")

// ProjectOf returns the folder whose code the feature in dir describes: the
// root or, in a monorepo, the folder that holds its specs.
func ProjectOf(dir string) string {
	parts := strings.Split(path.Dir(dir), "/")
	i := slices.IndexFunc(parts, func(part string) bool { return specFolders[part] })
	if i < 0 { // a name of the project's own, such as feature-specs
		i = slices.IndexFunc(parts, func(part string) bool { return strings.Contains(part, "spec") })
	}
	if i <= 0 {
		return "."
	}
	return path.Join(parts[:i]...)
}

// Within reports whether name is dir or lies below it.
func Within(dir, name string) bool {
	rest, ok := strings.CutPrefix(name, dir)
	return dir == "." || ok && (rest == "" || rest[0] == '/')
}

var (
	runtimeFolder = lazy.MustCompile(`(?i)(^|/)(usr/(local|lib)/go[\d.-]*/src|libexec/src|hostedtoolcache/go|rustc|\.cargo/(registry|git)|\.rustup|lib/python[\d.]+|python\d+/lib)/`)
	// packageFolder holds installed packages, of which this repository may be one.
	packageFolder = lazy.MustCompile(`^.*(^|/)(node_modules|site-packages|dist-packages|vendor|pkg/mod)/`)
	// workFolders are where images commonly put a project's root.
	workFolders = []string{"app", "src", "code", "build", "workspace", "srv", "task"}
)

// LocateFrame returns the source file that a path in a stack trace means beyond
// doubt. Such a path may be a runtime's or a dependency's, and where it is the
// repository's, the program may have been deployed under other folders.
func (x *Index) LocateFrame(name string) (file string, ok bool) {
	installed := packageFolder.FindString(name)
	if installed == "" && runtimeFolder.MatchString(name) {
		return "", false
	}
	inside := strings.TrimLeft(name[len(installed):], "./")
	// A Go build with -trimpath prints its module's path where others print a folder.
	top, _, nested := strings.Cut(inside, "/")
	absolute := strings.HasPrefix(name, "/") || nested && strings.Contains(top, ".")
	inWorkFolder := slices.Contains(workFolders, path.Base(path.Dir(inside)))

	found := x.longestEndings(inside, func(e ending) bool {
		switch {
		case !IsSource(e.file):
			return false
		case installed != "":
			return e.wholeName && e.length > 1
		case absolute:
			return e.length > 1 || e.wholeFile || inWorkFolder
		}
		return e.isWhole()
	})
	if len(found) != 1 {
		return "", false
	}
	return found[0], true
}

// An ending is the last elements that a file's path and a name have in common.
type ending struct {
	file                 string
	length               int
	wholeFile, wholeName bool
}

func sharedEnding(file, name string) ending {
	a, b := strings.Split(file, "/"), strings.Split(name, "/")
	n := 0
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return ending{file: file, length: n, wholeFile: n == len(a), wholeName: n == len(b)}
}

// isWhole reports whether the name is the end of the file's path, or the other
// way round. A file at the root is no evidence: src/new/main.go is not main.go.
func (e ending) isWhole() bool { return e.wholeName || e.wholeFile && e.length > 1 }

// rank puts a longer ending first and, of two as long, a file that is named whole.
func (e ending) rank() int {
	if e.wholeFile {
		return 2*e.length + 1
	}
	return 2 * e.length
}

// longestEndings returns the paths that rank highest among those whose ending fits.
func (x *Index) longestEndings(name string, fits func(ending) bool) []string {
	var best []string
	top := 0
	for _, file := range x.byName()[path.Base(name)] {
		switch e := sharedEnding(file, name); {
		case e.rank() < top || !fits(e):
		case e.rank() > top:
			best, top = []string{file}, e.rank()
		default:
			best = append(best, file)
		}
	}
	return best
}
