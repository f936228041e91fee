package trace

import (
	"errors"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

func TestWhichFeaturesAChangeConcerns(t *testing.T) {
	closes := func() ([]Issue, error) { return []Issue{{5, loansDir, []string{"T003"}}}, nil }
	for name, tc := range map[string]struct {
		edits files
		about Change
		want  []string
	}{
		"nothing":                 {about: Change{Branch: "fix/typo", Description: "Use UTF-8 (JIRA-012)"}},
		"branch":                  {about: Change{Branch: "ana/012-loan-renewal-api"}, want: []string{"012"}},
		"branch with a number":    {about: Change{Branch: "feature/012-part-two"}, want: []string{"012"}},
		"branch of an issue":      {about: Change{Branch: "100-fix-typo"}},
		"closed issue":            {about: Change{Closes: closes}, want: []string{"012"}},
		"description":             {about: Change{Description: "Does 012/FR-002."}, want: []string{"012"}},
		"link in the description": {about: Change{Description: "See " + loansSpec}, want: []string{"012"}},
		"hint in the description": {about: Change{Description: "<!-- such as @req 012/FR-002 -->"}},
		"commit":                  {about: Change{Comparison: git.Comparison{Commits: []git.Commit{{SHA: "abc", Message: "Lock out\n\nFR-AUTH-002"}}}}, want: []string{"007"}},
		"spec files":              {edits: files{loansDir + "/research.md": "# Notes\n"}, want: []string{"012"}},
		"tags":                    {edits: files{"a.py": "# @req 012/FR-001, 007/FR-001\n"}, want: []string{"007", "012"}},
		"unique id":               {edits: files{"a.py": "# FR-AUTH-002\n"}, want: []string{"007"}},
		"id that several define":  {edits: files{"a.py": "# FR-001\n"}},
		"file of an open task":    {edits: files{"loan/renew.go": "package loan\n"}, want: []string{"012"}},
		"file of a finished task": {edits: files{"auth/check.go": "package auth // again\n"}, want: []string{"007"}},
		"manifest in a task":      {edits: files{"package.json": "{ }\n"}},
		"docs and lock files":     {edits: files{"docs/how.md": "@req 012/FR-001\n", "yarn.lock": "FR-AUTH-002\n"}},
	} {
		t.Run(name, func(t *testing.T) {
			c := changeOf(t, merged(loans, signIn, others(1), files{"package.json": "{}\n"}), files{"main.go": "package main\n"}, tc.edits)
			c.Branch, c.Description, c.Commits, c.Closes = tc.about.Branch, tc.about.Description, tc.about.Commits, tc.about.Closes
			same(t, concernedBy(traceOf(t, c, defaults)), tc.want...)
		})
	}
}

func TestOnlyAddedLinesAreChecked(t *testing.T) {
	base := merged(loans, signIn, files{"old.go": "// @req 012/FR-008\n\n// @req 012/FR-009\n"})
	c := changeOf(t, base, files{
		"old.go":      "// @req 012/FR-008\n\n// FR-001\n// FR-004\n// FR-077\n",
		"moved.go":    "// @req 012/FR-009\n",
		"old_test.go": "// FR-001\n",
	})
	c.Description, c.Commits = "Drops FR-004 and FR-055.", []git.Commit{{SHA: "0123456789", Message: "Do 012/FR-066"}}
	report := traceOf(t, c, defaults)
	same(t, rowsOf(report), "012 FR-001 tested old.go:3 old_test.go:1", "012 FR-004 retired old.go:4")
	same(t, findingsOf(report), "warning unknown-reference .:0", "warning retired-reference old.go:4", "warning unknown-reference old.go:5")
	says(t, report.Findings[0].Message, "FR-066 is not a requirement of 012-loan-renewal (in commit 0123456)")
}

func TestAWrongIDWithANumericTailIsReported(t *testing.T) {
	report := traceOf(t, changeOf(t, merged(loans), files{"a.go": "// @req 012/FR-001\n// FR-077-1\n"}), defaults)
	same(t, findingsOf(report, rule.Untested), "warning unknown-reference a.go:2")
}

func TestABareIDWithTwoCandidateFeatures(t *testing.T) {
	report := traceOf(t, changeOf(t, merged(loans, signIn), files{
		"a.go": "// @req 012/FR-002\n// FR-001\n", "b.go": "// @req 007/FR-AUTH-002\n", "c.go": "// FR-001\n",
	}), defaults)
	same(t, rowsOf(report), "007 FR-AUTH-002 untested b.go:1", "012 FR-001 untested a.go:2", "012 FR-002 untested a.go:1")
	same(t, findingsOf(report, rule.Untested), "notice ambiguous-reference c.go:1")
}

func TestTicks(t *testing.T) {
	tick := loans.with(loansTasks, "[ ] T003", "[x] T003")
	confirm := files{"mail/confirm.go": "package mail\n"}
	run := func(c Change) *Report { return traceOf(t, c, defaults) }

	empty := run(changeOf(t, loans, tick))
	same(t, findingsOf(empty), "warning empty-tick tasks.md:6")
	says(t, empty.Findings[0].Message, "T003 is ticked here, but none of the files that it names changed or exist: mail/confirm.go")

	same(t, run(changeOf(t, loans, tick, confirm)).Features[0].Work[0].Changed, "mail/confirm.go")

	earlier := run(changeOf(t, merged(loans, confirm), tick))
	same(t, earlier.Features[0].Work[0].Unchanged, "mail/confirm.go")
	same(t, findingsOf(earlier))

	for name, c := range map[string]Change{
		"ticked before":    changeOf(t, merged(loans, tick), files{loansTasks: tick[loansTasks] + "- [ ] T005 Tell the staff\n"}),
		"file deleted":     changeOf(t, merged(loans, confirm), tick, files{"mail/confirm.go": gone}),
		"end of a path":    changeOf(t, loans, tick, files{"server/mail/confirm.go": "package mail\n"}),
		"another folder":   changeOf(t, loans, tick, files{"src/mail/core/confirm.go": "package core\n"}),
		"folder":           changeOf(t, loans, loans.with(loansTasks, "[ ] T003", "[x] T003", "mail/confirm.go", "src/mail/"), files{"src/mail/a.go": "package mail\n"}),
		"a branch":         changeOf(t, loans, loans.with(loansTasks, "[ ] T003", "[x] T003", "mail/confirm.go", "`release/next`")),
		"hidden folder":    changeOf(t, merged(loans, files{".tools/mail/confirm.go": ""}), tick),
		"no file":          changeOf(t, loans, loans.with(loansTasks, "[ ] T003", "[x] T003", " in mail/confirm.go", "")),
		"a task to delete": changeOf(t, loans, loans.with(loansTasks, "[ ] T003 Send", "[x] T003 Delete")),
	} {
		t.Run(name, func(t *testing.T) { same(t, findingsOf(run(c), rule.Untested)) })
	}
}

func TestVerifyLines(t *testing.T) {
	tick := loans.with(loansTasks, "[ ] T002", "[x] T002")
	code, test := files{"loan/limit.go": "package loan\n"}, files{"loan/limit_test.go": "package loan\n"}
	const missing = "warning missing-verify-file tasks.md:4"
	for name, tc := range map[string]struct {
		change Change
		want   []string
	}{
		"ticked":       {changeOf(t, loans, tick, code), []string{missing}},
		"started":      {changeOf(t, loans, code), []string{missing}},
		"test deleted": {changeOf(t, merged(loans, tick, code, test), files{"loan/limit_test.go": gone}), []string{missing}},
		"present":      {changeOf(t, loans, tick, code, test), nil},
		"only planned": {changeOf(t, files{}, loans), nil},
		"old trouble":  {changeOf(t, merged(loans, tick, code), files{"loan/renew.go": "package loan\n"}), nil},
		"not a file": {changeOf(t, loans, code, loans.with(loansTasks, "[ ] T002", "[x] T002",
			"run loan/limit_test.go", "go test ./loan/... > out.json, then GET /api/loans.json")), nil},
	} {
		t.Run(name, func(t *testing.T) { same(t, findingsOf(traceOf(t, tc.change, defaults), rule.Untested), tc.want...) })
	}
}

func TestCodeWithoutATest(t *testing.T) {
	const cites = "// @req 012/FR-001\n"
	for name, tc := range map[string]struct {
		base, edits files
		want        []string
	}{
		"no test":                {edits: files{"a.py": cites}, want: []string{"warning untested-requirement a.py:1"}},
		"cited by a test":        {edits: files{"a.py": cites, "tests/all.py": cites}},
		"test named after it":    {edits: files{"a.py": cites, "tests/test_a.py": "pass\n"}},
		"test of something else": {edits: files{"a.py": cites, "tests/test_a.py": "# @req 012/FR-003\n"}, want: []string{"warning untested-requirement a.py:1"}},
		"older test":             {base: files{"tests/test_a.py": "pass\n"}, edits: files{"a.py": cites}, want: []string{"notice untested-requirement a.py:1"}},
		"test in its task":       {base: files{"loan/limit_test.go": ""}, edits: files{"a.py": "# @req 012/FR-002\n"}},
		"tests in the same file": {edits: files{"a.rs": cites + "#[cfg(test)]\nmod tests {}\n"}},
		"configuration":          {edits: files{"app.yml": "# @req 012/FR-001\n"}},
		"only a task's file":     {edits: files{"loan/renew.go": "package loan\n"}, want: []string{"notice untested-requirement renew.go:1"}},
		"ticked": {
			edits: merged(files{"loan/renew.go": "package loan\n"}, loans.with(loansTasks, "[ ] T001", "[x] T001")),
			want:  []string{"warning untested-requirement renew.go:1"},
		},
		"upkeep": {base: signIn, edits: files{"auth/check.go": "package auth // again\n"}},
	} {
		t.Run(name, func(t *testing.T) {
			same(t, findingsOf(traceOf(t, changeOf(t, merged(loans, tc.base), tc.edits), defaults)), tc.want...)
		})
	}
}

func TestAPartialPictureAccusesNobody(t *testing.T) {
	c := changeOf(t, loans, loans.with(loansTasks, "[ ] T003", "[x] T003"), files{"a.go": "// @req 012/FR-001\n"})
	c.FilesCut, c.CommitsCut = true, true
	report := traceOf(t, c, defaults)
	same(t, findingsOf(report))
	same(t, report.Gaps, "Not searched: the changed files after the first 2; all but 0 of the commits.")

	c = changeOf(t, loans, files{"a.py": "# @req 012/FR-001\n", "tests/all.py": "# @req 012/FR-001\n"})
	c.Files[1].Patch = ""
	report = traceOf(t, c, defaults)
	same(t, findingsOf(report))
	says(t, report.Gaps, "the large changes to tests/all.py")
}

func TestAFloodOfReferencesIsCutShort(t *testing.T) {
	report := traceOf(t, changeOf(t, loans, files{"a.py": strings.Repeat("# @req 012/FR-001\n", maxMentions+1), "tests/all.py": "# FR-001\n"}), defaults)
	same(t, findingsOf(report))
	says(t, report.Gaps, "the ids after the first 5000")
}

func TestEveryFeatureIsSearchedUnlessTheTraceIsPartial(t *testing.T) {
	base := merged(loans, signIn, others(200))
	for name, tc := range map[string]struct {
		edits          files
		whole, partial []string
		findings       []string // of the whole trace alone
	}{
		"tag":         {edits: files{"a.yml": "# @req 012/FR-001\n"}, whole: []string{"012"}, partial: []string{"012"}},
		"task's file": {edits: files{"other/so7.go": "package other\n", "other/so7_test.go": "package other\n"}, whole: []string{"107"}},
		"unique id":   {edits: files{"a_test.go": "// FR-AUTH-002\n"}, whole: []string{"007"}},
		"unknown id":  {edits: files{"a.go": "// @req FR-ZZ-001\n"}, findings: []string{"warning unknown-reference a.go:1"}},
	} {
		t.Run(name, func(t *testing.T) {
			c := changeOf(t, base, tc.edits)
			report := traceOf(t, c, defaults)
			same(t, concernedBy(report), tc.whole...)
			same(t, findingsOf(report), tc.findings...)
			same(t, report.Gaps)

			head := watched{MapFS: c.Head.(fstest.MapFS), opened: map[string]bool{}}
			c.Head, c.Partial = head, true
			report = traceOf(t, c, defaults)
			same(t, concernedBy(report), tc.partial...)
			same(t, findingsOf(report))
			same(t, report.Gaps, "Not searched, for lack of a git mirror: the features that this change does not name.")
			if len(head.opened) != 2*len(tc.partial) {
				t.Errorf("opened %v", slices.Sorted(maps.Keys(head.opened)))
			}
		})
	}
}

func TestAPushOpensOnlyWhatItConcerns(t *testing.T) {
	base := merged(loans, others(50), files{"far/a.go": "// @req 012/FR-002\n", "near/b.go": "package near\n"})
	push := func(edits files) (*Report, []string) {
		c := changeOf(t, base, onlyOnce, edits)
		head := watchedCommit{watched{MapFS: c.Head.(fstest.MapFS), opened: map[string]bool{}}}
		c.Head = head
		report := traceOf(t, c, defaults)
		return report, slices.Sorted(maps.Keys(head.opened))
	}
	push(files{"near/b.go": "package near // first\n"})
	report, opened := push(files{"near/b.go": "// @req 012/FR-002\n", "other/so7.go": "package other\n"})
	same(t, editsOf(report), "reworded FR-002 T002#0 far/a.go:1 near/b.go:1")
	same(t, concernedBy(report), "012", "107")
	same(t, opened, "near/b.go", "other/so7.go", "specs/107-other/spec.md", "specs/107-other/tasks.md")
}

var errNetwork = errors.New("connection reset")

func TestAFailedReadIsAnErrorAndNoFinding(t *testing.T) {
	c := changeOf(t, loans, files{"a.go": "// @req 012/FR-001\n"})
	c.Head = watched{c.Head.(fstest.MapFS), map[string]bool{}, errNetwork}
	if _, err := Pull(t.Context(), c, defaults); !errors.Is(err, errNetwork) {
		t.Errorf("head: %v", err)
	}
	c = changeOf(t, loans, loans.with(loansSpec, "twice", "once"))
	c.Base = func() (fs.FS, error) { return nil, errNetwork }
	if _, err := Pull(t.Context(), c, defaults); !errors.Is(err, errNetwork) {
		t.Errorf("base: %v", err)
	}
}

func TestARequirementWithNoIDGoesByItsWords(t *testing.T) {
	base := files{loansSpec: "## Requirements\n\n- Members MUST renew\n- Staff MUST see renewals\n"}
	report := traceOf(t, changeOf(t, base, files{"a.go": "// @req 012/\"members must renew\"\n"}), defaults)
	same(t, rowsOf(report), "012 Members MUST renew untested a.go:1")
	same(t, findingsOf(report), "notice untested-requirement a.go:1")
}
