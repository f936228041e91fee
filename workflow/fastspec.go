package workflow

import (
	"context"
	"errors"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/report"
	"github.com/specbot-dev/specbot/internal/spec"
)

func fastSpecCommand() command {
	return command{
		name: "fast-spec", args: "[text] [--name slug] [--base branch] [--template name]", run: runFastSpec,
		flags:   []flag{nameFlag, baseFlag, templateFlag, featureFlag},
		summary: "Runs specify, plan, tasks and analyze. Stops at an open question or a gate; run again, it carries on.",
	}
}

// journey is how far one /fast-spec came.
type journey struct {
	Name  string
	Pull  comments.Markdown // named when the reply is not on it
	Steps []step
	Again comments.Markdown

	// One of these says where it ended.
	Questions *questionList
	Gated     *report.Report
	Obstacle  comments.Markdown
	Analysis  comments.Markdown
	Next      comments.Markdown // after the analysis
	// Stopped is the step that it did not take.
	Stopped string
}

func (journey) Template() string { return "fast-spec" }

// step is one file of the feature. Done.SHA is empty if it was there already.
type step struct {
	Title string
	drafted
}

func runFastSpec(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, done, err := c.specifyOrOpen(ctx)
	if err != nil {
		return "", err
	}
	j := journey{Name: ws.name(), Again: c.slash("fast-spec")}
	j.add(c, ws, "Spec", done)
	if done.SHA != "" {
		c.text = "" // it described the feature, and is no guidance for the plan
	}
	err = c.travel(ctx, ws, &j)
	// What has been committed stands, so a refusal is told with it.
	if why, ok := errors.AsType[draft.Refusal](err); ok {
		j.Obstacle = comments.Escape(string(why))
	} else if why, ok := errors.AsType[refusal](err); ok {
		j.Obstacle = comments.Markdown(why)
	} else if err != nil {
		return "", err
	}
	if ws.pull.Number != 0 && ws.pull.Number != c.job.Number {
		j.Pull = pullLink(ws.pull)
	}
	return comments.Render(j)
}

func (j *journey) add(c *call, ws *workspace, title string, done outcome) {
	j.Steps = append(j.Steps, step{title, drafted{Snapshot: c.snapshot(done.SHA), Dir: ws.dir, Done: done}})
}

// specifyOrOpen returns a whole workspace for the thread's feature, new or not.
func (c *call) specifyOrOpen(ctx context.Context) (ws *workspace, done outcome, err error) {
	merged := false
	if c.job.OnPull {
		pull, err := c.repo.Pull(ctx, c.job.Number)
		if err != nil {
			return nil, done, err
		}
		merged = pull.Merged
	}
	if !merged {
		if ws, done, err = c.specify(ctx); err != nil {
			return nil, done, err
		}
	}
	if done.SHA != "" && ws.pull.Open {
		// An earlier attempt may have gone further on this branch.
		return ws, done, c.refresh(ctx, ws)
	}
	ws, err = c.openFeature(ctx)
	return ws, done, err
}

// travel takes each step whose file is missing, and then analyses.
func (c *call) travel(ctx context.Context, ws *workspace, j *journey) error {
	for _, leg := range []struct {
		command, title string
		present        func(*spec.Feature) bool
		write          func(context.Context, *workspace) (outcome, error)
	}{
		// A small change goes straight from its spec to its tasks.
		{"plan", "Plan", func(f *spec.Feature) bool { return f.Plan != nil || f.TaskList != nil }, c.writePlan},
		{"tasks", "Tasks", func(f *spec.Feature) bool { return f.TaskList != nil }, c.writeTasks},
	} {
		j.Stopped = leg.command
		feature, err := c.specifiedFeature(ws)
		if err != nil {
			return err
		}
		ours := c.committedStep(ws.change.Commits, leg.command)
		if !ours && leg.present(feature) {
			continue
		}
		if !ours {
			if stop, err := c.stopsAtQuestions(ctx, ws, feature, j); stop || err != nil {
				return err
			}
			if stop, err := c.stopsAtGate(ctx, ws, leg.command, j); stop || err != nil {
				return err
			}
		}
		done, err := leg.write(ctx, ws)
		if err != nil {
			return err
		}
		j.add(c, ws, leg.title, done)
	}
	j.Stopped = "analyze"
	feature, err := c.specifiedFeature(ws)
	if err != nil {
		return err
	}
	if stop, err := c.stopsAtQuestions(ctx, ws, feature, j); stop || err != nil {
		return err
	}
	j.Next = "read the files, then " + c.nextStep(ws, feature)
	j.Analysis, err = c.analyze(ctx, ws)
	return err
}

// stopsAtGate drops the gate's own reply, which says that nothing was done.
func (c *call) stopsAtGate(ctx context.Context, ws *workspace, command string, j *journey) (bool, error) {
	err := c.gate(ctx, ws, command)
	if gate, ok := errors.AsType[unapproved](err); ok {
		j.Gated = &gate.report
		return true, nil
	}
	return false, err
}

func (c *call) stopsAtQuestions(ctx context.Context, ws *workspace, feature *spec.Feature, j *journey) (bool, error) {
	if len(feature.OpenQuestions) == 0 {
		return false, nil
	}
	open := slices.DeleteFunc(refine.Questions(feature), func(q refine.Question) bool { return !q.Marked })
	list, err := c.listQuestions(ctx, ws, feature, open)
	j.Questions = &list
	return true, err
}
