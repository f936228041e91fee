// Package revise collects what reviewers have asked for on a spec, and makes those changes.
//
// Alone, /revise takes the line comments by people with write permission that predate it, are on unchanged lines
// and were not used before, and the summary of each latest review that requests changes. GitHub's REST API does
// not say which conversations are resolved, so those count too. In reply to a line comment, it takes that
// conversation.
package revise

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxConversations is how many of a review's conversations one /revise takes on.
const maxConversations = 30

// Remarks are what a /revise has to work through.
type Remarks struct {
	List  []Remark `json:"list"`
	Notes []string `json:"notes"` // on those that were passed over
}

// Remark is the command's own instruction, one conversation on a line, or a review's summary.
type Remark struct {
	Handled
	Author string      `json:"author"` // of the last comment; empty for the instruction
	Said   []string    `json:"said"`
	Spot   refine.Spot `json:"spot"` // zero unless it is on a line or a file
}

// last returns the last comment, which decides: a suggestion that was answered "no" is not applied.
func (r Remark) last() string { return r.Said[len(r.Said)-1] }

func (r Remark) name() string {
	switch {
	case r.Author == "":
		return "The instruction"
	case len(r.Reviews) > 0:
		return "The review by " + r.Author
	}
	place := path.Base(r.Spot.File)
	if r.Spot.Line > 0 {
		place += fmt.Sprintf(":%d", r.Spot.Line)
	}
	return fmt.Sprintf("The comment by %s on %s", r.Author, place)
}

// Handled is a marker on a reply to /revise, so that the next one passes over the same review comments.
type Handled struct {
	Comments []int64 `json:"comments,omitempty"`
	Reviews  []int64 `json:"reviews,omitempty"`
}

// MarkerKind implements [comments.Marker].
func (Handled) MarkerKind() string { return "revised" }

// Count is the number of comments and reviews.
func (h Handled) Count() int { return len(h.Comments) + len(h.Reviews) }

func (h *Handled) add(other Handled) {
	h.Comments, h.Reviews = append(h.Comments, other.Comments...), append(h.Reviews, other.Reviews...)
}

// GitHub is what this package needs of a repository.
type GitHub interface {
	Reviews(ctx context.Context, pull int) ([]github.Review, error)
	ReviewComments(ctx context.Context, pull int) ([]github.ReviewComment, error)
	CanWrite(ctx context.Context, login string) (bool, error)
}

// Collector finds the remarks that a command points at.
type Collector struct {
	GitHub    GitHub
	Job       job.Job
	Threads   *thread.Cache
	IsCommand func(name string) bool
}

// Collect returns the command's own text, or the conversation that it was typed
// in, or else all that the reviewers have left waiting. That may be nothing.
func (c Collector) Collect(ctx context.Context, ws *branch.Workspace, text string) (Remarks, error) {
	onLine := c.Job.Trigger.Source == job.FromReviewComment
	if text != "" && !onLine {
		return Remarks{List: []Remark{{Said: []string{text}}}}, nil
	}
	pull := ws.Pull.Number
	if c.Job.OnPull {
		pull = c.Job.Number
	}
	if pull == 0 {
		return Remarks{}, nil
	}
	all, err := c.GitHub.ReviewComments(ctx, pull)
	if err != nil {
		return Remarks{}, err
	}
	threads, err := feature.Conversation(ctx, c.Threads, ws)
	if err != nil {
		return Remarks{}, err
	}
	var handled Handled
	for _, t := range threads {
		for marker := range thread.Markers[Handled](t) {
			handled.add(marker)
		}
	}
	if onLine {
		return c.ownConversation(ctx, ws.Dir, text, all, handled)
	}
	return c.wholeReview(ctx, ws.Dir, pull, all, handled)
}

// ownConversation returns the conversation that the command was typed in. Its text, if any, is the last word there.
func (c Collector) ownConversation(ctx context.Context, dir, text string, all []github.ReviewComment, handled Handled) (Remarks, error) {
	own, ok := lists.Find(all, func(comment github.ReviewComment) bool { return comment.ID == c.Job.Trigger.ID })
	if !ok {
		return Remarks{}, usererr.New(usererr.CommentDeleted)
	}
	above := lists.Filter(all, func(other github.ReviewComment) bool { return rootOf(other) == rootOf(own) && other.ID < own.ID })
	waiting, err := c.waitingComments(ctx, dir, above, handled)
	if err != nil || text == "" {
		return conversations(waiting, true), err
	}
	r := Remark{Spot: spotOf(own)}
	for _, comment := range waiting {
		r.Comments, r.Said = append(r.Comments, comment.ID), append(r.Said, comment.Body)
	}
	r.Said = append(r.Said, text)
	return Remarks{List: []Remark{r}}, nil
}

