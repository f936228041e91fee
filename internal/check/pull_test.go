package check

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	specFile = dir + "/spec.md"
	one      = "- **FR-001**: The desk MUST log loans.\n"
	again    = "- **FR-001**: The desk MUST cap renewals.\n"
	third    = "- **FR-001**: The desk MUST send post.\n"
	waived   = "<!-- specbot:ignore duplicate-id kept for the audit -->\n"
)

// pull shows each touched feature as "dir<previous:rule@line", and counts the calls for the base.
func pull(t *testing.T, base, head fstest.MapFS, opts Options, paths ...string) (shown string, baseCalls int) {
	t.Helper()
	c := Change{Head: head, Include: func(dir string) bool { return !strings.HasPrefix(dir, "ignored/") }}
	c.Base = func() (fs.FS, error) { baseCalls++; return base, nil }
	for _, p := range paths {
		now, previous, _ := strings.Cut(p, "<")
		c.Paths = append(c.Paths, ChangedPath{now, previous})
	}
	touched, err := Pull(c, opts)
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, f := range touched {
		s := strings.TrimSuffix(f.Dir+"<"+f.PreviousDir, "<")
		if f.Result == nil {
			s += " deleted"
		}
		for _, e := range f.Introduced {
			s += fmt.Sprintf(":%s@%d", e.Rule, e.Line)
		}
		all = append(all, s)
	}
	return strings.Join(all, ", "), baseCalls
}

func TestOnlyIntroducedErrorsFail(t *testing.T) {
	for _, c := range []struct{ name, base, head, want string }{
		{"a new error", one, one + again, ":duplicate-id@2"},
		{"an old error, moved", one + again, "# Loans\n\n" + one + again, ""},
		{"an old error, reworded", one + again, one + third, ""},
		{"a second instance, above the first", one + again, one + third + again, ":duplicate-id@2"},
		{"a new error with its own waiver", one, one + waived + again, ":duplicate-id@3"},
		{"an old error with a new waiver", one + again, one + waived + again, ""},
		{"an established waiver", one + waived + again, "\n" + one + waived + again, ""},
		{"a second instance beside a waived one", one + waived + again, one + waived + again + third, ":duplicate-id@4"},
		{"a copied waiver", one + waived + again, one + waived + again + waived + third, ":duplicate-id@5"},
		{"a waiver moved to a new error", one + waived + "- **FR-002**: B.\n", one + waived + again, ":duplicate-id@3"},
	} {
		got, calls := pull(t, files(specFile, c.base), files(specFile, c.head), Options{}, specFile)
		same(t, c.name, fmt.Sprint(got, " ", calls), dir+c.want+" 1")
	}
}

func TestANewWaiverWaivesWarningsOnly(t *testing.T) {
	head := files(specFile, "- **FR-001**: It MUST be fast. <!-- specbot:ignore vague-wording agreed -->\n")
	for severity, waived := range map[Severity]int{Warning: 1, Error: 0} {
		c := Change{Base: func() (fs.FS, error) { return files(), nil }, Head: head, Paths: []ChangedPath{{Path: specFile}}}
		touched, err := Pull(c, Options{Severities: map[string]Severity{"vague-wording": severity}})
		if err != nil {
			t.Fatal(err)
		}
		same(t, string(severity), []int{len(touched[0].Result.Waived), len(touched[0].Introduced)}, []int{waived, 1 - waived})
	}
}

func TestAnOldInvalidWaiverIsNotIntroduced(t *testing.T) {
	const invalid = "<!-- specbot:ignore no-such-rule why -->\n"
	opts := Options{Severities: map[string]Severity{"invalid-waiver": Error}}
	for base, want := range map[string]string{one + invalid: dir, one: dir + ":invalid-waiver@2"} {
		got, _ := pull(t, files(specFile, base), files(specFile, one+invalid), opts, specFile)
		same(t, base, got, want)
	}
}

