package sandbox

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// ReviewState is a review's state, as the REST API spells it.
type ReviewState string

// The states of a submitted review.
const (
	Approved         ReviewState = "APPROVED"
	ChangesRequested ReviewState = "CHANGES_REQUESTED"
	CommentOnly      ReviewState = "COMMENTED"
	Dismissed        ReviewState = "DISMISSED"
)

type review struct {
	issue     *issue
	id        int64
	author    *user
	state     ReviewState
	body      string
	commit    *gitstore.Commit
	submitted time.Time
}

type reviewJSON struct {
	identityJSON
	User        json.RawMessage     `json:"user"`
	Body        *string             `json:"body"`
	State       string              `json:"state"`
	CommitID    string              `json:"commit_id"`
	SubmittedAt time.Time           `json:"submitted_at"`
	Association string              `json:"author_association"`
	HTMLURL     string              `json:"html_url"`
	PullURL     string              `json:"pull_request_url"`
	Links       map[string]hrefJSON `json:"_links"`
}

type reviewersInput struct {
	Users []string `json:"reviewers"`
	Teams []string `json:"team_reviewers"`
}

// addReview submits a review of the present head.
func (i *issue) addReview(by *user, state ReviewState, body string) (*review, error) {
	if by == i.author && state != CommentOnly {
		return nil, unprocessable("Can not approve or request changes on your own pull request")
	}
	if err := checkLength("PullRequestReview", "body", body, maxBody); err != nil {
		return nil, err
	}
	s, p := i.repo.s, i.pull
	r := &review{issue: i, id: s.nextID(), author: by, state: state, body: body, commit: p.head, submitted: s.now()}
	p.reviews = append(p.reviews, r)
	p.requestedUsers = without(p.requestedUsers, by)
	p.requestedTeams = lists.Filter(p.requestedTeams, func(t *team) bool { return !slices.Contains(t.members, by) })
	i.record(&entry{kind: Reviewed, actor: by, review: r})
	r.emit(by, "submitted")
	return r, nil
}

func (r *review) dismiss(by *user, message string) {
	r.state = Dismissed
	r.issue.record(&entry{kind: ReviewDismissed, actor: by, text: message, review: r})
	r.emit(by, "dismissed")
}

func (r *review) emit(by *user, action string) {
	view := r.view()
	view.State, view.Body = strings.ToLower(view.State), orNull(r.body)
	r.issue.repo.emit("pull_request_review", by, payload{Action: action, Review: view, Pull: r.issue.briefPullView()})
}

func (r *review) view() *reviewJSON {
	i := r.issue
	page := fmt.Sprintf("%s#pullrequestreview-%d", i.webURL(), r.id)
	return &reviewJSON{
		identityJSON: identity(r.id), User: r.author.view(), Body: new(r.body), State: string(r.state), CommitID: r.commit.SHA,
		SubmittedAt: r.submitted, Association: i.repo.association(r.author), HTMLURL: page, PullURL: i.pullURL(),
		Links: map[string]hrefJSON{"html": {page}, "pull_request": {i.pullURL()}},
	}
}

func (p *pull) review(id int64) *review {
	return find(p.reviews, func(r *review) bool { return r.id == id })
}

func listReviews(c *call) (reply, error) { return ok(paged(c, c.issue.pull.reviews, (*review).view)) }

func requestReviewers(c *call, input reviewersInput) (reply, error) {
	i, p, bot := c.issue, c.issue.pull, c.app.bot
	users := lists.Map(input.Users, func(login string) *user { return c.users[strings.ToLower(login)] })
	teams := lists.Map(input.Teams, func(slug string) *team { return c.team(c.repo.owner.login, slug) })
	switch {
	case slices.Contains(users, i.author):
		return reply{}, unprocessable("Review cannot be requested from pull request author.")
	case slices.Contains(teams, nil) || len(lists.Filter(users, c.repo.collaborator)) < len(users):
		return reply{}, unprocessable("Reviews may only be requested from collaborators. One or more of the users or teams you specified is not a collaborator of the %s repository.", c.repo.fullName())
	}
	for _, u := range without(users, p.requestedUsers...) {
		p.requestedUsers = append(without(p.requestedUsers, u), u)
		i.record(&entry{kind: ReviewRequested, actor: bot, text: u.login})
		i.emit(bot, payload{Action: "review_requested", RequestedReviewer: u.view()})
	}
	for _, t := range without(teams, p.requestedTeams...) {
		p.requestedTeams = append(without(p.requestedTeams, t), t)
		i.record(&entry{kind: ReviewRequested, actor: bot, text: t.slug})
		i.emit(bot, payload{Action: "review_requested", RequestedTeam: new(c.teamView(t))})
	}
	return created(i.briefPullView())
}
