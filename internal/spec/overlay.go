package spec

import (
	"bytes"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

// Overlay returns base with files, keyed by path, laid over it. base may be nil.
func Overlay(base fs.FS, files map[string][]byte) fs.FS {
	o := overlay{base, files, map[string]map[string]overlayInfo{".": {}}}
	for name, content := range files {
		info := overlayInfo{name: path.Base(name), size: int64(len(content))}
		for fs.ValidPath(name) && name != "." {
			name = path.Dir(name)
			if o.dirs[name] == nil {
				o.dirs[name] = map[string]overlayInfo{}
			}
			o.dirs[name][info.name] = info
			info = overlayInfo{name: path.Base(name), dir: true}
		}
	}
	return o
}

// Blank returns base with some of dir's files empty, so that reading the feature
// does not open them. blank is given each file's path below dir.
func Blank(base fs.FS, dir string, blank func(below string) bool) (fs.FS, error) {
	empty := map[string][]byte{}
	err := fs.WalkDir(base, dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && blank(strings.TrimPrefix(name, dir+"/")) {
			empty[name] = []byte{}
		}
		return err
	})
	return Overlay(base, empty), err
}

type overlay struct {
	base  fs.FS
	files map[string][]byte
	dirs  map[string]map[string]overlayInfo
}

func (o overlay) own(name string) (overlayInfo, bool) {
	if content, ok := o.files[name]; ok {
		return overlayInfo{name: path.Base(name), size: int64(len(content))}, true
	}
	return overlayInfo{name: path.Base(name), dir: true}, o.dirs[name] != nil
}

func (o overlay) Open(name string) (fs.File, error) {
	info, ok := o.own(name)
	switch {
	case ok && info.dir:
		entries, err := o.ReadDir(name)
		if err != nil {
			return nil, err
		}
		return &overlayFile{Reader: bytes.NewReader(nil), info: info, entries: entries}, nil
	case ok:
		return &overlayFile{Reader: bytes.NewReader(o.files[name]), info: info}, nil
	case o.base == nil:
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return o.base.Open(name)
}

// Stat implements [fs.StatFS], so that fs.Stat does not open a file of base, which may be
// costly.
func (o overlay) Stat(name string) (fs.FileInfo, error) {
	if info, ok := o.own(name); ok {
		return info, nil
	}
	if o.base == nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: fs.ErrNotExist}
	}
	return fs.Stat(o.base, name)
}

func (o overlay) ReadDir(name string) ([]fs.DirEntry, error) {
	var below []fs.DirEntry
	var err error = &fs.PathError{Op: "readdir", Path: name, Err: fs.ErrNotExist}
	if o.base != nil {
		below, err = fs.ReadDir(o.base, name)
	}
	if o.dirs[name] == nil || err != nil && !absent(err) {
		return below, err
	}
	entries := map[string]fs.DirEntry{}
	for _, e := range below {
		entries[e.Name()] = e
	}
	for _, info := range o.dirs[name] {
		entries[info.name] = fs.FileInfoToDirEntry(info)
	}
	return slices.SortedFunc(maps.Values(entries), func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) }), nil
}

type overlayFile struct {
	*bytes.Reader
	info    overlayInfo
	entries []fs.DirEntry
}

func (f *overlayFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f *overlayFile) Close() error               { return nil }

func (f *overlayFile) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(f.entries) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(f.entries) {
		n = len(f.entries)
	}
	next := f.entries[:n]
	f.entries = f.entries[n:]
	return next, nil
}

type overlayInfo struct {
	name string
	size int64
	dir  bool
}

func (i overlayInfo) Name() string       { return i.name }
func (i overlayInfo) Size() int64        { return i.size }
func (i overlayInfo) ModTime() time.Time { return time.Time{} }
func (i overlayInfo) IsDir() bool        { return i.dir }
func (i overlayInfo) Sys() any           { return nil }

func (i overlayInfo) Mode() fs.FileMode {
	if i.dir {
		return fs.ModeDir | 0o555
	}
	return 0o444
}
