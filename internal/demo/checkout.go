package demo

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/repo/checkout"
)

// createRepo puts the sample project in the sandbox or, given a folder, a copy of that.
func createRepo(gh *sandbox.Server, dir string) (*sandbox.Repo, error) {
	if dir == "" {
		return gh.CreateRepo("example/library", sample("project/")), nil
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("--repo needs a folder: %w", err)
	}
	defer root.Close()
	repo, err := gh.ImportRepo("example/project", &filteredFS{FS: root.FS()})
	if err != nil {
		return nil, fmt.Errorf("--repo %s: %w", dir, err)
	}
	return repo, nil
}

// Limits on a copy of the user's checkout, which is held in memory.
const (
	maxCopiedFile  = 8 << 20
	maxCopiedBytes = 512 << 20
	maxCopiedFiles = 100_000
)

// filteredFS is a checkout without ignored files, nested repositories and
// very large files. It must be walked from the top, once.
type filteredFS struct {
	fs.FS
	ignored checkout.Ignored
	files   int
	bytes   int64
}

func (t *filteredFS) ReadLink(name string) (string, error)   { return fs.ReadLink(t.FS, name) }
func (t *filteredFS) Lstat(name string) (fs.FileInfo, error) { return fs.Lstat(t.FS, name) }

func (t *filteredFS) ReadDir(dir string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(t.FS, dir)
	if err != nil {
		return nil, err
	}
	if dir != "." && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".git" }) {
		return nil, nil // a nested repository
	}
	t.ignored, err = t.ignored.With(t.FS, dir, entries)
	if err != nil {
		return nil, err
	}
	var kept []fs.DirEntry
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			return nil, err
		}
		if info.Size() > maxCopiedFile || t.ignored.Has(path.Join(dir, entry.Name()), entry.IsDir()) {
			continue
		}
		kept = append(kept, entry)
		t.files++
		t.bytes += info.Size()
	}
	if t.files > maxCopiedFiles || t.bytes > maxCopiedBytes {
		return nil, fmt.Errorf("it has over %d files or %d MiB that git does not ignore; name a smaller folder in it", maxCopiedFiles, maxCopiedBytes>>20)
	}
	return kept, nil
}
