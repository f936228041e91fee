package github

import (
	"context"
	"fmt"
	"slices"
	"time"

	gh "github.com/google/go-github/v60/github"
)

// Comment is a comment in the conversation of an issue or a pull request.
type Comment struct {
	ID                   int64
	Author               string
	Bot                  bool
	Body                 string
	CreatedAt, UpdatedAt time.Time
}

func toComment(c *gh.IssueComment) Comment {
	return Comment{
		ID: c.GetID(), Author: c.GetUser().GetLogin(), Bot: isBot(c.GetUser()), Body: c.GetBody(),
		CreatedAt: c.GetCreatedAt().Time, UpdatedAt: c.GetUpdatedAt().Time,
	}
}

// Comments lists a thread's comments, oldest first.
func (r *Repo) Comments(ctx context.Context, n int) ([]Comment, error) {
	return list(ctx, r.client, get(fmt.Sprintf("listing the comments on #%d", n), r.path("issues/%d/comments", n)), toComment)
}

// CreateComment posts a comment. GitHub rejects one of more than 65,536 characters.
func (r *Repo) CreateComment(ctx context.Context, n int, body string) (Comment, error) {
	var created gh.IssueComment
	req := post(fmt.Sprintf("commenting on #%d", n), r.path("issues/%d/comments", n), gh.IssueComment{Body: &body})
	err := r.create(ctx, req, &created, func(ctx context.Context, self string) bool {
		listed, _ := r.Comments(ctx, n) // an error counts as not found
		return slices.ContainsFunc(listed, func(c Comment) bool { return c.Author == self && sameText(c.Body, body) })
	})
	return toComment(&created), err
}

// EditComment replaces a comment's text.
func (r *Repo) EditComment(ctx context.Context, id int64, body string) error {
	return r.write(ctx, patch("editing a comment", r.path("issues/comments/%d", id), gh.IssueComment{Body: &body}), nil)
}

// ReactToComment puts the eyes reaction on a comment.
func (r *Repo) ReactToComment(ctx context.Context, id int64) error {
	return r.react(ctx, r.path("issues/comments/%d/reactions", id))
}

// ReactToReviewComment puts the eyes reaction on a line comment.
func (r *Repo) ReactToReviewComment(ctx context.Context, id int64) error {
	return r.react(ctx, r.path("pulls/comments/%d/reactions", id))
}

// ReactToIssue puts the eyes reaction on the description of an issue or a pull request.
func (r *Repo) ReactToIssue(ctx context.Context, n int) error {
	return r.react(ctx, r.path("issues/%d/reactions", n))
}

func (r *Repo) react(ctx context.Context, path string) error {
	return r.write(ctx, post("adding a reaction", path, gh.Reaction{Content: new("eyes")}).idempotent(), nil)
}
