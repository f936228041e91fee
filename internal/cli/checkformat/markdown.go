package checkformat

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
)

// writeMarkdown prints a page fit for a job summary or a comment.
func writeMarkdown(w *bufio.Writer, r Report) error {
	fmt.Fprintf(w, "## specbot\n\n%s\n", r.summary(string(comments.Code(r.Base))))
	for _, repo := range r.Repositories {
		if len(repo.Policy) > 0 {
			fmt.Fprint(w, "\n### Policy\n")
			findingsTable(w, repo.Policy, ".")
		}
		for _, result := range repo.Results {
			if result.ErrorsOnly && len(result.Findings)+len(result.Waived) == 0 {
				continue // the summary counts it
			}
			dir := result.Feature.Dir
			fmt.Fprintf(w, "\n### %s: %s\n\n%s.\n", comments.Code(dir), countBySeverity(result.Findings), progress(result))
			findingsTable(w, result.Findings, dir)
			waiversTable(w, result.Waived, dir)
			coverageTable(w, result.Coverage)
		}
	}
	return nil
}

func findingsTable(w *bufio.Writer, findings []check.Finding, dir string) {
	if len(findings) == 0 {
		return
	}
	fmt.Fprint(w, "\n| Severity | Where | Finding | Fix |\n|---|---|---|---|\n")
	for _, f := range findings {
		fmt.Fprintf(w, "| %s | %s | %s (`%s`) | %s |\n", f.Severity, location(f, dir), comments.Escape(f.Message), f.Rule, comments.Escape(f.Fix))
	}
}

func waiversTable(w *bufio.Writer, waivers []check.Waiver, dir string) {
	if len(waivers) == 0 {
		return
	}
	fmt.Fprint(w, "\n| Waived | Where | Reason |\n|---|---|---|\n")
	for _, waiver := range waivers {
		fmt.Fprintf(w, "| `%s` | %s | %s |\n", waiver.Finding.Rule, location(waiver.Finding, dir), comments.Escape(waiver.Reason))
	}
}

func coverageTable(w *bufio.Writer, report coverage.Report) {
	if len(report.Requirements) == 0 || report.Count(coverage.Unplanned) > 0 {
		return
	}
	fmt.Fprint(w, "\n<details><summary>Coverage by requirement</summary>\n\n| Requirement | Coverage | Tasks |\n|---|---|---|\n")
	for _, req := range report.Requirements {
		tasks := req.CitedBy
		for _, link := range req.Likely {
			tasks = append(tasks, link.Task)
		}
		fmt.Fprintf(w, "| %s | %s | %s |\n", comments.Escape(req.ID), req.State, comments.Escape(strings.Join(tasks, ", ")))
	}
	fmt.Fprint(w, "\n</details>\n")
}

func location(f check.Finding, dir string) comments.Markdown {
	return comments.Code(fmt.Sprintf("%s:%d", strings.TrimPrefix(f.File, dir+"/"), max(f.Line, 1)))
}
