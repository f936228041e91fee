package tasksync

import (
	"context"
	"errors"
	"maps"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Cause is why [Syncer.Sync] runs. It only says which features to look at. What to
// do follows from how each issue and its box stand now, and how they stood when last seen.
type Cause struct {
	Before string // the default branch's commit before a push
	Issue  int    // a task's issue that was closed or reopened
	Dir    string // a feature whose issues were just made
}

// Sync brings task issues and their boxes into agreement: for the features that
// the cause concerns, and for any that an earlier run left unfinished.
func (s *Syncer) Sync(ctx context.Context, cause Cause) error {
	if err := s.Default.Load(ctx); err != nil {
		return err
	}
	if s.Default.SHA == "" {
		return nil
	}
	features, err := s.allIssues(ctx, cause.Issue)
	if errors.Is(err, github.ErrIssuesDisabled) {
		return nil
	}
	if err != nil {
		return err
	}
	pushed, err := s.pushedLists(ctx, cause.Before, features)
	if err != nil {
		return err
	}
	concerned, unfinished := slices.Clone(pushed), []string(nil)
	for dir, filed := range features {
		if dir == cause.Dir || slices.ContainsFunc(filed.Tasks, func(issue *taskissue.Issue) bool { return issue.Number == cause.Issue }) {
			concerned = append(concerned, dir)
		} else if filed.OutOfSync() {
			unfinished = append(unfinished, dir)
		}
	}
	var (
		pending  []taskissue.Ticks
		failures error // one feature's trouble does not hold up the others
	)
	dirs := slices.Concat(concerned, unfinished)
	slices.Sort(dirs)
	for _, dir := range slices.Compact(dirs) {
		var before string
		if slices.Contains(pushed, dir) {
			before = cause.Before
		}
		ticks, err := s.syncFeature(ctx, dir, features[dir], before)
		pending = append(pending, ticks...)
		switch {
		case err == nil:
		case !failure.IsPermanent(err):
			return err
		case slices.Contains(concerned, dir):
			failures = errors.Join(failures, err)
		default:
			s.Job.Log.Warn("could not sync a feature's task issues", "feature", dir, "error", err)
		}
	}
	return errors.Join(s.updateTicksPull(ctx, pending), failures)
}

// allIssues lists every feature's issues. The one that changed, if any, is read by itself, since a listing can lag.
func (s *Syncer) allIssues(ctx context.Context, changed int) (map[string]taskissue.Issues, error) {
	listed, err := s.GitHub.IssuesBy(ctx, s.Job.Login)
	if err != nil || changed == 0 {
		return taskissue.ByFeature(listed, s.Job.Login), err
	}
	listed = slices.DeleteFunc(listed, func(issue github.Issue) bool { return issue.Number == changed })
	issue, err := s.GitHub.Issue(ctx, changed)
	if err != nil && !errors.Is(err, github.ErrNotFound) {
		return nil, err
	}
	if issue.Number == changed { // and not that of a copy in another repository
		listed = append(listed, issue)
	}
	return taskissue.ByFeature(listed, s.Job.Login), nil
}

// pushedLists returns the features whose task lists have changed since a commit.
// Where GitHub cannot say, that is all those with issues.
func (s *Syncer) pushedLists(ctx context.Context, before string, features map[string]taskissue.Issues) ([]string, error) {
	if before == "" {
		return nil, nil
	}
	change, err := s.GitHub.Compare(ctx, before, s.Default.SHA)
	if err != nil && !failure.IsCommitGone(err) {
		return nil, err
	}
	var dirs []string
	// No file may also mean that a later push has undone this one.
	if len(change.Files) == 0 || change.FilesCut || change.MergeBase != before {
		dirs = slices.Collect(maps.Keys(features))
	}
	for _, file := range change.Files {
		for _, name := range []string{file.Path, file.Previous} {
			if taskissue.IsList(name) && s.Default.Policy.Includes(path.Dir(name)) {
				dirs = append(dirs, path.Dir(name))
			}
		}
	}
	return dirs, nil
}

// syncFeature syncs one feature. It returns the boxes that are left for the
// ticks pull request to set, if any, even when a later step fails.
// before is the commit before the push that changed its task list, if one did.
func (s *Syncer) syncFeature(ctx context.Context, dir string, issues taskissue.Issues, before string) (pending []taskissue.Ticks, err error) {
	merged, err := taskissue.LoadOrArchived(s.Default.Files, dir)
	if err != nil {
		return nil, err
	}
	outOfDate := issues.OutOfDate(merged)
	open, err := s.openPulls(ctx, outOfDate)
	if err != nil {
		return nil, err
	}
	moves, writer := taskissue.PlanMoves(outOfDate, open), s.writer(2*len(outOfDate))
	for _, issue := range moves.Follow {
		if err := s.followBox(ctx, writer, issue, merged); err != nil {
			return nil, err
		}
	}
	open, err = s.openPulls(ctx, lists.Filter(issues.Tasks, func(issue *taskissue.Issue) bool {
		return len(taskissue.Boxes(issue.TasksIn(merged), issue.State())) > 0
	}))
	if err != nil {
		return nil, err
	}
	ticks, ok := taskissue.PlanTicks(issues.Tasks, merged, open)
	if ok {
		pending = append(pending, ticks)
	}
	for _, pull := range slices.Sorted(maps.Keys(moves.OnPull)) {
		if err := s.tickOnPull(ctx, writer, issues, moves.OnPull[pull], merged); err != nil {
			return pending, err
		}
	}
	err = s.syncGroups(ctx, issues)
	if err != nil || len(ticks.Changed) > 0 {
		return pending, err
	}
	return pending, s.announceMerged(ctx, dir, issues, merged, before)
}

// followBox closes or reopens an issue if its box has moved, and records how both then stand.
func (s *Syncer) followBox(ctx context.Context, writer IssueWriter, issue *taskissue.Issue, merged *taskissue.List) error {
	err := s.reread(ctx, issue)
	if err != nil {
		return err
	}
	now := issue.Status(merged)
	want := taskissue.Follow(issue.Sync.Seen, now)
	switch want {
	case now.State:
	case taskissue.Completed:
		err = writer.CloseIssue(ctx, issue.Number, github.Completed)
	default:
		err = writer.ReopenIssue(ctx, issue.Number)
	}
	if err != nil {
		return err
	}
	now.State = want
	return s.editIssue(ctx, writer, issue, func() { issue.Sync.Seen, issue.Text = now, issue.TextWithTicks(merged) })
}

// syncGroups keeps a phase's issue open for as long as one of its sub-issues is.
func (s *Syncer) syncGroups(ctx context.Context, issues taskissue.Issues) error {
	for _, group := range issues.Groups {
		children, err := s.GitHub.SubIssues(ctx, group.Number)
		switch anyOpen := slices.ContainsFunc(children, func(child github.Issue) bool { return child.Open }); {
		case err != nil, len(children) == 0, anyOpen == group.Open:
		case !anyOpen:
			err = s.GitHub.CloseIssue(ctx, group.Number, github.Completed)
		case group.StateReason == github.Completed:
			err = s.GitHub.ReopenIssue(ctx, group.Number)
		}
		if err != nil && !errors.Is(err, github.ErrNotFound) {
			return err
		}
	}
	return nil
}
