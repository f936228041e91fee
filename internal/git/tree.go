package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
)

// MaxFileSize is the largest file that a [Tree] reads, and that a mirror fetches.
const MaxFileSize = 8 << 20

// ErrTooLarge is the error for opening a file past [MaxFileSize].
var ErrTooLarge = fmt.Errorf("is larger than the %d MiB that can be read", MaxFileSize>>20)

var (
	errIsDir  = errors.New("is a folder")
	errNotDir = errors.New("is not a folder")
)

// Objects is where a [Tree] reads from: a [Repo], or GitHub's API.
type Objects interface {
	// Folder returns a tree's entries, as [SortEntries] leaves them.
	Folder(ctx context.Context, id string) ([]Entry, error)
	Blob(ctx context.Context, id string) ([]byte, error)
	// BlobSize is asked only about an entry of [UnknownSize].
	BlobSize(ctx context.Context, id string) (int64, error)
}

// Entry is one name in a folder.
type Entry struct {
	Name, ID string
	Mode     fs.FileMode
	Size     int64
}

// UnknownSize is the size of an entry whose folder does not give it.
const UnknownSize = -1

// ParseMode converts git's octal mode of an entry.
func ParseMode(mode string) fs.FileMode {
	switch strings.TrimPrefix(mode, "0") {
	case "40000":
		return fs.ModeDir | 0o555
	case "160000":
		return fs.ModeIrregular | 0o444
	case "120000":
		return fs.ModeSymlink | 0o444
	case "100755":
		return 0o555
	}
	return 0o444
}

// SortEntries sorts a folder by name, and drops the names that git can store but no checkout accepts.
func SortEntries(entries []Entry) []Entry {
	entries = slices.DeleteFunc(entries, func(e Entry) bool { return !isValidPath(e.Name) || e.Name == "." || strings.Contains(e.Name, "/") })
	slices.SortFunc(entries, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
	return entries
}

// isValidPath is [fs.ValidPath], but for names that are not UTF-8, which would otherwise hide a file.
func isValidPath(name string) bool { return fs.ValidPath(strings.ToValidUTF8(name, "?")) }

// Tree is a commit's files as an [fs.FS]. It is safe for concurrent use, and a
// failure to read never looks like [fs.ErrNotExist].
//
// Symbolic links ([fs.ModeSymlink]) and submodules ([fs.ModeIrregular]) are not
// followed: a link reads as the text of its target, and a submodule as empty.
type Tree struct {
	ctx     context.Context // the methods of fs.FS take none
	objects Objects
	commit  string
	root    Entry
}

// NewTree returns the files of a commit whose top folder has the id root.
func NewTree(ctx context.Context, objects Objects, commit, root string) *Tree {
	return &Tree{ctx: ctx, objects: objects, commit: commit, root: Entry{Name: ".", ID: root, Mode: fs.ModeDir | 0o555}}
}

// Commit is the id that the tree was opened by.
func (t *Tree) Commit() string { return t.commit }

// Repo is the repository that holds the tree. It is nil where GitHub's API
// serves it: each file that is opened then costs a request, and there is no history.
func (t *Tree) Repo() *Repo {
	repo, _ := t.objects.(*Repo)
	return repo
}

// Entry returns the entry of a file or a folder, without reading it.
func (t *Tree) Entry(name string) (Entry, error) {
	if !isValidPath(name) {
		return Entry{}, fs.ErrInvalid
	}
	e := t.root
	if name == "." {
		return e, nil
	}
	for part := range strings.SplitSeq(name, "/") {
		if !e.Mode.IsDir() {
			return Entry{}, fs.ErrNotExist
		}
		entries, err := t.objects.Folder(t.ctx, e.ID)
		if err != nil {
			return Entry{}, err
		}
		i, ok := slices.BinarySearchFunc(entries, part, func(e Entry, name string) int { return strings.Compare(e.Name, name) })
		if !ok {
			return Entry{}, fs.ErrNotExist
		}
		e = entries[i]
	}
	return e, nil
}

// BlobSHA returns the id of a file's content without reading it. A failure to
// list its folder also gives false: [Tree.Entry] tells that from a missing file.
func (t *Tree) BlobSHA(name string) (string, bool) {
	e, err := t.Entry(name)
	if err != nil || !e.isBlob() {
		return "", false
	}
	return e.ID, true
}

func (e Entry) isBlob() bool { return e.Mode&(fs.ModeDir|fs.ModeIrregular) == 0 }

// Stat implements [fs.StatFS].
func (t *Tree) Stat(name string) (fs.FileInfo, error) {
	e, err := t.Entry(name)
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return dirEntry{t, &e}.Info()
}

// ReadDir implements [fs.ReadDirFS].
func (t *Tree) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := t.children(name)
	if err != nil {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: err}
	}
	listed := make([]fs.DirEntry, len(entries))
	for i := range entries {
		listed[i] = dirEntry{t, &entries[i]}
	}
	return listed, nil
}

