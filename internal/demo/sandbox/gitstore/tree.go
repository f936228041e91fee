package gitstore

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Mode is the kind of a tree entry, spelled as GitHub's API spells it.
type Mode string

// The modes that git knows.
const (
	File       Mode = "100644"
	Executable Mode = "100755"
	Dir        Mode = "040000"
	Symlink    Mode = "120000"
	Submodule  Mode = "160000"
)

// Type is the type of object that the mode points at, or "" for an unknown mode.
func (m Mode) Type() string {
	switch m {
	case File, Executable, Symlink:
		return "blob"
	case Dir:
		return "tree"
	case Submodule:
		return "commit"
	}
	return ""
}

func (m Mode) fileMode() filemode.FileMode {
	mode, _ := filemode.New(string(m)) // Edit has checked it
	return mode
}

// Entry is a file or folder in a tree. In an edit, an empty SHA deletes the path.
type Entry struct {
	Path string
	Mode Mode
	SHA  string
}

// sortKey gives git's order, in which a folder sorts as if its name ended in a slash.
func (e Entry) sortKey() string {
	if e.Mode == Dir {
		return e.Path + "/"
	}
	return e.Path
}

// Tree returns a tree's own entries, which the caller must not change.
func (s *Store) Tree(sha string) ([]Entry, bool) {
	if entries, ok := s.trees[sha]; ok {
		return entries, true
	}
	return s.source.tree(sha)
}

// entries is Tree for callers to whom an unknown tree is an empty one.
func (s *Store) entries(tree string) []Entry {
	entries, _ := s.Tree(tree)
	return entries
}

// Walk yields everything under a tree with its full path, each folder before its content.
func (s *Store) Walk(tree string) iter.Seq[Entry] {
	return func(yield func(Entry) bool) { s.walk(tree, "", yield) }
}

func (s *Store) walk(tree, prefix string, yield func(Entry) bool) bool {
	for _, e := range s.entries(tree) {
		e.Path = prefix + e.Path
		if !yield(e) || e.Mode == Dir && !s.walk(e.SHA, e.Path+"/", yield) {
			return false
		}
	}
	return true
}

// Find looks a path up. The entry's SHA is empty if there is none.
func (s *Store) Find(tree, path string) Entry {
	found := Entry{SHA: tree}
	for name := range strings.SplitSeq(path, "/") {
		entries := s.entries(found.SHA)
		i := slices.IndexFunc(entries, func(e Entry) bool { return e.Path == name })
		if i < 0 {
			return Entry{}
		}
		found = entries[i]
	}
	found.Path = path
	return found
}

// Edit stores the tree that results from applying edits to base, which may be "" for an empty tree.
func (s *Store) Edit(base string, edits []Entry) (string, error) {
	for _, e := range edits {
		if err := s.checkEdit(base, e); err != nil {
			return "", err
		}
	}
	return s.edit(base, edits), nil
}

func (s *Store) checkEdit(base string, e Entry) error {
	for name := range strings.SplitSeq(e.Path, "/") {
		if name == "" || name == "." || name == ".." || strings.EqualFold(name, ".git") || strings.ContainsRune(name, 0) {
			return fmt.Errorf("tree.path %q contains a malformed path component", e.Path)
		}
	}
	switch kind := e.Mode.Type(); {
	case e.SHA == "":
		if s.Find(base, e.Path).SHA == "" {
			return fmt.Errorf("tree.path %q cannot be deleted: it is not in the base tree", e.Path)
		}
	case kind == "":
		return fmt.Errorf("tree.mode %q is not a valid mode", e.Mode)
	case !plumbing.IsHash(e.SHA), e.Mode != Submodule && s.object(e.SHA).kind.String() != kind:
		return fmt.Errorf("tree.sha %s is not a valid %s", e.SHA, kind)
	}
	return nil
}

func (s *Store) edit(base string, edits []Entry) string {
	entries := s.byName(base)
	nested := map[string][]Entry{}
	for _, e := range edits {
		switch dir, rest, deep := strings.Cut(e.Path, "/"); {
		case deep:
			nested[dir] = append(nested[dir], Entry{rest, e.Mode, e.SHA})
		case e.SHA == "":
			delete(entries, e.Path)
		default:
			entries[e.Path] = e
		}
	}
	for dir, inside := range nested {
		if sha := s.edit(entries[dir].SHA, inside); len(s.entries(sha)) > 0 {
			entries[dir] = Entry{dir, Dir, sha}
		} else if entries[dir].Mode == Dir {
			delete(entries, dir)
		}
	}
	return s.putTree(slices.SortedFunc(maps.Values(entries), func(a, b Entry) int {
		return strings.Compare(a.sortKey(), b.sortKey())
	}))
}

func (s *Store) byName(tree string) map[string]Entry {
	entries := make(map[string]Entry, len(s.entries(tree)))
	for _, e := range s.entries(tree) {
		entries[e.Path] = e
	}
	return entries
}

func (s *Store) putTree(entries []Entry) string {
	var tree object.Tree
	for _, e := range entries {
		tree.Entries = append(tree.Entries, object.TreeEntry{Name: e.Path, Mode: e.Mode.fileMode(), Hash: plumbing.NewHash(e.SHA)})
	}
	sha := s.encode(&tree)
	s.trees[sha] = entries
	return sha
}
