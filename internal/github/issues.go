package github

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strings"

	gh "github.com/google/go-github/v60/github"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxTitle is the most characters in the title of an issue or a pull request.
const maxTitle = 256

// Reasons for closing an issue.
const (
	Completed  = "completed"
	NotPlanned = "not_planned"
)

// Issue is an issue, or the part of a pull request that is one.
type Issue struct {
	ID                  int64 // what links between issues use; not the number
	Number              int
	Title, Body, Author string
	StateReason         string
	Open, IsPull        bool
	Labels, Assignees   []string
}

func toIssue(i *gh.Issue) Issue {
	return Issue{
		ID: i.GetID(), Number: i.GetNumber(), Title: i.GetTitle(), Body: i.GetBody(), Author: i.GetUser().GetLogin(),
		StateReason: i.GetStateReason(), Open: i.GetState() == "open", IsPull: i.IsPullRequest(),
		Labels: each(i.Labels, (*gh.Label).GetName), Assignees: each(i.Assignees, (*gh.User).GetLogin),
	}
}

// Issue reads an issue. One that was deleted, or transferred to another repository, is [ErrNotFound]
// with the status 410.
func (r *Repo) Issue(ctx context.Context, n int) (Issue, error) {
	var issue gh.Issue
	req := get(fmt.Sprintf("reading issue #%d", n), r.path("issues/%d", n))
	answer, err := r.client.send(ctx, req, &issue)
	if err != nil {
		return Issue{}, err
	}
	// A renamed repository redirects, and so does a transferred issue, whose new number means another issue here.
	if answer.redirected {
		here, err := r.Info(ctx)
		if err != nil {
			return Issue{}, err
		}
		if !strings.HasSuffix(issue.GetRepositoryURL(), "/"+here.FullName) {
			gone := &Rejected{Status: http.StatusGone, Message: "the issue is now in another repository", cause: ErrNotFound}
			return Issue{}, fmt.Errorf("%s: %w", req.activity, gone)
		}
	}
	return toIssue(&issue), nil
}

// IssuesBy lists the issues, open or closed, that someone opened, oldest first. It does not use
// search, which lags behind.
func (r *Repo) IssuesBy(ctx context.Context, login string) ([]Issue, error) {
	// Oldest first, so that an issue opened meanwhile does not shift the pages.
	issues, _, err := r.issuesBy(ctx, login, "asc", math.MaxInt)
	return issues, err
}

// RecentIssuesBy is IssuesBy, newest first, at a bounded cost: it looks at that person's last limit
// issues and pull requests, 100 to a request. Cut says that there may be older ones.
func (r *Repo) RecentIssuesBy(ctx context.Context, login string, limit int) (issues []Issue, cut bool, err error) {
	return r.issuesBy(ctx, login, "desc", max(limit, 0))
}

func (r *Repo) issuesBy(ctx context.Context, login, direction string, limit int) (issues []Issue, cut bool, err error) {
	query := url.Values{"creator": {login}, "state": {"all"}, "sort": {"created"}, "direction": {direction}}
	err = pages(ctx, r.client, get("listing the issues of "+login, r.path("issues")).with(query), func(page []*gh.Issue) bool {
		issues = append(issues, each(page, toIssue)...)
		cut = len(issues) >= limit
		return !cut
	})
	if err != nil {
		return nil, false, err
	}
	issues = issues[:min(limit, len(issues))]
	return slices.DeleteFunc(issues, func(i Issue) bool { return i.IsPull || !strings.EqualFold(i.Author, login) }), cut, nil
}

// NewIssue is an issue to open.
type NewIssue struct {
	Title, Body string
}

// CreateIssue opens an issue, or fails with [ErrIssuesDisabled].
func (r *Repo) CreateIssue(ctx context.Context, issue NewIssue) (Issue, error) {
	body := gh.IssueRequest{Title: new(strs.Clip(issue.Title, maxTitle)), Body: &issue.Body}
	var created gh.Issue
	err := r.create(ctx, post("opening an issue", r.path("issues"), body), &created, func(ctx context.Context, self string) bool {
		listed, _, _ := r.RecentIssuesBy(ctx, self, pageSize) // an error counts as not found
		return slices.ContainsFunc(listed, func(i Issue) bool { return sameText(i.Body, issue.Body) })
	})
	if hasStatus(err, http.StatusGone) {
		err = withCause(err, ErrIssuesDisabled)
	}
	return toIssue(&created), err
}

// EditIssue replaces an issue's title and body.
func (r *Repo) EditIssue(ctx context.Context, n int, title, body string) error {
	return r.changeIssue(ctx, "editing", n, gh.IssueRequest{Title: new(strs.Clip(title, maxTitle)), Body: &body})
}

// CloseIssue closes an issue as [Completed] or [NotPlanned].
func (r *Repo) CloseIssue(ctx context.Context, n int, reason string) error {
	return r.changeIssue(ctx, "closing", n, gh.IssueRequest{State: new("closed"), StateReason: &reason})
}

