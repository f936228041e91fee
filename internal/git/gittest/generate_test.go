package gittest

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAGeneratedRepositoryHasItsShape(t *testing.T) {
	g := Generate(t, Shape{Files: 120, Features: 4, Seed: 1})
	checkout := os.DirFS(g.Checkout(t))
	files := 0
	for _, lang := range languages {
		found, _ := fs.Glob(checkout, lang.root+"/*/*/*")
		files += len(found)
	}
	if files != 120 || len(g.Features) != 4 {
		t.Fatalf("%d files and %d features", files, len(g.Features))
	}
	for _, f := range g.Features {
		tasks, _ := fs.ReadFile(checkout, f.Dir+"/tasks.md")
		for _, file := range f.Files {
			code, _ := fs.ReadFile(checkout, file)
			if !strings.Contains(string(tasks), file) || len(code) == 0 || strings.Contains(string(tasks)+string(code), "%!") {
				t.Errorf("%s names %s:\n%s\n%s", f.Dir, file, tasks, code)
			}
		}
	}
}

func TestTheSeedDecidesWhatIsGenerated(t *testing.T) {
	head := func(seed uint64) string {
		sha, err := os.ReadFile(filepath.Join(Generate(t, Shape{Files: 3, Features: 1, Seed: seed}).Dir, "refs", "heads", "main"))
		if err != nil {
			t.Fatal(err)
		}
		return string(sha)
	}
	if first := head(1); first != head(1) || first == head(2) {
		t.Error("the same seed must give the same commit, and another seed another")
	}
}
