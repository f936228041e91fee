package cli

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	tracedSpec = `# Feature Specification: Loan renewal

## Requirements

- **FR-001**: A member MUST be able to renew a loan.
- **FR-002**: A loan MUST NOT be renewed more than twice.
- **FR-003**: A renewal MUST be confirmed by e-mail.
`
	tracedTasks = `# Tasks

- [ ] T001 Renew a loan in loan/renew.go (FR-001)
- [ ] T002 Send the confirmation in mail/confirm.go (FR-003)
`
)

func writeTree(t testing.TB, root string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		file := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

// tracedCheckout makes a small repository the working directory.
func tracedCheckout(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	writeTree(t, ".", map[string]string{
		"specs/012-loan-renewal/spec.md":  tracedSpec,
		"specs/012-loan-renewal/plan.md":  "# Plan\n\nExtend the loan package.\n",
		"specs/012-loan-renewal/tasks.md": tracedTasks,
		"loan/renew.go":                   "package loan\n\n// @req 012/FR-001\n",
		"loan/renew_test.go":              "package loan\n\n// @req 012/FR-001\n",
		"loan/limit.go":                   "package loan\n\n// FR-002\n// @req 012/FR-009\n",
	})
}

func runTrace(t *testing.T, args ...string) (string, error) {
	t.Helper()
	var out bytes.Buffer
	cmd := traceCommand()
	cmd.SilenceUsage, cmd.SilenceErrors = true, true
	cmd.SetArgs(append([]string{}, args...))
	cmd.SetOut(&out)
	err := cmd.ExecuteContext(t.Context())
	return filepath.ToSlash(out.String()), err
}

func wantTrace(t *testing.T, wantErr error, args []string, parts ...string) string {
	t.Helper()
	out, err := runTrace(t, args...)
	if !errors.Is(err, wantErr) {
		t.Fatalf("trace %v: error %v, want %v\n%s", args, err, wantErr, out)
	}
	for _, part := range parts {
		if !strings.Contains(out, part) {
			t.Errorf("trace %v lacks %q:\n%s", args, part, out)
		}
	}
	return out
}

func TestTracePrintsTheMatrix(t *testing.T) {
	tracedCheckout(t)
	want := `specs/012-loan-renewal: 3 requirements (1 tested, 1 with no test found, 1 not linked), 0 of 2 tasks done
  FR-001  tested           A member MUST be able to renew a loan.
      tasks  T001
      code   loan/renew.go:3
      tests  loan/renew_test.go:3
  FR-002  no test found    A loan MUST NOT be renewed more than twice.
      code   loan/limit.go:3
  FR-003  not linked       A renewal MUST be confirmed by e-mail.
      tasks  T002

loan/limit.go:4: warning: FR-009 is not a requirement of 012-loan-renewal. [unknown-reference]
    fix: Correct the id, or add the requirement to the spec.

Traced 1 feature: 3 requirements (1 tested, 1 with no test found, 1 not linked), 0 of 2 tasks done. 1 finding.
`
	if diff := cmp.Diff(want, wantTrace(t, nil, nil)); diff != "" {
		t.Error(diff)
	}
	wantTrace(t, ErrFailed, []string{"--fail-on", "warning"})
	wantTrace(t, nil, []string{"--format", "markdown"},
		"| [012-loan-renewal](/specs/012-loan-renewal/spec.md) | Loan renewal | 0 of 2 | 1 | 1 | 0 | 1 |", "[loan/renew.go:3](/loan/renew.go#L3)")

	t.Chdir("specs/012-loan-renewal")
	wantTrace(t, nil, nil, "../../loan/renew.go:3", "FR-009")
}

func TestTraceJSON(t *testing.T) {
	tracedCheckout(t)
	out := wantTrace(t, nil, []string{"--format", "json"})
	var got struct {
		Features []struct {
			Requirements []struct{ State string }
		}
		Findings []struct{ Rule string }
	}
	if err := json.Unmarshal([]byte(out), &got); err != nil {
		t.Fatal(err)
	}
	if got.Features[0].Requirements[2].State != "unimplemented" || got.Findings[0].Rule != "unknown-reference" || strings.Contains(out, "null") {
		t.Errorf("unexpected JSON:\n%s", out)
	}
}

func TestTraceKeepsTextAsText(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTree(t, ".", map[string]string{".kiro/specs/loans/requirements.md": "# Requirements\n\n### Requirement 2: Loans\n\n#### Acceptance Criteria\n\n" +
		"1. =SUM(A1) SHALL be shown;=B2 | <b>as typed</b> \x1b[2J\n"})

	records, err := csv.NewReader(strings.NewReader(wantTrace(t, nil, []string{"--format", "csv"}))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if id, text := records[1][1], records[1][3]; id != "'2.1" || !strings.HasPrefix(text, "'=SUM(A1) SHALL be shown;'=B2") {
		t.Errorf("a spreadsheet would evaluate %q or %q", id, text)
	}
	wantTrace(t, nil, []string{"--format", "markdown"}, `\| &lt;b&gt;as typed`)
	if out := wantTrace(t, nil, nil, "as typed"); strings.Contains(out, "\x1b") {
		t.Errorf("an escape sequence reached the terminal: %q", out)
	}
}

func TestTraceRefusesBadInput(t *testing.T) {
	tracedCheckout(t)
	for want, args := range map[string][]string{
		"text, json, csv, markdown, html": {"--format", "xlsx"},
		"for --fail-on":                   {"--fail-on", "sometimes"},
		"nowhere does not exist":          {"nowhere"},
		"takes one PATH":                  {"loan", "specs"},
		"--base is empty":                 {"--base", ""},
	} {
		if _, err := runTrace(t, args...); err == nil || errors.Is(err, ErrFailed) || !strings.Contains(err.Error(), want) {
			t.Errorf("trace %v: error %v, want one with %q", args, err, want)
		}
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := runTrace(t, "--base", "main"); err == nil || !strings.Contains(err.Error(), "not on the PATH") {
		t.Errorf("without git: %v", err)
	}
	wantTrace(t, nil, nil, "Traced 1 feature")
}

// tracedClone commits tracedCheckout to main, and returns a way to run git there.
func tracedClone(t *testing.T, more map[string]string) func(args ...string) {
	t.Helper()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not on the PATH")
	}
	tracedCheckout(t)
	writeTree(t, ".", more)
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	git := func(args ...string) {
		t.Helper()
		args = append([]string{"-c", "user.name=Test", "-c", "user.email=test@example.com"}, args...)
		if out, err := exec.CommandContext(t.Context(), "git", args...).CombinedOutput(); err != nil {
			t.Fatalf("git %v: %v\n%s", args, err, out)
		}
	}
	git("init", "-b", "main")
	git("add", ".")
	git("commit", "-m", "Start")
	git("checkout", "-b", "work")
	return git
}

var againstMain = []string{"--base", "main"}

func TestTraceShowsALikelyFileInEveryFormat(t *testing.T) {
	git := tracedClone(t, map[string]string{"specs/012-loan-renewal/tasks.md": "- [ ] T001 Confirm a renewal by e-mail\n"})
	writeTree(t, ".", map[string]string{"specs/012-loan-renewal/tasks.md": "- [x] T001 Confirm a renewal by e-mail\n", "mail/send.go": "package mail\n"})
	git("add", ".")
	git("commit", "-m", "Send it")
	for format, want := range map[string][]string{
		"text":     {"1 likely", "FR-003  likely", "guess  mail/send.go (by T001, ticked in "},
		"json":     {`"state": "unimplemented"`, `"file": "mail/send.go"`, `"task": "T001"`, `"commit": "`},
		"csv":      {"FR-003,unimplemented,", ",,,,mail/send.go\n"},
		"markdown": {"| likely |  | likely [mail/send.go](/mail/send.go) |"},
		"html":     {`data-state="likely"`, "<code>mail/send.go</code> <small>likely, by T001"},
	} {
		wantTrace(t, nil, []string{"--format", format}, want...)
	}
	t.Setenv("PATH", t.TempDir())
	wantTrace(t, nil, nil, "FR-003  not linked", "The history was not read, so there may be fewer links: git is not on the PATH")
}

func TestTraceBaseShowsOnlyTheChange(t *testing.T) {
	git := tracedClone(t, nil)
	git("config", "diff.noprefix", "true")
	git("config", "color.ui", "always")
	wantTrace(t, nil, againstMain, "concerns no feature")

	git("mv", "loan/limit.go", "loan/größte zahl.go")
	git("commit", "-m", "Rename")
	writeTree(t, ".", map[string]string{
		"mail/send.go":                    "package mail\r\n\r\n// FR-003\r\n",
		"mail/logo.dat":                   "\x00// @req 012/FR-404",
		"specs/012-loan-renewal/tasks.md": strings.Replace(tracedTasks, "[ ] T002", "[x] T002", 1),
	})
	out := wantTrace(t, nil, againstMain, "code   mail/send.go:3", "FR-003 has code and no test",
		"T002 is ticked here, but none of the files that it names changed or exist: mail/confirm.go")
	for _, old := range []string{"FR-009", "FR-404", "FR-002", "stale"} {
		if strings.Contains(out, old) {
			t.Errorf("%s is not part of the change:\n%s", old, out)
		}
	}
	for _, rev := range []string{"nope", "--output=x"} {
		if _, err := runTrace(t, "--base", rev); err == nil || !strings.Contains(err.Error(), "is not a branch, tag or commit") {
			t.Errorf("--base %s: %v", rev, err)
		}
	}
}

func TestTraceBaseFollowsAChangeInMeaning(t *testing.T) {
	git := tracedClone(t, nil)
	writeTree(t, ".", map[string]string{"specs/012-loan-renewal/plan.md": "# Plan\n\nAdd a renewal package.\n"})
	git("commit", "-am", "Plan again")
	writeTree(t, ".", map[string]string{"specs/012-loan-renewal/spec.md": strings.Replace(tracedSpec, "twice", "once", 1)})
	git("commit", "-am", "Allow one renewal")
	wantTrace(t, nil, againstMain, "1 requirement changed in the spec", "FR-002  reworded", "code   loan/limit.go:3", "plan.md is stale", "tasks.md is stale")

	writeTree(t, ".", map[string]string{"specs/012-loan-renewal/plan.md": "# Plan\n\nAllow one renewal.\n"})
	if out := wantTrace(t, nil, againstMain, "tasks.md is stale"); strings.Contains(out, "plan.md is stale") {
		t.Errorf("the plan was brought up to date:\n%s", out)
	}
}

func TestTraceBaseObeysThePolicyOfTheBase(t *testing.T) {
	tracedClone(t, map[string]string{".github/specbot.yml": "lifecycle: frozen\n"})
	writeTree(t, ".", map[string]string{
		".github/specbot.yml":            "lifecycle: living\n",
		"specs/012-loan-renewal/spec.md": strings.Replace(tracedSpec, "twice", "once", 1),
	})
	wantTrace(t, ErrFailed, againstMain, "spec.md:6: error: 012-loan-renewal is merged and frozen")
}
