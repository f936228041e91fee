package check

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/specbot-dev/specbot/internal/spec"
)

// TestCases checks every feature in each testdata/NAME.txtar, a small repository.
// The archive's comment says what the case shows, and then what to expect:
//
//	want REGEXP    some line of the description matches
//	no REGEXP      no line does
//
// See describe for the lines. A failure prints them, and so does -v.
func TestCases(t *testing.T) {
	names, err := filepath.Glob("testdata/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		t.Run(strings.TrimSuffix(filepath.Base(name), ".txtar"), func(t *testing.T) {
			archive, err := txtar.ParseFile(name)
			if err != nil {
				t.Fatal(err)
			}
			lines := describeArchive(t, archive)
			t.Log("\n" + strings.Join(lines, "\n"))
			expect(t, string(archive.Comment), lines)
		})
	}
}

func expect(t *testing.T, comment string, lines []string) {
	t.Helper()
	expectations := regexp.MustCompile(`(?m)^(want|no) (.+)$`).FindAllStringSubmatch(comment, -1)
	if len(expectations) == 0 {
		t.Error("the case expects nothing")
	}
	for _, e := range expectations {
		if found := slices.ContainsFunc(lines, regexp.MustCompile(e[2]).MatchString); found != (e[1] == "want") {
			t.Errorf("not met: %s", e[0])
		}
	}
}

func describeArchive(t *testing.T, archive *txtar.Archive) []string {
	t.Helper()
	fsys, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	dirs, err := spec.Discover(fsys, ".")
	if err != nil {
		t.Fatal(err)
	}
	lines := []string{fmt.Sprintf("features: %d", len(dirs))}
	for _, dir := range dirs {
		lines = append(lines, describe(mustCheck(t, fsys, dir, Options{}))...)
	}
	return lines
}

// describe writes a result as lines such as these:
//
//	feature specs/001-seeds: speckit, 2 requirements, 1 criteria, 1 stories, 1 of 2 tasks done
//	requirement FR-001 cited: The library MUST record each loan.
//	task T002 open after [T001]: Refuse a loan
//	warning vague-wording specs/001-seeds/spec.md:17: MESSAGE fix: FIX
func describe(r *Result) []string {
	f := r.Feature
	done, total := f.Progress()
	lines := []string{fmt.Sprintf("feature %s: %s, %d requirements, %d criteria, %d stories, %d of %d tasks done",
		f.Dir, f.Format, len(f.Requirements), len(f.Criteria), len(f.Stories), done, total)}
	for i, req := range f.Requirements {
		lines = append(lines, fmt.Sprintf("requirement %s %s: %s", req.ID, r.Coverage.Requirements[i].State, req.Text))
	}
	for _, task := range f.Tasks {
		state := "open"
		switch {
		case task.Retired:
			state = "retired"
		case task.Done:
			state = "done"
		}
		lines = append(lines, fmt.Sprintf("task %s %s after %v: %s", task.ID, state, task.DependsOn, task.Title))
	}
	for _, found := range r.Findings {
		lines = append(lines, fmt.Sprintf("%s %s %s:%d: %s fix: %s", found.Severity, found.Rule, found.File, found.Line, found.Message, found.Fix))
	}
	return lines
}
