package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/report"
	"github.com/specbot-dev/specbot/internal/spec"
)

// maxAnswers is how many questions one command may answer.
const maxAnswers = 50

func label(number int) string { return "Q" + strconv.Itoa(number) }

type answered struct {
	Drafted drafted
	Open    []report.Question
	At      comments.Snapshot
}

func (answered) Template() string { return "clarified" }

func (c *call) recordAnswers(ctx context.Context, ws *workspace, typed refine.Typed) (comments.Markdown, error) {
	threads, err := c.conversation(ctx, ws)
	if err != nil {
		return "", err
	}
	numbers := shownQuestions(threads...)
	// A follow-up pull request goes on with the same numbers.
	ws.proposal.Body = string(numbers.mark()) + ws.proposal.Body
	done, err := c.editCommit(ctx, ws, "clarify", "Clarify %s", func(req draft.Request, feature *spec.Feature) (draft.Result, error) {
		sheet := answerSheet{copy: refine.Open(req.Repo, feature), feature: feature, numbers: numbers, date: req.Date(), revise: c.prefix() + "revise"}
		if err := sheet.fillIn(typed, latestRound(threads, ws.dir)); err != nil {
			return draft.Result{}, err
		}
		files, err := withFreshChecklist(req, feature, sheet.copy.Files())
		return draft.Result{Files: files, Notes: sheet.notes}, err
	})
	if err != nil {
		return "", err
	}
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := answered{Drafted: c.drafted(ws, done, result), At: c.snapshot(ws.head.SHA)}
	if err := c.showQuestions(ctx, ws, func(numbers *questionNumbers) { reply.Open = numbers.number(result.Feature) }); err != nil {
		return "", err
	}
	const most = 10
	reply.Open, reply.Drafted.Questions = reply.Open[:min(len(reply.Open), most)], 0
	reply.Drafted.Lead = "Nothing was committed."
	if done.SHA != "" {
		reply.Drafted.Lead = "Updated the spec."
		if len(reply.Open) == 0 {
			reply.Drafted.Next = c.afterSpecChange(result.Feature)
		}
	}
	return comments.Render(reply)
}

// latestRound is the questions that were last asked together about a feature.
func latestRound(threads []*thread, dir string) []int {
	var numbers []int
	var newestID int64
	for _, t := range threads {
		if asked, reply := newest(t, func(r round) bool { return r.Dir == refine.Digest(dir) }); reply.ID > newestID {
			numbers, newestID = asked.Numbers, reply.ID
		}
	}
	return numbers
}

// answerSheet takes one command's answers to a spec, and notes what became of each.
type answerSheet struct {
	copy    *refine.Copy
	feature *spec.Feature // before any of them
	numbers *questionNumbers
	date    string
	revise  string // how that command is typed
	notes   []string
}

func (s *answerSheet) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

func (s *answerSheet) fillIn(typed refine.Typed, round []int) error {
	replies := typed.Replies
	if typed.Rest != "" {
		replies = slices.Concat(replies, s.others(typed, round))
	}
	if len(replies) > maxAnswers {
		return refuse("That answers %d questions and the limit is %d, so none was recorded. Answer a few at a time, by their numbers.", len(replies), maxAnswers)
	}
	for i, reply := range replies {
		err := s.take(reply, replies[i+1:])
		if why, declined := errors.AsType[refine.Declined](err); declined {
			s.note("%s was not recorded: %s. You wrote “%s”.", label(reply.Number), why, comments.Clip(300, reply.Text))
		} else if err != nil {
			return err
		}
	}
	if len(replies) == 0 {
		s.note("No question is waiting for “%s”. Run the command alone to be asked some.", typed.Rest)
	}
	if typed.Stray != "" {
		s.note("Not read as an answer, since no number leads it: “%s”.", comments.Clip(300, typed.Stray))
	}
	return nil
}

// others applies "recommended" or "later" to the waiting questions that were not
// named: those last asked, and those that the report shows.
func (s *answerSheet) others(typed refine.Typed, round []int) []refine.Reply {
	var replies []refine.Reply
	for _, shown := range s.numbers.Shown {
		q := shown.question()
		_, open := q.Marker(s.feature)
		waiting := open || slices.Contains(round, shown.Number) && !refine.Settled(s.feature, q)
		if waiting && !slices.ContainsFunc(typed.Replies, func(r refine.Reply) bool { return r.Number == shown.Number }) {
			replies = append(replies, refine.Reply{Number: shown.Number, Text: typed.Rest})
		}
	}
	return replies
}

func (s *answerSheet) take(reply refine.Reply, following []refine.Reply) error {
	shown := s.numbers.numbered(reply.Number)
	switch {
	case shown == nil:
		return refine.Declined("no question has been shown under that number")
	case shown.Dir != "" && shown.Dir != refine.Digest(s.feature.Dir):
		return refine.Declined("it is about another feature, which `--feature` can name")
	case slices.ContainsFunc(following, func(r refine.Reply) bool { return r.Number == reply.Number }):
		return refine.Declined("the same comment answers it again further on")
	}
	q := shown.question()
	answer, err := q.Answer(reply.Text)
	if err != nil {
		return err
	}
	placed, err := s.copy.Record(q, answer, s.date)
	if err != nil {
		return err
	}
	asked := label(reply.Number) + " " + comments.Clip(200, q.Text)
	said := comments.Clip(300, prose.Sentence(answer.Text))
	switch {
	case answer.Later:
		s.note("%s Deferred; you can still answer it by its number.", asked)
	case !placed && q.Marked:
		s.note("%s → %s Its marker has been reworded or removed since, so this is under Clarifications only.", asked, said)
	case !placed:
		s.note("%s → %s This is under Clarifications only; `%s` can make it a requirement.", asked, said, s.revise)
	case answer.Default:
		s.note("%s → %s Also listed as an assumption.", asked, said)
	default:
		s.note("%s → %s", asked, said)
	}
	return nil
}
