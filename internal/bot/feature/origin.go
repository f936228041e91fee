package feature

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Origin ties a feature to its issue and its pull request. It is a marker on the
// reply to /specify and in the pull request's description.
type Origin struct {
	Dir   string `json:"dir"`
	Issue int    `json:"issue"`
	Pull  int    `json:"pull,omitempty"`
	// By typed /specify. Writers can edit it, so it only ever counts against an approval.
	By string `json:"by,omitempty"`
}

// MarkerKind implements [comments.Marker].
func (Origin) MarkerKind() string { return "feature" }

// OriginOf reads a pull request's marker. It is zero unless app opened the pull request.
func OriginOf(pull github.Pull, app string) Origin {
	from, ok := comments.Marked[Origin](pull.Body)
	if !ok || pull.Author != app {
		return Origin{}
	}
	return from
}

// PullOfIssue returns the latest pull request that /specify opened for the job's issue, or zero.
func (f *Finder) PullOfIssue(ctx context.Context) (Origin, github.Pull, error) {
	here, err := f.Threads.Current(ctx)
	if err != nil {
		return Origin{}, github.Pull{}, err
	}
	if from, reply := thread.Newest[Origin](here, nil); reply.ID != 0 {
		pull, err := f.GitHub.Pull(ctx, from.Pull)
		return from, pull, err
	}
	// The reply may have been deleted, or never posted.
	recent, err := f.GitHub.RecentPulls(ctx)
	for _, pull := range recent {
		if from := OriginOf(pull, f.Job.Login); from.Issue == f.Job.Number {
			return from, pull, nil
		}
	}
	return Origin{}, github.Pull{}, err
}

// Task returns the task whose issue the job's command was typed on.
func (f *Finder) Task() (*taskissue.Issue, bool) {
	j := f.Job
	return taskissue.ReadIssue(github.Issue{Number: j.Number, IsPull: j.OnPull, Author: j.Issue.Author, Body: j.Issue.Body}, j.Login)
}

// Conversation returns the threads that a feature is talked about in: the job's
// own first, then its pull requests, then its issue.
func Conversation(ctx context.Context, cache *thread.Cache, ws *branch.Workspace) ([]*thread.Thread, error) {
	here, err := cache.Current(ctx)
	if err != nil {
		return nil, err
	}
	from, _ := thread.Newest[Origin](here, nil)
	threads := []*thread.Thread{here}
	for _, number := range []int{ws.Pull.Number, from.Pull, ws.Issue} {
		if number == 0 || slices.ContainsFunc(threads, func(t *thread.Thread) bool { return t.Number == number }) {
			continue
		}
		t, err := cache.Get(ctx, number)
		if errors.Is(err, github.ErrNotFound) {
			continue // the issue was deleted
		}
		if err != nil {
			return nil, err
		}
		threads = append(threads, t)
	}
	return threads, nil
}

var issueHeader = lazy.MustCompile(`(?mi)^(?:[-*] )?\*\*Issue(?:\*\*:|:\*\*)[ \t]*(?:#(\d+)\b|.*?(https?://[^\s()<>]+)/issues/(\d+)\b)`)

// IssueInHeader returns the issue that a spec's header names in the repository at repoURL, or 0.
func IssueInHeader(f *spec.Feature, repoURL string) int {
	if len(f.Specs) == 0 {
		return 0
	}
	m := issueHeader.FindStringSubmatch(f.Specs[0].Text)
	if m == nil || m[1] == "" && !strings.EqualFold(m[2], repoURL) {
		return 0
	}
	number, _ := strconv.ParseInt(m[1]+m[3], 10, 32) // too large a number names no issue either
	return int(number)
}
