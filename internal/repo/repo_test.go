package repo

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
)

var files = strings.Fields(`main.go README.md specs/README.md specs/001-a/notes.md src/b/util.ts b/util.ts src/loan.ts
	web/src/loan.ts web/src/only.ts web/docs/specs/001-b/spec.md shelf/queue.py apps/inspector/lib/a.ts apps/shop/lib/a.ts`)

func indexes() map[string]*Index {
	tree := fstest.MapFS{"node_modules/x/only.ts": {}}
	for _, file := range files {
		tree[file] = &fstest.MapFile{}
	}
	return map[string]*Index{"NewIndex": NewIndex(tree), "IndexOf": IndexOf(files)}
}

func TestLocate(t *testing.T) {
	for _, c := range []struct{ name, dir, path, want string }{
		{"in full", "specs/001-a", "src/loan.ts", "src/loan.ts"},
		{"from the root", ".", "/src/loan.ts", "src/loan.ts"},
		{"with a dot", ".", "./only.ts", "web/src/only.ts"},
		{"by an ending, dependencies aside", ".", "only.ts", "web/src/only.ts"},
		{"by an ending that two have", ".", "loan.ts", "src/loan.ts web/src/loan.ts"},
		{"in the feature's folder", "specs/001-a", "notes.md", "specs/001-a/notes.md"},
		{"the project's file before the specs folder's", "specs/001-a", "README.md", "README.md"},
		{"a monorepo's project before the root", "web/specs/001-b", "src/loan.ts", "web/src/loan.ts"},
		{"a project whose specs lie deeper", "web/docs/specs/001-b", "src/loan.ts", "web/src/loan.ts"},
		{"on somebody's machine, by the longest ending", ".", "/home/ann/shelf/src/b/util.ts", "src/b/util.ts"},
		{"a new file that is named like one at the root", ".", "cmd/new/main.go", ""},
		{"a root file on somebody's machine", ".", "/home/ann/shelf/main.go", "main.go"},
		{"a project whose name holds spec", "apps/inspector/specs/001-c", "lib/a.ts", "apps/inspector/lib/a.ts"},
		{"a project with no specs folder", "apps/shop/features/001-d", "lib/a.ts", "apps/shop/lib/a.ts"},
		{"in another folder", ".", "lib/only.ts", ""},
	} {
		for kind, index := range indexes() {
			if got := strings.Join(index.Locate(c.dir, c.path), " "); got != c.want || index.Err() != nil {
				t.Errorf("%s, %s: got %q (%v), want %q", c.name, kind, got, index.Err(), c.want)
			}
		}
	}
}

func TestLocateFrame(t *testing.T) {
	for name, want := range map[string]string{
		"/home/ann/shelf/main.go":               "main.go",
		"example.com/shelf/main.go":             "main.go",
		"/app/queue.py":                         "shelf/queue.py",
		"/opt/other/queue.py":                   "",
		"/usr/lib/python3.12/shelf/queue.py":    "",
		"/venv/site-packages/shelf/queue.py":    "shelf/queue.py",
		"/venv/site-packages/requests/queue.py": "",
		"loan.ts":                               "",
		"/home/ann/shelf/specs/001-a/notes.md":  "",
	} {
		if got, ok := IndexOf(files).LocateFrame(name); got != want || ok != (want != "") {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

type brokenFS struct{}

func (brokenFS) Open(string) (fs.File, error) { return nil, fs.ErrPermission }

func TestAFailureIsKept(t *testing.T) {
	index := NewIndex(brokenFS{})
	if found := index.Locate(".", "main.go"); found != nil || !errors.Is(index.Err(), fs.ErrPermission) {
		t.Errorf("got %v and %v", found, index.Err())
	}
}

func TestKindOf(t *testing.T) {
	for want, names := range map[Kind]string{
		Skipped: "README.md docs/sample.yml vendor/x/x.go .tool/x.go a/testdata/x.go api.pb.go api.gen.ts api_generated.py Form.designer.cs app.js.map",
		Support: "config.yml .github/workflows/ci.yml tests/data.json",
		Code:    "main.go docs/conf.py id_gen.go target/deploy.go contest.py latest/a.py agency.js inspect.rb model.jl",
		Test:    "a_test.go tests/a.py test_a.py a.spec.ts a.cy.js src/__tests__/a.tsx LoanTests.cs spec/a_spec.rb e2e/a.ts test/runtests.jl loans.feature",
	} {
		for file := range strings.FieldsSeq(names) {
			if got := KindOf(file); got != want || IsSource(file) != (want >= Code) {
				t.Errorf("%s is of kind %d, want %d", file, got, want)
			}
		}
	}
}
