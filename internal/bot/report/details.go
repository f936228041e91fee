package report

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// gapsNamed is how many requirements without a task the summary line names.
const gapsNamed = 5

// CoverageLine sums up which requirements have tasks.
func (s Section) CoverageLine() comments.Markdown {
	covered := s.Result.Coverage
	live := covered.Live()
	switch {
	case live == 0:
		return "no numbered requirements to cover"
	case covered.Count(coverage.Unplanned) == live:
		return comments.Format("%s, no task list yet", strs.Count(live, "requirement"))
	}
	line := comments.Format("%d of %s cited by a task", covered.Count(coverage.Cited), strs.Count(live, "requirement"))
	if likely := covered.Count(coverage.Likely); likely > 0 {
		line += comments.Format(" · %d likely, unconfirmed (%s)", likely, s.command("link"))
	}
	var gaps []string
	for _, row := range s.CoverageRows() {
		if row.State == coverage.None && len(gaps) < gapsNamed {
			gaps = append(gaps, string(comments.Format("**%s** (%s)", row.ID, s.At(row.File, row.Line))))
		}
	}
	if len(gaps) > 0 {
		line += " · **no task found for** " + comments.Markdown(strings.Join(gaps, ", "))
	}
	if more := covered.Count(coverage.None) - len(gaps); more > 0 {
		line += comments.Format(" and %d more", more)
	}
	return line
}

// CoverageRow is one requirement and the tasks that serve it.
type CoverageRow struct {
	spec.Requirement
	State coverage.State
	Tasks []string
}

// Mark is the state as the table shows it.
func (r CoverageRow) Mark() string {
	return map[coverage.State]string{
		coverage.Cited: "✅ cited", coverage.Likely: "❔ likely", coverage.None: "❌ no task found",
		coverage.Retired: "retired", coverage.Unplanned: "unplanned",
	}[r.State]
}

// CoverageRows are the requirements, in the spec's order.
func (s Section) CoverageRows() []CoverageRow {
	rows := make([]CoverageRow, len(s.Result.Coverage.Requirements))
	for i, covered := range s.Result.Coverage.Requirements {
		rows[i] = CoverageRow{Requirement: s.feature().Requirements[i], State: covered.State, Tasks: slices.Clone(covered.CitedBy)}
		for _, link := range covered.Likely {
			rows[i].Tasks = append(rows[i].Tasks, link.Task)
		}
	}
	return rows
}

// FindingRow is one finding. Its Mark tells a new error from an old one.
type FindingRow struct {
	check.Finding
	Mark string
}

// FindingRows are the findings, gravest first.
func (s Section) FindingRows() []FindingRow {
	var rows []FindingRow
	for _, severity := range check.Severities() {
		for _, finding := range s.Result.Findings {
			if finding.Severity != severity {
				continue
			}
			row := FindingRow{Finding: finding, Mark: string(severity)}
			if severity == check.Error && !s.Introduces(finding) {
				row.Mark = "error, not new"
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// ChecklistLine sums up the quality checklist.
func (s Section) ChecklistLine() comments.Markdown {
	points := s.Result.Quality
	with := func(verdict check.Verdict) int {
		return lists.Count(points, func(p check.Point) bool { return p.Verdict == verdict })
	}
	line := comments.Format("%d of %d pass", with(check.Pass), len(points))
	line += tally(with(check.Fail), "fails", "fail")
	return line + tally(with(check.NeedsReader), "needs a reader", "need a reader")
}

func tally(n int, one, many comments.Markdown) comments.Markdown {
	switch n {
	case 0:
		return ""
	case 1:
		return " · 1 " + one
	}
	return comments.Format(" · %d %s", n, many)
}

// ChecklistRow is one quality point.
type ChecklistRow struct {
	check.Point
	Mark string
}

// ChecklistRows are the quality points with a mark each.
func (s Section) ChecklistRows() []ChecklistRow {
	marks := map[check.Verdict]string{check.Pass: "✅ pass", check.Fail: "❌ fail", check.NeedsReader: "👀 needs a reader"}
	return lists.Map(s.Result.Quality, func(point check.Point) ChecklistRow { return ChecklistRow{point, marks[point.Verdict]} })
}
