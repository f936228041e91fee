package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/coverage"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/report"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/strs"
)

func analyzeCommand() command {
	return command{
		name: "analyze", flags: []flag{featureFlag}, run: runAnalyze,
		summary: "Lists findings, coverage, tasks that serve nothing, and next steps. Changes no file.",
	}
}

type analyzeReply struct {
	report.Report
	Errors, Warnings, Notices int
	Idle                      []spec.Task
	Steps                     []comments.Markdown

	Model    string // empty without one
	Opinion  []assisted.Point
	NoAdvice string // why the model gave none
}

func (analyzeReply) Template() string { return "analyze" }

func runAnalyze(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	return c.analyze(ctx, ws)
}

func (c *call) analyze(ctx context.Context, ws *workspace) (comments.Markdown, error) {
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	// Every error is listed as one here, whoever introduced it.
	errs := withSeverity(result, check.Error)
	reply := analyzeReply{
		Report: report.Report{
			Snapshot: c.snapshot(ws.head.SHA), Prefix: c.prefix(),
			Features: []report.Feature{{Touched: check.Touched{Dir: ws.dir, Result: result, Introduced: errs}}},
		},
		Errors: len(errs), Warnings: len(withSeverity(result, check.Warning)), Notices: len(withSeverity(result, check.Notice)),
	}
	for _, task := range result.Feature.Tasks {
		if slices.Contains(result.Coverage.Idle, coverage.Name(task)) {
			reply.Idle = append(reply.Idle, task)
		}
	}
	reply.Steps = c.nextSteps(result, reply)
	if c.Model != nil {
		if err := c.addOpinion(ctx, ws, &reply); err != nil {
			return "", err
		}
	}
	return comments.Render(reply)
}

// addOpinion asks the model. The counted part stands even if it has nothing usable to say.
func (c *call) addOpinion(ctx context.Context, ws *workspace, reply *analyzeReply) error {
	req, err := c.request(ws)
	if err != nil {
		return err
	}
	reply.Model = c.Model.Name()
	reply.Opinion, err = c.assistant().Opinion(ctx, req)
	if reply.NoAdvice = modelsExcuse(err); reply.NoAdvice != "" {
		return nil
	}
	return err
}

func withSeverity(result *check.Result, severity check.Severity) []check.Finding {
	return slices.DeleteFunc(slices.Clone(result.Findings), func(f check.Finding) bool { return f.Severity != severity })
}

func (c *call) nextSteps(result *check.Result, found analyzeReply) []comments.Markdown {
	var steps []comments.Markdown
	add := func(needed bool, format string, args ...any) {
		if needed {
			steps = append(steps, comments.Format(format, args...))
		}
	}
	feature, gaps, likely := result.Feature, result.Coverage.Count(coverage.None), result.Coverage.Count(coverage.Likely)
	add(found.Errors > 0, "Fix the %s above.", strs.Count(found.Errors, "error"))
	add(len(feature.OpenQuestions) > 0, "Answer the %s with %s.", strs.Count(len(feature.OpenQuestions), "open question"), c.slash("clarify"))
	unlisted := feature.TaskList == nil && !feature.Current
	add(unlisted && !report.Draftable(feature), "Write the task list.")
	add(unlisted && report.Draftable(feature) && feature.Plan == nil, "Draft the plan with %s.", c.slash("plan"))
	add(unlisted && report.Draftable(feature), "List the tasks with %s.", c.slash("tasks"))
	add(gaps > 0, "Add tasks for the %s with none: run %s, or cite the id on a task that serves it.", strs.Count(gaps, "requirement"), c.slash("tasks"))
	add(likely > 0, "Confirm the %s with %s.", strs.Count(likely, "likely link"), c.slash("link"))
	add(len(found.Idle) > 0, "Cite a requirement on each task that serves nothing, or remove it.")
	add(found.Warnings > 0, "Weigh the %s; none fails the check.", strs.Count(found.Warnings, "warning"))
	return steps
}
