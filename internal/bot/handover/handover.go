package handover

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// GitHub is what this package needs of a repository.
type GitHub interface {
	Issue(ctx context.Context, number int) (github.Issue, error)
	AddLabels(ctx context.Context, number int, names ...string) error
	Assign(ctx context.Context, number int, logins ...string) error
	Dispatch(ctx context.Context, eventType string, payload json.RawMessage) error
}

// Handover is some tasks on their way to whoever implements them.
type Handover struct {
	GitHub GitHub
	Job    *job.Context
	Rules  policy.Implement

	Key       string // the command's
	Workspace *branch.Workspace
	Feature   *spec.Feature
	Commit    string // that the tasks were chosen at
	Tasks     []taskissue.Row
	Forced    bool // checklist items were still open
}

// Run hands the tasks over, and says how. There must be at least one.
func (h Handover) Run(ctx context.Context) (comments.Markdown, error) {
	if h.Rules.Mode == policy.Dispatch {
		return h.dispatch(ctx)
	}
	var numbers []int
	for _, row := range h.Tasks {
		if !slices.Contains(numbers, row.Issue) { // a story's tasks share one
			numbers = append(numbers, row.Issue)
		}
	}
	if h.Rules.Mode == policy.Assign {
		return h.assign(ctx, numbers, h.Rules.Assignees)
	}
	for _, number := range numbers {
		if err := h.GitHub.AddLabels(ctx, number, h.Rules.Label); err != nil {
			return "", err
		}
	}
	return comments.Format("Labelled %s:", comments.Code(h.Rules.Label)), nil
}

func (h Handover) assign(ctx context.Context, numbers []int, logins []string) (comments.Markdown, error) {
	// GitHub reports success even where it assigns nobody, so the first is read back.
	if err := h.GitHub.Assign(ctx, numbers[0], logins...); err != nil {
		return "", err
	}
	first, err := h.GitHub.Issue(ctx, numbers[0])
	if err != nil {
		return "", err
	}
	dropped := lists.Filter(logins, func(login string) bool { return !strs.ContainsFold(first.Assignees, login) })
	if len(dropped) == len(logins) {
		return "", &usererr.Error{Reason: usererr.NotAssignable, Names: logins}
	}
	for _, number := range numbers[1:] {
		if err := h.GitHub.Assign(ctx, number, logins...); err != nil {
			return "", err
		}
	}
	if len(dropped) > 0 {
		return comments.Format("Assigned to %s (GitHub would not assign %s):", thread.CodeList(first.Assignees), thread.CodeList(dropped)), nil
	}
	return comments.Format("Assigned to %s:", thread.CodeList(logins)), nil
}
