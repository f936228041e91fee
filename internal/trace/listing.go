package trace

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
)

// listing is a checkout as git would commit it, listed once. Ignored files can
// still be opened by name, as a task may name one.
type listing struct {
	fs.FS
	dirs  map[string][]fs.DirEntry
	files []string // those that may hold references
}

func list(ctx context.Context, fsys fs.FS) (*listing, error) {
	l := &listing{FS: fsys, dirs: map[string][]fs.DirEntry{}}
	return l, l.walk(ctx, nil, nil, true)
}

func (l *listing) walk(ctx context.Context, folders []string, ignored []gitignore.Pattern, searched bool) error {
	dir := path.Join(".", path.Join(folders...))
	entries, err := fs.ReadDir(l.FS, dir)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return fmt.Errorf("listing %s: %w", dir, err)
	}
	l.dirs[dir] = nil
	if dir != "." && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".git" }) {
		return nil // another repository, which is listed as empty
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".gitignore" && e.Type().IsRegular() }) {
		patterns, err := readIgnored(l.FS, dir, folders)
		if err != nil {
			return err
		}
		ignored = slices.Concat(ignored, patterns)
	}
	matcher, inner := gitignore.NewMatcher(ignored), append(slices.Clone(folders), "")
	for _, entry := range entries {
		if inner[len(folders)] = entry.Name(); entry.Name() == ".git" || matcher.Match(inner, entry.IsDir()) {
			continue
		}
		l.dirs[dir] = append(l.dirs[dir], entry)
		switch {
		case entry.IsDir() && entry.Name() != "node_modules":
			if err := l.walk(ctx, inner, ignored, searched && !skipsFolder(entry.Name())); err != nil {
				return err
			}
		case entry.Type().IsRegular() && searched:
			l.files = append(l.files, path.Join(dir, entry.Name()))
		}
	}
	return nil
}

func readIgnored(fsys fs.FS, dir string, folders []string) ([]gitignore.Pattern, error) {
	raw, err := fs.ReadFile(fsys, path.Join(dir, ".gitignore"))
	if err != nil {
		return nil, fmt.Errorf("reading what git ignores: %w", err)
	}
	var patterns []gitignore.Pattern
	for line := range strings.Lines(Text(raw)) {
		if line = strings.TrimRight(line, "\r\n"); strings.TrimSpace(line) != "" && line[0] != '#' {
			patterns = append(patterns, gitignore.ParsePattern(line, folders))
		}
	}
	return patterns, nil
}

func (l *listing) ReadDir(name string) ([]fs.DirEntry, error) {
	if entries, ok := l.dirs[name]; ok {
		return slices.Clone(entries), nil
	}
	return nil, &fs.PathError{Op: "readdir", Path: name, Err: fs.ErrNotExist}
}

func (l *listing) Stat(name string) (fs.FileInfo, error) {
	entries := l.dirs[path.Dir(name)]
	if i, ok := slices.BinarySearchFunc(entries, path.Base(name), func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) }); ok {
		return entries[i].Info()
	}
	return fs.Stat(l.FS, name)
}
