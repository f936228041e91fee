package trace

import (
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Index holds the path of every file and folder in a repository, by its last element.
type Index map[string][]string

// NewIndex lists a repository, but for its dependencies. It opens no file.
func NewIndex(fsys fs.FS) (Index, error) {
	index := Index{}
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("listing %s: %w", name, err)
		}
		index[entry.Name()] = append(index[entry.Name()], name)
		if entry.IsDir() && (entry.Name() == "node_modules" || entry.Name() == "vendor") {
			return fs.SkipDir
		}
		return nil
	})
	return index, err
}

// Matching returns the paths that a document may mean by name.
func (x Index) Matching(name string) []string {
	return lists.Filter(x[path.Base(name)], func(file string) bool { return file == name || sameEnding(file, name) })
}

// sameEnding reports whether name is the end of a file's path, or is that path on somebody's machine.
func sameEnding(file, name string) bool {
	return strings.HasSuffix(file, "/"+name) || strings.Contains(file, "/") && strings.HasSuffix(name, "/"+file)
}
