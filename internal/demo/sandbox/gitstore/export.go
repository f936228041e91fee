package gitstore

import (
	"fmt"
	"os"

	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"
)

// Export writes a new git repository in dir with the given branches, and checks one of them out.
func (s *Store) Export(dir string, branches map[string]*Commit, checkout string) error {
	// Checking out would delete whatever the folder holds.
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: export to a new folder", dir)
	}
	head := plumbing.NewBranchReferenceName(checkout)
	repo, err := git.PlainInitWithOptions(dir, &git.PlainInitOptions{InitOptions: git.InitOptions{DefaultBranch: head}})
	if err != nil {
		return fmt.Errorf("creating a repository in %s: %w", dir, err)
	}
	for sha := range s.reachable(branches) {
		var o plumbing.MemoryObject
		o.SetType(s.objects[sha].kind)
		_, _ = o.Write(s.objects[sha].data) // writes to memory
		if _, err := repo.Storer.SetEncodedObject(&o); err != nil {
			return fmt.Errorf("writing object %s: %w", sha, err)
		}
	}
	for name, c := range branches {
		ref := plumbing.NewHashReference(plumbing.NewBranchReferenceName(name), plumbing.NewHash(c.SHA))
		if err := repo.Storer.SetReference(ref); err != nil {
			return fmt.Errorf("writing branch %s: %w", name, err)
		}
	}
	if branches[checkout] == nil {
		return nil
	}
	tree, err := repo.Worktree()
	if err == nil {
		err = tree.Reset(&git.ResetOptions{Mode: git.HardReset})
	}
	if err != nil {
		return fmt.Errorf("checking out %s: %w", checkout, err)
	}
	return nil
}

func (s *Store) reachable(branches map[string]*Commit) map[string]bool {
	seen := map[string]bool{}
	var visit func(sha string)
	visit = func(sha string) {
		if seen[sha] {
			return
		}
		seen[sha] = true
		for _, e := range s.trees[sha] {
			if e.Mode != Submodule {
				visit(e.SHA)
			}
		}
	}
	for _, head := range branches {
		for c := range s.Log(head, "") {
			visit(c.SHA)
			visit(c.Tree)
		}
	}
	return seen
}
