package workflow

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// handOver does what policy says with the reply's tasks, and says what that was.
func (c *call) handOver(ctx context.Context, ws *workspace, list *taskissue.List, reply implementReply) (comments.Markdown, error) {
	rules := c.trust.policy.Implement
	if rules.Mode == policy.Dispatch {
		return c.dispatchTasks(ctx, ws, list, reply)
	}
	var numbers []int
	for _, row := range reply.Handed {
		if !slices.Contains(numbers, row.Issue) { // a story's tasks share one
			numbers = append(numbers, row.Issue)
		}
	}
	if rules.Mode == policy.Assign {
		return c.assignIssues(ctx, numbers, rules.Assignees)
	}
	for _, number := range numbers {
		if err := c.repo.AddLabels(ctx, number, rules.Label); err != nil {
			return "", err
		}
	}
	return comments.Format("Labelled %s:", comments.Code(rules.Label)), nil
}

func (c *call) assignIssues(ctx context.Context, numbers []int, logins []string) (comments.Markdown, error) {
	// GitHub reports success even where it assigns nobody, so the first is read back.
	if err := c.repo.Assign(ctx, numbers[0], logins...); err != nil {
		return "", err
	}
	first, err := c.repo.Issue(ctx, numbers[0])
	if err != nil {
		return "", err
	}
	dropped := slices.DeleteFunc(slices.Clone(logins), func(login string) bool { return strs.ContainsFold(first.Assignees, login) })
	if len(dropped) == len(logins) {
		return "", refuse("GitHub would not assign %s, so nothing was handed over. Give them access to the repository, or change `implement.assignees` in %s.",
			codeList(logins), comments.Code(policy.Path))
	}
	for _, number := range numbers[1:] {
		if err := c.repo.Assign(ctx, number, logins...); err != nil {
			return "", err
		}
	}
	if len(dropped) > 0 {
		return comments.Format("Assigned to %s (GitHub would not assign %s):", codeList(first.Assignees), codeList(dropped)), nil
	}
	return comments.Format("Assigned to %s:", codeList(logins)), nil
}

// implementEvent is the client_payload of the repository_dispatch. Workflows
// rely on it: a field may be added, but any other change needs a new version.
// GitHub allows ten fields at the top.
type implementEvent struct {
	Version     int          `json:"version"`
	ID          string       `json:"id"`
	RequestedBy string       `json:"requested_by"`
	Forced      bool         `json:"forced"`
	Feature     eventFeature `json:"feature"`
	Ref         string       `json:"ref"`
	SHA         string       `json:"sha"`
	Tasks       []eventTask  `json:"tasks"`
}

type eventFeature struct {
	Dir       string `json:"dir"`
	Format    string `json:"format"`
	TasksFile string `json:"tasks_file"`
	Issue     int    `json:"issue"`
	Pull      int    `json:"pull"`
}

type eventTask struct {
	ID           string   `json:"id"`
	Title        string   `json:"title"`
	Line         int      `json:"line"`
	Issue        int      `json:"issue"`
	Stories      []string `json:"stories"`
	Requirements []string `json:"requirements"`
	Files        []string `json:"files"`
}

func (c *call) eventPayload(ws *workspace, list *taskissue.List, reply implementReply) (json.RawMessage, error) {
	const maxTitle, maxListed, maxBytes = 300, 20, 64_000
	feature := list.Feature
	event := implementEvent{
		Version: 1, ID: c.key, RequestedBy: c.job.Sender, Forced: len(reply.Overrides) > 0,
		Feature: eventFeature{Dir: ws.dir, Format: string(feature.Format), TasksFile: feature.TaskList.Path, Issue: ws.issue, Pull: ws.pull.Number},
		Ref:     c.trust.branch.Name, SHA: reply.Commit,
	}
	if ws.pull.Number != 0 {
		event.Ref = ws.pull.HeadRef
	}
	if ws.issue == 0 {
		event.Feature.Issue = c.issueInHeader(feature)
	}
	listed := func(names []string) []string { return append([]string{}, lists.First(names, maxListed)...) }
	for _, task := range reply.Handed {
		event.Tasks = append(event.Tasks, eventTask{
			ID: task.ID, Title: comments.Clip(maxTitle, task.Title), Line: task.Line, Issue: task.Issue,
			Stories: listed(task.Stories), Requirements: listed(task.Cites), Files: listed(task.Paths),
		})
	}
	payload, err := json.Marshal(event)
	if len(payload) > maxBytes {
		return nil, refuse("These tasks are too long for one event, so nothing was sent. Name a few at a time, as in %s.", c.slashOn(ws, "implement "+reply.Handed[0].ID))
	}
	return payload, err
}

// The fates of a call's event.
const (
	eventUnsent    = ""
	eventUncertain = "uncertain"
	eventSent      = "sent"
)

// dispatchTasks sends the event at most once. GitHub cannot be asked whether one
// arrived, and a second would start the work twice.
func (c *call) dispatchTasks(ctx context.Context, ws *workspace, list *taskissue.List, reply implementReply) (comments.Markdown, error) {
	if ws.pull.Fork {
		return "", refuse("This pull request comes from a fork, and a workflow would check out its code with this repository's secrets. Run %s once it is merged.", c.slash("implement"))
	}
	payload, err := c.eventPayload(ws, list, reply)
	if err != nil {
		return "", err
	}
	key, eventType := c.key+"/event", c.trust.policy.Implement.EventType
	fate, _, err := load[string](ctx, c.run, key)
	if err == nil && fate == eventUnsent {
		fate, err = c.sendEvent(ctx, key, eventType, payload)
	}
	if fate == eventUncertain {
		return comments.Format("**GitHub did not confirm the %s event.** It was not sent again, which could start the work twice. "+
			"If no workflow has started, run the command again. It was for:", comments.Code(eventType)), err
	}
	return comments.Format("Sent in one %s event:", comments.Code(eventType)), err
}

func (c *call) sendEvent(ctx context.Context, key, eventType string, payload json.RawMessage) (fate string, err error) {
	if err := save(ctx, c.run, key, eventUncertain); err != nil {
		return eventUnsent, err
	}
	switch err = c.repo.Dispatch(ctx, eventType, payload); {
	case err == nil:
		return eventSent, save(ctx, c.run, key, eventSent)
	case errors.As(err, new(*github.LimitError)), errors.As(err, new(*github.Rejected)):
		return eventUnsent, errors.Join(fmt.Errorf("handing the tasks over: %w", err), save(ctx, c.run, key, eventUnsent))
	}
	c.Log.Warn("an event may not have been sent", "error", err)
	return eventUncertain, nil
}
