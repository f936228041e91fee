package checks

import (
	"context"
	"errors"
	"fmt"

	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

const (
	maxClosedIssues = 10  // are read, at a request each
	maxListedIssues = 500 // at a request for each 100
)

// issueFinder finds task issues for a trace, and notes where it stops short.
type issueFinder struct {
	github  GitHub
	job     *job.Context
	closing []int // what the description and the commits close

	gaps []string
}

func (r *Runner) newIssueFinder(in inspection) *issueFinder {
	texts := []string{in.pull.Body}
	for _, commit := range in.change.Commits {
		texts = append(texts, commit.Message)
	}
	return &issueFinder{github: r.GitHub, job: r.Job, closing: thread.ClosingNumbers(r.Job.Repo.FullName(), texts...)}
}

// closed reads the task issues that the description or a commit closes.
func (f *issueFinder) closed(ctx context.Context) ([]trace.Issue, error) {
	if len(f.closing) > maxClosedIssues {
		f.gaps = append(f.gaps, fmt.Sprintf("Only the first %d of the %d issues that this closes were read.", maxClosedIssues, len(f.closing)))
	}
	var issues []github.Issue
	for _, number := range lists.First(f.closing, maxClosedIssues) {
		issue, err := f.github.Issue(ctx, number)
		if errors.Is(err, github.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, f.ignorePermanent(err)
		}
		issues = append(issues, issue)
	}
	return f.ofTasks(issues), nil
}

// all lists the repository's task issues.
func (f *issueFinder) all(ctx context.Context) ([]trace.Issue, error) {
	listed, cut, err := f.github.RecentIssuesBy(ctx, f.job.Login, maxListedIssues)
	if err != nil {
		return nil, f.ignorePermanent(err)
	}
	if cut {
		f.gaps = append(f.gaps, fmt.Sprintf("Task issues were looked for among specbot's newest %d only.", maxListedIssues))
	}
	return f.ofTasks(listed), nil
}

// ignorePermanent lets the trace go on, with a note, where issues are turned off or out of the App's reach.
func (f *issueFinder) ignorePermanent(err error) error {
	if !failure.IsPermanent(err) {
		return err
	}
	f.gaps = append(f.gaps, "This repository's issues could not be read, so tasks are shown without them.")
	return nil
}

func (f *issueFinder) ofTasks(issues []github.Issue) []trace.Issue {
	var found []trace.Issue
	for _, issue := range issues {
		if read, ok := taskissue.ReadIssue(issue, f.job.Login); ok {
			found = append(found, trace.Issue{Number: issue.Number, Dir: read.Task.Dir, Tasks: append([]string{read.Task.ID}, read.Task.Tasks...)})
		}
	}
	return found
}
