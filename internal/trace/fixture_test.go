package trace

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/aymanbagabas/go-udiff"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/policy"
)

// files are contents by path. Laid over others, gone deletes one.
type files map[string]string

const (
	gone = "(deleted)"

	loansDir   = "specs/012-loan-renewal"
	loansSpec  = loansDir + "/spec.md"
	loansPlan  = loansDir + "/plan.md"
	loansTasks = loansDir + "/tasks.md"
)

var (
	defaults   = policy.Default()
	everything = Scope{Path: "."}

	loans = files{
		loansSpec: `# Feature Specification: Loan renewal

**Status**: Approved

## Requirements

- **FR-001**: A member MUST be able to renew a loan.
- **FR-002**: A loan MUST NOT be renewed more than twice.
- **FR-003**: A renewal MUST be confirmed by e-mail.
- ~~**FR-004**: A renewal MUST be confirmed by fax.~~

## Success Criteria

- **SC-001**: A renewal takes under a minute.
`,
		loansPlan: "# Plan\n\nExtend the loan package.\n\n- [ ] No new dependency\n",
		loansTasks: `# Tasks

- [ ] T001 Renew a loan in loan/renew.go (FR-001)
- [ ] T002 Count renewals in loan/limit.go (FR-002)
  - Verify: run loan/limit_test.go
- [ ] T003 Send the confirmation in mail/confirm.go (FR-003)
- [ ] T004 Add the mail library to package.json
`,
	}
	signIn = files{
		"specs/007-authentication/spec.md":  "# Sign in\n\n## Requirements\n\n- **FR-001**: A member MUST sign in.\n- **FR-AUTH-002**: Five failures MUST lock the account.\n",
		"specs/007-authentication/tasks.md": "# Tasks\n\n- [x] T001 Check the password in auth/check.go (FR-001)\n",
		"auth/check.go":                     "package auth\n",
	}
)

// others are n features that have nothing to do with anything.
func others(n int) files {
	all := files{}
	for i := range n {
		dir := fmt.Sprintf("specs/%d-other/", 100+i)
		all[dir+"spec.md"] = "# Other\n\n## Requirements\n\n- **FR-001**: It MUST be so.\n"
		all[dir+"tasks.md"] = fmt.Sprintf("# Tasks\n\n- [ ] T001 Make it so in other/so%d.go (FR-001)\n", i)
	}
	return all
}

// with returns one of f's files, with each old text replaced by the new that follows it.
func (f files) with(name string, oldNew ...string) files {
	return files{name: strings.NewReplacer(oldNew...).Replace(f[name])}
}

func merged(layers ...files) files {
	all := files{}
	for _, layer := range layers {
		maps.Copy(all, layer)
	}
	maps.DeleteFunc(all, func(_, content string) bool { return content == gone })
	return all
}

func repository(layers ...files) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, content := range merged(layers...) {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return fsys
}

// changeOf is the pull request that lays edits over base.
func changeOf(t *testing.T, base files, edits ...files) Change {
	t.Helper()
	head := merged(append([]files{base}, edits...)...)
	c := Change{Head: repository(head), Merged: repository(base), Base: func() (fs.FS, error) { return repository(base), nil }}
	var paths []check.ChangedPath
	for _, name := range slices.Sorted(maps.Keys(merged(base, head))) {
		before, existed := base[name]
		after, exists := head[name]
		if before == after && existed == exists {
			continue
		}
		file := git.ChangedFile{Path: name, Status: git.Modified}
		if !existed {
			file.Status = git.Added
		} else if !exists {
			file.Status = git.Removed
		}
		if _, hunks, ok := strings.Cut(udiff.Unified("a", "b", before, after), "+++ b\n"); ok {
			file.Patch, file.Additions, file.Deletions = hunks, strings.Count(hunks, "\n+"), strings.Count(hunks, "\n-")
		}
		c.Files, paths = append(c.Files, file), append(paths, check.ChangedPath{Path: name})
	}
	var err error
	c.Touched, err = check.Pull(check.Change{Base: c.Base, Head: c.Head, Paths: paths}, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func traceOf(t *testing.T, c Change, rules policy.Policy) *Report {
	t.Helper()
	report, err := Pull(t.Context(), c, rules)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// rowsOf shows each row as "012 FR-001 tested loan/renew.go:1 loan/renew_test.go:0", and a likely file as "~loan/limit.go@T002".
func rowsOf(r *Report) (rows []string) {
	for _, f := range r.Features {
		for _, row := range f.Rows {
			rows = append(rows, fmt.Sprint(shortName(f.Dir), " ", row.ID, " ", row.State, linksOf(row)))
		}
	}
	return rows
}

func linksOf(row Row) (links string) {
	for _, link := range slices.Concat(row.Code, row.Tests) {
		links += fmt.Sprintf(" %s:%d", link.File, link.Line)
	}
	for _, link := range row.Likely {
		links += fmt.Sprintf(" ~%s@%s", link.File, link.Task)
	}
	return links
}

// findingsOf shows each finding as "warning unknown-reference a.go:1", leaving out some rules.
func findingsOf(r *Report, except ...check.Rule) (found []string) {
	for _, f := range r.Findings {
		if !slices.ContainsFunc(except, func(r check.Rule) bool { return r.Name == f.Rule }) {
			found = append(found, fmt.Sprintf("%s %s %s:%d", f.Severity, f.Rule, path.Base(f.File), f.Line))
		}
	}
	return found
}

func concernedBy(r *Report) (names []string) {
	for _, f := range r.Features {
		names = append(names, shortName(f.Dir))
	}
	return names
}

func same(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func says(t *testing.T, got any, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(got), want) {
		t.Errorf("%v lacks %q", got, want)
	}
}

// watched records the files that are opened, and fails each if told to.
type watched struct {
	fstest.MapFS
	opened map[string]bool
	err    error
}

var watching sync.Mutex

func (w watched) Open(name string) (fs.File, error) {
	watching.Lock()
	defer watching.Unlock()
	w.opened[name] = true
	if w.err != nil {
		return nil, w.err
	}
	return w.MapFS.Open(name)
}

// watchedCommit gives its files ids, as a commit does.
type watchedCommit struct{ watched }

func (w watchedCommit) BlobSHA(name string) (string, bool) {
	return fmt.Sprintf("%x", sha256.Sum256(w.MapFS[name].Data)), true
}
