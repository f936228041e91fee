package checkout

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"
)

var errNotRegular = errors.New("not a regular file")

// rootFS is a folder as an fs.FS. os.Root keeps every name inside it.
type rootFS struct {
	root *os.Root
}

// Stat describes a link itself, not its target.
func (r rootFS) Stat(name string) (fs.FileInfo, error) {
	info, err := fs.Lstat(r.root.FS(), name)
	return info, absentIfUnreachable(err)
}

// Open refuses links, and pipes and devices, which might never answer.
func (r rootFS) Open(name string) (fs.File, error) {
	info, err := r.Stat(name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() && !info.IsDir() {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errNotRegular}
	}
	return r.root.FS().Open(name)
}

func (r rootFS) ReadDir(name string) ([]fs.DirEntry, error) {
	info, err := r.Stat(name)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: fs.ErrNotExist}
	}
	entries, err := fs.ReadDir(r.root.FS(), name)
	git := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return e.Name() == ".git" })
	switch {
	case err != nil || git < 0:
		return entries, err
	case name == ".":
		return slices.Delete(entries, git, git+1), nil
	default:
		// A submodule, a work tree or a clone: another repository's files.
		return nil, nil
	}
}

// absentIfUnreachable turns "no file can have this name here" into
// fs.ErrNotExist. Names come from links in people's documents, and callers take
// any other error for a failure of the disk.
func absentIfUnreachable(err error) error {
	pathErr, ok := errors.AsType[*fs.PathError](err)
	if !ok || errors.Is(err, fs.ErrClosed) {
		return err
	}
	// os.Root's error for a name that leads outside is the one with no errno.
	errno, fromSystem := errors.AsType[syscall.Errno](err)
	if !fromSystem || slices.Contains([]syscall.Errno{syscall.ENOTDIR, syscall.ELOOP, syscall.ENAMETOOLONG, syscall.EINVAL}, errno) {
		return &fs.PathError{Op: pathErr.Op, Path: pathErr.Path, Err: fs.ErrNotExist}
	}
	return err
}
