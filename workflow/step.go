package workflow

import (
	"context"
	"errors"
	"maps"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
)

// stepper is one pass at bringing boxes and issues into agreement. The event only
// says which features to look at. What to do follows from how each issue and its
// box stand now, and how they stood when last seen, which the issue's marker keeps.
type stepper struct {
	*attempt
	// pending holds, by feature, the boxes that the rolling pull request should set.
	pending map[string]pendingTicks
}

// keepInStep answers a push to the default branch, or a task's issue closing or reopening.
func (a *attempt) keepInStep(ctx context.Context) error {
	if trust, err := a.trusted(ctx); err != nil || trust.empty() {
		return err
	}
	features, err := a.currentTaskIssues(ctx)
	if errors.Is(err, github.ErrIssuesDisabled) {
		return nil
	}
	if err != nil {
		return err
	}
	pushed, err := a.pushedLists(ctx, features)
	if err != nil {
		return err
	}
	// True for the features that this event is about, and false for those that an earlier one left unsettled.
	concerned := map[string]bool{}
	for dir, filed := range features {
		if named := dir == a.job.Tasks.Dir || slices.ContainsFunc(filed.Tasks, a.isEventIssue); named || filed.Unsettled() {
			concerned[dir] = named
		}
	}
	for _, dir := range pushed {
		concerned[dir] = true
	}
	s := &stepper{attempt: a, pending: map[string]pendingTicks{}}
	var failures error // one feature's trouble does not hold up the others
	for _, dir := range slices.Sorted(maps.Keys(concerned)) {
		switch err := s.feature(ctx, dir, features[dir], slices.Contains(pushed, dir)); {
		case err == nil:
		case !lasting(err):
			return err
		case concerned[dir]:
			failures = errors.Join(failures, err)
		default:
			a.Log.Warn("could not keep a feature in step", "feature", dir, "error", err)
		}
	}
	return errors.Join(s.proposeTicks(ctx), failures)
}

// currentTaskIssues lists them all. The event's own is read by itself, since a listing can lag.
func (a *attempt) currentTaskIssues(ctx context.Context) (map[string]taskissue.Filed, error) {
	listed, err := a.repo.IssuesBy(ctx, a.self)
	if err != nil || a.job.Kind != job.TaskIssueState {
		return taskissue.ByFeature(listed, a.self), err
	}
	listed = slices.DeleteFunc(listed, func(issue github.Issue) bool { return issue.Number == a.job.Number })
	issue, err := a.repo.Issue(ctx, a.job.Number)
	if err != nil && !errors.Is(err, github.ErrNotFound) {
		return nil, err
	}
	if issue.Number == a.job.Number { // and not that of a copy in another repository
		listed = append(listed, issue)
	}
	return taskissue.ByFeature(listed, a.self), nil
}

func (a *attempt) isEventIssue(issue *taskissue.Issue) bool {
	return a.job.Kind == job.TaskIssueState && issue.Number == a.job.Number
}

// pushedLists names the features whose task lists have changed since before the
// push. Where GitHub cannot say, that is all those with issues.
func (a *attempt) pushedLists(ctx context.Context, features map[string]taskissue.Filed) ([]string, error) {
	if a.job.Kind != job.Push || a.job.Before == "" {
		return nil, nil
	}
	change, err := a.repo.Compare(ctx, a.job.Before, a.trust.branch.SHA)
	if err != nil && !commitGone(err) {
		return nil, err
	}
	var dirs []string
	// No file may also mean that a later push has undone this one.
	if len(change.Files) == 0 || change.FilesCut || change.MergeBase != a.job.Before {
		dirs = slices.Collect(maps.Keys(features))
	}
	for _, file := range change.Files {
		for _, name := range []string{file.Path, file.Previous} {
			if taskissue.IsList(name) && a.trust.policy.Includes(path.Dir(name)) {
				dirs = append(dirs, path.Dir(name))
			}
		}
	}
	return dirs, nil
}

// listAt is taskissue.Load at a commit.
func (a *attempt) listAt(ctx context.Context, commit, dir string) (*taskissue.List, error) {
	files, err := a.repo.Tree(ctx, commit)
	if err != nil {
		return nil, err
	}
	return taskissue.Load(files, dir)
}

// feature brings one feature's issues and boxes into agreement.
func (s *stepper) feature(ctx context.Context, dir string, issues taskissue.Filed, pushed bool) error {
	merged, err := taskissue.LoadOrArchived(s.trust.files, dir)
	if err != nil {
		return err
	}
	writer := s.repo
	moved := slices.DeleteFunc(slices.Clone(issues.Tasks), func(issue *taskissue.Issue) bool { return !issue.OutOfDate(merged) })
	if 2*len(moved) > maxQuickWrites {
		writer = s.repo.Bulk()
	}
	onBranch := map[int][]*taskissue.Issue{}
	for _, issue := range moved {
		pull, err := s.markedPull(ctx, issue.Sync.Pull)
		switch {
		case err != nil:
			return err
		case pull.Open && issue.State() != issue.Sync.Seen.State:
			onBranch[pull.Number] = append(onBranch[pull.Number], issue)
		default:
			if err := s.settle(ctx, writer, issue, merged); err != nil {
				return err
			}
		}
	}
	if err := s.findPending(ctx, dir, issues, merged); err != nil {
		return err
	}
	for _, pull := range slices.Sorted(maps.Keys(onBranch)) {
		if err := s.tickBranch(ctx, writer, s.markedPulls[pull], issues, onBranch[pull], merged); err != nil {
			return err
		}
	}
	if err := s.settleGroups(ctx, issues); err != nil {
		return err
	}
	return s.announceMerged(ctx, dir, issues, merged, pushed)
}

// settle closes or reopens an issue if its box has moved, and notes how both then stand.
func (s *stepper) settle(ctx context.Context, writer *github.Repo, issue *taskissue.Issue, merged *taskissue.List) error {
	err := s.reread(ctx, issue)
	if err != nil {
		return err
	}
	now := issue.Sides(merged)
	switch want := taskissue.Follow(issue.Sync.Seen, now); want {
	case now.State:
	case taskissue.Completed:
		now.State, err = want, writer.CloseIssue(ctx, issue.Number, github.Completed)
	default:
		now.State, err = want, writer.ReopenIssue(ctx, issue.Number)
	}
	if err != nil {
		return err
	}
	return s.amend(ctx, writer, issue, func() { issue.Sync.Seen, issue.Text = now, issue.TextWithTicks(merged) })
}

// settleGroups keeps a phase's issue open for as long as one of its sub-issues is.
func (s *stepper) settleGroups(ctx context.Context, issues taskissue.Filed) error {
	for _, group := range issues.Groups {
		children, err := s.repo.SubIssues(ctx, group.Number)
		switch busy := slices.ContainsFunc(children, func(child github.Issue) bool { return child.Open }); {
		case err != nil, len(children) == 0, busy == group.Open:
		case !busy:
			err = s.repo.CloseIssue(ctx, group.Number, github.Completed)
		case group.StateReason == github.Completed:
			err = s.repo.ReopenIssue(ctx, group.Number)
		}
		if err != nil && !errors.Is(err, github.ErrNotFound) {
			return err
		}
	}
	return nil
}
