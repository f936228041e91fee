package assisted_test

import (
	"encoding/json"
	"flag"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var clones = flag.String("clones", "", "a folder with a bare clone of each repository in the reference corpus, at OWNER+NAME/repo")

// realChange is a feature of a public repository, and the existing source files that it changed.
type realChange struct {
	Repo, Base, Commit, Spec string
	Files                    []string
}

func realChanges(t *testing.T) (changes []realChange) {
	t.Helper()
	listed, err := os.ReadFile(corpus + "/changes.json")
	if err != nil || *clones == "" {
		t.Skip("this needs the reference corpus in ../shared, and -clones")
	}
	if err := json.Unmarshal(listed, &changes); err != nil {
		t.Fatal(err)
	}
	return changes
}

// request returns the repository as it was before the change, with only the spec added.
func (c realChange) request(t *testing.T, mirrored bool) draft.Request {
	t.Helper()
	scratch := gittest.New(t)
	objects := filepath.Join(*clones, strings.ReplaceAll(c.Repo, "/", "+"), "repo", "objects")
	scratch.Write(map[string]string{".git/objects/info/alternates": objects + "\n"})
	repo := scratch.Open()
	at := func(commit string) *git.Tree { return must(repo.Tree(t.Context(), commit))(t) }
	base, written := at(c.Base), must(fs.ReadFile(at(c.Commit), c.Spec))(t)
	if !mirrored {
		base = git.NewTree(t.Context(), byRequest{repo, map[string]bool{}}, c.Base, must(repo.Commit(t.Context(), c.Base))(t).Tree)
	}
	// Only Spec Kit's features are planned, so a spec in another format goes by that name.
	dir := path.Join("specs", path.Base(path.Dir(c.Spec)))
	return draft.Request{Repo: base, Trusted: base, Dir: dir}.With([]draft.File{{Path: dir + "/spec.md", Content: written}})
}

// TestWhatAPlanIsShown measures the share of the files that real features changed
// of which the first prompt of /plan shows a part.
func TestWhatAPlanIsShown(t *testing.T) {
	changes := realChanges(t)
	t.Run("with a mirror", func(t *testing.T) { measureShown(t, changes, true) })
	t.Run("without", func(t *testing.T) { measureShown(t, changes, false) })
}

func measureShown(t *testing.T, changes []realChange, mirrored bool) {
	var shown, changed, none int
	var shares float64
	for _, change := range changes {
		t.Run(change.Repo+"/"+path.Dir(change.Spec), func(t *testing.T) {
			j := &testJob{Client: parrot("No."), left: 400_000, views: map[string]browse.View{}}
			_, err := assisted.ForJob(j).Plan(t.Context(), change.request(t, mirrored))
			wantRefusal(t, err, "answer could not be used")
			n := lists.Count(change.Files, func(file string) bool { return len(j.reading.File(file).Ranges) > 0 })
			shown, changed, shares = shown+n, changed+len(change.Files), shares+float64(n)/float64(len(change.Files))
			if n == 0 {
				none++
			}
		})
	}
	t.Logf("shown %d of %d files; the mean share is %.0f%%; none for %d of %d features", shown, changed, 100*shares/float64(len(changes)), none, len(changes))
}
