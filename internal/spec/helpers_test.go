package spec

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const dir = "specs/004-loans"

// files builds a tree from pairs of path and content. ´ stands for a backtick.
func files(pairs ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(pairs); i += 2 {
		fsys[pairs[i]] = &fstest.MapFile{Data: []byte(strings.ReplaceAll(pairs[i+1], "´", "`"))}
	}
	return fsys
}

// feature reads the files, given as pairs of name and content, as the feature in dir.
func feature(t *testing.T, dir string, pairs ...string) *Feature {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		pairs[i] = dir + "/" + pairs[i]
	}
	f, err := Read(files(pairs...), dir)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func joined[T any](items []T, show func(T) string) string {
	return strings.Join(lists.Map(items, show), " ")
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.IgnoreUnexported(Task{})); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func requirementID(r Requirement) string { return r.ID }
func taskID(t Task) string               { return t.ID }
func duplicateID(d Duplicate) string     { return d.ID }
func referenceID(r Reference) string     { return r.ID }

// links shows one list of each task that has it: "T001:FR-001,FR-002".
func links(f *Feature, list func(Task) []string) string {
	var out []string
	for _, t := range f.Tasks {
		if ids := list(t); len(ids) > 0 {
			out = append(out, t.ID+":"+strings.Join(ids, ","))
		}
	}
	return strings.Join(out, " ")
}

func cites(t Task) []string     { return t.Cites }
func dependsOn(t Task) []string { return t.DependsOn }
