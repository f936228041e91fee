package tasksync

import (
	"context"
	"maps"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/draft"
)

// tickOnPull sets the boxes of issues that have moved on the open pull request that they
// name. One that cannot be written to, such as a fork's, catches up after its merge.
func (s *Syncer) tickOnPull(ctx context.Context, writer IssueWriter, all taskissue.Issues, moved []*taskissue.Issue, merged *taskissue.List) error {
	ws, err := s.Workspaces.ForPullOrDefault(ctx, moved[0].Task.Dir, moved[0].Sync.Pull)
	if err != nil {
		return err
	}
	for _, issue := range moved {
		if err := s.reread(ctx, issue); err != nil {
			return err
		}
	}
	if ws.ReadOnly == nil {
		if err := s.commitTicks(ctx, ws, all, moved); err != nil {
			return err
		}
	}
	for _, issue := range moved {
		seen := issue.Status(merged)
		if err := s.editIssue(ctx, writer, issue, func() { issue.Sync.Seen = seen }); err != nil {
			return err
		}
	}
	return nil
}

func (s *Syncer) commitTicks(ctx context.Context, ws *branch.Workspace, all taskissue.Issues, moved []*taskissue.Issue) error {
	_, err := s.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: s.commitKey(ws), Subject: "Keep the tasks of " + ws.Name() + " in step with their issues",
		Write: func() (draft.Result, error) {
			list, err := taskissue.Load(ws.Files, ws.Dir)
			boxes := map[string]bool{}
			for _, issue := range moved {
				maps.Copy(boxes, taskissue.Boxes(issue.TasksIn(list), issue.State()))
			}
			return draft.Result{Files: tick(list, boxes)}, err
		},
	})
	if err != nil {
		return err
	}
	if err := s.Recheck(ctx, ws.Pull.Number, ws.Head.SHA); err != nil {
		return err
	}
	list, err := taskissue.Load(ws.Files, ws.Dir)
	if err != nil || list == nil || !taskissue.Finished(list.Tasks) {
		return err
	}
	return s.announce(ctx, ws.Dir, all, list)
}

// ticksKeyPrefix tells the commits that set boxes from those of commands.
const ticksKeyPrefix = "ticks-"

// commitKey returns the key of a commit that sets boxes. It is new for each head:
// setting boxes is safe to repeat, and a later attempt may have others to set.
func (s *Syncer) commitKey(ws *branch.Workspace) string {
	return ticksKeyPrefix + s.Job.ID() + "-" + ws.Head.SHA
}

// tick returns a task list's file with boxes set, or none if that changes nothing or the list is nil.
func tick(list *taskissue.List, boxes map[string]bool) []draft.File {
	if list == nil {
		return nil
	}
	content, changed := list.Tick(boxes)
	if !changed {
		return nil
	}
	return []draft.File{{Path: list.Feature.TaskList.Path, Content: content}}
}
