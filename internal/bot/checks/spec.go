package checks

import (
	"cmp"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	// annotationsPerRequest is how many annotations GitHub takes at a time.
	annotationsPerRequest = 50
	// maxAnnotations bounds the requests that one check costs.
	maxAnnotations = 5 * annotationsPerRequest
)

// The levels of an annotation.
const (
	levelFailure = "failure"
	levelWarning = "warning"
	levelNotice  = "notice"
)

// specPage is the spec check's summary.
type specPage struct {
	report.Report
	Mistakes []policy.Mistake
	Omitted  int // findings beyond maxAnnotations
}

func (specPage) Template() string { return "spec-check" }

// specRun is the spec check, which fails only on the errors that the change introduces.
func specRun(rep report.Report, changed []git.ChangedFile, mistakes []policy.Mistake) (github.CheckRun, error) {
	annotations := specAnnotations(rep.Features, changed, mistakes)
	run := github.CheckRun{Name: specCheck, Conclusion: passes, Annotations: lists.First(annotations, maxAnnotations), Actions: buttons(rep)}
	introduced := len(mistakes)
	for _, f := range rep.Features {
		introduced += len(f.Introduced)
	}
	switch {
	case introduced > 0:
		run.Conclusion, run.Title = fails, strs.Count(introduced, "error")+" to fix"
	case len(rep.Features) == 0:
		run.Title = "No feature is changed"
	default:
		run.Title = "No new errors in " + strs.Count(len(rep.Features), "feature")
	}
	return withPage(run, specPage{Report: rep, Mistakes: mistakes, Omitted: len(annotations) - len(run.Annotations)})
}

// newPolicyMistakes returns the mistakes that the change makes in the policy file.
// The file is only proofread: the default branch's copy is the one that applies.
func newPolicyMistakes(in inspection, known []policy.Mistake) ([]policy.Mistake, error) {
	return policy.NewMistakes(in.files, lists.Map(in.change.Files, func(file git.ChangedFile) string { return file.Path }), known)
}

// specAnnotations returns the findings in the changed files, and new errors wherever they are, gravest first.
func specAnnotations(features []report.Feature, changed []git.ChangedFile, mistakes []policy.Mistake) []github.Annotation {
	var all []github.Annotation
	for _, mistake := range mistakes {
		all = append(all, annotate(mistake.Finding(), true))
	}
	for _, f := range features {
		if f.Result == nil {
			continue
		}
		for _, finding := range f.Result.Findings {
			introduced := f.Introduces(finding)
			if introduced || slices.ContainsFunc(changed, func(file git.ChangedFile) bool { return file.Path == finding.File }) {
				all = append(all, annotate(finding, introduced))
			}
		}
	}
	levels := []string{levelFailure, levelWarning, levelNotice}
	slices.SortStableFunc(all, func(a, b github.Annotation) int {
		return cmp.Compare(slices.Index(levels, a.Level), slices.Index(levels, b.Level))
	})
	return all
}

// annotate puts a finding on its lines. Only one that fails the check is shown as a failure.
func annotate(finding check.Finding, failsCheck bool) github.Annotation {
	line := max(finding.Line, 1)
	annotation := github.Annotation{
		Path: finding.File, Line: line, EndLine: max(finding.EndLine, line),
		Level: string(finding.Severity), Title: finding.Rule, Message: finding.Message + "\n" + finding.Fix,
	}
	if failsCheck {
		annotation.Level = levelFailure
	} else if finding.Severity == check.Error {
		annotation.Level, annotation.Title = levelWarning, finding.Rule+" (an error, but not new)"
	}
	return annotation
}

// stepButtons are the buttons for the steps that a command takes. Each one's ID is that command.
var stepButtons = map[next.Step]github.Action{
	next.Plan:   {ID: "plan", Label: "Plan", Description: "Draft the plan from the spec"},
	next.Tasks:  {ID: "tasks", Label: "Tasks", Description: "Break the plan into tasks"},
	next.Issues: {ID: "taskstoissues", Label: "Create issues", Description: "Open an issue for each open task"},
}

// buttons offers the next step, the last one again, and /analyze, on a pull request with one feature.
func buttons(rep report.Report) []github.Action {
	if rep.Pull == 0 || rep.Fork || len(rep.Features) != 1 || rep.Features[0].Result == nil {
		return nil
	}
	f := rep.Features[0].Result.Feature
	var actions []github.Action
	if button, ok := stepButtons[next.First(next.State{Feature: f})]; ok {
		actions = append(actions, button)
	}
	switch {
	case !next.Draftable(f):
	case f.TaskList != nil:
		actions = append(actions, stepButtons[next.Tasks])
	case f.Plan != nil:
		actions = append(actions, stepButtons[next.Plan])
	}
	return append(actions, github.Action{ID: "analyze", Label: "Analyze", Description: "List findings and coverage"})
}
