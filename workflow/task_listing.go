package workflow

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

// featureIssues are the issues that the App opened for one feature.
type featureIssues struct {
	tasks  []*taskIssue // oldest first
	groups map[string]github.Issue
}

func (f featureIssues) count() int { return len(f.tasks) + len(f.groups) }

// byTask finds each task's issue. After a change of --by, the newer one stands.
func (f featureIssues) byTask() map[string]*taskIssue {
	found := map[string]*taskIssue{}
	for _, issue := range f.tasks {
		for _, id := range issue.taskIDs() {
			if other := found[id]; other == nil || !other.Open {
				found[id] = issue
			}
		}
	}
	return found
}

// home is the feature's issue and pull request, as its newest task issues have them.
func (f featureIssues) home() (issue, pull int) {
	for _, t := range slices.Backward(f.tasks) {
		if t.Open || issue+pull == 0 {
			issue, pull = t.sync.Issue, t.sync.Pull
		}
		if t.Open {
			break
		}
	}
	return issue, pull
}

func byNumber(a, b github.Issue) int { return a.Number - b.Number }

// byFeature sorts the App's issues by feature folder.
func (a *attempt) byFeature(issues []github.Issue) map[string]featureIssues {
	all := map[string]featureIssues{}
	for _, issue := range slices.SortedFunc(slices.Values(issues), byNumber) {
		if t, ok := a.asTaskIssue(issue); ok {
			its := all[t.task.Dir]
			its.tasks = append(its.tasks, t)
			all[t.task.Dir] = its
		} else if group, ok := markedIssue[groupMarker](issue, a.self); ok {
			its := all[group.Dir]
			if its.groups == nil {
				its.groups = map[string]github.Issue{}
			}
			its.groups[group.ID] = issue
			all[group.Dir] = its
		}
	}
	return all
}

func (a *attempt) issuesOf(ctx context.Context, dir string) (featureIssues, error) {
	listed, err := a.repo.IssuesBy(ctx, a.self)
	return a.byFeature(listed)[dir], err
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
func (a *attempt) holdIssues(ctx context.Context, dir string) (featureIssues, error) {
	if _, err := a.lock(ctx, "task-issues/"+dir); err != nil {
		return featureIssues{}, err
	}
	began := time.Now()
	listed, err := a.repo.IssuesBy(ctx, a.self)
	if err != nil {
		return featureIssues{}, err
	}
	known := a.byFeature(listed)[dir]
	for _, at := range []time.Time{began, began.Add(-listLag)} {
		requests, err := a.askedFor(ctx, dir, known.count()+1, at, 0)
		if err != nil {
			return featureIssues{}, err
		}
		if requests > 0 {
			listed, err = a.withUnlisted(ctx, listed)
			return a.byFeature(listed)[dir], err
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
		number = slices.MaxFunc(listed, byNumber).Number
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
