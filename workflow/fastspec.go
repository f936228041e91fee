package workflow

import (
	"context"
	"errors"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/checks"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

var fastSpecCommand = bot.Command{
	Name: "fast-spec", Args: "[text] [--name slug] [--base branch] [--template name]", Run: runFastSpec,
	Flags:   []slash.Flag{nameFlag, baseFlag, templateFlag, slash.FeatureFlag},
	Summary: "Runs specify, plan, tasks and analyze. Stops at an open question or a gate; run again, it carries on.",
}

// fastSpecReply is how far one /fast-spec came.
type fastSpecReply struct {
	Name  string
	Pull  comments.Markdown // named when the reply is not on it
	Steps []fastSpecStep
	Again comments.Markdown

	// One of these says where it ended.
	Questions *questions.View
	Gated     *report.Report
	Obstacle  comments.Markdown
	Analysis  comments.Markdown
	Next      comments.Markdown // after the analysis
	// Stopped is the step that it did not take.
	Stopped string

	markers []comments.Marker
}

func (fastSpecReply) Template() string { return "fast-spec" }

// fastSpecStep is one file of the feature. Done.SHA is empty if it was there already.
type fastSpecStep struct {
	Title string
	bot.CommitReply
}

func runFastSpec(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	s, err := ensureSpecUnlessMerged(ctx, b, args)
	result, ws := s.result(b.Job), s.ws
	if err != nil {
		return result, err
	}
	if s.done.SHA != "" && s.pull.Open {
		err = b.Workspaces.Refresh(ctx, ws) // an earlier attempt may have gone further on this branch
	} else {
		ws, err = b.Features.OpenToWrite(ctx, args)
	}
	if err != nil {
		return result, err
	}
	if s.done.SHA != "" {
		args.Text = "" // it described the feature, and is no guidance for the plan
	}
	specStep := fastSpecStep{"Spec", bot.NewCommitReply(b, ws, s.done)}
	reply, err := takeSteps(ctx, b, args, ws)
	// What has been committed stands, so the reply tells of it beside an error that the sender can fix.
	if why, ok := errors.AsType[draft.Refusal](err); ok {
		reply.Obstacle = comments.Escape(string(why))
	} else if e, ok := errors.AsType[*usererr.Error](err); ok {
		reply.Obstacle = usererr.Explain(e, b.Hints(args.Command))
	} else if err != nil {
		return result, err
	}
	reply.Name, reply.Again, reply.Steps = ws.Name(), b.SlashOn(ws, "fast-spec"), slices.Insert(reply.Steps, 0, specStep)
	if ws.Pull.Number != 0 && ws.Pull.Number != b.Job.Number {
		reply.Pull = thread.PullLink(ws.Pull)
	}
	return bot.Result{Reply: reply, Markers: append(result.Markers, reply.markers...), Recheck: ws.PullHead()}, nil
}

// ensureSpecUnlessMerged is ensureSpec, but zero on a merged pull request, whose feature is on the default branch.
func ensureSpecUnlessMerged(ctx context.Context, b *bot.Bot, args slash.Args) (threadSpec, error) {
	if b.Job.OnPull {
		pull, err := b.GitHub.Pull(ctx, b.Job.Number)
		if err != nil || pull.Merged {
			return threadSpec{}, err
		}
	}
	return ensureSpec(ctx, b, args)
}

// takeSteps drafts each file that is missing, and then analyses. It returns how far it came, even with an error.
func takeSteps(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (reply fastSpecReply, err error) {
	for _, step := range []struct {
		command, title string
		document       trace.Step
		present        func(*spec.Feature) bool
		commit         func(context.Context, *bot.Bot, slash.Args, *branch.Workspace) (branch.Outcome, error)
	}{
		// A small change goes straight from its spec to its tasks.
		{"plan", "Plan", trace.Plan, func(f *spec.Feature) bool { return f.Plan != nil || f.TaskList != nil }, commitPlan},
		{"tasks", "Tasks", trace.Tasks, func(f *spec.Feature) bool { return f.TaskList != nil }, commitTasks},
	} {
		reply.Stopped = step.command
		f, err := feature.ReadSpec(ws, b.Default)
		if err != nil {
			return reply, err
		}
		// A commit that an earlier attempt landed is reported, whatever has happened since.
		if !ws.HasCommit(args.StepKey(step.command)) {
			if step.present(f) {
				continue
			}
			if len(f.OpenQuestions) > 0 {
				return reply.withQuestions(ctx, b, ws, f)
			}
			reply.Gated, err = b.Checks.Gate(ctx, ws, step.command)
			if err != nil || reply.Gated != nil {
				return reply, err
			}
		}
		done, err := step.commit(ctx, b, args, ws)
		if err == nil {
			f, err = spec.Read(ws.Files, ws.Dir)
		}
		if err != nil {
			return reply, err
		}
		reply.Steps = append(reply.Steps, fastSpecStep{step.title, bot.NewCommitReply(b, ws, done)})
		reply.markers = append(reply.markers, checks.UpToDate(f, step.document))
	}
	return reply.withAnalysis(ctx, b, args, ws)
}

func (r fastSpecReply) withAnalysis(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (fastSpecReply, error) {
	r.Stopped = "analyze"
	f, err := feature.ReadSpec(ws, b.Default)
	if err != nil {
		return r, err
	}
	if len(f.OpenQuestions) > 0 {
		return r.withQuestions(ctx, b, ws, f)
	}
	r.Next = bot.NextStep(ctx, b, ws, "read the files", next.State{Feature: f})
	analysis, err := runAnalyze(ctx, b, args, ws)
	if err == nil {
		r.Analysis, err = comments.Render(analysis.Reply)
	}
	return r, err
}

func (r fastSpecReply) withQuestions(ctx context.Context, b *bot.Bot, ws *branch.Workspace, f *spec.Feature) (fastSpecReply, error) {
	marked := lists.Filter(refine.Questions(f), func(q refine.Question) bool { return q.Marked })
	list, err := questions.Assign(ctx, b.Threads, ws, f, marked)
	if err != nil {
		return r, err
	}
	view, err := list.View(ctx, ws, f, b.Job.Repo, b.Default.Prefix())
	r.Questions, r.markers = &view, append(r.markers, list.Markers...)
	return r, err
}