// wholeReview returns the waiting conversations, and the summaries of the writers' reviews that still request changes.
func (c Collector) wholeReview(ctx context.Context, dir string, pull int, all []github.ReviewComment, handled Handled) (Remarks, error) {
	waiting, err := c.waitingComments(ctx, dir, all, handled)
	if err != nil {
		return Remarks{}, err
	}
	found := conversations(waiting, false)
	reviews, err := c.GitHub.Reviews(ctx, pull)
	if err != nil {
		return Remarks{}, err
	}
	for _, review := range approval.LatestReviews(reviews) {
		summary := comments.BeforeCommands(review.Body, c.IsCommand)
		if review.State != github.ChangesRequested || summary == "" || review.At.After(c.Job.Trigger.At) || slices.Contains(handled.Reviews, review.ID) {
			continue
		}
		writer, err := c.GitHub.CanWrite(ctx, review.Author)
		if err != nil {
			return Remarks{}, err
		}
		if writer {
			found.List = append(found.List, Remark{Handled: Handled{Reviews: []int64{review.ID}}, Author: review.Author, Said: []string{summary}})
		}
	}
	return found, nil
}

func rootOf(comment github.ReviewComment) int64 { return cmp.Or(comment.InReplyTo, comment.ID) }

// waitingComments returns the writers' comments on the feature in dir that predate
// the command, and that neither are commands nor have been handled.
func (c Collector) waitingComments(ctx context.Context, dir string, all []github.ReviewComment, handled Handled) ([]github.ReviewComment, error) {
	var waiting []github.ReviewComment
	for _, comment := range all {
		inFeature := strings.HasPrefix(comment.Path, dir+"/") && !strings.HasPrefix(comment.Path, dir+"/checklists/")
		if comment.Bot || !inFeature || !predatesCommand(comment, c.Job.Trigger) || comments.Parse(comment.Body, c.IsCommand) != nil || slices.Contains(handled.Comments, comment.ID) {
			continue
		}
		writer, err := c.GitHub.CanWrite(ctx, comment.Author)
		if err != nil {
			return nil, err
		}
		if writer {
			waiting = append(waiting, comment)
		}
	}
	return waiting, nil
}

// predatesCommand reports whether a line comment was there, as it is now, when the
// command was given. Those of the command's own review arrive with it.
func predatesCommand(comment github.ReviewComment, trigger job.Trigger) bool {
	ownReview := trigger.Source == job.FromReview && comment.ReviewID == trigger.ID
	if comment.UpdatedAt.After(comment.CreatedAt) && !ownReview {
		return comment.UpdatedAt.Before(trigger.At)
	}
	return !comment.UpdatedAt.After(trigger.At)
}

// conversations groups comments by the one that they reply to. Those on lines
// that have changed since are left out, unless keepOutdated is set.
func conversations(waiting []github.ReviewComment, keepOutdated bool) Remarks {
	var found Remarks
	var roots []int64
	outdated := 0
	for _, comment := range waiting {
		spot := spotOf(comment)
		if comment.Line == 0 && len(spot.Lines) > 0 && !keepOutdated {
			outdated++
			continue
		}
		at := slices.Index(roots, rootOf(comment))
		if at < 0 {
			at = len(roots)
			roots, found.List = append(roots, rootOf(comment)), append(found.List, Remark{Spot: spot})
		}
		r := &found.List[at]
		r.Comments, r.Said, r.Author = append(r.Comments, comment.ID), append(r.Said, comment.Body), comment.Author
	}
	if outdated > 0 {
		found.Notes = append(found.Notes, fmt.Sprintf("Passed over %s on lines that have changed since.", strs.Count(outdated, "comment")))
	}
	if len(found.List) > maxConversations {
		found.Notes = append(found.Notes, fmt.Sprintf("Took the first %d of %d conversations; run the command again for the rest.", maxConversations, len(found.List)))
		found.List = found.List[:maxConversations]
	}
	return found
}

// spotOf reads the commented lines from the end of the comment's diff hunk, which
// keeps them as its writer saw them, whatever was pushed since. GitHub cuts that
// hunk at the comment, so its header does not fit it and a diff parser rejects it.
func spotOf(comment github.ReviewComment) refine.Spot {
	spot := refine.Spot{File: comment.Path, Line: comment.Line}
	rows := strings.Split(strings.ReplaceAll(strings.TrimSuffix(comment.DiffHunk, "\r"), "\r\n", "\n"), "\n")[1:]
	rows = slices.DeleteFunc(rows, func(row string) bool { return row == "" || row[0] == '\\' })
	if len(rows) == 0 || rows[len(rows)-1][0] == '-' {
		return spot // on the whole file, or on a line that was deleted
	}
	rows = slices.DeleteFunc(rows, func(row string) bool { return row[0] == '-' })
	span := 1
	if comment.StartLine > 0 {
		span = max(1, comment.Line-comment.StartLine+1)
	}
	for _, row := range rows[max(0, len(rows)-span):] {
		spot.Lines = append(spot.Lines, row[1:])
	}
	return spot
}
