package gitstore

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

const bareConfig = `[core]
	bare = true
[uploadpack]
	allowFilter = true
	allowAnySHA1InWant = true
`

// compressors are kept because each is about a megabyte.
var compressors = sync.Pool{New: func() any {
	w, _ := zlib.NewWriterLevel(nil, zlib.NoCompression) // the level is valid
	return w
}}

// Bare is a bare repository on disk that follows a store, for git itself to read.
type Bare struct {
	Dir string

	store   *Store
	written int               // how many of the store's objects are on disk
	files   map[string]string // what was last written to each of the other files
}

// NewBare returns a repository that its first Update creates in dir.
func (s *Store) NewBare(dir string) *Bare {
	return &Bare{Dir: dir, store: s, files: map[string]string{}}
}

// Update writes the objects that are new, and then the refs. head is the full name of the default branch.
// A git that is reading meanwhile sees the old refs or the new.
func (b *Bare) Update(head string, refs map[string]*Commit) error {
	for _, sha := range b.store.added[b.written:] {
		if err := b.write(filepath.Join("objects", sha[:2], sha[2:]), b.store.objects[sha].loose()); err != nil {
			return err
		}
		b.written++
	}
	var packed strings.Builder
	for _, name := range slices.Sorted(maps.Keys(refs)) {
		fmt.Fprintln(&packed, refs[name].SHA, name)
	}
	files := map[string]string{"config": bareConfig, "HEAD": "ref: " + head + "\n", "packed-refs": packed.String()}
	if source := b.store.source; source != nil {
		files["objects/info/alternates"] = filepath.Join(source.dir, "objects") + "\n"
	}
	for name, content := range files {
		if b.files[name] == content {
			continue
		}
		if err := b.write(name, []byte(content)); err != nil {
			return err
		}
		b.files[name] = content
	}
	return os.MkdirAll(filepath.Join(b.Dir, "refs"), 0o700) // without it, git sees no repository
}

// write replaces a file in one step.
func (b *Bare) write(name string, content []byte) error {
	path, unfinished := filepath.Join(b.Dir, name), filepath.Join(b.Dir, "unfinished")
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	if err := os.WriteFile(unfinished, content, 0o600); err != nil {
		return err
	}
	return os.Rename(unfinished, path)
}

// loose returns the object as git keeps it in a file of its own. Writes to memory cannot fail.
func (o rawObject) loose() []byte {
	var file bytes.Buffer
	w := compressors.Get().(*zlib.Writer)
	defer compressors.Put(w)
	w.Reset(&file)
	_, _ = fmt.Fprintf(w, "%s %d\x00", o.kind, len(o.data))
	_, _ = w.Write(o.data)
	_ = w.Close()
	return file.Bytes()
}
