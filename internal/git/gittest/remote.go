package gittest

import (
	"context"
	"io/fs"
	"path"
	"sync"
	"testing"

	"github.com/specbot-dev/specbot/internal/git"
)

// Remote serves some files as GitHub's API does: with no history, and at a request for each.
type Remote struct {
	*git.Tree
	files fs.FS

	mu     sync.Mutex
	opened map[string]bool
}

// NewRemote returns files as a commit whose Repo is nil. Each object's id is its path.
func NewRemote(t testing.TB, files fs.FS) *Remote {
	r := &Remote{files: files, opened: map[string]bool{}}
	r.Tree = git.NewTree(t.Context(), r, "head", ".")
	return r
}

// Opened returns how many distinct files have been read.
func (r *Remote) Opened() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.opened)
}

// Folder implements [git.Objects].
func (r *Remote) Folder(_ context.Context, dir string) ([]git.Entry, error) {
	listed, err := fs.ReadDir(r.files, dir)
	entries := make([]git.Entry, len(listed))
	for i, e := range listed {
		entries[i] = git.Entry{Name: e.Name(), ID: path.Join(dir, e.Name()), Mode: e.Type(), Size: git.UnknownSize}
	}
	return entries, err
}

// Blob implements [git.Objects].
func (r *Remote) Blob(_ context.Context, file string) ([]byte, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.opened[file] = true
	return fs.ReadFile(r.files, file)
}

// BlobSize implements [git.Objects].
func (r *Remote) BlobSize(_ context.Context, file string) (int64, error) {
	info, err := fs.Stat(r.files, file)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}
