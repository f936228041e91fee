package trace

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
)

// BenchmarkPush traces a push to a large repository from git's trees, with the caches warm and git started afresh.
func BenchmarkPush(b *testing.B) {
	generated := gittest.Generate(b, gittest.Shape{Files: 50_000, Features: 500, Seed: 1})
	feature := generated.Features[250]
	r := gittest.New(b)
	r.Git("fetch", "-q", "--update-head-ok", generated.Dir, "main:main")
	r.Git("reset", "-q", "--hard")
	for _, push := range []struct{ name, file, old, now string }{
		{"code", feature.Files[0], "\n", "\n// FR-001\n"},
		{"requirement", feature.Dir + "/spec.md", "MUST", "MUST NOT"},
	} {
		r.Git("checkout", "-q", "-b", push.name, "main")
		r.Commit("Change it", files{push.file: strings.Replace(string(must(fs.ReadFile(os.DirFS(r.Dir), push.file))), push.old, push.now, 1)})
		trace := func(b *testing.B) {
			repo := git.OpenBare(filepath.Join(r.Dir, ".git"))
			defer repo.Close()
			if len(pullOf(b, repo, "main", push.name).Features) == 0 {
				b.Fatal("no feature is concerned")
			}
		}
		b.Run(push.name, func(b *testing.B) {
			trace(b)
			for b.Loop() {
				trace(b)
			}
		})
	}
}
