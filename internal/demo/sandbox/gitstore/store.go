// Package gitstore keeps real git objects in memory and answers the questions that GitHub's API asks of them.
// Objects are named by their full hexadecimal id. A Store is not safe for concurrent use.
package gitstore

import (
	"fmt"
	"io"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Store holds the objects of a repository and its forks.
type Store struct {
	source  *Source // holds the objects that the store began with; nil if it began empty
	objects map[string]rawObject
	added   []string // the keys of objects, oldest first
	trees   map[string][]Entry
	commits map[string]*Commit
	diffs   map[[2]string][]FileDiff
}

type rawObject struct {
	kind plumbing.ObjectType
	data []byte
}

// Signature says who wrote or committed something, and when.
type Signature = object.Signature

// Commit is a stored commit. It never changes.
type Commit struct {
	SHA       string
	Tree      string
	Parents   []*Commit
	Author    Signature
	Committer Signature
	Message   string

	// order rises with each commit stored, so a parent's is always lower than its child's.
	order int
}

// New returns an empty store.
func New() *Store {
	return &Store{
		objects: map[string]rawObject{},
		trees:   map[string][]Entry{},
		commits: map[string]*Commit{},
		diffs:   map[[2]string][]FileDiff{},
	}
}

// PutBlob stores a file's content, which the caller must not change afterwards.
func (s *Store) PutBlob(data []byte) string { return s.put(plumbing.BlobObject, data) }

// Blob returns a file's content.
func (s *Store) Blob(sha string) ([]byte, bool) {
	if o := s.object(sha); o.kind == plumbing.BlobObject {
		return o.data, true
	}
	return nil, false
}

// BlobSize returns the length of a file's content, and is much cheaper than reading it from a source.
func (s *Store) BlobSize(sha string) int {
	if o, ok := s.objects[sha]; ok {
		return len(o.data)
	}
	return s.source.blobSize(sha)
}

// PutCommit stores c, working out its SHA.
func (s *Store) PutCommit(c Commit) *Commit {
	encoded := object.Commit{Author: c.Author, Committer: c.Committer, Message: c.Message, TreeHash: plumbing.NewHash(c.Tree)}
	for _, parent := range c.Parents {
		encoded.ParentHashes = append(encoded.ParentHashes, plumbing.NewHash(parent.SHA))
	}
	c.SHA = s.encode(&encoded)
	if s.commits[c.SHA] == nil {
		c.order = len(s.commits)
		s.commits[c.SHA] = &c
	}
	return s.commits[c.SHA]
}

// Commit returns the commit with that id, or nil.
func (s *Store) Commit(sha string) *Commit { return s.commits[sha] }

// ParentTree is the tree of c's first parent, or "" for a root commit.
func (c *Commit) ParentTree() string {
	if len(c.Parents) == 0 {
		return ""
	}
	return c.Parents[0].Tree
}

func (s *Store) put(kind plumbing.ObjectType, data []byte) string {
	sha := plumbing.ComputeHash(kind, data).String()
	if _, known := s.objects[sha]; !known {
		s.objects[sha] = rawObject{kind, data}
		s.added = append(s.added, sha)
	}
	return sha
}

// object returns the zero value for an unknown id.
func (s *Store) object(sha string) rawObject {
	if o, ok := s.objects[sha]; ok {
		return o
	}
	return s.source.object(sha)
}

// encode stores an object and returns its id. It cannot fail: it writes to memory, and Edit has
// checked every name and mode.
func (s *Store) encode(o object.Object) string {
	var buffer plumbing.MemoryObject
	if err := o.Encode(&buffer); err != nil {
		panic(fmt.Errorf("encoding a git %s: %w", o.Type(), err))
	}
	reader, _ := buffer.Reader()
	data, _ := io.ReadAll(reader)
	return s.put(o.Type(), data)
}
