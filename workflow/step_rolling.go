package workflow

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
)

// pendingTicks is what one feature asks of the rolling pull request.
type pendingTicks struct {
	dir, file string
	// differing are the boxes that must change on the default branch, and boxes
	// adds those that must not, in case the pull request has changed them.
	differing, boxes map[string]bool
}

func (s *stepper) findPending(ctx context.Context, dir string, issues taskissue.Filed, merged *taskissue.List) error {
	if merged == nil {
		if slices.ContainsFunc(issues.Tasks, func(issue *taskissue.Issue) bool { return !issue.Sync.Seen.Agree() }) {
			s.pending[dir] = pendingTicks{} // its list may have been deleted from under the pull request
		}
		return nil
	}
	pending := pendingTicks{dir: merged.Feature.Dir, file: merged.Feature.TaskList.Path, differing: map[string]bool{}, boxes: map[string]bool{}}
	for _, issue := range issues.Tasks {
		if issue.State() == taskissue.Untouched {
			continue
		}
		for _, task := range issue.TasksIn(merged) {
			pending.boxes[task.ID] = task.Done
		}
		boxes := taskissue.Boxes(issue.TasksIn(merged), issue.State())
		if len(boxes) == 0 {
			continue
		}
		if pull, err := s.markedPull(ctx, issue.Sync.Pull); err != nil {
			return err
		} else if !pull.Open {
			maps.Copy(pending.differing, boxes)
		}
	}
	// A task with no checkbox has nothing to set.
	if _, changed := merged.Tick(pending.differing); !changed {
		clear(pending.differing)
	}
	maps.Copy(pending.boxes, pending.differing)
	if len(pending.boxes) > 0 {
		s.pending[dir] = pending
	}
	return nil
}

// ticksTopic names the rolling pull request's branches.
const ticksTopic = "ticks"

var ticksProposal = github.NewPull{
	Title: "Keep task lists in step with their issues",
	Body: "This ticks the tasks whose issues were closed as completed, and clears those whose issues were reopened. It changes nothing else.\n\n" +
		"specbot adds to it until it is merged. To leave a box as it is, reopen or close its issue again.",
}

// proposeTicks makes the one rolling pull request hold the pending boxes and no others.
func (s *stepper) proposeTicks(ctx context.Context) error {
	if len(s.pending) == 0 {
		return nil
	}
	var needed []string
	for _, pending := range s.pending {
		if len(pending.differing) > 0 {
			needed = append(needed, pending.file)
		}
	}
	ws, err := s.rollingWorkspace(ctx, needed)
	if err != nil || len(needed) == 0 && ws.pull.Number == 0 {
		return err
	}
	files := listsInPlay(ws, needed)
	_, err = s.commit(ctx, ws, edit{
		key: s.commitKey(ws), subject: ticksProposal.Title, within: files,
		write: func() (draft.Result, error) { return s.tickPending(ws, files) },
	})
	if err != nil || ws.unborn {
		return err
	}
	if len(needed) == 0 {
		if ours, err := s.onlyOurTicks(ctx, ws.change, ws.head.SHA); err != nil {
			return err
		} else if ours {
			return s.closeRolling(ctx, ws, "The task lists and their issues agree again, so there is nothing left to merge.")
		}
	}
	// An earlier attempt may have got as far as the branch.
	if err := s.propose(ctx, ws); err != nil {
		return err
	}
	return s.recheck(ctx, ws.pull.Number, ws.head.SHA)
}

// listsInPlay are the files that the rolling pull request changes, or is about to.
func listsInPlay(ws *workspace, needed []string) []string {
	files := slices.Clone(needed)
	for _, changed := range ws.change.Files {
		files = append(files, changed.Path)
	}
	return files
}

func (s *stepper) tickPending(ws *workspace, files []string) (all draft.Result, err error) {
	for _, dir := range slices.Sorted(maps.Keys(s.pending)) {
		if pending := s.pending[dir]; slices.Contains(files, pending.file) {
			one, err := tick(ws.files, pending.dir, func(*taskissue.List) map[string]bool { return pending.boxes })
			if err != nil {
				return all, err
			}
			all.Files = append(all.Files, one.Files...)
		}
	}
	return all, nil
}

// rollingWorkspace opens the rolling pull request. One that could conflict with
// the default branch is closed and started afresh, since the App never force-pushes.
func (s *stepper) rollingWorkspace(ctx context.Context, needed []string) (*workspace, error) {
	open := func() (*workspace, error) {
		return s.proposalWorkspace(ctx, ticksTopic, s.run.Item().ID+s.trust.branch.SHA, ticksProposal)
	}
	ws, err := open()
	if err != nil || ws.pull.Number == 0 || len(needed) == 0 {
		return ws, err
	}
	if stale, err := s.behindOn(ctx, ws, listsInPlay(ws, needed)...); err != nil || !stale {
		return ws, err
	}
	if ours, err := s.onlyOurTicks(ctx, ws.change, ws.head.SHA); err != nil || !ours {
		return ws, err
	}
	why := comments.Format("A task list has changed on %s since this was opened, so a new pull request takes its place.", comments.Code(s.trust.branch.Name))
	if err := s.closeRolling(ctx, ws, why); err != nil {
		return nil, err
	}
	fresh, err := open()
	if err == nil && fresh.pull.Number == ws.pull.Number {
		err = errors.New("the rolling pull request is still listed as open")
	}
	return fresh, err
}

func (s *stepper) closeRolling(ctx context.Context, ws *workspace, why comments.Markdown) error {
	if err := s.say(ctx, ws.pull.Number, replyMarker{To: "closing", State: replyDone}, why); err != nil {
		return err
	}
	return s.repo.ClosePull(ctx, ws.pull.Number)
}
