package builtin_test

import (
	"context"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/builtin"
	"github.com/specbot-dev/specbot/internal/spec"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line may choose another
		panic(err)
	}
	m.Run()
}

const dir = "specs/012-loan-renewal"

// testingT is what *testing.T and *rapid.T share.
type testingT interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// library is a small Go service with a constitution.
var library = map[string]string{
	"go.mod":                      "module example.org/library\n\ngo 1.24\n\nrequire (\n\tgithub.com/go-chi/chi/v5 v5.1.0\n\tgithub.com/jackc/pgx/v5 v5.7.0\n\tgolang.org/x/text v0.20.0 // indirect\n)\n",
	"README.md":                   "# Library\n",
	"cmd/library/main.go":         "",
	"internal/loans/loan.go":      "",
	"internal/loans/loan_test.go": "",
	"internal/loans/history.go":   "",
	"internal/fines/fines.go":     "",
	"internal/members/members.go": "",
	"internal/notify/email.go":    "",
	"internal/catalog/search.go":  "",
	".specify/memory/constitution.md": "# Library Constitution\n\n## Core Principles\n\n### I. Tests First\n\nEvery change comes with a test that fails without it. No exceptions.\n\n" +
		"### II. Privacy\n\nWhat a member reads is shown to nobody else.\n",
}

// A checkout is a repository that drafts are committed to.
type checkout struct {
	t     testingT
	files fstest.MapFS
	req   draft.Request
}

func newCheckout(t testingT, trees ...map[string]string) *checkout {
	c := &checkout{t: t, files: fstest.MapFS{}}
	for _, tree := range trees {
		for name, text := range tree {
			c.files[name] = &fstest.MapFile{Data: []byte(text)}
		}
	}
	c.req = draft.Request{Repo: c.files, Trusted: c.files, Dir: dir, Branch: "012-loan-renewal", Today: time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)}
	return c
}

func (c *checkout) issue(title, body string) *checkout {
	c.req.Issue = draft.Issue{Number: 7, Title: title, Body: body, Author: "author", URL: "https://github.example/acme/library/issues/7"}
	return c
}

// sample files an issue from testdata, whose first line is its title.
func (c *checkout) sample(name string) *checkout {
	c.t.Helper()
	raw, err := os.ReadFile(filepath.Join("testdata", "issues", name+".md"))
	if err != nil {
		c.t.Fatalf("%v", err)
	}
	title, body, _ := strings.Cut(string(raw), "\n")
	return c.issue(title, body)
}

func samples(t *testing.T) []string {
	t.Helper()
	files, err := filepath.Glob("testdata/issues/*.md")
	if err != nil || len(files) == 0 {
		t.Fatalf("no sample issues: %v", err)
	}
	for i, file := range files {
		files[i] = strings.TrimSuffix(filepath.Base(file), ".md")
	}
	return files
}

type command func(context.Context, draft.Request) (draft.Result, error)

var (
	specify command = builtin.Drafter{}.Spec
	plan    command = builtin.Drafter{}.Plan
	tasks   command = builtin.Drafter{}.Tasks
)

// run commits what each command drafts, and returns the last result.
func (c *checkout) run(commands ...command) (result draft.Result) {
	c.t.Helper()
	for _, run := range commands {
		var err error
		if result, err = run(context.Background(), c.req); err != nil {
			c.t.Fatalf("%v", err)
		}
		for _, file := range result.Files {
			c.files[file.Path] = &fstest.MapFile{Data: file.Content}
		}
	}
	return result
}

func (c *checkout) read(name string) string {
	c.t.Helper()
	file, ok := c.files[c.req.Dir+"/"+name]
	if !ok {
		c.t.Fatalf("%s was not written; there are %v", name, maps.Keys(c.files))
	}
	return string(file.Data)
}

func (c *checkout) write(name, text string) {
	c.files[c.req.Dir+"/"+name] = &fstest.MapFile{Data: []byte(text)}
}

func (c *checkout) replace(name, old, with string) {
	c.t.Helper()
	wantAll(c.t, c.read(name), old)
	c.write(name, strings.Replace(c.read(name), old, with, 1))
}

// check fails the test if the checker finds an error.
func (c *checkout) check() *check.Result {
	c.t.Helper()
	result, err := check.Feature(c.files, c.req.Dir, check.Options{})
	if err != nil {
		c.t.Fatalf("%v", err)
	}
	for _, f := range result.Findings {
		if f.Severity == check.Error {
			c.t.Errorf("%s:%d: %s [%s]\n%s", f.File, f.Line, f.Message, f.Rule, c.files[f.File].Data)
		}
	}
	return result
}

func wantAll(t testingT, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func wantNone(t testingT, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q should not be in:\n%s", part, text)
		}
	}
}

func wantGolden(t *testing.T, name, got string) {
	t.Helper()
	file := filepath.Join("testdata", "golden", name)
	if *update {
		if err := os.WriteFile(file, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), got); diff != "" {
		t.Errorf("%s differs (-want +got); if that is meant, run with -update:\n%s", name, diff)
	}
}

// wantOnlyAdded checks that every line of before is in after, byte for byte and in order.
func wantOnlyAdded(t testingT, before, after string) {
	t.Helper()
	rest := after
	for line := range strings.Lines(before) {
		_, next, found := strings.Cut(rest, line)
		if !found {
			t.Errorf("%q was lost from:\n%s", line, after)
			return
		}
		rest = next
	}
}

func wantAllCited(t testingT, c *checkout) {
	t.Helper()
	f, err := spec.Read(c.files, c.req.Dir)
	if err != nil {
		t.Fatalf("%v", err)
	}
	for _, r := range coverage.Of(f).Requirements {
		if r.State != coverage.Cited && r.State != coverage.Retired {
			t.Errorf("%s is %s in:\n%s", r.ID, r.State, c.read("tasks.md"))
		}
	}
}

// wantNoFurtherChange checks that running the commands again changes nothing.
func wantNoFurtherChange(t testingT, c *checkout) {
	t.Helper()
	for _, run := range []command{plan, tasks} {
		if again := c.run(run); len(again.Files) > 0 {
			t.Errorf("%s changed on a second run: %v", again.Files[0].Path, again.Notes)
		}
	}
}
