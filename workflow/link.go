package workflow

import (
	"context"
	"fmt"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func linkCommand() command {
	return command{
		name: "link", flags: []flag{featureFlag}, run: runLink,
		summary: "Commits the likely links from requirements to tasks as a table in the task list, for review.",
	}
}

func runLink(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	done, err := c.commitStep(ctx, ws, "link", edit{
		subject: "Link the requirements of " + ws.name() + " to tasks", drafter: c.drafterName(),
		write: func() (draft.Result, error) { return c.linkTable(ctx, ws) },
	})
	if err != nil {
		return "", err
	}
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := c.committed(ws, done)
	reply.Lead = "There is no likely link to record, so nothing was committed."
	if done.SHA != "" {
		reply.Lead = "The links now count as citations."
		reply.Next = "read the table in the diff, and correct or delete any row that is wrong."
	}
	if gaps := result.Coverage.Count(coverage.None); gaps > 0 {
		reply.Done.Notes = append(reply.Done.Notes, fmt.Sprintf("No task was found for %s.", strs.Count(gaps, "requirement")))
	}
	return comments.Render(reply)
}

func (c *call) linkTable(ctx context.Context, ws *workspace) (draft.Result, error) {
	result, err := c.readableFeature(ws)
	if err != nil {
		return draft.Result{}, err
	}
	if result.Feature.TaskList == nil {
		return draft.Result{}, refuse("%s has no task list to link to. Run %s first.", comments.Code(ws.dir), c.slashOn(ws, "tasks"))
	}
	pairs, source := likelyPairs(result), "guessed from the words that they share"
	if c.Model != nil {
		source = "by the model's judgement"
		req, err := c.request(ws)
		if err != nil {
			return draft.Result{}, err
		}
		if pairs, err = c.assistant().Links(ctx, req); err != nil {
			return draft.Result{}, err
		}
	}
	pairs = coverage.Linkable(result.Feature, pairs)
	content, changed := coverage.WriteTable(result.Feature, pairs)
	if !changed {
		return draft.Result{}, nil
	}
	return draft.Result{
		Files: []draft.File{{Path: result.Feature.TaskList.Path, Content: content}},
		Notes: []string{fmt.Sprintf("Linked %s to tasks, %s.", strs.Count(len(pairs), "requirement"), source)},
	}, nil
}

// likelyPairs takes only each requirement's best guess: the others are wrong too often.
func likelyPairs(result *check.Result) []coverage.Pair {
	var pairs []coverage.Pair
	for _, requirement := range result.Coverage.Requirements {
		if requirement.State == coverage.Likely {
			pairs = append(pairs, coverage.Pair{Requirement: requirement.ID, Tasks: []string{requirement.Likely[0].Task}})
		}
	}
	return pairs
}
