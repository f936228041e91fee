package workflow

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxAnnotations bounds the requests that one check costs.
const maxAnnotations = 5 * annotationsPerRequest

// The levels of an annotation.
const (
	levelFailure = "failure"
	levelWarning = "warning"
	levelNotice  = "notice"
)

// specSummary is the spec check's page.
type specSummary struct {
	report.Report
	Mistakes []policy.Mistake
	Omitted  int // findings beyond maxAnnotations
}

func (specSummary) Template() string { return "spec-check" }

// judgeSpec fails only on the errors that the change introduces.
func (a *attempt) judgeSpec(_ context.Context, in *inspection) (github.CheckRun, error) {
	mistakes, err := a.newPolicyMistakes(in)
	if err != nil {
		return github.CheckRun{}, err
	}
	run := github.CheckRun{Conclusion: checkPasses, Annotations: specAnnotations(in, mistakes), Actions: buttons(in)}
	summary := specSummary{Report: in.report, Mistakes: mistakes, Omitted: max(0, len(run.Annotations)-maxAnnotations)}
	run.Annotations = run.Annotations[:len(run.Annotations)-summary.Omitted]

	introduced := len(mistakes)
	for _, touched := range in.touched {
		introduced += len(touched.Introduced)
	}
	switch {
	case introduced > 0:
		run.Conclusion, run.Title = checkFails, strs.Count(introduced, "error")+" to fix"
	case len(in.touched) == 0:
		run.Title = "No feature is changed"
	default:
		run.Title = "No new errors in " + strs.Count(len(in.touched), "feature")
	}
	return withPage(run, summary)
}

// newPolicyMistakes are those that the change makes in the policy file. The
// file is only proofread: the default branch's copy is the one that applies.
func (a *attempt) newPolicyMistakes(in *inspection) ([]policy.Mistake, error) {
	isPolicy := func(file github.ChangedFile) bool { return file.Path == policy.Path || policy.Misnamed(file.Path) }
	if !slices.ContainsFunc(in.change.Files, isPolicy) {
		return nil, nil
	}
	_, mistakes, err := policy.Load(in.files)
	if err != nil {
		return nil, fmt.Errorf("reading the changed policy: %w", err)
	}
	return slices.DeleteFunc(mistakes, func(made policy.Mistake) bool {
		return slices.ContainsFunc(a.trust.mistakes, func(old policy.Mistake) bool { return old.Message == made.Message })
	}), nil
}

// specAnnotations mark the files that the change touches, and new errors wherever they are.
func specAnnotations(in *inspection, mistakes []policy.Mistake) []github.Annotation {
	var all []github.Annotation
	for _, mistake := range mistakes {
		all = append(all, annotate(mistake.Finding(), true))
	}
	for _, feature := range in.report.Features {
		if feature.Result == nil {
			continue
		}
		for _, finding := range feature.Result.Findings {
			if introduced := feature.Introduces(finding); introduced || in.changes(finding.File) {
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
func annotate(finding check.Finding, fails bool) github.Annotation {
	line := max(finding.Line, 1)
	annotation := github.Annotation{
		Path: finding.File, Line: line, EndLine: max(finding.EndLine, line),
		Level: string(finding.Severity), Title: finding.Rule, Message: finding.Message + "\n" + finding.Fix,
	}
	if fails {
		annotation.Level = levelFailure
	} else if finding.Severity == check.Error {
		annotation.Level, annotation.Title = levelWarning, finding.Rule+" (an error, but not new)"
	}
	return annotation
}

// buttons offer the next steps. Each one's ID is the command that it runs.
func buttons(in *inspection) []github.Action {
	if in.pull.Number == 0 || in.pull.Fork || len(in.touched) != 1 || in.touched[0].Result == nil {
		return nil
	}
	var (
		plan    = github.Action{ID: "plan", Label: "Plan", Description: "Draft the plan from the spec"}
		tasks   = github.Action{ID: "tasks", Label: "Tasks", Description: "Break the plan into tasks"}
		issues  = github.Action{ID: "taskstoissues", Label: "Create issues", Description: "Open an issue for each open task"}
		analyze = github.Action{ID: "analyze", Label: "Analyze", Description: "List findings and coverage"}
	)
	switch feature := in.touched[0].Result.Feature; {
	case !report.Draftable(feature) && feature.TaskList != nil:
		return []github.Action{issues, analyze}
	case !report.Draftable(feature):
		return []github.Action{analyze}
	case feature.TaskList != nil:
		return []github.Action{issues, tasks, analyze}
	case feature.Plan != nil:
		return []github.Action{tasks, plan, analyze}
	default:
		return []github.Action{plan, analyze}
	}
}
