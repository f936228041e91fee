package github

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/git"
)

var project = sandbox.Files{
	"README.md": "# Shop\n", "specs.md": "Git sorts this before the folder.\n", "empty": "",
	"specs/001-a/spec.md": "A\n", "specs/001-a/checklists/ux.md": "UX\n", "specs/002-é/spec.md": "B\n",
	"src/a.go": "package a\n", "src/b.go": "package b\n", "src/c.go": "package c\n",
}

func (w *world) tree() *git.Tree {
	w.t.Helper()
	return must(w.repo.Tree(w.ctx, w.shop.SHA("main")))(w.t)
}

func (w *world) read(tree *git.Tree, path, want string) {
	w.t.Helper()
	equal(w.t, path, string(must(tree.ReadFile(path))(w.t)), want)
}

func TestTreeIsAFileSystem(t *testing.T) {
	for name, limit := range map[string]int{"whole": 0, "folder by folder": 4} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, project)
			w.writer.PushChange(sandbox.Change{
				Message: "Link", Delete: []string{"README.md"}, Symlinks: sandbox.Files{"specs/link": "001-a"},
				Submodules: map[string]string{"src/vendor": strings.Repeat("1", 40)},
			})
			w.server.SetLimits(sandbox.Limits{TreeEntries: limit})
			tree := w.tree()
			w.spent("listing the top", min(limit, 1)+1)

			files := w.shop.Files("main")
			maps.DeleteFunc(files, func(path, _ string) bool { return project[path] == "" })
			succeeds(t, fstest.TestFS(tree, slices.Collect(maps.Keys(files))...))
			for path, content := range files {
				w.read(tree, path, content)
				sha, _ := tree.BlobSHA(path)
				equal(t, "id of "+path, sha, blobID(content))
			}
			equal(t, "link", must(tree.Stat("specs/link"))(t).Mode().Type(), fs.ModeSymlink)
			equal(t, "submodule", must(tree.Stat("src/vendor"))(t).Mode().Type(), fs.ModeIrregular)
			for _, path := range []string{"none", "none/x", "specs/none", "specs.md/x", "specs/link/spec.md", "src/vendor/x"} {
				if _, err := tree.Open(path); !errors.Is(err, fs.ErrNotExist) {
					t.Errorf("opening %s: got %v, want it absent", path, err)
				}
			}
		})
	}
}

func TestOnlyOpeningAFileCostsARequest(t *testing.T) {
	w := newWorld(t, project)
	tree := w.tree()
	equal(t, "specs", must(fs.Glob(tree, "specs/*/spec.md"))(t), []string{"specs/001-a/spec.md", "specs/002-é/spec.md"})
	equal(t, "size", must(tree.Stat("src/a.go"))(t).Size(), 10)
	w.read(tree, "empty", "")
	w.spent("listing", 1)

	var readers sync.WaitGroup
	for range 8 {
		readers.Go(func() {
			content, err := tree.ReadFile("README.md")
			if err != nil {
				t.Error(err)
			}
			clear(content) // the cache must not share it
		})
	}
	readers.Wait()
	w.read(w.tree(), "README.md", project["README.md"])
	w.spent("reading one file nine times", 1)
}

func TestCacheIsNotSharedBetweenRepositories(t *testing.T) {
	w := newWorld(t, project)
	w.tree()
	other := w.server.CreateRepo("other/shop", readme)
	_, err := w.app.Repo(other.InstallationID(), "other", "shop").Tree(w.ctx, w.shop.SHA("main"))
	refusedAs(t, err, ErrNotFound)
}

func TestTreeOfABranchIsNeverStale(t *testing.T) {
	w := newWorld(t, readme)
	must(w.repo.Tree(w.ctx, "main"))(t)
	w.writer.Push("main", "Edit", sandbox.Files{"README.md": "New\n"})
	w.read(must(w.repo.Tree(w.ctx, "main"))(t), "README.md", "New\n")
}

func TestTreeWhereACommitsIDIsRefused(t *testing.T) {
	w := newWorld(t, readme)
	w.server.FailNext("/git/trees/"+w.shop.SHA("main"), 9, 422)
	tree := w.tree()
	w.tree()
	w.spent("the refusal, the commit and its tree", 3)
	w.read(tree, "README.md", readme["README.md"])
}

func TestFailureIsNotAbsence(t *testing.T) {
	w := newWorld(t, project)
	w.server.SetLimits(sandbox.Limits{TreeEntries: 5})
	ctx, cancel := context.WithCancel(w.ctx)
	tree := must(w.repo.Tree(ctx, w.shop.SHA("main")))(t)

	for _, path := range []string{"README.md", "src/a.go"} {
		w.server.FailNext("/git/", 1, 404)
		if _, err := tree.ReadFile(path); !errors.Is(err, ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("reading %s: got %v, want GitHub's refusal", path, err)
		}
		w.read(tree, path, project[path])
	}
	cancel()
	if _, err := tree.ReadFile("src/b.go"); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context ended: got %v", err)
	}
}

func TestHugeFileIsNotDownloaded(t *testing.T) {
	s := newStub(t, answer(200, `{"tree":[{"path":"dump.md","type":"blob","sha":"a","size":99000000}]}`))
	_, err := must(s.repo.Tree(t.Context(), "main"))(t).ReadFile("dump.md")
	if !errors.Is(err, git.ErrTooLarge) || len(s.requests()) != 1 {
		t.Errorf("got %v after %q", err, s.requests())
	}
}
