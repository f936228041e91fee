// Package thread reads and writes the App's comments on issues and pull
// requests. It finds each by its marker and edits it in place, so that a job
// that runs again adds no second one.
package thread

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
)

// GitHub is what this package needs of a repository.
type GitHub interface {
	Comments(ctx context.Context, number int) ([]github.Comment, error)
	CreateComment(ctx context.Context, number int, body string) (github.Comment, error)
	EditComment(ctx context.Context, id int64, body string) error
}

// Thread is the comments of one issue or pull request.
type Thread struct {
	Number   int
	Comments []github.Comment // oldest first

	github GitHub
	login  string // the App's
}

// Cache holds the threads that one attempt at a job has read.
type Cache struct {
	github GitHub
	job    *job.Context

	mu      sync.Mutex
	threads map[int]*Thread
}

// NewCache returns an empty cache.
func NewCache(gh GitHub, j *job.Context) *Cache {
	return &Cache{github: gh, job: j, threads: map[int]*Thread{}}
}

// Get returns a thread, and lists its comments the first time.
func (c *Cache) Get(ctx context.Context, number int) (*Thread, error) {
	c.mu.Lock()
	t := c.threads[number]
	c.mu.Unlock()
	if t != nil {
		return t, nil
	}
	return c.Refresh(ctx, number)
}

// Current returns the job's own thread.
func (c *Cache) Current(ctx context.Context) (*Thread, error) { return c.Get(ctx, c.job.Number) }

// Refresh lists a thread's comments again, for a caller that has just taken a lock.
func (c *Cache) Refresh(ctx context.Context, number int) (*Thread, error) {
	listed, err := c.github.Comments(ctx, number)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	t := c.threads[number]
	if t == nil {
		t = &Thread{Number: number, github: c.github, login: c.job.Login}
		c.threads[number] = t
	}
	t.Comments = listed
	return t, nil
}

// Markers yields the App's comments that have a marker of type M, newest first.
func Markers[M comments.Marker](t *Thread) iter.Seq2[M, github.Comment] {
	return func(yield func(M, github.Comment) bool) {
		for _, comment := range slices.Backward(t.Comments) {
			if comment.Author != t.login {
				continue
			}
			if m, ok := comments.Marked[M](comment.Body); ok && !yield(m, comment) {
				return
			}
		}
	}
}

// Newest finds the App's latest comment with a marker of type M that match
// accepts; a nil match accepts any. The comment's ID is 0 if there is none.
func Newest[M comments.Marker](t *Thread, match func(M) bool) (none M, _ github.Comment) {
	for m, comment := range Markers[M](t) {
		if match == nil || match(m) {
			return m, comment
		}
	}
	return none, github.Comment{}
}

// Upsert edits the existing comment if it differs from body. It adds a comment
// if existing is zero, or someone has just deleted it.
func (t *Thread) Upsert(ctx context.Context, existing github.Comment, body comments.Markdown) error {
	text := comments.Fit(body)
	if existing.Body == text {
		return nil
	}
	if at := slices.IndexFunc(t.Comments, func(c github.Comment) bool { return c.ID == existing.ID }); at >= 0 {
		err := t.github.EditComment(ctx, existing.ID, text)
		if err == nil {
			t.Comments[at].Body = text
		}
		if !errors.Is(err, github.ErrNotFound) {
			return err
		}
	}
	created, err := t.github.CreateComment(ctx, t.Number, text)
	if err == nil {
		t.Comments = append(t.Comments, created)
	}
	return err
}