func (t *Tree) children(name string) ([]Entry, error) {
	e, err := t.Entry(name)
	switch {
	case err != nil:
		return nil, err
	case !e.Mode.IsDir():
		return nil, errNotDir
	case t.ctx.Err() != nil: // a few trees that repeat each other can make a walk endless
		return nil, t.ctx.Err()
	}
	return t.objects.Folder(t.ctx, e.ID)
}

// ReadFile implements [fs.ReadFileFS].
func (t *Tree) ReadFile(name string) (content []byte, err error) {
	e, err := t.Entry(name)
	switch {
	case err != nil:
	case e.Mode.IsDir():
		err = errIsDir
	case e.Size > MaxFileSize:
		err = ErrTooLarge
	case e.isBlob():
		content, err = t.objects.Blob(t.ctx, e.ID)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	return content, nil
}

// Open implements [fs.FS].
func (t *Tree) Open(name string) (fs.File, error) {
	e, err := t.Entry(name)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	if e.Mode.IsDir() {
		entries, err := t.ReadDir(name)
		if err != nil {
			return nil, err
		}
		return &openDir{handle: handle{dirEntry{t, &e}}, unread: entries}, nil
	}
	content, err := t.ReadFile(name)
	if err != nil {
		return nil, err
	}
	e.Size = int64(len(content))
	return &openFile{handle: handle{dirEntry{t, &e}}, Reader: bytes.NewReader(content)}, nil
}

// dirEntry is an entry as an fs.DirEntry.
type dirEntry struct {
	tree  *Tree
	entry *Entry
}

func (d dirEntry) Name() string      { return d.entry.Name }
func (d dirEntry) IsDir() bool       { return d.entry.Mode.IsDir() }
func (d dirEntry) Type() fs.FileMode { return d.entry.Mode.Type() }

func (d dirEntry) Info() (fs.FileInfo, error) {
	e := *d.entry
	var err error
	switch {
	case !e.isBlob():
		e.Size = 0
	case e.Size == UnknownSize:
		e.Size, err = d.tree.objects.BlobSize(d.tree.ctx, e.ID)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: e.Name, Err: err}
	}
	return fileInfo{e}, nil
}

// fileInfo is an entry of known size as an fs.FileInfo.
type fileInfo struct{ entry Entry }

func (f fileInfo) Name() string       { return f.entry.Name }
func (f fileInfo) Size() int64        { return f.entry.Size }
func (f fileInfo) Mode() fs.FileMode  { return f.entry.Mode }
func (f fileInfo) IsDir() bool        { return f.entry.Mode.IsDir() }
func (f fileInfo) ModTime() time.Time { return time.Time{} }
func (f fileInfo) Sys() any           { return nil }

type handle struct{ of dirEntry }

func (h handle) Stat() (fs.FileInfo, error) { return h.of.Info() }
func (h handle) Close() error               { return nil }

type openFile struct {
	handle
	*bytes.Reader
}

type openDir struct {
	handle
	unread []fs.DirEntry
}

func (d *openDir) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: d.of.Name(), Err: errIsDir}
}

func (d *openDir) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(d.unread) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(d.unread) {
		n = len(d.unread)
	}
	entries := d.unread[:n:n]
	d.unread = d.unread[n:]
	return entries, nil
}
