package tasksync

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// TicksTopic names the branches of the ticks pull request: the one that sets
// boxes in the default branch's task lists, and is added to until it is merged.
const TicksTopic = "ticks"

var ticksPull = github.NewPull{
	Title: "Keep task lists in step with their issues",
	Body: "This ticks the tasks whose issues were closed as completed, and clears those whose issues were reopened. It changes nothing else.\n\n" +
		"specbot adds to it until it is merged. To leave a box as it is, reopen or close its issue again.",
}

// updateTicksPull makes the ticks pull request hold the pending boxes and no others.
func (s *Syncer) updateTicksPull(ctx context.Context, pending []taskissue.Ticks) error {
	if len(pending) == 0 {
		return nil
	}
	var needed []string
	for _, ticks := range pending {
		if len(ticks.Changed) > 0 {
			needed = append(needed, ticks.File)
		}
	}
	ws, err := s.openTicksPull(ctx, needed)
	if err != nil || len(needed) == 0 && ws.Pull.Number == 0 {
		return err
	}
	files := withChangedFiles(ws, needed)
	_, err = s.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: s.commitKey(ws), Subject: ticksPull.Title, Within: files,
		Write: func() (draft.Result, error) { return tickAll(ws.Files, pending, files) },
	})
	if err != nil || ws.BranchMissing {
		return err
	}
	if len(needed) == 0 {
		ours, err := s.hasOnlyOurTicks(ctx, ws.Change, ws.Head.SHA)
		if err != nil {
			return err
		}
		if ours {
			return s.closePull(ctx, ws.Pull.Number, "The task lists and their issues agree again, so there is nothing left to merge.")
		}
	}
	// An earlier attempt may have got as far as the branch.
	if err := s.Workspaces.EnsurePull(ctx, ws); err != nil {
		return err
	}
	return s.Recheck(ctx, ws.Pull.Number, ws.Head.SHA)
}

// withChangedFiles returns files and those that the workspace's branch changes.
func withChangedFiles(ws *branch.Workspace, files []string) []string {
	return slices.Concat(files, lists.Map(ws.Change.Files, func(changed git.ChangedFile) string { return changed.Path }))
}

// tickAll sets the pending boxes in those task lists that are among files.
func tickAll(fsys fs.FS, pending []taskissue.Ticks, files []string) (all draft.Result, err error) {
	for _, ticks := range pending {
		if !slices.Contains(files, ticks.File) {
			continue
		}
		list, err := taskissue.Load(fsys, ticks.Dir)
		if err != nil {
			return all, err
		}
		all.Files = append(all.Files, tick(list, ticks.Boxes)...)
	}
	return all, nil
}

// openTicksPull opens the ticks pull request's workspace. One that could conflict with
// the default branch is closed and started afresh, since the App never force-pushes.
func (s *Syncer) openTicksPull(ctx context.Context, needed []string) (*branch.Workspace, error) {
	open := func() (*branch.Workspace, error) {
		return s.Workspaces.ForTopic(ctx, TicksTopic, s.Job.ID()+s.Default.SHA, ticksPull)
	}
	ws, err := open()
	if err != nil || ws.Pull.Number == 0 || len(needed) == 0 {
		return ws, err
	}
	behind, err := s.Workspaces.IsBehind(ctx, ws, withChangedFiles(ws, needed)...)
	if err != nil || !behind {
		return ws, err
	}
	ours, err := s.hasOnlyOurTicks(ctx, ws.Change, ws.Head.SHA)
	if err != nil || !ours {
		return ws, err
	}
	why := comments.Format("A task list has changed on %s since this was opened, so a new pull request takes its place.", comments.Code(s.Default.Name))
	if err := s.closePull(ctx, ws.Pull.Number, why); err != nil {
		return nil, err
	}
	fresh, err := open()
	if err == nil && fresh.Pull.Number == ws.Pull.Number {
		err = errors.New("the closed ticks pull request is still listed as open")
	}
	return fresh, err
}

func (s *Syncer) closePull(ctx context.Context, number int, why comments.Markdown) error {
	if err := s.Threads.UpsertReply(ctx, number, thread.ReplyMarker{Key: "closing", State: thread.Done}, why); err != nil {
		return err
	}
	return s.GitHub.ClosePull(ctx, number)
}

// hasOnlyOurTicks reports whether a change holds nothing but the App's ticks, and so
// can be made again. A pull request that holds more is left for people to close.
func (s *Syncer) hasOnlyOurTicks(ctx context.Context, change git.Comparison, head string) (bool, error) {
	if change.CommitsCut || change.FilesCut || slices.ContainsFunc(change.Commits, isHumanCommit) {
		return false, nil
	}
	// An amended commit keeps its message, and a merge can bring edits of its own.
	before, err := s.GitHub.Tree(ctx, change.MergeBase)
	if err != nil {
		return false, err
	}
	after, err := s.GitHub.Tree(ctx, head)
	if err != nil {
		return false, err
	}
	for _, file := range change.Files {
		same, err := taskissue.SameButForTicks(before, after, file.Path)
		if err != nil || !same {
			return false, err
		}
	}
	return true, nil
}

// isHumanCommit reports whether a person pushed a commit, or asked for it with a command. Merges do not count.
func isHumanCommit(commit git.Commit) bool {
	setsBoxes := func(key string) bool { return strings.HasPrefix(key, ticksKeyPrefix) }
	return len(commit.Parents) < 2 && !slices.ContainsFunc(branch.Trailers(commit, branch.TrailerKey), setsBoxes)
}

// DeleteTicksBranch deletes the branch of a ticks pull request that has closed, if that is safe.
func (s *Syncer) DeleteTicksBranch(ctx context.Context, closed github.Pull) error {
	// The lock waits for a job that is still adding to the branch.
	if err := s.Workspaces.LockTopic(ctx, TicksTopic); err != nil {
		return err
	}
	safe, err := s.safeToDeleteBranch(ctx, closed)
	if err == nil && safe {
		err = s.GitHub.DeleteBranch(ctx, closed.HeadRef)
	}
	if failure.IsDenied(err) { // it is gone already, or protected
		s.Job.Log.Debug("left a ticks pull request's branch alone", "error", err)
		return nil
	}
	return err
}

// safeToDeleteBranch reports whether deleting a closed pull request's branch would cost nobody anything.
func (s *Syncer) safeToDeleteBranch(ctx context.Context, closed github.Pull) (bool, error) {
	change, err := s.GitHub.Compare(ctx, closed.BaseRef, closed.HeadSHA)
	if err != nil {
		return false, err
	}
	ours, err := s.hasOnlyOurTicks(ctx, change, closed.HeadSHA)
	if err != nil || !ours {
		return false, err
	}
	// GitHub closes the pull requests from a deleted branch, and those into it.
	open, err := s.GitHub.OpenPulls(ctx)
	if err != nil || slices.ContainsFunc(open, func(pull github.Pull) bool {
		return pull.BaseRef == closed.HeadRef || pull.HeadRef == closed.HeadRef && !pull.Fork
	}) {
		return false, err
	}
	// A closed pull request keeps its last head, but nothing keeps a later push. GitHub
	// cannot delete a branch on a condition, so this look comes last.
	head, err := s.GitHub.RefSHA(ctx, closed.HeadRef)
	return head == closed.HeadSHA, err
}
