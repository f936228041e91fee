package workflow

import (
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/revise"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
)

var reviseCommand = bot.Command{
	Name: "revise", Args: "[instruction]", Flags: []slash.Flag{slash.FeatureFlag}, Run: runRevise,
	Summary: "Changes the spec as you say, also from a line comment. Alone, works through the review comments.",
}

type reviseReply struct {
	Drafted bot.CommitReply
	check.Delta
	Inexact bool // something was left for want of a model
	Prefix  slash.Prefix
}

func (reviseReply) Template() string { return "revised" }

func runRevise(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	// A line comment's file chooses among a pull request's features.
	if file := b.Job.Trigger.Path; file != "" {
		files, err := b.GitHub.Tree(ctx, b.Job.Head)
		if err != nil {
			return bot.Result{}, err
		}
		dir, err := spec.FolderOf(files, file)
		if err != nil {
			return bot.Result{}, err
		}
		if dir == "" {
			return bot.Refuse("%s is not one of a feature's files, and %s changes only those.", comments.Code(file), b.Slash("revise")), nil
		}
		args = args.With(slash.FeatureFlag, dir)
	}
	return bot.OnFeature(reviseFeature)(ctx, b, args)
}

func reviseFeature(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	// The remarks are saved, since GitHub shows comments as outdated once the commit has landed.
	remarks, err := job.Once(ctx, b.Job, args.StepKey("remarks"), func() (revise.Remarks, error) {
		return revise.Collector{GitHub: b.GitHub, Job: b.Job.Job, Threads: b.Threads, IsCommand: b.Commands.Has}.Collect(ctx, ws, args.Text)
	})
	if err != nil {
		return bot.Result{}, err
	}
	if len(remarks.List)+len(remarks.Notes) == 0 {
		return bot.Refuse("No review comment on this feature, by someone with write permission, is waiting. Say what to change, as in %s.",
			b.Slash(`revise replace "7 days" with "10 days"`)), nil
	}
	session, appliedKey := b.Drafting(args), args.StepKey("progress")
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("revise"), Subject: "Revise " + ws.Name(), Drafter: session.Name(),
		Write: func() (draft.Result, error) {
			edits, applied, err := revise.Apply(ctx, session, ws, remarks)
			if err != nil {
				return edits, err
			}
			return edits, job.Save(ctx, b.Job, appliedKey, applied)
		},
	})
	if err != nil {
		return bot.Result{}, err
	}
	applied, _, err := job.Load[revise.Applied](ctx, b.Job, appliedKey)
	if err != nil {
		return bot.Result{}, err
	}
	var result bot.Result
	if applied.Count() > 0 {
		result.Markers = []comments.Marker{applied.Handled}
	}
	result.Reply, err = newReviseReply(ctx, b, ws, done, applied.Inexact)
	return result, err
}

func newReviseReply(ctx context.Context, b *bot.Bot, ws *branch.Workspace, done branch.Outcome, inexact bool) (reviseReply, error) {
	reply := reviseReply{Drafted: bot.NewCommitReply(b, ws, done), Inexact: inexact, Prefix: b.Default.Prefix()}
	if done.SHA == "" {
		reply.Drafted.Lead = "Nothing was committed."
		return reply, nil
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return reply, err
	}
	reply.Delta, err = deltaOfCommit(ctx, b, ws.Dir, done.SHA)
	if err != nil {
		return reply, err
	}
	reply.Drafted.Lead = "Revised."
	if reply.Empty() {
		reply.Drafted.Lead = "Revised, with no requirement changed."
	}
	if slices.ContainsFunc(checked.Feature.Specs, func(doc *spec.Document) bool { return slices.Contains(done.Paths, doc.Path) }) {
		reply.Drafted.Next = bot.NextAfterSpecChange(ctx, b, ws, checked.Feature)
	}
	return reply, nil
}

// deltaOfCommit returns what one commit did to a feature's requirements and success criteria.
func deltaOfCommit(ctx context.Context, b *bot.Bot, dir, sha string) (check.Delta, error) {
	commit, err := b.GitHub.GitCommit(ctx, sha)
	if err != nil {
		return check.Delta{}, err
	}
	var versions [2]*spec.Feature
	for i, at := range []string{commit.Parents[0], sha} {
		files, err := b.GitHub.Tree(ctx, at)
		if err != nil {
			return check.Delta{}, err
		}
		versions[i], err = spec.Read(files, dir)
		if err != nil {
			return check.Delta{}, fmt.Errorf("reading %s at %s: %w", dir, at, err)
		}
		versions[i].Requirements = versions[i].Definitions()
	}
	return check.Diff(versions[0], versions[1]), nil
}
