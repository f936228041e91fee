package comments

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

// gapsNamed is how many requirements without a task the summary line names.
const gapsNamed = 5

// CoverageLine sums up which requirements have tasks.
func (s featureSection) CoverageLine() Markdown {
	covered := s.Result.Coverage
	live := len(covered.Requirements) - covered.Count(coverage.Retired)
	switch {
	case live == 0:
		return "no numbered requirements to cover"
	case covered.Count(coverage.Unplanned) == live:
		return Format("%s, no task list yet", Count(live, "requirement"))
	}
	line := Format("%d of %s cited by a task", covered.Count(coverage.Cited), Count(live, "requirement"))
	if likely := covered.Count(coverage.Likely); likely > 0 {
		line += Format(" · %d likely, unconfirmed (%s)", likely, s.command("link"))
	}
	var gaps []string
	for _, row := range s.CoverageRows() {
		if row.State == coverage.None && len(gaps) < gapsNamed {
			gaps = append(gaps, string(Format("**%s** (%s)", row.ID, s.At(row.File, row.Line))))
		}
	}
	if len(gaps) > 0 {
		line += " · **no task found for** " + Markdown(strings.Join(gaps, ", "))
	}
	if more := covered.Count(coverage.None) - len(gaps); more > 0 {
		line += Format(" and %d more", more)
	}
	return line
}

type coverageRow struct {
	spec.Requirement
	State coverage.State
	Tasks []string
}

func (r coverageRow) Mark() string {
	return map[coverage.State]string{
		coverage.Cited: "✅ cited", coverage.Likely: "❔ likely", coverage.None: "❌ no task found",
		coverage.Retired: "retired", coverage.Unplanned: "unplanned",
	}[r.State]
}

func (s featureSection) CoverageRows() []coverageRow {
	rows := make([]coverageRow, len(s.Result.Coverage.Requirements))
	for i, covered := range s.Result.Coverage.Requirements {
		rows[i] = coverageRow{Requirement: s.feature().Requirements[i], State: covered.State, Tasks: slices.Clone(covered.CitedBy)}
		for _, link := range covered.Likely {
			rows[i].Tasks = append(rows[i].Tasks, link.Task)
		}
	}
	return rows
}

type findingRow struct {
	check.Finding
	Mark string
}

// FindingRows are the findings, gravest first.
func (s featureSection) FindingRows() []findingRow {
	var rows []findingRow
	for _, severity := range []check.Severity{check.Error, check.Warning, check.Notice} {
		for _, finding := range s.Result.Findings {
			if finding.Severity != severity {
				continue
			}
			row := findingRow{Finding: finding, Mark: string(severity)}
			if severity == check.Error && !s.Introduces(finding) {
				row.Mark = "error, not new"
			}
			rows = append(rows, row)
		}
	}
	return rows
}
