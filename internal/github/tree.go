package github

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"

	"golang.org/x/sync/singleflight"
)

// maxFileSize is the largest file that a Tree will download.
const maxFileSize = 16 << 20

var (
	errIsDir    = errors.New("is a folder")
	errNotDir   = errors.New("is not a folder")
	errTooLarge = fmt.Errorf("is larger than the %d MiB that can be read", maxFileSize>>20)
)

// Tree is a commit's files as an [fs.FS]. It is safe for concurrent use.
//
// Opening a file costs a request unless its content is cached. Names, modes and sizes are free,
// except in a tree too large for GitHub to list at once, whose folders are listed on first use.
// A failed request never looks like [fs.ErrNotExist].
//
// Symbolic links ([fs.ModeSymlink]) and submodules ([fs.ModeIrregular]) are not followed: a link
// reads as the text of its target, and a submodule as empty.
type Tree struct {
	ctx  context.Context // the methods of fs.FS take none
	repo *Repo
	top  *listing

	downloads singleflight.Group
	mu        sync.Mutex
	subtrees  map[string]*listing // by id; held here so that the cache cannot drop one in use
}

// Tree lists a commit's files, in one request or none. All later reads are bound to ctx.
func (r *Repo) Tree(ctx context.Context, commitSHA string) (*Tree, error) {
	top, err := r.commitListing(ctx, commitSHA)
	if err != nil {
		return nil, err
	}
	return &Tree{ctx: ctx, repo: r, top: top, subtrees: map[string]*listing{}}, nil
}

// BlobSHA returns the id of a file's content without reading it. In a tree listed folder by folder,
// a failed request also gives false: call Stat first to tell that from a missing file.
func (t *Tree) BlobSHA(name string) (string, bool) {
	e, err := t.find(name)
	if err != nil || e.IsDir() || e.Type() == fs.ModeIrregular {
		return "", false
	}
	return e.sha, true
}

// Stat implements [fs.StatFS].
func (t *Tree) Stat(name string) (fs.FileInfo, error) {
	e, err := t.find(name)
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return e, nil
}

// ReadDir implements [fs.ReadDirFS].
func (t *Tree) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := t.children(name)
	if err != nil {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: err}
	}
	return each(entries, func(e *entry) fs.DirEntry { return e }), nil
}

// ReadFile implements [fs.ReadFileFS].
func (t *Tree) ReadFile(name string) ([]byte, error) {
	var content string
	e, err := t.find(name)
	if err == nil {
		content, err = t.content(name, e)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	return []byte(content), nil
}

// Open implements [fs.FS].
func (t *Tree) Open(name string) (fs.File, error) {
	e, err := t.find(name)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	if e.IsDir() {
		entries, err := t.ReadDir(name)
		if err != nil {
			return nil, err
		}
		return &openDir{handle: handle{e}, unread: entries}, nil
	}
	content, err := t.content(name, e)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return &openFile{handle: handle{e}, Reader: strings.NewReader(content)}, nil
}

func (t *Tree) find(name string) (*entry, error) {
	if !fs.ValidPath(name) {
		return nil, fs.ErrInvalid
	}
	if name == "." {
		return &entry{name: name, mode: fs.ModeDir | 0o555}, nil
	}
	l, rest, err := t.descend(name)
	if err != nil {
		return nil, err
	}
	if e := l.find(rest); e != nil {
		return e, nil
	}
	return nil, fs.ErrNotExist
}

func (t *Tree) children(name string) ([]*entry, error) {
	e, err := t.find(name)
	switch {
	case err != nil:
		return nil, err
	case !e.IsDir():
		return nil, errNotDir
	case name == ".":
		return t.top.dirs[name], nil
	}
	l, rest, err := t.descend(name + "/.")
	if err != nil {
		return nil, err
	}
	return l.dirs[strings.TrimSuffix(rest, "/.")], nil
}

// descend returns the listing that covers the last element of name, and name relative to it.
func (t *Tree) descend(name string) (*listing, string, error) {
	l := t.top
	for l.shallow {
		first, rest, nested := strings.Cut(name, "/")
		if !nested {
			break
		}
		dir := l.find(first)
		if dir == nil || !dir.IsDir() {
			return nil, "", fs.ErrNotExist
		}
		inner, err := t.subtree(dir.sha)
		if err != nil {
			return nil, "", err
		}
		l, name = inner, rest
	}
	return l, name, nil
}

func (t *Tree) subtree(sha string) (*listing, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if l, ok := t.subtrees[sha]; ok {
		return l, nil
	}
	l, err := t.repo.listing(t.ctx, sha)
	if err == nil {
		t.subtrees[sha] = l
	}
	return l, err
}

func (t *Tree) content(name string, e *entry) (string, error) {
	switch {
	case e.IsDir():
		return "", errIsDir
	case e.Type() == fs.ModeIrregular, e.sha == blobID(""):
		return "", nil
	case e.size > maxFileSize:
		return "", errTooLarge
	}
	content, err, _ := t.downloads.Do(e.sha, func() (any, error) { return t.repo.blob(t.ctx, name, e.sha) })
	return content.(string), err
}

type handle struct{ entry *entry }

func (h handle) Stat() (fs.FileInfo, error) { return h.entry, nil }
func (h handle) Close() error               { return nil }

type openFile struct {
	handle
	*strings.Reader
}

type openDir struct {
	handle
	unread []fs.DirEntry
}

func (d *openDir) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: d.entry.name, Err: errIsDir}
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
