package related_test

import (
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"testing"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/related"
)

// glob returns the stores in a git folder.
func glob(dir string) ([]string, error) { return filepath.Glob(filepath.Join(dir, "specbot-*")) }

// mirrorOf opens a repository's git folder as the server does a mirror.
func mirrorOf(t *testing.T, r *gittest.Repo) (mirror *git.Repo, rank func(commit string) related.Result) {
	mirror = git.OpenBare(filepath.Join(r.Dir, ".git"))
	t.Cleanup(mirror.Close)
	return mirror, func(commit string) related.Result {
		x := must(related.Open(must(mirror.Tree(t.Context(), commit))))
		return must(x.Rank(t.Context(), related.Query{Text: "`roundPennies` for visitors"}))
	}
}

func TestAPushCostsOnlyItsOwnFiles(t *testing.T) {
	r := gittest.New(t)
	first := r.Commit("Begin", shed)
	second := r.Commit("More", files{"b/five.go": "func visitors() {}\n"})
	mirror, rank := mirrorOf(t, r)
	rank(first)
	// A blob that the store has is not read again, so it can be taken away.
	id := r.Git("rev-parse", "HEAD:b/three.go")
	if err := os.Remove(filepath.Join(mirror.Dir(), "objects", id[:2], id[2:40])); err != nil {
		t.Fatal(err)
	}
	if got := paths(rank(second).Files); len(got) != 4 {
		t.Errorf("got %v", got)
	}
}

func TestADamagedStoreChangesNoResult(t *testing.T) {
	r := gittest.New(t)
	head := r.Commit("Begin", shed)
	mirror, rank := mirrorOf(t, r)
	want := rank(head)
	store := must(glob(mirror.Dir()))[0]
	sound := must(os.ReadFile(store))
	flipped := func(at int) []byte {
		content := append([]byte{}, sound...)
		content[at] ^= 0x40
		return content
	}
	for name, content := range map[string][]byte{
		"sound": sound, "cut short": sound[:len(sound)-3], "zeros": make([]byte, 100), "a wrong length": flipped(2), "a wrong term": flipped(len(sound) - 4),
	} {
		if err := os.WriteFile(store, content, 0o600); err != nil {
			t.Fatal(err)
		}
		var writers sync.WaitGroup
		for range 2 {
			writers.Go(func() {
				if got := rank(head); !reflect.DeepEqual(paths(got.Files), paths(want.Files)) || got.Files[0].Why != want.Files[0].Why {
					t.Errorf("%s: got %+v, want %+v", name, got, want)
				}
			})
		}
		writers.Wait()
	}
}
