package gitstore

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/config"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/format/index"
	"github.com/go-git/go-git/v5/storage/filesystem"
)

// Export writes a new git repository in dir with the given branches, and checks one of them out.
// It uses go-git's storage and not its root package, which would link every network transport.
func (s *Store) Export(dir string, branches map[string]*Commit, checkout string) error {
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty: export to a new folder", dir)
	}
	repo := filesystem.NewStorage(osfs.New(filepath.Join(dir, ".git")), cache.NewObjectLRUDefault())
	if err := initRepository(repo, checkout); err != nil {
		return fmt.Errorf("creating a repository in %s: %w", dir, err)
	}
	for sha := range s.reachable(branches) {
		var o plumbing.MemoryObject
		o.SetType(s.object(sha).kind)
		_, _ = o.Write(s.object(sha).data) // writes to memory
		if _, err := repo.SetEncodedObject(&o); err != nil {
			return fmt.Errorf("writing object %s: %w", sha, err)
		}
	}
	for name, c := range branches {
		ref := plumbing.NewHashReference(plumbing.NewBranchReferenceName(name), plumbing.NewHash(c.SHA))
		if err := repo.SetReference(ref); err != nil {
			return fmt.Errorf("writing branch %s: %w", name, err)
		}
	}
	if branches[checkout] == nil {
		return nil
	}
	if err := s.checkOut(repo, dir, branches[checkout].Tree); err != nil {
		return fmt.Errorf("checking out %s: %w", checkout, err)
	}
	return nil
}

func initRepository(repo *filesystem.Storage, branch string) error {
	if err := repo.Init(); err != nil {
		return err
	}
	if err := repo.SetConfig(config.NewConfig()); err != nil {
		return err
	}
	return repo.SetReference(plumbing.NewSymbolicReference(plumbing.HEAD, plumbing.NewBranchReferenceName(branch)))
}

// checkOut writes a tree's files into dir and lists them in the index, so that git sees no changes.
func (s *Store) checkOut(repo *filesystem.Storage, dir, tree string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	staged := index.Index{Version: 2}
	for e := range s.Walk(tree) {
		if err := s.writeEntry(root, e); err != nil {
			return err
		}
		if e.Mode != Dir {
			staged.Entries = append(staged.Entries, &index.Entry{Name: e.Path, Mode: e.Mode.fileMode(), Hash: plumbing.NewHash(e.SHA)})
		}
	}
	return repo.SetIndex(&staged)
}

func (s *Store) writeEntry(root *os.Root, e Entry) error {
	data, permissions := s.object(e.SHA).data, fs.FileMode(0o644)
	switch e.Mode {
	case Dir, Submodule:
		return root.Mkdir(e.Path, 0o755)
	case Executable:
		permissions = 0o755
	case Symlink:
		// Where links are not allowed, as on Windows, git too writes the target into a plain file.
		if err := root.Symlink(string(data), e.Path); err == nil {
			return nil
		}
	}
	return root.WriteFile(e.Path, data, permissions)
}

// reachable returns the ids of the objects that the branches lead to.
func (s *Store) reachable(branches map[string]*Commit) map[string]bool {
	seen := map[string]bool{}
	var visit func(sha string)
	visit = func(sha string) {
		if seen[sha] {
			return
		}
		seen[sha] = true
		for _, e := range s.entries(sha) {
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
