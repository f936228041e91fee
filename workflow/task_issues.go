package workflow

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

func (a *attempt) issuesOf(ctx context.Context, dir string) (taskissue.Filed, error) {
	listed, err := a.repo.IssuesBy(ctx, a.self)
	return taskissue.ByFeature(listed, a.self)[dir], err
}

// listLag is the least time for which GitHub's listing is not trusted to show a new issue.
const listLag = time.Minute

// askedFor adds to the count of requests, made at about one time, for a feature's
// nth issue. Any job on any replica can then tell that a shorter listing may lag.
func (a *attempt) askedFor(ctx context.Context, dir string, nth int, at time.Time, requests int64) (int64, error) {
	counter := fmt.Sprintf("task-issues/%d/%s/%d/%d", a.job.Repo.ID, dir, nth, at.Truncate(listLag).Unix())
	return a.Store.Add(ctx, counter, requests, 3*listLag)
}

// holdIssues is issuesOf for a caller that will create whatever is missing. It
// keeps other such callers from the feature until the attempt ends.
func (a *attempt) holdIssues(ctx context.Context, dir string) (taskissue.Filed, error) {
	if _, err := a.lock(ctx, "task-issues/"+dir); err != nil {
		return taskissue.Filed{}, err
	}
	began := time.Now()
	listed, err := a.repo.IssuesBy(ctx, a.self)
	if err != nil {
		return taskissue.Filed{}, err
	}
	known := taskissue.ByFeature(listed, a.self)[dir]
	for _, at := range []time.Time{began, began.Add(-listLag)} {
		requests, err := a.askedFor(ctx, dir, known.Count()+1, at, 0)
		if err != nil {
			return taskissue.Filed{}, err
		}
		if requests > 0 {
			listed, err = a.withUnlisted(ctx, listed)
			return taskissue.ByFeature(listed, a.self)[dir], err
		}
	}
	return known, nil
}

// withUnlisted adds the issues that a listing does not show yet. Numbers are
// given out in order, so it reads on from the last one known until there is none.
func (a *attempt) withUnlisted(ctx context.Context, listed []github.Issue) ([]github.Issue, error) {
	const maxStrangers = 20 // past so many in a row, it is cheaper to wait out the lag
	number := a.job.Number
	if len(listed) > 0 {
		number = slices.MaxFunc(listed, taskissue.ByNumber).Number
	}
	for strangers := 0; strangers < maxStrangers; strangers++ {
		number++
		issue, err := a.repo.Issue(ctx, number)
		rejected, isRejected := errors.AsType[*github.Rejected](err)
		switch {
		case isRejected && rejected.Status == http.StatusNotFound:
			return listed, nil
		case errors.Is(err, github.ErrNotFound): // deleted
		case err != nil:
			return nil, err
		case issue.Number == number && !issue.IsPull && strings.EqualFold(issue.Author, a.self):
			listed, strangers = append(listed, issue), 0
		}
	}
	return nil, queue.Wait{Until: time.Now().Truncate(listLag).Add(listLag)}
}

// reread replaces a listing's copy of an issue, which may be old, with the issue as it is now.
func (a *attempt) reread(ctx context.Context, t *taskissue.Issue) error {
	issue, err := a.repo.Issue(ctx, t.Number)
	if err != nil {
		return err
	}
	now, ok := taskissue.ReadIssue(issue, a.self)
	if !ok {
		return fmt.Errorf("#%d has just lost its task marker", t.Number)
	}
	*t = *now
	return nil
}

// amend edits an issue. It reads it first, so as not to write over what someone has just added.
func (a *attempt) amend(ctx context.Context, repo *github.Repo, t *taskissue.Issue, change func()) error {
	if err := a.reread(ctx, t); err != nil {
		return err
	}
	title, body := t.Title, t.NewBody()
	if change(); t.Title == title && t.NewBody() == body {
		return nil
	}
	return repo.EditIssue(ctx, t.Number, t.Title, t.NewBody())
}
