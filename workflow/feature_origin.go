package workflow

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// origin ties a feature to its issue and its pull request. It is on the reply
// to /specify and in the pull request's description.
type origin struct {
	Dir   string `json:"dir"`
	Issue int    `json:"issue"`
	Pull  int    `json:"pull,omitempty"`
	// By typed /specify. Writers can edit it, so it only ever counts against an approval.
	By string `json:"by,omitempty"`
}

func (origin) MarkerKind() string { return "feature" }

func (a *attempt) originOf(pull github.Pull) origin {
	from, ok := comments.Marked[origin](pull.Body)
	if !ok || pull.Author != a.self {
		return origin{}
	}
	return from
}

// pullOfIssue is the latest pull request that /specify opened for an issue. Its
// Number is 0 if there is none.
func (a *attempt) pullOfIssue(ctx context.Context, issue int) (origin, github.Pull, error) {
	t, err := a.thread(ctx, issue)
	if err != nil {
		return origin{}, github.Pull{}, err
	}
	if from, reply := newest[origin](t, nil); reply.ID != 0 {
		pull, err := a.repo.Pull(ctx, from.Pull)
		return from, pull, err
	}
	// The reply may have been deleted, or never posted.
	recent, err := a.repo.RecentPulls(ctx)
	for _, pull := range recent {
		if from := a.originOf(pull); from.Issue == issue {
			return from, pull, nil
		}
	}
	return origin{}, github.Pull{}, err
}

// markedPull reads, once, a pull request whose number comes from a marker, so
// may be 0 or wrong. Where there is none, the result is zero and so not open.
func (a *attempt) markedPull(ctx context.Context, number int) (github.Pull, error) {
	if pull, known := a.markedPulls[number]; known || number == 0 {
		return pull, nil
	}
	pull, err := a.repo.Pull(ctx, number)
	if errors.Is(err, github.ErrNotFound) {
		pull, err = github.Pull{}, nil
	}
	if err == nil {
		a.markedPulls[number] = pull
	}
	return pull, err
}

var issueHeader = lazy.MustCompile(`(?mi)^(?:[-*] )?\*\*Issue(?:\*\*:|:\*\*)[ \t]*(?:#(\d+)\b|.*?(https?://[^\s()<>]+)/issues/(\d+)\b)`)

// issueInHeader is the issue of this repository that the spec's header names, or 0.
func (a *attempt) issueInHeader(feature *spec.Feature) int {
	if len(feature.Specs) == 0 {
		return 0
	}
	m := issueHeader.FindStringSubmatch(feature.Specs[0].Text)
	if m == nil || m[1] == "" && !strings.EqualFold(m[2], a.job.Repo.URL) {
		return 0
	}
	number, _ := strconv.ParseInt(m[1]+m[3], 10, 32) // too large a number names no issue either
	return int(number)
}

// firstIssue is the first of the numbers that is an issue here, and not a task's, or 0.
func (a *attempt) firstIssue(ctx context.Context, numbers ...int) (int, error) {
	for _, number := range numbers {
		if number <= 0 {
			continue
		}
		issue, err := a.repo.Issue(ctx, number)
		if err != nil && !errors.Is(err, github.ErrNotFound) {
			return 0, err
		}
		if _, isTask := taskissue.ReadIssue(issue, a.self); issue.Number == number && !issue.IsPull && !isTask {
			return number, nil
		}
	}
	return 0, nil
}
