package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
)

// Buffer holds changes to a feature's files that are not committed yet.
type Buffer struct {
	repo      fs.FS
	dir       string
	originals map[string]*spec.Document // by path, shared with clones; nil for an absent file
	texts     map[string]string         // the new text, by path
	feature   *spec.Feature             // with the changes; nil if it must be read again
}

// NewBuffer starts editing f, which was read from repo.
func NewBuffer(repo fs.FS, f *spec.Feature) *Buffer {
	b := &Buffer{repo: repo, dir: f.Dir, originals: map[string]*spec.Document{}, texts: map[string]string{}, feature: f}
	for _, doc := range f.Documents() {
		b.originals[doc.Path] = doc
	}
	return b
}

// Clone returns a buffer with the same changes, which can be changed further
// without affecting b.
func (b *Buffer) Clone() *Buffer {
	clone := *b
	clone.texts = maps.Clone(b.texts)
	return &clone
}

// Load returns a file as the repository has it, or nil if there is none. A file
// other than the feature's own documents must be loaded before it is changed.
func (b *Buffer) Load(file string) (*spec.Document, error) {
	if doc, loaded := b.originals[file]; loaded {
		return doc, nil
	}
	doc, err := spec.Open(b.repo, file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	b.originals[file] = doc
	return doc, nil
}

// Forget makes the buffer treat a file as one that the repository does not have.
func (b *Buffer) Forget(file string) { b.originals[file] = nil }

// Loaded returns the paths of the loaded files, sorted.
func (b *Buffer) Loaded() []string { return slices.Sorted(maps.Keys(b.originals)) }

// Original returns a loaded file as the repository has it, or nil.
func (b *Buffer) Original(file string) *spec.Document { return b.originals[file] }

// OriginalText returns the text of [Buffer.Original], or "".
func (b *Buffer) OriginalText(file string) string {
	if doc := b.originals[file]; doc != nil {
		return doc.Text
	}
	return ""
}

// Text returns a file's text with the changes.
func (b *Buffer) Text(file string) string {
	if text, ok := b.texts[file]; ok {
		return text
	}
	return b.OriginalText(file)
}

// SetText replaces a file's text, which is UTF-8 with LF line ends.
func (b *Buffer) SetText(file, text string) {
	if old, ok := b.texts[file]; !ok || text != old {
		b.texts[file], b.feature = text, nil
	}
}

// Apply takes over an editor's changes, if it has any. The editor must have
// started from the file as it is in the buffer.
func (b *Buffer) Apply(e *Editor) {
	if text := e.Text(); text != e.doc.Text {
		b.SetText(e.doc.Path, text)
	}
}

// Written returns the paths of the files whose text has been set, sorted.
func (b *Buffer) Written() []string { return slices.Sorted(maps.Keys(b.texts)) }

// IsWritten reports whether a file's text has been set.
func (b *Buffer) IsWritten(file string) bool {
	_, ok := b.texts[file]
	return ok
}

// Equal reports whether two buffers hold the same changes.
func (b *Buffer) Equal(other *Buffer) bool { return maps.Equal(b.texts, other.texts) }

// Files returns the files that differ from the repository's, each in its own encoding.
func (b *Buffer) Files() []File {
	var files []File
	for _, file := range b.Written() {
		switch original, text := b.originals[file], b.texts[file]; {
		case original == nil:
			files = append(files, File{file, []byte(text)})
		case text != original.Text:
			files = append(files, File{file, original.Encode(text)})
		}
	}
	return files
}

// FS returns the repository as it would be with the changes committed.
func (b *Buffer) FS() fs.FS { return Overlay(b.repo, b.Files()) }

// Feature reads the feature as it would be with the changes committed.
func (b *Buffer) Feature() (*spec.Feature, error) {
	if b.feature == nil {
		f, err := spec.Read(b.FS(), b.dir)
		if err != nil {
			return nil, fmt.Errorf("reading the edited feature: %w", err)
		}
		b.feature = f
	}
	return b.feature, nil
}

// Overlay returns repo as it would be with files committed. Of two files with
// one path the later counts. repo may be nil.
func Overlay(repo fs.FS, files []File) fs.FS {
	contents := make(map[string][]byte, len(files))
	for _, file := range files {
		contents[file.Path] = file.Content
	}
	return spec.Overlay(repo, contents)
}
