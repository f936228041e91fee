package trace

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

func errorsOf(r *Report) []string { return findingsOf(r, rule.Advisory()...) }

func TestFrozenSpecs(t *testing.T) {
	frozen := defaults
	frozen.Lifecycle = policy.Frozen
	const amendment = "\n## Amendments\n\n- **FR-005**: A renewal MUST last 14 days.\n"
	appended := func(text string) files { return files{loansSpec: loans[loansSpec] + text} }
	const archive = "specs/archive/012-loan-renewal/"

	for name, tc := range map[string]struct {
		base, edits files
		line        string // of the finding, if any
	}{
		"amendment":              {edits: appended(amendment)},
		"amendment after a rule": {edits: appended("\n---\n" + amendment)},
		"second amendment":       {base: appended(amendment), edits: appended(amendment + "- **FR-006**: Staff MUST be told.\n")},
		"superseded":             {edits: loans.with(loansSpec, "Approved\n", "Approved\n**Superseded by**: [013-loans](../013-loans/spec.md)\n")},
		"superseded status":      {edits: loans.with(loansSpec, "Approved", "Superseded by 013-loans")},
		"line ends":              {edits: loans.with(loansSpec, "\n", "\r\n")},
		"plan and tasks":         {edits: merged(loans.with(loansPlan, "Extend", "Rewrite"), loans.with(loansTasks, "[ ]", "[x]"))},
		"archived":               {edits: files{loansSpec: gone, loansPlan: gone, loansTasks: gone, archive + "spec.md": loans[loansSpec]}},

		"reworded":            {edits: onlyOnce, line: "8"},
		"reworded, amended":   {edits: files{loansSpec: onlyOnce[loansSpec] + amendment}, line: "8"},
		"amendment rewritten": {base: appended(amendment), edits: appended(strings.Replace(amendment, "14", "21", 1)), line: "18"},
		"last line extended":  {edits: appended("  Except on Sundays.\n"), line: "15"},
		"end cut off":         {edits: loans.with(loansSpec, "- **SC-001**: A renewal takes under a minute.\n", ""), line: "12"},
		"prose in a link":     {edits: loans.with(loansSpec, "Approved\n", "Approved\nSuperseded by 013, and loans last for ever\n"), line: "4"},
		"deleted":             {edits: files{loansSpec: gone, loansPlan: gone, loansTasks: gone}, line: "1"},
		"made unreadable":     {edits: files{loansSpec: "version https://git-lfs.github.com/spec/v1\n"}, line: "1"},
		"was unreadable":      {base: files{loansSpec: "version https://git-lfs.github.com/spec/v1\n"}, edits: onlyOnce, line: "1"},
		"archived, reworded":  {edits: files{loansSpec: gone, loansPlan: gone, loansTasks: gone, archive + "spec.md": onlyOnce[loansSpec]}, line: "8"},
	} {
		t.Run(name, func(t *testing.T) {
			c := changeOf(t, merged(loans, tc.base), tc.edits)
			var want []string
			if tc.line != "" {
				want = []string{"error frozen-spec spec.md:" + tc.line}
			}
			same(t, errorsOf(traceOf(t, c, frozen)), want...)
			same(t, errorsOf(traceOf(t, c, defaults)))

			c.Merged = repository(signIn) // the spec is on the branch below, and not merged yet
			same(t, errorsOf(traceOf(t, c, frozen)))
		})
	}
}

func TestSpecFirst(t *testing.T) {
	rules := defaults
	rules.SpecFirst = policy.SpecFirst{Paths: []string{"src", "auth"}, MinLines: 10, PlanLines: 20, ChecklistLines: 30, DecisionLines: 40, WaiverLabel: "no-spec"}
	lines := func(name string, n int) files { return files{name: strings.Repeat("step()\n", n)} }
	checklist := files{loansDir + "/checklists/security.md": "- [ ] Reviewed\n"}

	for name, tc := range map[string]struct {
		base, edits files
		branch      string
		cut         bool
		want        []string
	}{
		"small":              {edits: lines("src/a.go", 9)},
		"elsewhere":          {edits: lines("tools/a.go", 99)},
		"no feature":         {edits: lines("src/a.go", 10), want: []string{"10 changed lines under the spec-first paths, belongs to no feature"}},
		"deletions count":    {base: lines("src/a.go", 10), edits: files{"src/a.go": gone}, want: []string{"no feature"}},
		"vendored counts":    {edits: lines("src/vendor/a.go", 10), want: []string{"no feature"}},
		"unknown feature":    {edits: merged(lines("src/a.go", 10), files{"b.go": "// @req 099/FR-001\n"}), want: []string{"no feature"}},
		"finished feature":   {edits: lines("auth/check.go", 12), want: []string{"no feature"}},
		"list cut short":     {edits: lines("tools/a.go", 1), cut: true, want: []string{"more changes than GitHub will list"}},
		"a feature":          {edits: lines("src/a.go", 19), branch: "007-authentication"},
		"no plan":            {edits: lines("src/a.go", 20), branch: "007-authentication", want: []string{"needs a plan for 007-authentication"}},
		"empty plan":         {base: files{loansPlan: ""}, edits: lines("src/a.go", 20), branch: "012-x", want: []string{"needs a plan"}},
		"only a plan":        {edits: lines("src/a.go", 40), branch: "012-x", want: []string{"needs a checklist", "needs a decision record"}},
		"research":           {base: merged(checklist, files{loansDir + "/research.md": "# Why\n"}), edits: lines("src/a.go", 40), branch: "012-x"},
		"new record":         {base: checklist, edits: merged(lines("src/a.go", 40), files{"docs/adr/0007-queue.md": "# Why\n"}), branch: "012-x"},
		"somebody's old one": {base: merged(checklist, files{"docs/adr/0001-go.md": "# Why\n"}), edits: lines("src/a.go", 40), branch: "012-x", want: []string{"decision"}},
	} {
		t.Run(name, func(t *testing.T) {
			c := changeOf(t, merged(loans, signIn, tc.base), tc.edits)
			c.Branch, c.FilesCut = tc.branch, tc.cut
			report := traceOf(t, c, rules)
			if got := errorsOf(report); len(got) != len(tc.want) {
				t.Fatalf("got %v, want %q", report.Findings, tc.want)
			}
			for i, want := range tc.want {
				says(t, report.Findings[i].Message, want)
			}
			same(t, errorsOf(traceOf(t, c, defaults)))

			c.Waived = true
			waived := traceOf(t, c, rules)
			same(t, errorsOf(waived))
			if len(waived.Waived) != len(tc.want) {
				t.Errorf("waived %v", waived.Waived)
			}
		})
	}
}

func TestSpecFirstTakesADiffTooLargeToCountAsLarge(t *testing.T) {
	rules := defaults
	rules.SpecFirst.Paths, rules.SpecFirst.MinLines = []string{"src"}, 10
	c := changeOf(t, loans, files{"src/a.go": strings.Repeat("x", 100_000)})
	c.Files[0].Patch, c.Files[0].Additions = "", 0
	same(t, errorsOf(traceOf(t, c, rules)), "error spec-first .:0")
}
