package trace

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/text/encoding/unicode"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

func matrixOf(t *testing.T, scope Scope, layers ...files) *Report {
	t.Helper()
	report, err := Matrix(t.Context(), repository(layers...), nil, defaults, scope)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// linkedRows are the rows that have code or tests.
func linkedRows(r *Report) []string {
	return slices.DeleteFunc(rowsOf(r), func(row string) bool { return !strings.ContainsAny(row, ":~") })
}

func problemsOf(r *Report) []string { return findingsOf(r, rule.Unimplemented, rule.Untested) }

func TestMatrix(t *testing.T) {
	report := matrixOf(t, everything, loans, loans.with(loansTasks, "[ ] T002", "[x] T002"), files{
		"loan/renew.go":      "// @req 012/FR-001\n// FR-004\n// @req 012/FR-009\n// @req 099/FR-001\n// @req 012/SC-001\n// FR-010\n",
		"loan/renew_test.go": "// @req 12/fr-1\n",
		"loan/limit.go":      "package loan\n",
		"mail/confirm.go":    "package mail\n",
	})
	same(t, rowsOf(report),
		"012 FR-001 tested loan/renew.go:1 loan/renew_test.go:1",
		"012 FR-002 untested loan/limit.go:0",
		"012 FR-003 unimplemented", // its task is open, so that its file exists shows nothing
		"012 FR-004 retired loan/renew.go:2")
	same(t, findingsOf(report),
		"warning retired-reference renew.go:2", "warning unknown-reference renew.go:3", "warning unknown-reference renew.go:4",
		"warning unknown-reference renew.go:6", "warning missing-verify-file tasks.md:4",
		"notice untested-requirement spec.md:8", "notice unimplemented-requirement spec.md:9")
}

func TestBareIDsNeedOneOwner(t *testing.T) {
	report := matrixOf(t, everything, loans, signIn, files{
		"a.go":          "// FR-001\n// FR-001\n",
		"b.go":          "// FR-AUTH-002 and FR-003\n",
		"c.go":          "// FR-001\n// @req 012/FR-002\n",
		"auth/check.go": "// FR-001\n",
		"d.go":          "// UTF-8, SHA-256, JIRA-001, Requirement 2.3 and the region FR-01\n",
	})
	same(t, linkedRows(report),
		"007 FR-001 untested auth/check.go:1", "007 FR-AUTH-002 untested b.go:1",
		"012 FR-001 untested c.go:1", "012 FR-002 untested c.go:2", "012 FR-003 untested b.go:1")
	same(t, problemsOf(report), "notice ambiguous-reference a.go:1")
}

func TestRangesAndClauses(t *testing.T) {
	report := matrixOf(t, everything, loans, files{"a.go": "// @req 012/FR-002..FR-004\n// @req 012/FR-001b\n"})
	same(t, linkedRows(report), "012 FR-001 untested a.go:2", "012 FR-002 untested a.go:1", "012 FR-003 untested a.go:1")
	same(t, problemsOf(report))
}

func TestMatrixLeavesOutWhatIsNotOurs(t *testing.T) {
	const cites = "// @req 012/FR-001\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("\r\n" + cites)
	fsys := repository(loans, files{
		".gitignore": "# output\r\n/build/\r\n*.tmp.go\r\n!keep.tmp.go\r\n", "web/.gitignore": "out\n",
		"build/a.go": cites, "build/specs/001-copy/spec.md": loans[loansSpec], "a.tmp.go": cites, "web/out/a.js": cites,
		"vendor/a.go": cites, "sub/.git": "gitdir: elsewhere", "sub/a.go": cites, "binary.go": "\x00" + cites, "huge.go": cites + strings.Repeat("\n", MaxFileSize),
		loansDir + "/contracts/api.ts": cites,
		"keep.tmp.go":                  cites, "out/a.js": cites, "wide.ps1": wide,
	})
	fsys["link.go"] = &fstest.MapFile{Data: []byte("keep.tmp.go"), Mode: fs.ModeSymlink}
	report, err := Matrix(t.Context(), fsys, nil, defaults, everything)
	if err != nil {
		t.Fatal(err)
	}
	same(t, concernedBy(report), "012")
	same(t, linkedRows(report), "012 FR-001 untested keep.tmp.go:1 out/a.js:1 wide.ps1:2")
	says(t, report.Gaps, "huge.go")
}

func TestALooseFileNameIsSoughtPastGitsOwnFolders(t *testing.T) {
	report := matrixOf(t, everything, loans, files{
		loansTasks:  "- [x] T001 Renew a loan in renew.go (FR-001)\n",
		".git/HEAD": "ref: refs/heads/main\n", "sub/.git": "gitdir: elsewhere", "sub/renew.go": "",
		"loan/renew.go": "",
	})
	same(t, linkedRows(report)[:1], "012 FR-001 untested loan/renew.go:0")
}

func TestARangePastTheLastRequirementIsReported(t *testing.T) {
	report := matrixOf(t, everything, loans, files{"a.go": "// @req 012/FR-002..FR-009\n"})
	same(t, problemsOf(report), "warning unknown-reference a.go:1")
	says(t, report.Findings, "FR-009 is not a requirement of 012-loan-renewal")
}

func TestAFeatureThatPolicyLeavesOutIsTracedWhenNamed(t *testing.T) {
	rules := defaults
	rules.Specs.Ignore = []string{loansDir}
	for path, want := range map[string][]string{".": nil, "specs": nil, loansDir: {"012"}, loansSpec: {"012"}} {
		report, err := Matrix(t.Context(), repository(loans), nil, rules, Scope{Path: path})
		if err != nil {
			t.Fatal(err)
		}
		same(t, concernedBy(report), want...)
	}
}

func TestProjectsOfAMonorepoNumberSeparately(t *testing.T) {
	report := matrixOf(t, everything, files{
		"apps/a/specs/012-x/spec.md": loans[loansSpec], "apps/b/specs/012-y/spec.md": loans[loansSpec],
		"apps/b/specs/012-y/tasks.md": "- [x] T001 Count in src/limit.go (FR-002)\n",
		"apps/a/src/limit.go":         "// @req 012/FR-001\n", "apps/b/src/limit.go": "",
		"lib/shared.go": "// @req 012/FR-001\n// @req 012-y/FR-003\n",
	})
	same(t, linkedRows(report), "012 FR-001 untested apps/a/src/limit.go:1", "012 FR-002 untested apps/b/src/limit.go:0", "012 FR-003 untested lib/shared.go:2")
	same(t, problemsOf(report), "notice ambiguous-reference shared.go:1")
}

func TestKiroAndOpenSpec(t *testing.T) {
	report := matrixOf(t, everything, files{
		".kiro/specs/holds/requirements.md":          "### Requirement 2: Holds\n\n#### Acceptance Criteria\n\n1. THE desk SHALL hold a book\n2. THE desk SHALL release it\n",
		"openspec/specs/loans/spec.md":               "## Requirements\n\n### Requirement: Renewal limit\nIt SHALL stop at two.\n",
		"openspec/changes/fines/proposal.md":         "## Why\nFines.\n",
		"openspec/changes/fines/specs/loans/spec.md": "## ADDED Requirements\n\n### Requirement: Late fee\nIt SHALL charge.\n",
		"a.ts":      "// @req holds/2.1\n// @req loans/renewal-limit\n// @req loans/\"Late fee\"\n// @req loans/no-such\n// @req holds/2.9\n// @req path/to\n",
		"a.test.ts": "// @req holds/2.1\n// Validates: Requirements 2.2\n",
	})
	same(t, linkedRows(report), "holds 2.1 tested a.ts:1 a.test.ts:1", "holds 2.2 tested a.test.ts:2", "fines Late fee untested a.ts:3", "loans Renewal limit untested a.ts:2")
	same(t, problemsOf(report), "warning unknown-reference a.ts:4", "warning unknown-reference a.ts:5")
}

func TestScope(t *testing.T) {
	tree := merged(loans, signIn, files{
		"specs/archive/003-old/spec.md": loans[loansSpec],
		"loan/a.go":                     "// @req 012/FR-001\n// @req 012/FR-009\n",
		"auth/a.go":                     "// @req 007/FR-009\n// @req 003/FR-001\n",
	})
	whole := matrixOf(t, everything, tree)
	same(t, concernedBy(whole), "007", "012")
	same(t, problemsOf(whole), "warning unknown-reference a.go:1", "warning unknown-reference a.go:2")
	says(t, whole.Gaps, "1 archived feature")
	same(t, concernedBy(matrixOf(t, Scope{Path: ".", All: true}, tree)), "007", "012", "003")
	for _, path := range []string{loansDir, loansSpec, "loan"} {
		part := matrixOf(t, Scope{Path: path}, tree)
		same(t, concernedBy(part), "012")
		same(t, problemsOf(part), "warning unknown-reference a.go:2")
	}
}

func TestAnUnreadableSpecMakesNoReferenceUnknown(t *testing.T) {
	report := matrixOf(t, everything, files{loansSpec: "version https://git-lfs.github.com/spec/v1\n", "a.go": "// @req 012/FR-001\n"})
	same(t, findingsOf(report))
	says(t, report.Gaps, "Git LFS")
}

func TestPolicySetsSeverities(t *testing.T) {
	rules := defaults
	rules.Rules = map[string]check.Severity{rule.UnknownReference.Name: check.Error, rule.Unimplemented.Name: check.Off}
	report, err := Matrix(t.Context(), repository(loans, files{"a.go": "// @req 012/FR-009\n"}), nil, rules, everything)
	if err != nil {
		t.Fatal(err)
	}
	same(t, findingsOf(report), "error unknown-reference a.go:1")
}

func TestMatrixStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Matrix(ctx, repository(loans), nil, defaults, everything); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// Each case is a sentence, a blank line, the rows and findings that it should give, and the files.
func TestCases(t *testing.T) {
	names, _ := filepath.Glob("testdata/*.txtar")
	if len(names) == 0 {
		t.Fatal("no cases")
	}
	for _, name := range names {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			t.Fatal(err)
		}
		tree := files{}
		for _, file := range archive.Files {
			tree[file.Name] = string(file.Data)
		}
		want := strings.Split(strings.TrimSpace(string(archive.Comment)), "\n")[2:]
		t.Run(filepath.Base(name), func(t *testing.T) {
			report := matrixOf(t, everything, tree)
			same(t, append(rowsOf(report), problemsOf(report)...), want...)

			r := gittest.New(t)
			r.Commit("Start", tree)
			report = matrixOfClone(t, r.Dir)
			same(t, append(rowsOf(report), problemsOf(report)...), want...)
		})
	}
}

