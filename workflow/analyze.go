package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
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
	reply.Steps = c.nextSteps(ws, result, reply)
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

func (c *call) nextSteps(ws *workspace, result *check.Result, found analyzeReply) []comments.Markdown {
	var steps []comments.Markdown
	add := func(needed bool, format string, args ...any) {
		if needed {
			steps = append(steps, comments.Format(format, args...))
		}
	}
	feature, gaps, likely := result.Feature, result.Coverage.Count(coverage.None), result.Coverage.Count(coverage.Likely)
	add(found.Errors > 0, "Fix the %s above.", strs.Count(found.Errors, "error"))
	asks, writable := len(feature.OpenQuestions) > 0, ws.readOnly == nil
	add(asks && !writable, "Write the answers to the %s into the spec and push.", strs.Count(len(feature.OpenQuestions), "open question"))
	add(asks && writable, "Answer the %s with %s.", strs.Count(len(feature.OpenQuestions), "open question"), c.slashOn(ws, "clarify"))
	unlisted, draftable := feature.TaskList == nil && !feature.Current, writable && report.Draftable(feature)
	add(unlisted && !draftable, "Write the task list.")
	add(unlisted && draftable && feature.Plan == nil, "Draft the plan with %s.", c.slashOn(ws, "plan"))
	add(unlisted && draftable, "List the tasks with %s.", c.slashOn(ws, "tasks"))
	add(gaps+likely > 0 && !writable, "Add a task or a citation for the %s that no task cites.", strs.Count(gaps+likely, "requirement"))
	add(gaps > 0 && writable, "Add tasks for the %s with none: run %s, or cite the id on a task that serves it.", strs.Count(gaps, "requirement"), c.slashOn(ws, "tasks"))
	add(likely > 0 && writable, "Confirm the %s with %s.", strs.Count(likely, "likely link"), c.slashOn(ws, "link"))
	add(len(found.Idle) > 0, "Cite a requirement on each task that serves nothing, or remove it.")
	add(found.Warnings > 0, "Weigh the %s; none fails the check.", strs.Count(found.Warnings, "warning"))
	return steps
}
