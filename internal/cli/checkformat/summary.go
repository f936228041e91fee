package checkformat

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// summary says in a sentence or two what was checked and found. base is r.Base,
// escaped for the format.
func (r Report) summary(base string) string {
	var features, finished, skipped, waived, oldErrors int
	for _, repo := range r.Repositories {
		features += len(repo.Results)
		finished += lists.Count(repo.Results, func(result *check.Result) bool { return result.ErrorsOnly })
		skipped += len(repo.Skipped)
		oldErrors += repo.OldErrors
		for _, result := range repo.Results {
			waived += len(result.Waived)
		}
	}
	findings := r.Findings()
	checked := strs.Count(features, "feature")
	if r.Base != "" {
		checked += " changed since " + base
	}
	text := "Checked " + checked + ": " + countBySeverity(findings)
	switch {
	case features == 0 && len(findings) > 0:
		text = "No features checked. The policy has " + countBySeverity(findings)
	case features == 0 && r.Base != "":
		text = "No features checked: none has changed since " + base
	case features == 0 && skipped > 0:
		text = "No features checked"
	case features == 0 && r.Target == ChangedFiles:
		text = "No features checked: no changed file belongs to one"
	case features == 0 && r.Target == PolicyAlone:
		text = "No features checked. The policy has no mistakes"
	case features == 0:
		text = "No features found: no folder here holds a Spec Kit, Kiro or OpenSpec spec"
	case waived > 0:
		text += fmt.Sprintf(", %d waived", waived)
	}
	if oldErrors > 0 {
		text += ". Left out " + strs.Count(oldErrors, "older error") + " (check without --base to see all)"
	}
	if finished > 0 {
		text += ". Only errors are shown for " + strs.Count(finished, "finished feature") + " (name one, or use --all, for the rest)"
	}
	if skipped > 0 {
		text += fmt.Sprintf(". Skipped %d as archived or left out by policy (--all checks everything)", skipped)
	}
	return text + "."
}

// countBySeverity returns text such as "1 error, 2 warnings".
func countBySeverity(findings []check.Finding) string {
	var parts []string
	for _, severity := range check.Severities() {
		if n := lists.Count(findings, func(f check.Finding) bool { return f.Severity == severity }); n > 0 {
			parts = append(parts, strs.Count(n, string(severity)))
		}
	}
	if len(parts) == 0 {
		return "no findings"
	}
	return strings.Join(parts, ", ")
}

// progress says what was read from a feature, so that a clean result can be
// told from an empty one.
func progress(result *check.Result) string {
	report := result.Coverage
	text := strs.Count(len(report.Requirements), "requirement")
	var states []string
	for _, s := range []coverage.State{coverage.Cited, coverage.Likely, coverage.None, coverage.Retired} {
		if n := report.Count(s); n > 0 {
			states = append(states, fmt.Sprintf("%d %s", n, stateName(s)))
		}
	}
	if len(states) > 0 {
		text += " (" + strings.Join(states, ", ") + ")"
	}
	done, total := result.Feature.Progress()
	switch {
	case result.Feature.Current: // an OpenSpec main spec never has tasks
		return text
	case len(result.Feature.Tasks) > 0:
		return fmt.Sprintf("%s, %d of %s done", text, done, strs.Count(total, "task"))
	case result.Feature.TaskList != nil || slices.ContainsFunc(result.Feature.Problems, func(p spec.Problem) bool { return strings.EqualFold(path.Base(p.File), "tasks.md") }):
		return text + ", no tasks could be read"
	default:
		return text + ", no task list yet"
	}
}

func stateName(s coverage.State) string {
	if s == coverage.None {
		return "with no task found"
	}
	return string(s)
}
