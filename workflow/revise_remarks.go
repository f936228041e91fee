package workflow

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxConversations is how many of a review's conversations one /revise takes on.
const maxConversations = 30

// remarks are what a /revise has to work through.
type remarks struct {
	List  []remark `json:"list"`
	Notes []string `json:"notes"` // on those that were passed over
}

// remark is the command's own instruction, one conversation on a line, or a review's summary.
type remark struct {
	dealtWith
	Author string      `json:"author"` // of the last comment; empty for the instruction
	Said   []string    `json:"said"`
	Spot   refine.Spot `json:"spot"` // zero unless it is on a line or a file
}

// lastWord decides a conversation: a suggestion that was answered "no" is not applied.
func (r remark) lastWord() string { return r.Said[len(r.Said)-1] }

func (r remark) name() string {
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

// dealtWith is on a reply to /revise, so that the next one passes over the same review comments.
type dealtWith struct {
	Comments []int64 `json:"comments,omitempty"`
	Reviews  []int64 `json:"reviews,omitempty"`
}

func (d *dealtWith) add(other dealtWith) {
	d.Comments, d.Reviews = append(d.Comments, other.Comments...), append(d.Reviews, other.Reviews...)
}

func (d dealtWith) count() int { return len(d.Comments) + len(d.Reviews) }

func (dealtWith) MarkerKind() string { return "revised" }

// aimAtCommentedFeature lets a line comment's file choose among a pull request's features.
func (c *call) aimAtCommentedFeature(ctx context.Context) error {
	file := c.job.Trigger.Path
	if file == "" {
		return nil
	}
	files, err := c.repo.Tree(ctx, c.job.Head)
	if err != nil {
		return err
	}
	dir, err := spec.FolderOf(files, file)
	if err == nil && dir == "" {
		return refuse("%s is not one of a feature's files, and %s changes only those.", comments.Code(file), c.slash("revise"))
	}
	c.flags[featureFlag.name] = dir
	return err
}

// gatherRemarks finds what the command points at: its own text, the conversation
// that it was typed in, or all that the reviewers have left waiting.
func (c *call) gatherRemarks(ctx context.Context, ws *workspace) (remarks, error) {
	onLine := c.job.Trigger.Source == job.FromReviewComment
	if c.text != "" && !onLine {
		return remarks{List: []remark{{Said: []string{c.text}}}}, nil
	}
	pull := ws.pull.Number
	if c.job.OnPull {
		pull = c.job.Number
	}
	if pull == 0 {
		return remarks{}, c.nothingToRevise()
	}
	all, err := c.repo.ReviewComments(ctx, pull)
	if err != nil {
		return remarks{}, err
	}
	earlier, err := c.dealtWithEarlier(ctx, ws)
	if err != nil {
		return remarks{}, err
	}
	var found remarks
	if onLine {
		found, err = c.ownConversation(ctx, ws, all, earlier)
	} else {
		found, err = c.wholeReview(ctx, ws, pull, all, earlier)
	}
	if err == nil && len(found.List)+len(found.Notes) == 0 {
		err = c.nothingToRevise()
	}
	return found, err
}

func (c *call) nothingToRevise() error {
	return refuse("No review comment on this feature, by someone with write permission, is waiting. Say what to change, as in %s.",
		c.slash(`revise replace "7 days" with "10 days"`))
}

// dealtWithEarlier gathers the markers of the earlier replies to /revise.
func (c *call) dealtWithEarlier(ctx context.Context, ws *workspace) (all dealtWith, err error) {
	threads, err := c.conversation(ctx, ws)
	for _, t := range threads {
		for marker := range markersIn[dealtWith](t) {
			all.add(marker)
		}
	}
	return all, err
}

// ownConversation is for a command in a line comment. Its text, if any, is the last word there.
func (c *call) ownConversation(ctx context.Context, ws *workspace, all []github.ReviewComment, earlier dealtWith) (remarks, error) {
	at := slices.IndexFunc(all, func(comment github.ReviewComment) bool { return comment.ID == c.job.Trigger.ID })
	if at < 0 {
		return remarks{}, refuse("The line comment with that command has been deleted, so nothing was done.")
	}
	own := all[at]
	above := slices.DeleteFunc(all, func(other github.ReviewComment) bool { return rootOf(other) != rootOf(own) || other.ID >= own.ID })
	waiting, err := c.waitingComments(ctx, ws, above, earlier)
	if err != nil || c.text == "" {
		return conversations(waiting, true), err
	}
	r := remark{Spot: spotOf(own)}
	for _, comment := range waiting {
		r.Comments, r.Said = append(r.Comments, comment.ID), append(r.Said, comment.Body)
	}
	r.Said = append(r.Said, c.text)
	return remarks{List: []remark{r}}, nil
}

// wholeReview is the waiting conversations, and the summaries of the writers'
// reviews that still ask for changes.
func (c *call) wholeReview(ctx context.Context, ws *workspace, pull int, all []github.ReviewComment, earlier dealtWith) (remarks, error) {
	waiting, err := c.waitingComments(ctx, ws, all, earlier)
	if err != nil {
		return remarks{}, err
	}
	found := conversations(waiting, false)
	reviews, err := c.repo.Reviews(ctx, pull)
	if err != nil {
		return remarks{}, err
	}
	for _, review := range latestVerdicts(reviews) {
		summary := comments.BeforeCommands(review.Body, IsCommand)
		if review.State != github.ChangesRequested || summary == "" || review.At.After(c.job.Trigger.At) || slices.Contains(earlier.Reviews, review.ID) {
			continue
		}
		if writer, err := c.canWrite(ctx, review.Author); err != nil {
			return remarks{}, err
		} else if writer {
			found.List = append(found.List, remark{dealtWith: dealtWith{Reviews: []int64{review.ID}}, Author: review.Author, Said: []string{summary}})
		}
	}
	return found, nil
}

func rootOf(comment github.ReviewComment) int64 { return cmp.Or(comment.InReplyTo, comment.ID) }

// waitingComments are the writers' comments on the feature that stood before
// the command, and that neither are commands nor have been dealt with.
func (c *call) waitingComments(ctx context.Context, ws *workspace, all []github.ReviewComment, earlier dealtWith) ([]github.ReviewComment, error) {
	var waiting []github.ReviewComment
	for _, comment := range all {
		inFeature := strings.HasPrefix(comment.Path, ws.dir+"/") && !strings.HasPrefix(comment.Path, ws.dir+"/checklists/")
		if comment.Bot || !inFeature || !reviewedBefore(comment, c.job.Trigger) || comments.Parse(comment.Body, IsCommand) != nil || slices.Contains(earlier.Comments, comment.ID) {
			continue
		}
		if writer, err := c.canWrite(ctx, comment.Author); err != nil {
			return nil, err
		} else if writer {
			waiting = append(waiting, comment)
		}
	}
	return waiting, nil
}

// reviewedBefore is stoodBefore for line comments, whose ids do not order them
// among other comments. Those of the command's own review arrive with it.
func reviewedBefore(comment github.ReviewComment, trigger job.Trigger) bool {
	ownReview := trigger.Source == job.FromReview && comment.ReviewID == trigger.ID
	if comment.UpdatedAt.After(comment.CreatedAt) && !ownReview {
		return comment.UpdatedAt.Before(trigger.At)
	}
	return !comment.UpdatedAt.After(trigger.At)
}

// conversations groups comments by the one that they reply to. Those on lines
// that have changed since are taken as handled, unless they were pointed at.
func conversations(waiting []github.ReviewComment, pointedAt bool) remarks {
	var found remarks
	var roots []int64
	outdated := 0
	for _, comment := range waiting {
		spot := spotOf(comment)
		if comment.Line == 0 && len(spot.Lines) > 0 && !pointedAt {
			outdated++
			continue
		}
		at := slices.Index(roots, rootOf(comment))
		if at < 0 {
			at, roots, found.List = len(roots), append(roots, rootOf(comment)), append(found.List, remark{Spot: spot})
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

// spotOf reads the commented lines from the end of the comment's piece of the
// diff, which keeps them as its writer saw them, whatever was pushed since.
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
