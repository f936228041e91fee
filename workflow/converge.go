package workflow

import (
	"context"
	"errors"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/drift"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func convergeCommand() command {
	return command{
		name: "converge", flags: []flag{featureFlag}, run: runConverge,
		summary: "Compares the feature with the code, and appends what is left as a new phase of tasks.",
	}
}

// convergeReply is the reply to /converge. It is kept with the job, since an
// attempt that finds its commit landed does not compare again.
type convergeReply struct {
	comments.Snapshot // the commit that was compared
	drift.Comparison
	Unwritten string // why the gaps are not in the list

	Model     string // empty without one
	ModelRead int
	NoAdvice  string // why the model gave none

	Outcome commitReply `json:"-"`
}

func (convergeReply) Template() string { return "converge" }

func runConverge(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	done, err := c.commitStep(ctx, ws, "converge", edit{
		subject: "List the work left in " + ws.name(), drafter: c.drafterName(),
		write: func() (draft.Result, error) {
			found, files, err := c.converge(ctx, ws)
			if err != nil {
				return draft.Result{}, err
			}
			return draft.Result{Files: files}, save(ctx, c.run, c.key+"/found", found)
		},
	})
	if err != nil {
		return "", err
	}
	reply, _, err := load[convergeReply](ctx, c.run, c.key+"/found")
	if err != nil {
		return "", err
	}
	reply.Outcome = c.committed(ws, done)
	name, gaps := comments.Code(ws.name()), len(reply.Counted)+len(reply.Advised)
	switch {
	case reply.Unwritten != "":
		reply.Outcome.Lead = comments.Format("Found %s in %s, and committed nothing. %s Add them by hand.", strs.Count(gaps, "gap"), name, reply.Unwritten)
	case done.SHA == "":
		reply.Outcome.Lead = comments.Format("Found no new gap in %s, so nothing was committed.", name)
	case gaps == 0: // the job's progress was lost
		reply.Outcome.Lead = comments.Format("Appended the work that is left in %s.", name)
	default:
		reply.Outcome.Lead = comments.Format("Appended %s for the work that is left in %s.", strs.Count(gaps, "task"), name)
		reply.Outcome.Next = comments.Format("read the new tasks, and strike out any that is not wanted: it will not come back. %s gives the others issues.", c.slashOn(ws, "taskstoissues"))
	}
	return comments.Render(reply)
}

func (c *call) converge(ctx context.Context, ws *workspace) (convergeReply, []draft.File, error) {
	found := convergeReply{Snapshot: c.snapshot(ws.head.SHA)}
	result, err := c.readableFeature(ws)
	switch {
	case err != nil:
		return found, nil, err
	case len(result.Feature.Specs) == 0:
		return found, nil, c.needsSpec(ws)
	case result.Feature.Current:
		return found, nil, refuse("%s is a main spec, which has no task list. Run %s on a change.", comments.Code(ws.dir), c.slash("converge"))
	case len(result.Feature.Tasks) == 0:
		return found, nil, refuse("%s has no tasks to add to yet. Run %s first.", comments.Code(ws.dir), c.slashOn(ws, "tasks"))
	}
	comparison, err := drift.Compare(ws.files, result.Feature)
	if err == nil && c.Model != nil {
		err = c.addReading(ctx, ws, comparison, &found)
	}
	if err != nil {
		return found, nil, err
	}
	files, err := comparison.Append()
	if errors.Is(err, drift.ErrListShape) {
		found.Unwritten, err = err.Error(), nil
	}
	found.Comparison = *comparison
	return found, files, err
}

// maxReadingAttempts is how long the counted gaps wait for a model that is busy.
const maxReadingAttempts = 3

// addReading asks the model. The counted gaps stand even if it has nothing usable to say.
func (c *call) addReading(ctx context.Context, ws *workspace, comparison *drift.Comparison, found *convergeReply) error {
	req, err := c.request(ws)
	if err != nil {
		return err
	}
	found.Model = c.Model.Name()
	reading, err := c.assistant().Gaps(ctx, req, comparison.Read...)
	if found.NoAdvice = modelsExcuse(err); found.NoAdvice != "" {
		return nil
	}
	if busy, ok := errors.AsType[*model.BusyError](err); ok && (lasting(err) || c.run.Attempt() >= maxReadingAttempts) {
		found.NoAdvice = busy.Error()
		return nil
	}
	found.ModelRead = len(reading.Files)
	for _, gap := range reading.Gaps {
		advice := drift.Advice{Requirement: gap.Requirement, Kind: gap.Kind, Work: gap.Task, File: gap.Path}
		if gap.Evidence != nil {
			advice.Evidence = gap.Evidence.Place
		}
		comparison.Advise(advice)
	}
	return err
}
