package workflow

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// boxesFor says how an issue's boxes must change to agree with it. A story that
// is reopened clears its boxes only if they say that it is finished.
func boxesFor(issue *taskIssue, list *taskissue.List) map[string]bool {
	tasks, boxes := tasksIn(list, issue), map[string]bool{}
	now := taskissue.Sides{Ticked: taskissue.Finished(tasks), State: issue.state()}
	if now.Agree() || now.State == taskissue.Untouched {
		return boxes
	}
	for _, task := range taskissue.Required(tasks) {
		boxes[task.ID] = !now.Ticked
	}
	return boxes
}

// tickBranch sets the boxes of issues that have moved on the feature's open pull
// request. One that cannot be written to, such as a fork's, catches up after its merge.
func (s *stepper) tickBranch(ctx context.Context, writer *github.Repo, pull github.Pull, all featureIssues, moved []*taskIssue, merged *taskissue.List) error {
	ws, err := s.pullWorkspace(ctx, pull)
	if err != nil {
		return err
	}
	ws.dir = moved[0].task.Dir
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
		acted := sides(issue, merged)
		if err := s.amend(ctx, writer, issue, func() { issue.sync.Seen = acted }); err != nil {
			return err
		}
	}
	return nil
}

func (s *stepper) commitToBranch(ctx context.Context, ws *workspace, all featureIssues, moved []*taskIssue) error {
	_, err := s.commit(ctx, ws, edit{
		key: s.commitKey(ws), subject: "Keep the tasks of " + path.Base(ws.dir) + " in step with their issues",
		write: func() (draft.Result, error) {
			return tick(ws.files, ws.dir, func(list *taskissue.List) map[string]bool {
				boxes := map[string]bool{}
				for _, issue := range moved {
					maps.Copy(boxes, boxesFor(issue, list))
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
	list, err := listIn(ws.files, ws.dir)
	if err != nil || list == nil || !taskissue.Finished(list.Tasks) {
		return err
	}
	return s.announce(ctx, ws.dir, all, list)
}

// commitKey is new for each head: setting boxes is safe to repeat, and a later
// attempt may have others to set.
func (s *stepper) commitKey(ws *workspace) string {
	return "ticks-" + s.run.Item().ID + "-" + ws.head.SHA
}

// tick is a feature's task list with boxes set, or no file if that changes nothing.
func tick(files fs.FS, dir string, boxes func(*taskissue.List) map[string]bool) (draft.Result, error) {
	list, err := listIn(files, dir)
	if err != nil || list == nil {
		return draft.Result{}, err
	}
	content, changed := list.Tick(boxes(list))
	if !changed {
		return draft.Result{}, nil
	}
	return draft.Result{Files: []draft.File{{Path: list.Feature.TaskList.Path, Content: content}}}, nil
}

// pendingTicks is what one feature asks of the rolling pull request.
type pendingTicks struct {
	dir, file string
	// differing are the boxes that must change on the default branch, and boxes
	// adds those that must not, in case the pull request has changed them.
	differing, boxes map[string]bool
}

func (s *stepper) findPending(ctx context.Context, dir string, issues featureIssues, merged *taskissue.List) error {
	if merged == nil {
		if slices.ContainsFunc(issues.tasks, func(issue *taskIssue) bool { return !issue.sync.Seen.Agree() }) {
			s.pending[dir] = pendingTicks{} // its list may have been deleted from under the pull request
		}
		return nil
	}
	pending := pendingTicks{dir: merged.Feature.Dir, file: merged.Feature.TaskList.Path, differing: map[string]bool{}, boxes: map[string]bool{}}
	for _, issue := range issues.tasks {
		if issue.state() == taskissue.Untouched {
			continue
		}
		for _, task := range tasksIn(merged, issue) {
			pending.boxes[task.ID] = task.Done
		}
		boxes := boxesFor(issue, merged)
		if len(boxes) == 0 {
			continue
		}
		if pull, err := s.branchOf(ctx, issue); err != nil {
			return err
		} else if pull == 0 {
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

// rollingWorkspace opens the rolling pull request. One that has nothing left to
// do, or could conflict with the default branch, is closed and started afresh,
// since the App never force-pushes. One that people have pushed to is theirs to close.
func (s *stepper) rollingWorkspace(ctx context.Context, needed []string) (*workspace, error) {
	key := s.run.Item().ID + s.trust.branch.SHA
	ws, err := s.proposalWorkspace(ctx, "ticks", key, ticksProposal)
	if err != nil || ws.pull.Number == 0 {
		return ws, err
	}
	if slices.ContainsFunc(ws.change.Commits, func(c github.Commit) bool { return len(c.Parents) == 1 && len(trailers(c.Message, trailerKey)) == 0 }) {
		return ws, nil
	}
	why := comments.Markdown("The task lists and their issues agree again, so there is nothing left to merge.")
	if len(needed) > 0 {
		if stale, err := s.rollingIsStale(ctx, ws, listsInPlay(ws, needed)); err != nil || !stale {
			return ws, err
		}
		why = comments.Format("A task list has changed on %s since this was opened, so a new pull request takes its place.", comments.Code(s.trust.branch.Name))
	}
	if err := s.say(ctx, ws.pull.Number, replyMarker{To: "closing", State: replyDone}, why); err != nil {
		return nil, err
	}
	closed := ws.pull.Number
	if err := s.repo.ClosePull(ctx, closed); err != nil {
		return nil, err
	}
	if ws, err = s.proposalWorkspace(ctx, "ticks", key+ws.head.SHA, ticksProposal); err == nil && ws.pull.Number == closed {
		err = errors.New("the rolling pull request is still listed as open")
	}
	return ws, err
}

// rollingIsStale reports whether the default branch has changed one of the files since the pull request left it.
func (s *stepper) rollingIsStale(ctx context.Context, ws *workspace, files []string) (bool, error) {
	base, err := s.repo.Tree(ctx, ws.change.MergeBase)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(files, func(file string) bool {
		then, _ := base.BlobSHA(file)
		now, _ := s.trust.files.BlobSHA(file)
		return then != now
	}), nil
}