func TestAnIDCitesOneRequirementHoweverItIsTyped(t *testing.T) {
	for _, id := range []string{"FR\u2011003", "FR–003", "FR 003", "FR-００３", "ＦＲ－００３"} {
		same(t, linkedRows(matrixOf(t, everything, loans, files{"a.go": "// @req 012/" + id + "\n"})), "012 FR-003 untested a.go:1")
	}
	for _, id := range []string{"FR", "FR-", "FR-???", "FR 099"} {
		same(t, linkedRows(matrixOf(t, everything, loans, files{"a.go": "// @req 012/" + id + "\n"})))
	}
	same(t, linkedRows(matrixOf(t, everything, loans, files{"a.go": "// 012/FR-001-002\n"})), "012 FR-001 untested a.go:1", "012 FR-002 untested a.go:1")
}

func TestStarsInCodeAreKept(t *testing.T) {
	report := matrixOf(t, everything, loans.with(loansSpec, "renew a loan", "use `**` at **any** depth"))
	says(t, report.Features[0].Rows[0].Text, "use `**` at any depth")
}

func TestTheWordsAroundAnIDChooseBetweenFeatures(t *testing.T) {
	report := matrixOf(t, everything, loans, signIn, files{"a.go": "// FR-001: renew the loan\n", "b.go": "// FR-001: for a member\n"})
	same(t, linkedRows(report), "007 FR-001 untested auth/check.go:0", "012 FR-001 untested a.go:1")
	same(t, problemsOf(report), "notice ambiguous-reference b.go:1")
}

