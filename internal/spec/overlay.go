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
	o := overlay{base, files, map[string]map[string]draftInfo{".": {}}}
	for name, content := range files {
		info := draftInfo{name: path.Base(name), size: int64(len(content))}
		for fs.ValidPath(name) && name != "." {
			name = path.Dir(name)
			if o.dirs[name] == nil {
				o.dirs[name] = map[string]draftInfo{}
			}
			o.dirs[name][info.name] = info
			info = draftInfo{name: path.Base(name), dir: true}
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
	dirs  map[string]map[string]draftInfo
}

func (o overlay) own(name string) (draftInfo, bool) {
	if content, ok := o.files[name]; ok {
		return draftInfo{name: path.Base(name), size: int64(len(content))}, true
	}
	return draftInfo{name: path.Base(name), dir: true}, o.dirs[name] != nil
}

func (o overlay) Open(name string) (fs.File, error) {
	info, ok := o.own(name)
	switch {
	case ok && info.dir:
		entries, err := o.ReadDir(name)
		if err != nil {
			return nil, err
		}
		return &draftFile{Reader: bytes.NewReader(nil), info: info, entries: entries}, nil
	case ok:
		return &draftFile{Reader: bytes.NewReader(o.files[name]), info: info}, nil
	case o.base == nil:
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return o.base.Open(name)
}

// Stat keeps fs.Stat from opening a file of base, which may be costly.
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

type draftFile struct {
	*bytes.Reader
	info    draftInfo
	entries []fs.DirEntry
}

func (f *draftFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f *draftFile) Close() error               { return nil }

func (f *draftFile) ReadDir(n int) ([]fs.DirEntry, error) {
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

type draftInfo struct {
	name string
	size int64
	dir  bool
}

func (i draftInfo) Name() string       { return i.name }
func (i draftInfo) Size() int64        { return i.size }
func (i draftInfo) ModTime() time.Time { return time.Time{} }
func (i draftInfo) IsDir() bool        { return i.dir }
func (i draftInfo) Sys() any           { return nil }

func (i draftInfo) Mode() fs.FileMode {
	if i.dir {
		return fs.ModeDir | 0o555
	}
	return 0o444
}
