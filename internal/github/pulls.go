package github

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	gh "github.com/google/go-github/v60/github"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// MaxPullFiles is where GitHub stops listing a pull request's files, without saying so.
const MaxPullFiles = 3000

// Pull is a pull request.
type Pull struct {
	Number                   int
	Title, Body, Author, URL string
	Open, Merged, Draft      bool
	// Fork says that the head is in another repository, or in one that has been deleted.
	Fork             bool
	HeadRef, HeadSHA string
	BaseRef, BaseSHA string

	Labels, RequestedUsers, RequestedTeams []string
}

func toPull(p *gh.PullRequest) Pull {
	head, base := p.GetHead(), p.GetBase()
	return Pull{
		Number: p.GetNumber(), Title: p.GetTitle(), Body: p.GetBody(), Author: p.GetUser().GetLogin(), URL: p.GetHTMLURL(),
		Open: p.GetState() == "open", Draft: p.GetDraft(),
		Merged:  p.GetMerged() || p.MergedAt != nil, // lists have only the time
		Fork:    head.GetRepo() == nil || head.GetRepo().GetID() != base.GetRepo().GetID(),
		HeadRef: head.GetRef(), HeadSHA: head.GetSHA(), BaseRef: base.GetRef(), BaseSHA: base.GetSHA(),
		Labels:         each(p.Labels, (*gh.Label).GetName),
		RequestedUsers: each(p.RequestedReviewers, (*gh.User).GetLogin),
		RequestedTeams: each(p.RequestedTeams, (*gh.Team).GetSlug),
	}
}

// Pull reads a pull request.
func (r *Repo) Pull(ctx context.Context, n int) (Pull, error) {
	return one(ctx, r.client, get(fmt.Sprintf("reading pull request #%d", n), r.path("pulls/%d", n)), toPull)
}

// PullFiles lists what a pull request changes, up to [MaxPullFiles].
func (r *Repo) PullFiles(ctx context.Context, n int) ([]git.ChangedFile, error) {
	return list(ctx, r.client, get(fmt.Sprintf("listing the files of #%d", n), r.path("pulls/%d/files", n)), changedFile)
}

// PullsFrom lists the pull requests, in any state, from a branch of this repository, newest first.
func (r *Repo) PullsFrom(ctx context.Context, branch string) ([]Pull, error) {
	query := url.Values{"state": {"all"}, "head": {r.owner + ":" + branch}}
	pulls, err := list(ctx, r.client, get("listing pull requests from "+branch, r.path("pulls")).with(query), toPull)
	// GitHub ignores a filter that it cannot resolve, and one owner may hold a fork too.
	return slices.DeleteFunc(pulls, func(p Pull) bool { return p.HeadRef != branch || p.Fork }), err
}

// RecentPulls lists the newest 100 pull requests, in any state, in one request.
func (r *Repo) RecentPulls(ctx context.Context) ([]Pull, error) { return r.newestPulls(ctx, "all") }

// NewestOpenPulls lists the newest 100 open pull requests, in one request.
func (r *Repo) NewestOpenPulls(ctx context.Context) ([]Pull, error) {
	return r.newestPulls(ctx, "open")
}

func (r *Repo) newestPulls(ctx context.Context, state string) ([]Pull, error) {
	var pulls []Pull
	req := get("listing recent pull requests", r.path("pulls")).with(url.Values{"state": {state}})
	err := pages(ctx, r.client, req, func(page []*gh.PullRequest) bool {
		pulls = each(page, toPull)
		return false
	})
	return pulls, err
}

// OpenPulls lists every open pull request, newest first.
func (r *Repo) OpenPulls(ctx context.Context) ([]Pull, error) {
	return list(ctx, r.client, get("listing open pull requests", r.path("pulls")), toPull)
}

// PullsWithCommit lists the pull requests that hold a commit, not only as their head. For a commit
// on the default branch, that is the one that merged it.
func (r *Repo) PullsWithCommit(ctx context.Context, sha string) ([]Pull, error) {
	return list(ctx, r.client, get("listing pull requests with "+sha, r.path("commits/%s/pulls", segment(sha))), toPull)
}

// NewPull is a pull request to open between two branches of the repository.
type NewPull struct {
	Title, Body, Head, Base string
}

