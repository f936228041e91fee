package builtin_test

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
)

// eachRealFeature visits a copy of every Spec Kit feature in the corpus.
func eachRealFeature(t *testing.T, visit func(*testing.T, *checkout)) {
	repos, _ := filepath.Glob("../../../../shared/corpus/*+*")
	if len(repos) == 0 {
		t.Skip("../shared/corpus is not beside the project")
	}
	for _, repo := range repos {
		fsys := os.DirFS(repo)
		dirs, err := spec.Discover(fsys, ".")
		if err != nil {
			t.Fatal(err)
		}
		for _, dir := range dirs {
			f, err := spec.Read(fsys, dir)
			if err != nil {
				t.Fatal(err)
			}
			if f.Format != spec.SpecKit || len(f.Requirements) == 0 || len(f.Problems) > 0 {
				continue
			}
			t.Run(filepath.Base(repo)+"/"+dir, func(t *testing.T) {
				c := newCheckout(t)
				c.req.Dir, c.req.Trusted = dir, fsys
				for _, doc := range f.Documents() {
					raw, err := fs.ReadFile(fsys, doc.Path)
					if err != nil {
						t.Fatal(err)
					}
					c.files[doc.Path] = &fstest.MapFile{Data: raw}
				}
				visit(t, c)
			})
		}
	}
}

func (c *checkout) errorsIn(names ...string) int {
	result, err := check.Feature(c.files, c.req.Dir, check.Options{})
	if err != nil {
		c.t.Fatalf("%v", err)
	}
	return len(slices.DeleteFunc(result.Findings, func(f check.Finding) bool {
		return f.Severity != check.Error || !slices.Contains(names, filepath.Base(f.File))
	}))
}

func TestRealSpecsGetCleanPlansAndTasks(t *testing.T) {
	eachRealFeature(t, func(t *testing.T, c *checkout) {
		delete(c.files, c.req.Dir+"/plan.md")
		delete(c.files, c.req.Dir+"/tasks.md")
		c.run(plan, tasks)
		if n := c.errorsIn("plan.md", "tasks.md"); n > 0 {
			t.Errorf("%d errors in:\n%s", n, c.read("tasks.md"))
		}
		wantAllCited(t, c)
		wantNoFurtherChange(t, c)
	})
}

func TestRealPlansAndTasksAreOnlyAddedTo(t *testing.T) {
	eachRealFeature(t, func(t *testing.T, c *checkout) {
		for name, run := range map[string]command{"plan.md": plan, "tasks.md": tasks} {
			if _, ok := c.files[c.req.Dir+"/"+name]; !ok {
				continue
			}
			before, errorsBefore := c.read(name), c.errorsIn(name)
			if _, err := run(context.Background(), c.req); errors.As(err, new(draft.Refusal)) {
				continue
			}
			c.run(run)
			wantOnlyAdded(t, before, c.read(name))
			if n := c.errorsIn(name); n > errorsBefore {
				t.Errorf("%s went from %d errors to %d", name, errorsBefore, n)
			}
			if again := c.run(run); len(again.Files) > 0 {
				t.Errorf("%s changed on a second run: %s", name, strings.Join(again.Notes, " "))
			}
		}
	})
}
