package workflow

import (
	"context"
	"errors"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
)

func fastSpecCommand() command {
	return command{
		name: "fast-spec", args: "[text] [--name slug] [--base branch] [--template name]", run: runFastSpec,
		flags:   []flag{nameFlag, baseFlag, templateFlag, featureFlag},
		summary: "Runs specify, plan, tasks and analyze. Stops at an open question or a gate; run again, it carries on.",
	}
}

// fastSpecReply is how far one /fast-spec came.
type fastSpecReply struct {
	Name  string
	Pull  comments.Markdown // named when the reply is not on it
	Steps []fastSpecStep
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

func (fastSpecReply) Template() string { return "fast-spec" }

// fastSpecStep is one file of the feature. Done.SHA is empty if it was there already.
type fastSpecStep struct {
	Title string
	commitReply
}

func runFastSpec(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, done, err := c.specifyOrOpen(ctx)
	if err != nil {
		return "", err
	}
	reply := fastSpecReply{Name: ws.name(), Again: c.slashOn(ws, "fast-spec"), Steps: []fastSpecStep{{"Spec", c.committed(ws, done)}}}
	if done.SHA != "" {
		c.text = "" // it described the feature, and is no guidance for the plan
	}
	err = c.takeSteps(ctx, ws, &reply)
	// What has been committed stands, so a refusal is told with it.
	if why, ok := errors.AsType[draft.Refusal](err); ok {
		reply.Obstacle = comments.Escape(string(why))
	} else if why, ok := errors.AsType[refusal](err); ok {
		reply.Obstacle = comments.Markdown(why)
	} else if err != nil {
		return "", err
	}
	if ws.pull.Number != 0 && ws.pull.Number != c.job.Number {
		reply.Pull = pullLink(ws.pull)
	}
	return comments.Render(reply)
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

// takeSteps takes each step whose file is missing, and then analyses.
func (c *call) takeSteps(ctx context.Context, ws *workspace, reply *fastSpecReply) error {
	for _, step := range []struct {
		command, title string
		present        func(*spec.Feature) bool
		write          func(context.Context, *workspace) (outcome, error)
	}{
		// A small change goes straight from its spec to its tasks.
		{"plan", "Plan", func(f *spec.Feature) bool { return f.Plan != nil || f.TaskList != nil }, c.writePlan},
		{"tasks", "Tasks", func(f *spec.Feature) bool { return f.TaskList != nil }, c.writeTasks},
	} {
		reply.Stopped = step.command
		feature, err := c.specifiedFeature(ws)
		if err != nil {
			return err
		}
		ours := c.committedStep(ws.change.Commits, step.command)
		if !ours && step.present(feature) {
			continue
		}
		if !ours {
			if stop, err := c.stopsAtQuestions(ctx, ws, feature, reply); stop || err != nil {
				return err
			}
			if stop, err := c.stopsAtGate(ctx, ws, step.command, reply); stop || err != nil {
				return err
			}
		}
		done, err := step.write(ctx, ws)
		if err != nil {
			return err
		}
		reply.Steps = append(reply.Steps, fastSpecStep{step.title, c.committed(ws, done)})
	}
	reply.Stopped = "analyze"
	feature, err := c.specifiedFeature(ws)
	if err != nil {
		return err
	}
	if stop, err := c.stopsAtQuestions(ctx, ws, feature, reply); stop || err != nil {
		return err
	}
	reply.Next = "read the files, then " + c.nextStep(ctx, ws, feature)
	reply.Analysis, err = c.analyze(ctx, ws)
	return err
}

// stopsAtGate drops the gate's own reply, which says that nothing was done.
func (c *call) stopsAtGate(ctx context.Context, ws *workspace, command string, reply *fastSpecReply) (bool, error) {
	err := c.gate(ctx, ws, command)
	if gate, ok := errors.AsType[unapproved](err); ok {
		reply.Gated = &gate.report
		return true, nil
	}
	return false, err
}

func (c *call) stopsAtQuestions(ctx context.Context, ws *workspace, feature *spec.Feature, reply *fastSpecReply) (bool, error) {
	if len(feature.OpenQuestions) == 0 {
		return false, nil
	}
	open := slices.DeleteFunc(refine.Questions(feature), func(q refine.Question) bool { return !q.Marked })
	list, err := c.listQuestions(ctx, ws, feature, open)
	reply.Questions = &list
	return true, err
}
