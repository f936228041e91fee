package workflow

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/job"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// stepper is one pass at bringing boxes and issues into agreement. The event only
// says which features to look at. What to do follows from how each issue and its
// box stand now, and how they stood when last seen, which the issue's marker keeps.
type stepper struct {
	*attempt
	pulls map[int]github.Pull
	// pending holds, by feature, the boxes that the rolling pull request should set.
	pending map[string]pendingTicks
}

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
	dirs := slices.Clone(pushed)
	for dir, issues := range features {
		if dir == a.job.Tasks.Dir || slices.ContainsFunc(issues.tasks, a.unsettled) {
			dirs = append(dirs, dir)
		}
	}
	slices.Sort(dirs)
	s := &stepper{attempt: a, pulls: map[int]github.Pull{}, pending: map[string]pendingTicks{}}
	var failures error // one feature's trouble does not hold up the others
	for _, dir := range slices.Compact(dirs) {
		err := s.feature(ctx, dir, features[dir], slices.Contains(pushed, dir))
		if _, lasting := diagnose(err); err != nil && !lasting {
			return err
		}
		concerned := dir == a.job.Tasks.Dir || slices.Contains(pushed, dir) || slices.ContainsFunc(features[dir].tasks, a.isEventIssue)
		if err != nil && !concerned {
			a.Log.Warn("could not keep a feature in step", "feature", dir, "error", err)
			continue
		}
		failures = errors.Join(failures, err)
	}
	return errors.Join(s.proposeTicks(ctx), failures)
}

// currentTaskIssues lists them all. The event's own is read by itself, since a listing can lag.
func (a *attempt) currentTaskIssues(ctx context.Context) (map[string]featureIssues, error) {
	listed, err := a.repo.IssuesBy(ctx, a.self)
	if err != nil || a.job.Kind != job.TaskIssueState {
		return a.byFeature(listed), err
	}
	listed = slices.DeleteFunc(listed, func(issue github.Issue) bool { return issue.Number == a.job.Number })
	issue, err := a.repo.Issue(ctx, a.job.Number)
	if err != nil && !errors.Is(err, github.ErrNotFound) {
		return nil, err
	}
	if issue.Number == a.job.Number { // and not that of a copy in another repository
		listed = append(listed, issue)
	}
	return a.byFeature(listed), nil
}

func (a *attempt) isEventIssue(issue *taskIssue) bool {
	return a.job.Kind == job.TaskIssueState && issue.Number == a.job.Number
}

func (a *attempt) unsettled(issue *taskIssue) bool {
	return a.isEventIssue(issue) || issue.state() != issue.sync.Seen.State || !issue.sync.Seen.Agree()
}

