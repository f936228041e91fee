package workflow

import (
	"context"
	"io/fs"
	"maps"

	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
)

// tickBranch sets the boxes of issues that have moved on the feature's open pull
// request. One that cannot be written to, such as a fork's, catches up after its merge.
func (s *stepper) tickBranch(ctx context.Context, writer *github.Repo, pull github.Pull, all taskissue.Filed, moved []*taskissue.Issue, merged *taskissue.List) error {
	ws, err := s.pullWorkspace(ctx, pull)
	if err != nil {
		return err
	}
	ws.dir = moved[0].Task.Dir
	for _, issue := range moved {
		if err := s.reread(ctx, issue); err != nil {
			return err
		}
	}
	if ws.readOnly == nil {
		if err := s.commitToBranch(ctx, ws, all, moved); err != nil {
			return err
		}
	}
	for _, issue := range moved {
		acted := issue.Sides(merged)
		if err := s.amend(ctx, writer, issue, func() { issue.Sync.Seen = acted }); err != nil {
			return err
		}
	}
	return nil
}

func (s *stepper) commitToBranch(ctx context.Context, ws *workspace, all taskissue.Filed, moved []*taskissue.Issue) error {
	_, err := s.commit(ctx, ws, edit{
		key: s.commitKey(ws), subject: "Keep the tasks of " + ws.name() + " in step with their issues",
		write: func() (draft.Result, error) {
			return tick(ws.files, ws.dir, func(list *taskissue.List) map[string]bool {
				boxes := map[string]bool{}
				for _, issue := range moved {
					maps.Copy(boxes, taskissue.Boxes(issue.TasksIn(list), issue.State()))
				}
				return boxes
			})
		},
	})
	if err != nil {
		return err
	}
	if err := s.recheck(ctx, ws.pull.Number, ws.head.SHA); err != nil {
		return err
	}
	list, err := taskissue.Load(ws.files, ws.dir)
	if err != nil || list == nil || !taskissue.Finished(list.Tasks) {
		return err
	}
	return s.announce(ctx, ws.dir, all, list)
}

// ticksKeyPrefix tells the commits that set boxes from those of commands.
const ticksKeyPrefix = "ticks-"

// commitKey is new for each head: setting boxes is safe to repeat, and a later
// attempt may have others to set.
func (s *stepper) commitKey(ws *workspace) string {
	return ticksKeyPrefix + s.run.Item().ID + "-" + ws.head.SHA
}

// tick is a feature's task list with boxes set, or no file if that changes nothing.
func tick(files fs.FS, dir string, boxes func(*taskissue.List) map[string]bool) (draft.Result, error) {
	list, err := taskissue.Load(files, dir)
	if err != nil || list == nil {
		return draft.Result{}, err
	}
	content, changed := list.Tick(boxes(list))
	if !changed {
		return draft.Result{}, nil
	}
	return draft.Result{Files: []draft.File{{Path: list.Feature.TaskList.Path, Content: content}}}, nil
}
