package workflow

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
)

// thread is the comments of one issue or pull request, oldest first.
type thread struct {
	repo     *github.Repo
	number   int
	self     string
	comments []github.Comment
}

// thread lists a thread's comments, once.
func (a *attempt) thread(ctx context.Context, number int) (*thread, error) {
	a.mu.Lock()
	t := a.threads[number]
	a.mu.Unlock()
	if t != nil {
		return t, nil
	}
	return a.freshThread(ctx, number)
}

// freshThread lists them again, for a caller who has just taken a lock.
func (a *attempt) freshThread(ctx context.Context, number int) (*thread, error) {
	listed, err := a.repo.Comments(ctx, number)
	if err != nil {
		return nil, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	t := a.threads[number]
	if t == nil {
		t = &thread{repo: a.repo, number: number, self: a.self}
		a.threads[number] = t
	}
	t.comments = listed
	return t, nil
}

// markersIn yields the App's comments that have a marker of type M, newest first.
func markersIn[M comments.Marker](t *thread) iter.Seq2[M, github.Comment] {
	return func(yield func(M, github.Comment) bool) {
		for _, comment := range slices.Backward(t.comments) {
			if comment.Author != t.self {
				continue
			}
			if m, ok := comments.Marked[M](comment.Body); ok && !yield(m, comment) {
				return
			}
		}
	}
}

// newest finds the App's latest comment with a marker of type M that match
// accepts; a nil match accepts any. The comment's ID is 0 if there is none.
func newest[M comments.Marker](t *thread, match func(M) bool) (none M, _ github.Comment) {
	for m, comment := range markersIn[M](t) {
		if match == nil || match(m) {
			return m, comment
		}
	}
	return none, github.Comment{}
}

// put makes a comment say body: it edits existing if that differs, or adds a
// comment if existing's ID is 0 or someone has just deleted it.
func (t *thread) put(ctx context.Context, existing github.Comment, body comments.Markdown) error {
	text := comments.Fit(body)
	if existing.Body == text {
		return nil
	}
	if at := slices.IndexFunc(t.comments, func(c github.Comment) bool { return c.ID == existing.ID }); at >= 0 {
		err := t.repo.EditComment(ctx, existing.ID, text)
		if err == nil {
			t.comments[at].Body = text
		}
		if !errors.Is(err, github.ErrNotFound) {
			return err
		}
	}
	created, err := t.repo.CreateComment(ctx, t.number, text)
	if err == nil {
		t.comments = append(t.comments, created)
	}
	return err
}
