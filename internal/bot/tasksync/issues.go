package tasksync

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

// Issues lists a feature's task issues.
func (s *Syncer) Issues(ctx context.Context, dir string) (taskissue.Issues, error) {
	listed, err := s.GitHub.IssuesBy(ctx, s.Job.Login)
	return taskissue.ByFeature(listed, s.Job.Login)[dir], err
}

// listLag is the least time for which GitHub's listing is not trusted to show a new issue.
const listLag = time.Minute

// countCreates adds n to the count of requests, made in at's minute, to create a
// feature's nth issue, and returns the count. Any job on any replica can then
// tell that a listing with fewer issues may lag.
func (s *Syncer) countCreates(ctx context.Context, dir string, nth int, at time.Time, n int64) (int64, error) {
	counter := fmt.Sprintf("task-issues/%d/%s/%d/%d", s.Job.Repo.ID, dir, nth, at.Truncate(listLag).Unix())
	return s.Job.Add(ctx, counter, n, 3*listLag)
}

// lockIssues is [Syncer.Issues] for a caller that will create whatever is
// missing. It keeps other such callers from the feature until the attempt ends.
func (s *Syncer) lockIssues(ctx context.Context, dir string) (taskissue.Issues, error) {
	if _, err := s.Job.Lock(ctx, "task-issues/"+dir); err != nil {
		return taskissue.Issues{}, err
	}
	began := time.Now()
	listed, err := s.GitHub.IssuesBy(ctx, s.Job.Login)
	if err != nil {
		return taskissue.Issues{}, err
	}
	known := taskissue.ByFeature(listed, s.Job.Login)[dir]
	for _, at := range []time.Time{began, began.Add(-listLag)} {
		requests, err := s.countCreates(ctx, dir, known.Count()+1, at, 0)
		if err != nil {
			return taskissue.Issues{}, err
		}
		if requests > 0 {
			listed, err = s.withUnlisted(ctx, listed)
			return taskissue.ByFeature(listed, s.Job.Login)[dir], err
		}
	}
	return known, nil
}

// withUnlisted adds the issues that a listing does not show yet. Numbers are
// given out in order, so it fetches newer issues one by one until there is none.
func (s *Syncer) withUnlisted(ctx context.Context, listed []github.Issue) ([]github.Issue, error) {
	const maxOthers = 20 // past so many of other people's in a row, it is cheaper to wait out the lag
	number := s.Job.Number
	if len(listed) > 0 {
		number = slices.MaxFunc(listed, taskissue.ByNumber).Number
	}
	for others := 0; others < maxOthers; others++ {
		number++
		issue, err := s.GitHub.Issue(ctx, number)
		rejected, isRejected := errors.AsType[*github.Rejected](err)
		switch {
		case isRejected && rejected.Status == http.StatusNotFound:
			return listed, nil
		case errors.Is(err, github.ErrNotFound): // deleted
		case err != nil:
			return nil, err
		case issue.Number == number && !issue.IsPull && strings.EqualFold(issue.Author, s.Job.Login):
			listed, others = append(listed, issue), 0
		}
	}
	return nil, queue.Wait{Until: time.Now().Truncate(listLag).Add(listLag)}
}

// reread replaces a listing's copy of an issue, which may be old, with the issue as it is now.
func (s *Syncer) reread(ctx context.Context, issue *taskissue.Issue) error {
	read, err := s.GitHub.Issue(ctx, issue.Number)
	if err != nil {
		return err
	}
	now, ok := taskissue.ReadIssue(read, s.Job.Login)
	if !ok {
		return fmt.Errorf("#%d has just lost its task marker", issue.Number)
	}
	*issue = *now
	return nil
}

// editIssue rereads an issue, so as not to write over what someone has just
// added, lets change alter it, and saves it if it differs.
func (s *Syncer) editIssue(ctx context.Context, writer IssueWriter, issue *taskissue.Issue, change func()) error {
	if err := s.reread(ctx, issue); err != nil {
		return err
	}
	title, body := issue.Title, issue.NewBody()
	change()
	if issue.Title == title && issue.NewBody() == body {
		return nil
	}
	return writer.EditIssue(ctx, issue.Number, issue.Title, issue.NewBody())
}

// firstIssue returns the first of the numbers that is an issue here, and not a task's, or 0.
func (s *Syncer) firstIssue(ctx context.Context, numbers ...int) (int, error) {
	for _, number := range numbers {
		if number <= 0 {
			continue
		}
		issue, err := s.GitHub.Issue(ctx, number)
		if err != nil && !errors.Is(err, github.ErrNotFound) {
			return 0, err
		}
		if _, isTask := taskissue.ReadIssue(issue, s.Job.Login); issue.Number == number && !issue.IsPull && !isTask {
			return number, nil
		}
	}
	return 0, nil
}
