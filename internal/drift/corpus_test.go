package drift

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/spec"
)

// The copies hold no code, so every ticked task that names some is a gap. That
// tries the appending on each shape of list that people write.
func TestRealTaskListsAreExtendedOnce(t *testing.T) {
	repos, _ := filepath.Glob("../../../shared/corpus/*+*") // the pattern is valid
	if len(repos) == 0 {
		t.Skip("../shared/corpus is not beside the project")
	}
	lists, refused := 0, 0
	for _, repo := range repos {
		disk := os.DirFS(repo)
		for _, dir := range must(spec.Discover(disk, ".")) {
			f := must(spec.Read(disk, dir))
			if len(f.Tasks) == 0 || len(f.Problems) > 0 {
				continue
			}
			fsys := fstest.MapFS{}
			for _, doc := range f.Documents() {
				fsys[doc.Path] = &fstest.MapFile{Data: must(fs.ReadFile(disk, doc.Path))}
			}
			lists++
			t.Run(filepath.Base(repo)+"/"+dir, func(t *testing.T) {
				written, err := must(Compare(t.Context(), fsys, f)).Append()
				if errors.Is(err, ErrListShape) {
					refused++
					t.Skip(err)
				}
				commit(t, fsys, dir, must(written, err))
				again, _ := converge(t, fsys, dir)
				same(t, again, "")
			})
		}
	}
	t.Logf("%d of %d lists could not be extended", refused, lists)
	if refused*10 > lists {
		t.Error("that is more than one in ten")
	}
}
