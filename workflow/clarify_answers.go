package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxAnswers is how many questions one command may answer.
const maxAnswers = 50

type answersReply struct {
	Drafted commitReply
	Open    []questions.Open
	At      comments.Snapshot
}

func (answersReply) Template() string { return "clarified" }

func (c *call) recordAnswers(ctx context.Context, ws *workspace, typed refine.Typed) (comments.Markdown, error) {
	threads, err := c.conversation(ctx, ws)
	if err != nil {
		return "", err
	}
	numbers := shownQuestions(threads...)
	// A follow-up pull request goes on with the same numbers.
	ws.proposal.Body = string(numbers.Mark()) + ws.proposal.Body
	done, err := c.commitStep(ctx, ws, "clarify", edit{
		subject: "Clarify " + ws.name(),
		write:   func() (draft.Result, error) { return c.writeAnswers(ws, typed, numbers, latestRound(threads, ws.dir)) },
	})
	if err != nil {
		return "", err
	}
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := answersReply{Drafted: c.committed(ws, done), At: c.snapshot(ws.head.SHA)}
	if err := c.showQuestions(ctx, ws, func(numbers *questions.Numbers) { reply.Open = numbers.Number(result.Feature) }); err != nil {
		return "", err
	}
	const most = 10
	reply.Open = lists.First(reply.Open, most)
	reply.Drafted.Lead = "Nothing was committed."
	if done.SHA != "" {
		reply.Drafted.Lead = "Updated the spec."
		if len(reply.Open) == 0 {
			reply.Drafted.Next = c.afterSpecChange(ctx, ws, result.Feature)
		}
	}
	return comments.Render(reply)
}

func (c *call) writeAnswers(ws *workspace, typed refine.Typed, numbers *questions.Numbers, round []int) (draft.Result, error) {
	feature, err := c.specifiedFeature(ws)
	if err != nil {
		return draft.Result{}, err
	}
	req := c.plainRequest(ws)
	sheet := questions.Sheet{Copy: refine.Open(req.Repo, feature), Feature: feature, Numbers: numbers, Date: req.Date(), Revise: c.prefix() + "revise"}
	replies := sheet.Replies(typed, round)
	if len(replies) > maxAnswers {
		return draft.Result{}, refuse("That answers %d questions and the limit is %d, so none was recorded. Answer a few at a time, by their numbers.", len(replies), maxAnswers)
	}
	if err := sheet.FillIn(typed, replies); err != nil {
		return draft.Result{}, err
	}
	files, err := withFreshChecklist(req, feature, sheet.Copy.Files())
	return draft.Result{Files: files, Notes: sheet.Notes}, err
}

// latestRound is the questions that were last asked together about a feature.
func latestRound(threads []*thread, dir string) []int {
	var numbers []int
	var newestID int64
	for _, t := range threads {
		if asked, reply := newest(t, func(r roundMarker) bool { return r.Dir == refine.Digest(dir) }); reply.ID > newestID {
			numbers, newestID = asked.Numbers, reply.ID
		}
	}
	return numbers
}
