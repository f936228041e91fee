package questions

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Label is a question's number as people type it.
func Label(number int) string { return "Q" + strconv.Itoa(number) }

// Placeholder stands for the answer in the examples that people are shown, and so paste.
const Placeholder = "your answer"

// Sheet takes one command's answers to a spec, and notes what became of each.
type Sheet struct {
	Copy    *refine.Copy  // takes the edits
	Feature *spec.Feature // as it was before any of them
	Numbers *Numbers
	Date    string
	Revise  string // how that command is typed

	Notes []string
}

func (s *Sheet) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

// Replies are the answers that were typed. A lone "recommended" or "later" goes
// to each waiting question that was not named: those of the last round, and
// those that the report shows.
func (s *Sheet) Replies(typed refine.Typed, round []int) []refine.Reply {
	if typed.Rest == "" {
		return typed.Replies
	}
	replies := slices.Clone(typed.Replies)
	for _, shown := range s.Numbers.Shown {
		q := shown.question()
		_, open := q.Marker(s.Feature)
		waiting := open || slices.Contains(round, shown.Number) && !refine.IsAnswered(s.Feature, q)
		if waiting && !slices.ContainsFunc(typed.Replies, func(r refine.Reply) bool { return r.Number == shown.Number }) {
			replies = append(replies, refine.Reply{Number: shown.Number, Text: typed.Rest})
		}
	}
	return replies
}

// FillIn records the replies that were made of what was typed.
func (s *Sheet) FillIn(typed refine.Typed, replies []refine.Reply) error {
	for i, reply := range replies {
		err := s.record(reply, replies[i+1:])
		if why, declined := errors.AsType[refine.Declined](err); declined {
			s.note("%s was not recorded: %s. You wrote “%s”.", Label(reply.Number), why, comments.Clip(300, reply.Text))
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

func (s *Sheet) record(reply refine.Reply, following []refine.Reply) error {
	shown := s.Numbers.numbered(reply.Number)
	switch {
	case shown == nil:
		return refine.Declined("no question has been shown under that number")
	case shown.Dir != "" && shown.Dir != refine.Digest(s.Feature.Dir):
		return refine.Declined("it is about another feature, which `--feature` can name")
	case slices.ContainsFunc(following, func(r refine.Reply) bool { return r.Number == reply.Number }):
		return refine.Declined("the same comment answers it again further on")
	case strings.EqualFold(strs.TrimPunctuation(reply.Text), Placeholder):
		return refine.Declined("put your own words in place of the example's")
	}
	q := shown.question()
	if len(q.Options) == 0 {
		if optionWithRemark.MatchString(reply.Text) {
			return refine.Declined("it was shown without options, so answer it in words, or run the command alone to see any")
		}
		q.Recommended = s.namedDefault(q)
	}
	answer, err := q.Answer(reply.Text)
	if err != nil {
		return err
	}
	placed, err := s.Copy.Record(q, answer, s.Date)
	if err != nil {
		return err
	}
	asked := Label(reply.Number) + " " + comments.Clip(200, q.Text)
	said := comments.Clip(300, prose.Sentence(answer.Text))
	switch {
	case answer.Later:
		s.note("%s Deferred; you can still answer it by its number.", asked)
	case !placed:
		s.note("%s → %s This is under Clarifications only; `%s` can make it a requirement.", asked, said, s.Revise)
	case answer.Default:
		s.note("%s → %s Also listed as an assumption.", asked, said)
	default:
		s.note("%s → %s", asked, said)
	}
	return nil
}

// optionWithRemark is an answer such as "A, but only for staff".
var optionWithRemark = lazy.MustCompile(`^(?i:option )?\(?[A-Ea-e](?:[,;)]|\s[-–—])\s`)

// namedDefault is the choice that a question's marker calls the default, if any.
// The report shows those words, though it lists no options.
func (s *Sheet) namedDefault(q refine.Question) string {
	marker, open := q.Marker(s.Feature)
	if !open {
		return ""
	}
	alone := *s.Feature
	alone.OpenQuestions = []spec.Question{marker}
	for _, asked := range refine.Questions(&alone) {
		if asked.Key == q.Key {
			return asked.Recommended
		}
	}
	return ""
}
