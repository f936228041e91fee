package workflow

import (
	"context"
	"errors"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/drift"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var convergeCommand = bot.Command{
	Name: "converge", Flags: []slash.Flag{slash.FeatureFlag}, Run: bot.OnFeature(runConverge),
	Summary: "Compares the feature with the code, and appends what is left as a new phase of tasks.",
}

// maxReadingAttempts is how long the counted gaps wait for a model that is busy.
const maxReadingAttempts = 3

// convergeReply is also a checkpoint, since an attempt that finds its commit
// landed does not compare again, so its fields keep their names.
type convergeReply struct {
	comments.Snapshot // the commit that was compared
	drift.Comparison
	Unwritten string // why the gaps are not in the list
	modelReading

	Outcome bot.CommitReply `json:"-"`
}

// modelReading is what the reply says of the model's part.
type modelReading struct {
	Model     string // empty without one
	ModelRead int    // files
	NoAdvice  string // why it gave none
}

func (convergeReply) Template() string { return "converge" }

func runConverge(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	session, foundKey := b.Drafting(args), args.StepKey("found")
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("converge"), Subject: "List the work left in " + ws.Name(), Drafter: session.Name(),
		Write: func() (draft.Result, error) {
			found, files, err := compareWithCode(ctx, b, session, ws)
			if err != nil {
				return draft.Result{}, err
			}
			return draft.Result{Files: files}, job.Save(ctx, b.Job, foundKey, found)
		},
	})
	if err != nil {
		return bot.Result{}, err
	}
	reply, _, err := job.Load[convergeReply](ctx, b.Job, foundKey)
	reply.Outcome = bot.NewCommitReply(b, ws, done)
	switch name, gaps := comments.Code(ws.Name()), len(reply.Counted)+len(reply.Advised); {
	case reply.Unwritten != "":
		reply.Outcome.Lead = comments.Format("Found %s in %s, and committed nothing. %s Add them by hand.", strs.Count(gaps, "gap"), name, reply.Unwritten)
	case done.SHA == "":
		reply.Outcome.Lead = comments.Format("Found no new gap in %s, so nothing was committed.", name)
	case gaps == 0: // the checkpoint was lost
		reply.Outcome.Lead = comments.Format("Appended the work that is left in %s.", name)
	default:
		reply.Outcome.Lead = comments.Format("Appended %s for the work that is left in %s.", strs.Count(gaps, "task"), name)
		reply.Outcome.Next = comments.Format("read the new tasks, and strike out any that is not wanted: it will not come back. %s gives the others issues.", b.SlashOn(ws, "taskstoissues"))
	}
	return bot.Result{Reply: reply}, err
}

// compareWithCode returns the gaps between a feature and its code, and the task list with them appended.
func compareWithCode(ctx context.Context, b *bot.Bot, session *drafting.Session, ws *branch.Workspace) (found convergeReply, files []draft.File, err error) {
	f, err := feature.ReadSpec(ws, b.Default)
	switch {
	case err != nil:
		return found, nil, err
	case f.Current:
		return found, nil, feature.UserError(ws, usererr.MainSpec)
	case len(f.Tasks) == 0:
		return found, nil, feature.UserError(ws, usererr.NoTasksToExtend)
	}
	comparison, err := drift.Compare(ctx, ws.Files, f)
	if err != nil {
		return found, nil, err
	}
	if session.HasModel() {
		var advice []drift.Advice
		found.modelReading, advice, err = askForGaps(ctx, b, session, ws, comparison.Read)
		if err != nil {
			return found, nil, err
		}
		for _, one := range advice {
			comparison.Advise(one)
		}
	}
	files, err = comparison.Append()
	if errors.Is(err, drift.ErrListShape) {
		found.Unwritten, err = err.Error(), nil
	}
	found.Snapshot, found.Comparison = b.Job.Repo.At(ws.Head.SHA), *comparison
	return found, files, err
}

// askForGaps has the model read some files. It is no error if it has nothing usable to say, since the counted gaps stand.
func askForGaps(ctx context.Context, b *bot.Bot, session *drafting.Session, ws *branch.Workspace, files []string) (modelReading, []drift.Advice, error) {
	req, err := session.Request(ctx, ws)
	if err != nil {
		return modelReading{}, nil, err
	}
	answer, err := session.Model().Gaps(ctx, req, files...)
	reading := modelReading{Model: session.Name(), NoAdvice: drafting.ModelErrorMessage(err)}
	if busy, ok := errors.AsType[*model.BusyError](err); ok && (failure.IsPermanent(err) || b.Job.Attempt() >= maxReadingAttempts) {
		reading.NoAdvice = busy.Error()
	}
	if reading.NoAdvice != "" {
		return reading, nil, nil
	}
	reading.ModelRead = len(answer.Files)
	var advice []drift.Advice
	for _, gap := range answer.Gaps {
		one := drift.Advice{Requirement: gap.Requirement, Kind: gap.Kind, Work: gap.Task, File: gap.Path}
		if gap.Evidence != nil {
			one.Evidence = gap.Evidence.Place
		}
		advice = append(advice, one)
	}
	return reading, advice, err
}
