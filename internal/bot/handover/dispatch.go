package handover

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// event is the client_payload of the repository_dispatch. Workflows rely on it:
// a field may be added, but any other change needs a new version. GitHub allows
// ten fields at the top.
type event struct {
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

func (h Handover) payload() (json.RawMessage, error) {
	const maxTitle, maxListed, maxBytes = 300, 20, 64_000
	ws := h.Workspace
	e := event{
		Version: 1, ID: h.Key, RequestedBy: h.Job.Sender, Forced: h.Forced, Ref: cmp.Or(ws.Pull.HeadRef, ws.NewPull.Base, ws.Head.Name), SHA: h.Commit,
		Feature: eventFeature{
			Dir: ws.Dir, Format: string(h.Feature.Format), TasksFile: h.Feature.TaskList.Path,
			Issue: cmp.Or(ws.Issue, feature.IssueInHeader(h.Feature, h.Job.Repo.URL)), Pull: ws.Pull.Number,
		},
	}
	listed := func(names []string) []string { return append([]string{}, lists.First(names, maxListed)...) }
	for _, task := range h.Tasks {
		e.Tasks = append(e.Tasks, eventTask{
			ID: task.ID, Title: comments.Clip(maxTitle, task.Title), Line: task.Line, Issue: task.Issue,
			Stories: listed(task.Stories), Requirements: listed(task.Cites), Files: listed(task.Paths),
		})
	}
	payload, err := json.Marshal(e)
	if len(payload) > maxBytes {
		return nil, &usererr.Error{Reason: usererr.EventTooLarge, Name: h.Tasks[0].ID, Selector: ws.Selector}
	}
	return payload, err
}

// delivery is what is known of a command's event.
type delivery string

const (
	unsent    delivery = ""
	uncertain delivery = "uncertain"
	sent      delivery = "sent"
)

// dispatch sends the event at most once. GitHub cannot be asked whether one
// arrived, and a second would start the work twice.
func (h Handover) dispatch(ctx context.Context) (comments.Markdown, error) {
	if h.Workspace.Pull.Fork {
		return "", usererr.New(usererr.DispatchOnFork)
	}
	payload, err := h.payload()
	if err != nil {
		return "", err
	}
	key, eventType := h.Key+"/event", comments.Code(h.Rules.EventType)
	state, _, err := job.Load[delivery](ctx, h.Job, key)
	if err == nil && state == unsent {
		state, err = h.send(ctx, key, payload)
	}
	if state == uncertain {
		return comments.Format("**GitHub did not confirm the %s event.** It was not sent again, which could start the work twice. "+
			"If no workflow has started, run the command again. It was for:", eventType), err
	}
	return comments.Format("Sent in one %s event:", eventType), err
}

func (h Handover) send(ctx context.Context, key string, payload json.RawMessage) (delivery, error) {
	if err := job.Save(ctx, h.Job, key, uncertain); err != nil {
		return unsent, err
	}
	err := h.GitHub.Dispatch(ctx, h.Rules.EventType, payload)
	switch {
	case err == nil:
		return sent, job.Save(ctx, h.Job, key, sent)
	case errors.As(err, new(*github.LimitError)), errors.As(err, new(*github.Rejected)):
		return unsent, errors.Join(fmt.Errorf("handing the tasks over: %w", err), job.Save(ctx, h.Job, key, unsent))
	}
	h.Job.Log.Warn("an event may not have been sent", "error", err)
	return uncertain, nil
}