// CreatePull opens a pull request, or fails with [ErrExists] if those branches have an open one.
func (r *Repo) CreatePull(ctx context.Context, p NewPull) (Pull, error) {
	body := gh.NewPullRequest{Title: new(strs.Clip(p.Title, maxTitle)), Body: &p.Body, Head: &p.Head, Base: &p.Base}
	var created gh.PullRequest
	err := r.write(ctx, post("opening a pull request from "+p.Head, r.path("pulls"), body), &created)
	if err == nil {
		return toPull(&created), nil
	}
	if hasUnknownCause(err) {
		others, cause := r.PullsFrom(ctx, p.Head)
		switch {
		case Transient(cause):
			err = cause
		case slices.ContainsFunc(others, func(other Pull) bool { return other.Open && other.BaseRef == p.Base }):
			err = withCause(err, ErrExists)
		}
	}
	return Pull{}, err
}

// ClosePull closes a pull request without merging it.
func (r *Repo) ClosePull(ctx context.Context, n int) error {
	return r.write(ctx, patch(fmt.Sprintf("closing #%d", n), r.path("pulls/%d", n), gh.PullRequest{State: new("closed")}), nil)
}

// RequestReviewers asks people, and teams by their slugs, for a review.
func (r *Repo) RequestReviewers(ctx context.Context, n int, users, teams []string) error {
	if len(users)+len(teams) == 0 {
		return nil
	}
	body := gh.ReviewersRequest{Reviewers: users, TeamReviewers: teams}
	return r.write(ctx, post(fmt.Sprintf("asking for reviews of #%d", n), r.path("pulls/%d/requested_reviewers", n), body), nil)
}

// ReviewState is a review's verdict.
type ReviewState string

// The states of a review.
const (
	Approved         ReviewState = "APPROVED"
	ChangesRequested ReviewState = "CHANGES_REQUESTED"
	Commented        ReviewState = "COMMENTED"
	Dismissed        ReviewState = "DISMISSED"
	Pending          ReviewState = "PENDING"
)

// Review is a review of a pull request.
type Review struct {
	ID        int64
	Author    string
	State     ReviewState
	CommitSHA string // empty if GitHub no longer has the commit
	Body      string
	At        time.Time
}

// Reviews lists a pull request's reviews, oldest first.
func (r *Repo) Reviews(ctx context.Context, n int) ([]Review, error) {
	req := get(fmt.Sprintf("listing the reviews of #%d", n), r.path("pulls/%d/reviews", n))
	return list(ctx, r.client, req, func(v *gh.PullRequestReview) Review {
		return Review{
			ID: v.GetID(), Author: v.GetUser().GetLogin(), State: ReviewState(strings.ToUpper(v.GetState())),
			CommitSHA: v.GetCommitID(), Body: v.GetBody(), At: v.GetSubmittedAt().Time,
		}
	})
}

// ReviewComment is a comment on a line of a pull request.
type ReviewComment struct {
	ID, ReviewID, InReplyTo int64
	Author                  string
	Bot                     bool
	Body, Path, DiffHunk    string
	Line                    int // 0 once the line has changed, and for a comment on a whole file
	StartLine               int // the first line of a comment on several, or 0
	CreatedAt, UpdatedAt    time.Time
}

// ReviewComments lists a pull request's line comments, oldest first.
func (r *Repo) ReviewComments(ctx context.Context, n int) ([]ReviewComment, error) {
	req := get(fmt.Sprintf("listing the review comments of #%d", n), r.path("pulls/%d/comments", n))
	return list(ctx, r.client, req, toReviewComment)
}

func toReviewComment(c *gh.PullRequestComment) ReviewComment {
	comment := ReviewComment{
		ID: c.GetID(), ReviewID: c.GetPullRequestReviewID(), InReplyTo: c.GetInReplyTo(),
		Author: c.GetUser().GetLogin(), Bot: isBot(c.GetUser()), Body: c.GetBody(), Path: c.GetPath(),
		CreatedAt: c.GetCreatedAt().Time, UpdatedAt: c.GetUpdatedAt().Time,
	}
	if c.GetSubjectType() == "file" { // GitHub may put it on line 1
		return comment
	}
	comment.DiffHunk, comment.Line = c.GetDiffHunk(), c.GetLine()
	if c.StartSide == nil || c.GetStartSide() == c.GetSide() { // otherwise the two numbers count different files
		comment.StartLine = c.GetStartLine()
	}
	return comment
}
