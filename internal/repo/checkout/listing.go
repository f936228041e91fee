package checkout

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// listing is a checkout as git would commit it, listed once. Ignored files can
// still be opened by name, as a task may name one.
type listing struct {
	fs.FS
	dirs map[string][]fs.DirEntry
}

// WithoutIgnored hides the files and folders that git ignores, and nested repositories.
func WithoutIgnored(ctx context.Context, fsys fs.FS) (fs.FS, error) {
	l := &listing{FS: fsys, dirs: map[string][]fs.DirEntry{}}
	return l, l.walk(ctx, ".", nil)
}

// walk lists dir and the folders below it.
func (l *listing) walk(ctx context.Context, dir string, ignored Ignored) error {
	entries, err := fs.ReadDir(l.FS, dir)
	if err := errors.Join(err, ctx.Err()); err != nil {
		return fmt.Errorf("listing %s: %w", dir, err)
	}
	l.dirs[dir] = nil
	if dir != "." && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".git" }) {
		return nil // another repository, which is listed as empty
	}
	ignored, err = ignored.With(l.FS, dir, entries)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		if entry.Name() == ".git" || ignored.Has(name, entry.IsDir()) {
			continue
		}
		l.dirs[dir] = append(l.dirs[dir], entry)
		if entry.IsDir() && entry.Name() != "node_modules" {
			if err := l.walk(ctx, name, ignored); err != nil {
				return err
			}
		}
	}
	return nil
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
