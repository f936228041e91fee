package drift

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

// tree finds and reads a commit's files.
type tree struct {
	fsys  fs.FS
	index *repo.Index
}

func newTree(fsys fs.FS) *tree { return &tree{fsys: fsys, index: repo.NewIndex(fsys)} }

// locateAll returns the files that names mean, leaving out those that are missing or in doubt.
func (t *tree) locateAll(dir string, names []string) []string {
	var files []string
	for _, name := range names {
		if found := t.index.Locate(dir, name); len(found) == 1 {
			files = strs.AppendNew(files, found[0])
		}
	}
	return files
}

// references returns the references in a file.
func (t *tree) references(file string) ([]trace.Reference, error) {
	text, err := t.text(file)
	return trace.Scan(file, text), err
}

// text returns a file's text, or "" if it is missing, binary or too large to search.
func (t *tree) text(file string) (string, error) {
	info, err := fs.Stat(t.fsys, file)
	if errors.Is(err, fs.ErrNotExist) || err == nil && (!info.Mode().IsRegular() || info.Size() > trace.MaxFileSize) {
		return "", nil
	}
	var raw []byte
	if err == nil {
		raw, err = fs.ReadFile(t.fsys, file)
	}
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", file, err)
	}
	return charset.Text(raw), nil
}

func containsAll(list, items []string) bool {
	return !slices.ContainsFunc(items, func(item string) bool { return !slices.Contains(list, item) })
}

// code spells paths as Markdown code spans.
func code(files ...string) string {
	spans := make([]string, len(files))
	for i, file := range files {
		spans[i] = "`" + strings.ReplaceAll(file, "`", "") + "`"
	}
	return strings.Join(spans, ", ")
}
