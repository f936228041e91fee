package workflow

import (
	"context"
	"fmt"

	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var linkCommand = bot.Command{
	Name: "link", Flags: []slash.Flag{slash.FeatureFlag}, Run: bot.OnFeature(runLink),
	Summary: "Commits the likely links from requirements to tasks as a table in the task list, for review.",
}

func runLink(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	session := b.Drafting(args)
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("link"), Subject: "Link the requirements of " + ws.Name() + " to tasks", Drafter: session.Name(),
		Write: func() (draft.Result, error) { return writeLinks(ctx, b, session, ws) },
	})
	if err != nil {
		return bot.Result{}, err
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	reply := bot.NewCommitReply(b, ws, done)
	reply.Lead = "There is no likely link to record, so nothing was committed."
	if done.SHA != "" {
		reply.Lead = "The links now count as citations."
		reply.Next = "read the table in the diff, and correct or delete any row that is wrong."
	}
	if gaps := checked.Coverage.Count(coverage.None); gaps > 0 {
		reply.Done.Notes = append(reply.Done.Notes, fmt.Sprintf("No task was found for %s.", strs.Count(gaps, "requirement")))
	}
	return bot.Result{Reply: reply}, nil
}

func writeLinks(ctx context.Context, b *bot.Bot, session *drafting.Session, ws *branch.Workspace) (draft.Result, error) {
	f, err := feature.Read(ws, b.Default)
	if err != nil {
		return draft.Result{}, err
	}
	if f.TaskList == nil {
		return draft.Result{}, feature.UserError(ws, usererr.NoTaskListToLink)
	}
	links, source, err := findLinks(ctx, b, session, ws)
	if err != nil {
		return draft.Result{}, err
	}
	links = edit.Linkable(f, links)
	content, changed := edit.AddLinks(f, links)
	if !changed {
		return draft.Result{}, nil
	}
	return draft.Result{
		Files: []draft.File{{Path: f.TaskList.Path, Content: content}},
		Notes: []string{fmt.Sprintf("Linked %s to tasks, %s.", strs.Count(len(links), "requirement"), source)},
	}, nil
}

// findLinks returns the model's links or, without one, each requirement's best
// guess: the others are wrong too often. source says which, for the reply.
func findLinks(ctx context.Context, b *bot.Bot, session *drafting.Session, ws *branch.Workspace) (links []edit.Link, source string, err error) {
	if session.HasModel() {
		req, err := session.Request(ctx, ws)
		if err == nil {
			links, err = session.Model().Links(ctx, req)
		}
		return links, "by the model's judgement", err
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return nil, "", err
	}
	for _, requirement := range checked.Coverage.Requirements {
		if requirement.State == coverage.Likely {
			links = append(links, edit.Link{Requirement: requirement.ID, Tasks: []string{requirement.Likely[0].Task}})
		}
	}
	return links, "guessed from the words that they share", nil
}
