// Package checkout opens a repository on disk, given any path inside it. It
// needs no git, and nothing read through it can lie outside the repository.
package checkout

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Checkout is a repository and one path inside it.
type Checkout struct {
	Root string // the repository's folder, absolute
	Path string // the path that was opened, as a name in FS; "." for the root
	// FS shows the files much as a commit does: a symbolic link is listed but
	// not opened, and .git and nested repositories are left out.
	FS fs.FS

	root *os.Root
}

// Open finds the repository that holds path, which may be a file or a folder.
func Open(path string) (*Checkout, error) {
	if path == "" {
		return nil, errors.New(`a path is empty; use "." for the working directory`)
	}
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, fmt.Errorf("finding %s: %w", path, err)
	}
	target, err := filepath.EvalSymlinks(abs)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s does not exist", path)
	} else if err != nil {
		return nil, fmt.Errorf("finding %s: %w", path, err)
	}
	dir := findRoot(abs, filepath.IsLocal(path))
	realDir, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return nil, fmt.Errorf("finding %s: %w", path, err)
	}
	inside, err := filepath.Rel(realDir, target)
	if err != nil || !filepath.IsLocal(inside) {
		return nil, fmt.Errorf("%s leads out of %s through a symbolic link; name its target instead", path, dir)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("opening the repository: %w", err)
	}
	return &Checkout{Root: dir, Path: filepath.ToSlash(inside), FS: rootFS{root}, root: root}, nil
}

// Close releases the repository's folder.
func (c *Checkout) Close() error {
	return c.root.Close()
}

// Name returns the name in FS of a file on disk, if it exists and is inside the repository.
func (c *Checkout) Name(path string) (name string, ok bool) {
	abs, absErr := filepath.Abs(path)
	target, targetErr := filepath.EvalSymlinks(abs)
	root, rootErr := filepath.EvalSymlinks(c.Root)
	inside, err := filepath.Rel(root, target)
	if errors.Join(absErr, targetErr, rootErr, err) != nil || !filepath.IsLocal(inside) {
		return "", false
	}
	return filepath.ToSlash(inside), true
}

// Display spells a name in FS as a person in the working directory would type
// it, or in full where the repository is somewhere else.
func (c *Checkout) Display(name string) string {
	abs := filepath.Join(c.Root, filepath.FromSlash(name))
	cwd, err := os.Getwd()
	if err != nil || !contains(cwd, abs) && !contains(c.Root, cwd) {
		return abs
	}
	if rel, err := filepath.Rel(cwd, abs); err == nil {
		return rel
	}
	return abs
}

func contains(dir, path string) bool {
	rel, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(rel)
}
