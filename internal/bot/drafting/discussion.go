package drafting

import (
	"context"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	// maxRemarks is how much of a long thread is drafted from, newest first.
	maxRemarks = 50
	// maxSearched is how many comments are searched for those. Each new author costs a request.
	maxSearched = 300
)

// discussion returns what the thread's author and people with write permission said before the command.
func (s *Session) discussion(ctx context.Context) ([]draft.Comment, error) {
	here, err := s.Threads.Current(ctx)
	if err != nil {
		return nil, err
	}
	var remarks []draft.Comment
	for _, comment := range here.Comments {
		if comment.Bot || !predatesCommand(comment, s.Job.Trigger) {
			continue
		}
		if body := comments.BeforeCommands(comment.Body, s.IsCommand); !noiseComment.MatchString(body) {
			remarks = append(remarks, draft.Comment{Author: comment.Author, Body: body})
		}
	}
	remarks = remarks[max(0, len(remarks)-maxSearched):]
	trusted, err := s.trustedAuthors(ctx, remarks)
	remarks = lists.Filter(remarks, func(r draft.Comment) bool { return trusted[r.Author] })
	return remarks[max(0, len(remarks)-maxRemarks):], err
}

// trustedAuthors reports which of the remarks' authors opened the thread or have write permission.
func (s *Session) trustedAuthors(ctx context.Context, remarks []draft.Comment) (map[string]bool, error) {
	var (
		asking  errgroup.Group
		mu      sync.Mutex
		trusted = map[string]bool{}
	)
	asking.SetLimit(8)
	authors := lists.Map(remarks, func(r draft.Comment) string { return r.Author })
	slices.Sort(authors)
	for _, login := range slices.Compact(authors) {
		asking.Go(func() (err error) {
			ok := strings.EqualFold(login, s.Job.Issue.Author)
			if !ok {
				ok, err = s.GitHub.CanWrite(ctx, login)
			}
			mu.Lock()
			defer mu.Unlock()
			trusted[login] = ok
			return err
		})
	}
	return trusted, asking.Wait()
}

// noiseComment is a comment that says nothing. A short one, such as "21 days", may answer a question.
var noiseComment = lazy.MustCompile(`(?i)^(?:[^\pL\pN]|\+\d+|:[\w+-]+:|same(?: here)?|me too|bump|thanks)*$`)

// predatesCommand reports whether whoever gave the command could have read the
// comment as it is now. GitHub's times are whole seconds, so an edit in the
// command's own second is taken to be after it.
func predatesCommand(comment github.Comment, trigger job.Trigger) bool {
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
