package gitstore

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/storage/filesystem"
)

// Source is a bare repository on disk that stores begin from. It is never written to, and its trees and blobs
// are read when first asked for. Stores that share one must not be used at the same time.
type Source struct {
	DefaultBranch string
	Branches      map[string]*Commit // by full name, such as refs/heads/main

	dir     string
	storage *filesystem.Storage
	commits map[string]*Commit
	trees   map[string][]Entry
	sizes   map[string]int // of blobs
}

// OpenSource reads the branches of the bare repository in dir, and their commits.
func OpenSource(dir string) (*Source, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	options := filesystem.Options{ExclusiveAccess: true, KeepDescriptors: true}
	s := &Source{
		Branches: map[string]*Commit{}, commits: map[string]*Commit{}, trees: map[string][]Entry{}, sizes: map[string]int{},
		dir: dir, storage: filesystem.NewStorageWithOptions(osfs.New(dir), cache.NewObjectLRUDefault(), options),
	}
	head, err := s.storage.Reference(plumbing.HEAD)
	if err != nil {
		return nil, fmt.Errorf("HEAD: %w", err)
	}
	s.DefaultBranch = head.Target().Short()
	refs, err := s.storage.IterReferences()
	if err != nil {
		return nil, err
	}
	return s, refs.ForEach(func(ref *plumbing.Reference) (err error) {
		if ref.Name().IsBranch() {
			s.Branches[ref.Name().String()], err = s.readCommit(ref.Hash())
		}
		return err
	})
}

// Close closes the source's files. A later read opens them again.
func (s *Source) Close() error { return s.storage.Close() }

// NewStore returns a store that holds the source's objects.
func (s *Source) NewStore() *Store {
	store := New()
	store.source, store.commits = s, maps.Clone(s.commits)
	return store
}

// readCommit reads a commit after its ancestors, which keeps their order lower.
func (s *Source) readCommit(id plumbing.Hash) (*Commit, error) {
	if c := s.commits[id.String()]; c != nil {
		return c, nil
	}
	stored, err := object.GetCommit(s.storage, id)
	if err != nil {
		return nil, fmt.Errorf("commit %s: %w", id, err)
	}
	c := &Commit{SHA: id.String(), Tree: stored.TreeHash.String(), Author: stored.Author, Committer: stored.Committer, Message: stored.Message}
	for _, id := range stored.ParentHashes {
		parent, err := s.readCommit(id)
		if err != nil {
			return nil, err
		}
		c.Parents = append(c.Parents, parent)
	}
	c.order = len(s.commits)
	s.commits[c.SHA] = c
	return c, nil
}

// object returns the zero value if the object cannot be read, or s is nil.
func (s *Source) object(sha string) rawObject {
	if s == nil || !plumbing.IsHash(sha) {
		return rawObject{}
	}
	o, err := s.storage.EncodedObject(plumbing.AnyObject, plumbing.NewHash(sha))
	if err != nil {
		return rawObject{}
	}
	reader, err := o.Reader()
	if err != nil {
		return rawObject{}
	}
	defer reader.Close()
	data, err := io.ReadAll(reader)
	if err != nil {
		return rawObject{}
	}
	return rawObject{o.Type(), data}
}

// blobSize returns 0 if the blob cannot be read, or s is nil.
func (s *Source) blobSize(sha string) int {
	if s == nil {
		return 0
	}
	if _, known := s.sizes[sha]; !known {
		size, _ := s.storage.EncodedObjectSize(plumbing.NewHash(sha))
		s.sizes[sha] = int(size)
	}
	return s.sizes[sha]
}

// tree reports false if the tree cannot be read, or s is nil.
func (s *Source) tree(sha string) ([]Entry, bool) {
	if s == nil || !plumbing.IsHash(sha) {
		return nil, false
	}
	if entries, ok := s.trees[sha]; ok {
		return entries, true
	}
	tree, err := object.GetTree(s.storage, plumbing.NewHash(sha))
	if err != nil {
		return nil, false
	}
	entries := make([]Entry, len(tree.Entries))
	for i, e := range tree.Entries {
		entries[i] = Entry{e.Name, Mode(fmt.Sprintf("%06o", uint32(e.Mode))), e.Hash.String()}
	}
	s.trees[sha] = entries
	return entries, true
}
