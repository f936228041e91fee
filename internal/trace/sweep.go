package trace

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
	"golang.org/x/sync/errgroup"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// MaxFileSize is the largest file that is searched for references.
	MaxFileSize = 2 << 20
	// sniffSize is how far git looks for the zero byte that makes a file binary.
	sniffSize = 8000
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

// swept is one file's references.
type swept struct {
	file     string
	refs     []Reference
	tooLarge bool
}

// sweepSources scans all but the features' own files, on every core, and returns the results in the files' order.
func (c *catalog) sweepSources(ctx context.Context, listed *listing) ([]swept, error) {
	files := slices.DeleteFunc(slices.Clone(listed.files), c.owns)
	results := make([]swept, len(files))
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() (err error) {
			var buffer bytes.Buffer
			for i := next.Add(1) - 1; i < int64(len(files)) && err == nil; i = next.Add(1) - 1 {
				if err = ctx.Err(); err == nil {
					results[i], err = sweepFile(listed, files[i], &buffer)
				}
			}
			return err
		})
	}
	return results, group.Wait()
}

func sweepFile(fsys fs.FS, file string, buffer *bytes.Buffer) (swept, error) {
	result := swept{file: file}
	kind := KindOf(file)
	if kind == Skipped {
		return result, nil
	}
	f, err := fsys.Open(file)
	if err != nil {
		return result, fmt.Errorf("reading %s: %w", file, err)
	}
	defer f.Close()
	buffer.Reset()
	if _, err := buffer.ReadFrom(io.LimitReader(f, MaxFileSize+1)); err != nil {
		return result, fmt.Errorf("reading %s: %w", file, err)
	}
	if buffer.Len() > MaxFileSize {
		result.tooLarge = kind != Support
		return result, nil
	}
	result.refs = scanAs(kind, file, Text(buffer.Bytes()))
	for i := range result.refs {
		// Otherwise a few ids would keep every file's text in memory.
		ref := &result.refs[i]
		ref.Feature, ref.ID, ref.Last = strings.Clone(ref.Feature), strings.Clone(ref.ID), strings.Clone(ref.Last)
	}
	return result, nil
}

// Text decodes a file, which may be UTF-16 with a byte order mark. It is empty for a binary file.
func Text(raw []byte) string {
	if len(raw) >= 2 && raw[0] >= 0xef {
		if decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw); err == nil {
			raw = decoded
		}
	}
	if bytes.IndexByte(raw[:min(len(raw), sniffSize)], 0) >= 0 {
		return ""
	}
	return string(raw)
}