func TestWhichFeaturesAreTouched(t *testing.T) {
	const other, renamed, change, archived = "specs/005-fines/spec.md", "specs/006-loans/spec.md", "openspec/changes/x", "openspec/changes/archive/2026-01-02-x"
	const delta = "## ADDED Requirements\n### Requirement: A\n"
	for _, c := range []struct {
		name       string
		base, head fstest.MapFS
		paths      []string
		want       string
		baseCalls  int
	}{
		{"code only", nil, files(specFile, one+again, "a.go", ""), []string{"a.go", "gone.go"}, "", 0},
		{"two sound features", nil, files(specFile, one, other, one), []string{other, specFile, dir + "/contracts/a.md"}, dir + ", specs/005-fines", 0},
		{"an ignored one", nil, files("ignored/001-x/spec.md", one+again), []string{"ignored/001-x/spec.md"}, "", 0},
		{"a deletion", files(specFile, one), files(), []string{specFile}, dir + " deleted", 1},
		{"one file deleted", nil, files(specFile, one), []string{dir + "/plan.md"}, dir, 0},
		{"a rename", files(specFile, one+again), files(renamed, one+again), []string{renamed + "<" + specFile}, "specs/006-loans<" + dir, 1},
		{"a rename that git missed", files(specFile, one+again), files(renamed, one+again), []string{renamed, specFile}, "specs/006-loans<" + dir, 1},
		{"names that differ in a digit", files("specs/004-2fa/spec.md", one), files("specs/005-3fa/spec.md", one), []string{"specs/004-2fa/spec.md", "specs/005-3fa/spec.md"},
			"specs/004-2fa deleted, specs/005-3fa", 1},
		{"a numbered change, archived without a rename", files("openspec/changes/012-x/proposal.md", ""), files("openspec/changes/archive/2026-01-02-012-x/proposal.md", ""),
			[]string{"openspec/changes/012-x/proposal.md", "openspec/changes/archive/2026-01-02-012-x/proposal.md"}, "openspec/changes/archive/2026-01-02-012-x<openspec/changes/012-x", 1},
		{"a file moved between features", nil, files(specFile, one, other, one, dir+"/plan.md", ""), []string{dir + "/plan.md<specs/005-fines/plan.md"}, dir + ", specs/005-fines", 0},
		{"an archived change", files(change+"/proposal.md", "", change+"/specs/a/spec.md", delta), files(archived+"/proposal.md", "", archived+"/specs/a/spec.md", delta),
			[]string{archived + "/proposal.md<" + change + "/proposal.md", archived + "/specs/a/spec.md<" + change + "/specs/a/spec.md"}, archived + "<" + change, 0},
	} {
		got, calls := pull(t, c.base, c.head, Options{}, c.paths...)
		same(t, c.name, fmt.Sprint(got, " ", calls), fmt.Sprint(c.want, " ", c.baseCalls))
	}
}

func TestNumberClash(t *testing.T) {
	const rival, clash = "specs/004-fines/spec.md", dir + ":duplicate-number@1"
	both := files(specFile, one, rival, one)
	for _, c := range []struct {
		name                string
		base, head, trusted fstest.MapFS
		path, want          string
	}{
		{"at the head", files(rival, one), both, nil, specFile, clash},
		{"merged since the branch was cut", files(), files(specFile, one), files(rival, one), specFile, clash},
		{"an old clash", both, both, both, specFile, dir},
		{"a rename that keeps its number", files(rival, one), files(specFile, one), files(rival, one), specFile + "<" + rival, dir + "<specs/004-fines"},
		{"another project's number", files(), files(specFile, one, "app/"+rival, one), nil, specFile, dir},
	} {
		got, _ := pull(t, c.base, c.head, Options{Trusted: c.trusted}, c.path)
		same(t, c.name, got, c.want)
	}
}

func TestPullReportsFailures(t *testing.T) {
	head := watch(files(specFile, one+again))
	for _, head.broken = range []string{"", dir} {
		c := Change{Base: func() (fs.FS, error) { return nil, errNetwork }, Head: head, Paths: []ChangedPath{{Path: specFile}}}
		if _, err := Pull(c, Options{}); !errors.Is(err, errNetwork) {
			t.Errorf("with %q failing: got %v", head.broken, err)
		}
	}
}
