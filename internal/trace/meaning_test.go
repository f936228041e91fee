package trace

import (
	"fmt"
	"io/fs"
	"iter"
	"testing"

	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// editsOf shows each edit as "reworded FR-002 T002#5 loan/limit.go:0".
func editsOf(r *Report) (edits []string) {
	for _, edit := range r.Features[0].Edits {
		text := fmt.Sprint(edit.Verb, " ", edit.ID)
		for _, task := range edit.Tasks {
			text += fmt.Sprintf(" %s#%d", task.ID, task.Issue)
		}
		edits = append(edits, text+linksOf(edit.Row))
	}
	return edits
}

func staleOf(r *Report) (steps []string) {
	for _, stale := range r.Features[0].Stale {
		steps = append(steps, string(stale.Step))
	}
	return steps
}

var onlyOnce = loans.with(loansSpec, "twice", "once")

func TestChangeInMeaning(t *testing.T) {
	base := merged(loans, files{"loan/limit.go": "", "loan/limit_test.go": "", "far.go": "// @req 012/FR-003\n"})
	c := changeOf(t, base, loans.with(loansSpec,
		"- **FR-001**: A member MUST be able to renew a loan.", "- **FR-006**: Staff MUST see each renewal.",
		"twice", "once", "FR-003", "FR-005"))
	c.Issues = func() ([]Issue, error) {
		return []Issue{{5, loansDir, []string{"T002", "T003"}}, {6, "specs/013-other", []string{"T001"}}}, nil
	}
	report := traceOf(t, c, defaults)
	same(t, editsOf(report), "added FR-006", "reworded FR-002 T002#5 loan/limit.go:0 loan/limit_test.go:0", "removed FR-001 T001#0", "renumbered FR-005 T003#5 far.go:1")
	same(t, findingsOf(report, rule.Stale), "warning renumbered-requirement spec.md:9")
	same(t, report.Gaps)

	c.Partial = true
	report = traceOf(t, c, defaults)
	same(t, editsOf(report)[3:], "renumbered FR-005 T003#5")
	same(t, report.Gaps, "Not searched, for lack of a git mirror: unchanged code.")
}

func TestADeletedFeatureRemovesItsRequirements(t *testing.T) {
	report := traceOf(t, changeOf(t, loans, files{loansSpec: gone, loansPlan: gone, loansTasks: gone}), defaults)
	same(t, editsOf(report), "removed FR-001 T001#0", "removed FR-002 T002#0", "removed FR-003 T003#0")
	same(t, findingsOf(report))
}

func TestWhatIsNoChangeInMeaning(t *testing.T) {
	for name, edits := range map[string]files{
		"line ends": loans.with(loansSpec, "\n", "\r\n"),
		"wrapping":  loans.with(loansSpec, "more than", "more\n  than"),
		"prose":     loans.with(loansSpec, "Approved", "Shipped"),
		"ticks":     loans.with(loansPlan, "[ ]", "[x]"),
	} {
		t.Run(name, func(t *testing.T) {
			report := traceOf(t, changeOf(t, loans, edits), defaults)
			same(t, editsOf(report))
			same(t, findingsOf(report))
		})
	}
}

func TestStaleSinceTheBase(t *testing.T) {
	rules := defaults
	rules.Commands.Bare = false
	report := traceOf(t, changeOf(t, loans, onlyOnce, loans.with(loansPlan, "[ ]", "[x]", "\n", "\r\n"), loans.with(loansTasks, "[ ] T004", "[X] T004")), rules)
	same(t, staleOf(report), "plan", "tasks")
	says(t, report.Findings, "Run `/specbot plan`")

	same(t, staleOf(traceOf(t, changeOf(t, loans, onlyOnce, loans.with(loansPlan, "Extend", "Rewrite")), defaults)), "tasks")
}

func TestStaleFromPushToPush(t *testing.T) {
	head, bases := files{}, []Basis(nil)
	push := func(edits files, want ...string) *Report {
		t.Helper()
		head = merged(head, edits)
		c := changeOf(t, files{}, head)
		c.Bases = bases
		report := traceOf(t, c, defaults)
		same(t, staleOf(report), want...)
		bases = report.Bases
		return report
	}
	push(files{loansSpec: loans[loansSpec]})
	push(loans)
	push(onlyOnce, "plan", "tasks")
	push(loans)
	push(onlyOnce, "plan", "tasks")
	push(files{loansTasks: loans.with(loansTasks, "[ ]", "[x]")[loansTasks] + "\n| Requirement | Tasks |\n|---|---|\n| FR-001 | T004 |\n"}, "plan", "tasks")
	report := push(loans.with(loansPlan, "Extend", "Rewrite"), "tasks")

	bases = append(bases, BasisOf(report.Features[0].Feature, Tasks)) // the command found nothing to change
	push(nil)
	push(loans.with(loansSpec, "twice", "thrice"), "plan", "tasks")
}

func TestRequirementsFromTheBaseBranchMakeNothingStale(t *testing.T) {
	notes := files{loansDir + "/research.md": "# Notes\n"}
	c := changeOf(t, merged(loans, onlyOnce), notes)
	c.Bases = traceOf(t, changeOf(t, loans, notes), defaults).Bases
	same(t, staleOf(traceOf(t, c, defaults)))
}

func TestStaleAtFirstSight(t *testing.T) {
	ticked := merged(onlyOnce, loans.with(loansTasks, "[ ] T004", "[x] T004"), loans.with(loansPlan, "Extend", "Rewrite"))
	c := changeOf(t, files{}, loans, ticked)
	c.History = func(string) iter.Seq2[fs.FS, error] {
		return func(yield func(fs.FS, error) bool) {
			_ = yield(repository(loans, ticked), nil) && yield(repository(loans), nil)
		}
	}
	same(t, staleOf(traceOf(t, c, defaults)), "tasks")
}
