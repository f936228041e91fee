package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var analyzeCommand = bot.Command{
	Name: "analyze", Flags: []slash.Flag{slash.FeatureFlag}, Run: bot.OnFeature(runAnalyze),
	Summary: "Lists findings, coverage, tasks that serve nothing, and next steps. Changes no file.",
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

func runAnalyze(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	with := func(severity check.Severity) []check.Finding {
		return lists.Filter(checked.Findings, func(f check.Finding) bool { return f.Severity == severity })
	}
	reply := analyzeReply{
		Report: report.Report{
			Snapshot: b.Job.Repo.At(ws.Head.SHA), Prefix: b.Default.Prefix(),
			// Every error is listed as one here, whoever introduced it.
			Features: []report.Feature{{Touched: check.Touched{Dir: ws.Dir, Result: checked, Introduced: with(check.Error)}}},
		},
		Errors: len(with(check.Error)), Warnings: len(with(check.Warning)), Notices: len(with(check.Notice)),
		Idle: lists.Filter(checked.Feature.Tasks, func(task spec.Task) bool { return slices.Contains(checked.Coverage.Idle, coverage.Name(task)) }),
	}
	reply.Steps = analysisSteps(b, ws, checked, reply)
	session := b.Drafting(args)
	if !session.HasModel() {
		return bot.Result{Reply: reply}, nil
	}
	req, err := session.Request(ctx, ws)
	if err != nil {
		return bot.Result{}, err
	}
	reply.Model = session.Name()
	reply.Opinion, err = session.Model().Opinion(ctx, req)
	// The counted part stands even if the model has nothing usable to say.
	reply.NoAdvice = drafting.ModelErrorMessage(err)
	if reply.NoAdvice != "" {
		err = nil
	}
	return bot.Result{Reply: reply}, err
}

// analysisSteps lists all that the findings call for, most pressing first.
func analysisSteps(b *bot.Bot, ws *branch.Workspace, checked *check.Result, found analyzeReply) []comments.Markdown {
	var steps []comments.Markdown
	add := func(needed bool, format string, args ...any) {
		if needed {
			steps = append(steps, comments.Format(format, args...))
		}
	}
	var (
		writable     = ws.ReadOnly == nil
		open         = len(checked.Feature.OpenQuestions)
		files        = next.Steps(next.State{Feature: checked.Feature, ReadOnly: !writable})
		gaps, likely = checked.Coverage.Count(coverage.None), checked.Coverage.Count(coverage.Likely)
	)
	add(found.Errors > 0, "Fix the %s above.", strs.Count(found.Errors, "error"))
	add(open > 0 && !writable, "Write the answers to the %s into the spec and push.", strs.Count(open, "open question"))
	add(open > 0 && writable, "Answer the %s with %s.", strs.Count(open, "open question"), b.SlashOn(ws, "clarify"))
	add(slices.Contains(files, next.WriteTasks), "Write the task list.")
	add(slices.Contains(files, next.Plan), "Draft the plan with %s.", b.SlashOn(ws, "plan"))
	add(slices.Contains(files, next.Tasks), "List the tasks with %s.", b.SlashOn(ws, "tasks"))
	add(gaps+likely > 0 && !writable, "Add a task or a citation for the %s that no task cites.", strs.Count(gaps+likely, "requirement"))
	add(gaps > 0 && writable, "Add tasks for the %s with none: run %s, or cite the id on a task that serves it.", strs.Count(gaps, "requirement"), b.SlashOn(ws, "tasks"))
	add(likely > 0 && writable, "Confirm the %s with %s.", strs.Count(likely, "likely link"), b.SlashOn(ws, "link"))
	add(len(found.Idle) > 0, "Cite a requirement on each task that serves nothing, or remove it.")
	add(found.Warnings > 0, "Weigh the %s; none fails the check.", strs.Count(found.Warnings, "warning"))
	return steps
}
