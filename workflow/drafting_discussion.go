package workflow

import (
	"context"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

const (
	// maxRemarks is how much of a long thread is drafted from, newest first.
	maxRemarks = 50
	// maxWeighed is how many comments are searched for those. Each new author costs a request.
	maxWeighed = 300
)

// readDiscussion is what the thread's author and people with write permission said.
func (c *call) readDiscussion(ctx context.Context) ([]draft.Remark, error) {
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return nil, err
	}
	var said []github.Comment
	for _, comment := range here.comments {
		if comment.Bot || !stoodBefore(comment, c.job.Trigger) {
			continue
		}
		if comment.Body = comments.BeforeCommands(comment.Body, IsCommand); !applause.MatchString(comment.Body) {
			said = append(said, comment)
		}
	}
	said = said[max(0, len(said)-maxWeighed):]

	heard := func(login string) (bool, error) {
		if strings.EqualFold(login, c.job.Issue.Author) {
			return true, nil
		}
		return c.canWrite(ctx, login)
	}
	// Asking about everyone side by side leaves the answers ready for the loop below.
	var asking errgroup.Group
	asking.SetLimit(8)
	asked := map[string]bool{}
	for _, comment := range said {
		if !asked[comment.Author] {
			asked[comment.Author] = true
			asking.Go(func() error { _, err := heard(comment.Author); return err })
		}
	}
	if err := asking.Wait(); err != nil {
		return nil, err
	}
	var remarks []draft.Remark
	for _, comment := range said {
		if ok, _ := heard(comment.Author); ok {
			remarks = append(remarks, draft.Remark{Author: comment.Author, Body: comment.Body})
		}
	}
	return remarks[max(0, len(remarks)-maxRemarks):], nil
}

// applause is a comment that says nothing. A short one, such as "21 days", may answer a question.
var applause = lazy.MustCompile(`(?i)^(?:[^\pL\pN]|\+\d+|:[\w+-]+:|same(?: here)?|me too|bump|thanks)*$`)

// stoodBefore reports whether whoever gave the command could have read the
// comment as it is now. GitHub's times are whole seconds, so an edit in the
// command's own second is taken to be after it.
func stoodBefore(comment github.Comment, trigger job.Trigger) bool {
	if comment.UpdatedAt.After(comment.CreatedAt) && !comment.UpdatedAt.Before(trigger.At) {
		return false
	}
	switch trigger.Source {
	case job.FromComment:
		return comment.ID <= trigger.ID // with the command's own
	case job.FromIssue:
		return false
	default:
		return comment.CreatedAt.Before(trigger.At)
	}
}