func TestALikelyLinkSatisfiesNoGate(t *testing.T) {
	rules := defaults
	rules.Rules = map[string]check.Severity{rule.Unimplemented.Name: check.Error}
	fsys := repository(files{
		loansSpec:  "## Requirements\n\n- **FR-001**: A member MUST be able to renew a loan.\n",
		loansTasks: "- [x] T001 Let a member renew a loan in loan/renew.go\n", "loan/renew.go": "",
	})
	report, err := Matrix(t.Context(), fsys, nil, rules, everything)
	if err != nil {
		t.Fatal(err)
	}
	same(t, rowsOf(report), "012 FR-001 unimplemented ~loan/renew.go@T001")
	same(t, findingsOf(report), "error unimplemented-requirement spec.md:3")
}

func TestANamedFileIsNoGuessIfItDoesNotFit(t *testing.T) {
	feature := func(requirement, file, content string) files {
		return files{loansSpec: "## Requirements\n\n- **FR-001**: " + requirement + "\n", loansTasks: "- [x] T001 Renew a loan, in " + file + "\n", file: content}
	}
	const renews = "A member MUST be able to renew a loan."
	same(t, linkedRows(matrixOf(t, everything, feature(renews, "README.md", renews))))
	same(t, linkedRows(matrixOf(t, everything, feature(renews, "app/main.go", strings.Repeat("drawShelf(width)\n", passageTerms)))))
	same(t, linkedRows(matrixOf(t, everything, feature("The README MUST say how to renew a loan.", "README.md", renews))), "012 FR-001 unimplemented ~README.md@T001")
}