// ReopenIssue opens a closed issue again.
func (r *Repo) ReopenIssue(ctx context.Context, n int) error {
	return r.changeIssue(ctx, "reopening", n, gh.IssueRequest{State: new("open")})
}

func (r *Repo) changeIssue(ctx context.Context, verb string, n int, change gh.IssueRequest) error {
	return r.write(ctx, patch(fmt.Sprintf("%s issue #%d", verb, n), r.path("issues/%d", n), change), nil)
}

// Assign adds assignees. GitHub silently skips anyone who cannot be assigned.
func (r *Repo) Assign(ctx context.Context, n int, logins ...string) error {
	if len(logins) == 0 {
		return nil
	}
	body := gh.IssueRequest{Assignees: &logins}
	return r.write(ctx, post(fmt.Sprintf("assigning #%d", n), r.path("issues/%d/assignees", n), body).idempotent(), nil)
}

// AddLabels adds labels to an issue or a pull request.
func (r *Repo) AddLabels(ctx context.Context, n int, names ...string) error {
	if len(names) == 0 {
		return nil
	}
	body := gh.IssueRequest{Labels: &names}
	return r.write(ctx, post(fmt.Sprintf("labelling #%d", n), r.path("issues/%d/labels", n), body).idempotent(), nil)
}

// RemoveLabel takes a label off, if it is there.
func (r *Repo) RemoveLabel(ctx context.Context, n int, name string) error {
	if name == "" { // the address would be that of all the labels
		return nil
	}
	req := remove(fmt.Sprintf("removing a label from #%d", n), r.path("issues/%d/labels/%s", n, segment(name)), nil)
	return ignoreNotFound(r.write(ctx, req.idempotent(), nil))
}

// LabelEvent is a label being put on or taken off.
type LabelEvent struct {
	Label, Actor string
	Added        bool
}

// LabelEvents lists who changed the labels of an issue or a pull request, oldest first.
func (r *Repo) LabelEvents(ctx context.Context, n int) ([]LabelEvent, error) {
	req := get(fmt.Sprintf("listing the events of #%d", n), r.path("issues/%d/events", n))
	events, err := list(ctx, r.client, req, func(e *gh.IssueEvent) LabelEvent {
		return LabelEvent{Label: e.GetLabel().GetName(), Actor: e.GetActor().GetLogin(), Added: e.GetEvent() == "labeled"}
	})
	return slices.DeleteFunc(events, func(e LabelEvent) bool { return e.Label == "" }), err
}

// SubIssues lists an issue's sub-issues. A server without the feature gives [ErrNotFound],
// here and for the other links between issues.
func (r *Repo) SubIssues(ctx context.Context, n int) ([]Issue, error) {
	return list(ctx, r.client, get(fmt.Sprintf("listing the sub-issues of #%d", n), r.path("issues/%d/sub_issues", n)), toIssue)
}

type subIssueLink struct {
	ID int64 `json:"sub_issue_id"`
}

// AddSubIssue puts an issue under a parent. GitHub rejects one that has a parent already.
func (r *Repo) AddSubIssue(ctx context.Context, parent int, childID int64) error {
	activity := fmt.Sprintf("adding a sub-issue to #%d", parent)
	return r.write(ctx, post(activity, r.path("issues/%d/sub_issues", parent), subIssueLink{childID}), nil)
}

// RemoveSubIssue takes an issue from under its parent.
func (r *Repo) RemoveSubIssue(ctx context.Context, parent int, childID int64) error {
	activity := fmt.Sprintf("removing a sub-issue from #%d", parent)
	return r.write(ctx, remove(activity, r.path("issues/%d/sub_issue", parent), subIssueLink{childID}), nil)
}

// BlockedBy lists the issues that an issue waits for.
func (r *Repo) BlockedBy(ctx context.Context, n int) ([]Issue, error) {
	return list(ctx, r.client, get(fmt.Sprintf("listing what blocks #%d", n), r.path("issues/%d/dependencies/blocked_by", n)), toIssue)
}

// AddBlockedBy makes an issue wait for another. GitHub rejects a link that is there already.
func (r *Repo) AddBlockedBy(ctx context.Context, n int, blockerID int64) error {
	body := struct {
		ID int64 `json:"issue_id"`
	}{blockerID}
	return r.write(ctx, post(fmt.Sprintf("adding a blocker to #%d", n), r.path("issues/%d/dependencies/blocked_by", n), body), nil)
}

// RemoveBlockedBy stops an issue waiting for another.
func (r *Repo) RemoveBlockedBy(ctx context.Context, n int, blockerID int64) error {
	activity := fmt.Sprintf("removing a blocker from #%d", n)
	return r.write(ctx, remove(activity, r.path("issues/%d/dependencies/blocked_by/%d", n, blockerID), nil), nil)
}