// pushedLists names the features whose task lists have changed since before the
// push. Where GitHub cannot say, that is all those with issues.
func (a *attempt) pushedLists(ctx context.Context, features map[string]featureIssues) ([]string, error) {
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
func (s *stepper) feature(ctx context.Context, dir string, issues featureIssues, pushed bool) error {
	merged, err := taskissue.LoadOrArchived(s.trust.files, dir)
	if err != nil {
		return err
	}
	writer := s.repo
	moved := slices.DeleteFunc(slices.Clone(issues.tasks), func(issue *taskIssue) bool { return !outOfDate(issue, merged) })
	if 2*len(moved) > maxQuickWrites {
		writer = s.repo.Bulk()
	}
	onBranch := map[int][]*taskIssue{}
	for _, issue := range moved {
		pull, err := s.branchOf(ctx, issue)
		switch {
		case err != nil:
			return err
		case pull != 0 && issue.state() != issue.sync.Seen.State:
			onBranch[pull] = append(onBranch[pull], issue)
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
		if err := s.tickBranch(ctx, writer, s.pulls[pull], issues, onBranch[pull], merged); err != nil {
			return err
		}
	}
	if err := s.settleGroups(ctx, issues); err != nil {
		return err
	}
	return s.announceMerged(ctx, dir, issues, merged, pushed)
}

// sides is how an issue and its box on the default branch stand. A box that is not there has not moved.
func sides(issue *taskIssue, merged *taskissue.List) taskissue.Sides {
	now := taskissue.Sides{Ticked: issue.sync.Seen.Ticked, State: issue.state()}
	if tasks := issue.tasksIn(merged); len(tasks) > 0 {
		now.Ticked = taskissue.Finished(tasks)
	}
	return now
}

func outOfDate(issue *taskIssue, merged *taskissue.List) bool {
	return sides(issue, merged) != issue.sync.Seen || issue.Open && textWithTicks(issue, merged) != issue.text
}

func textWithTicks(issue *taskIssue, list *taskissue.List) string {
	if issue.unit() != taskissue.ByStory {
		return issue.text
	}
	return showTicks(issue.text, issue.tasksIn(list))
}

// settle closes or reopens an issue if its box has moved, and notes how both then stand.
func (s *stepper) settle(ctx context.Context, writer *github.Repo, issue *taskIssue, merged *taskissue.List) error {
	err := s.reread(ctx, issue)
	if err != nil {
		return err
	}
	now := sides(issue, merged)
	switch want := taskissue.Follow(issue.sync.Seen, now); want {
	case now.State:
	case taskissue.Completed:
		now.State, err = want, writer.CloseIssue(ctx, issue.Number, github.Completed)
	default:
		now.State, err = want, writer.ReopenIssue(ctx, issue.Number)
	}
	if err != nil {
		return err
	}
	return s.amend(ctx, writer, issue, func() { issue.sync.Seen, issue.text = now, textWithTicks(issue, merged) })
}

// branchOf is the number of the open pull request that takes an issue's ticks, or 0.
func (s *stepper) branchOf(ctx context.Context, issue *taskIssue) (int, error) {
	pull, known := s.pulls[issue.sync.Pull]
	if !known {
		var err error
		if pull, err = s.pullIfAny(ctx, issue.sync.Pull); err != nil {
			return 0, err
		}
		s.pulls[issue.sync.Pull] = pull
	}
	if !pull.Open {
		return 0, nil
	}
	return pull.Number, nil
}

// settleGroups keeps a phase's issue open for as long as one of its sub-issues is.
func (s *stepper) settleGroups(ctx context.Context, issues featureIssues) error {
	for _, group := range issues.groups {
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

// announceMerged announces a feature that is finished on the default branch.
func (s *stepper) announceMerged(ctx context.Context, dir string, issues featureIssues, merged *taskissue.List, pushed bool) error {
	if merged == nil || !taskissue.Finished(merged.Tasks) || len(s.pending[dir].differing) > 0 {
		return nil
	}
	if len(issues.tasks) == 0 {
		if !pushed || spec.Archived(merged.Feature.Dir) && merged.Feature.Dir == dir || s.issueInHeader(merged.Feature) == 0 {
			return nil
		}
		// A correction to a list that was finished long ago is not news.
		before, err := s.listAt(ctx, s.job.Before, dir)
		if err != nil || before != nil && taskissue.Finished(before.Tasks) {
			return err
		}
	}
	return s.announce(ctx, dir, issues, merged)
}

// announce says once, on the feature's issue or else its pull request, that the last task is done.
func (s *stepper) announce(ctx context.Context, dir string, issues featureIssues, list *taskissue.List) error {
	issue, pull := issues.home()
	issue, err := s.firstIssue(ctx, issue, s.issueInHeader(list.Feature))
	if err != nil || issue+pull == 0 {
		return err
	}
	there, err := s.thread(ctx, cmp.Or(issue, pull))
	if err != nil {
		return err
	}
	marker := replyMarker{To: "finished/" + dir, State: replyDone}
	if _, said := newest(there, func(m replyMarker) bool { return m.To == marker.To }); said.ID != 0 {
		return nil
	}
	open := len(taskissue.Open(list.Tasks))
	body := comments.Format("**The last task of %s is done:** %d of %d ticked", comments.Code(path.Base(dir)), len(list.Tasks)-open, len(list.Tasks))
	if open > 0 {
		body += ", and the rest are optional"
	}
	return there.put(ctx, github.Comment{}, comments.Mark(marker)+body+".")
}
