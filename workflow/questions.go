package workflow

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/report"
	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	// maxNumbered is how many questions one pull request can ever number.
	maxNumbered = 400
	// maxQuestionBytes is the marker's share of a comment. It has room for
	// maxNumbered questions without their wording.
	maxQuestionBytes = 32 << 10
)

// questionNumbers records each question as it was shown, under its number. A
// number is never given to another question, so an answer reaches the one that
// its writer saw, however the spec has moved since. The report and each reply
// that shows a question hold a copy, so that deleting one loses nothing.
type questionNumbers struct {
	Shown []numberedQuestion `json:"shown"`
}

type numberedQuestion struct {
	Number int    `json:"n"`
	Key    string `json:"key"`
	Dir    string `json:"dir,omitempty"` // a digest of the feature's folder
	// Wording is a refine.Question in JSON. As bytes it is written in base64,
	// where nobody's words can read as a mention or a marker.
	Wording []byte `json:"as,omitempty"`
}

func (questionNumbers) MarkerKind() string { return "questions" }

func (n numberedQuestion) question() refine.Question {
	var q refine.Question
	_ = json.Unmarshal(n.Wording, &q) // without its wording, a question is still found by its key
	q.Key = n.Key
	return q
}

// How much a copy of a question holds.
const (
	keyOnly = iota
	asReported
	asAsked
	withOptions
)

func (n numberedQuestion) detail() int {
	switch q := n.question(); {
	case len(q.Options) > 0:
		return withOptions
	case q.Category != "":
		return asAsked
	case q.Text != "":
		return asReported
	}
	return keyOnly
}

// shownQuestions gathers the copies in some threads. Should two disagree about
// a number, the earlier thread's stands.
func shownQuestions(threads ...*thread) *questionNumbers {
	all := &questionNumbers{}
	for _, t := range threads {
		for _, comment := range slices.Backward(t.comments) {
			if comment.Author == t.self {
				all.absorbMarked(comment.Body)
			}
		}
	}
	return all
}

func (q *questionNumbers) absorbMarked(body string) {
	if other, ok := comments.Marked[questionNumbers](body); ok {
		q.absorb(&other)
	}
}

func (q *questionNumbers) absorb(other *questionNumbers) {
	for _, shown := range other.Shown {
		switch known := q.numbered(shown.Number); {
		case known == nil:
			q.Shown = append(q.Shown, shown)
		case known.Key == shown.Key && !bytes.Equal(known.Wording, shown.Wording) && shown.detail() > known.detail():
			*known = shown
		}
	}
	slices.SortFunc(q.Shown, func(a, b numberedQuestion) int { return a.Number - b.Number })
}

func (q *questionNumbers) numbered(number int) *numberedQuestion {
	if at := slices.IndexFunc(q.Shown, func(shown numberedQuestion) bool { return shown.Number == number }); at >= 0 {
		return &q.Shown[at]
	}
	return nil
}

// askedQuestion is a question and the number that it is answered by.
type askedQuestion struct {
	Number int
	refine.Question
}

// show gives a question its number, a new one the next free. Options that were
// shown once stay as they were, so that a letter never changes its meaning.
func (q *questionNumbers) show(dir string, question refine.Question) (asked askedQuestion, ok bool) {
	at := slices.IndexFunc(q.Shown, func(shown numberedQuestion) bool { return shown.Key == question.Key })
	if at < 0 {
		if at = len(q.Shown); at >= maxNumbered {
			return asked, false
		}
		q.Shown = append(q.Shown, numberedQuestion{Number: q.highest() + 1, Key: question.Key})
	}
	shown := &q.Shown[at]
	now := numberedQuestion{Number: shown.Number, Key: shown.Key, Dir: refine.Digest(dir)}
	now.Wording, _ = json.Marshal(question) // a plain struct
	if now.detail() > shown.detail() {
		*shown = now
	}
	return askedQuestion{shown.Number, shown.question()}, true
}

// number gives a feature's open questions their numbers.
func (q *questionNumbers) number(feature *spec.Feature) []report.Question {
	var numbered []report.Question
	for _, marker := range feature.OpenQuestions[:min(len(feature.OpenQuestions), maxNumbered)] {
		asked, ok := q.show(feature.Dir, refine.FromMarker(feature, marker))
		if ok && !slices.ContainsFunc(numbered, func(other report.Question) bool { return other.Number == asked.Number }) {
			marker.Text = asked.Text
			numbered = append(numbered, report.Question{Number: asked.Number, Question: marker})
		}
	}
	return numbered
}

func (q *questionNumbers) highest() (n int) {
	for _, shown := range q.Shown {
		n = max(n, shown.Number)
	}
	return n
}

// mark keeps every number, and as much wording as fits: first of the questions
// that a reply asked, which the spec cannot supply, and the newest first.
func (q *questionNumbers) mark() comments.Markdown {
	if len(q.Shown) == 0 {
		return ""
	}
	const bytesEach = 60
	kept := slices.Clone(q.Shown)
	room := maxQuestionBytes - bytesEach*len(kept)
	for _, inReply := range []bool{true, false} {
		for i, shown := range slices.Backward(q.Shown) {
			if (shown.detail() >= asAsked) != inReply {
				continue
			}
			if room -= base64.StdEncoding.EncodedLen(len(shown.Wording)); room < 0 {
				kept[i].Wording = nil
			}
		}
	}
	return comments.Mark(questionNumbers{Shown: kept})
}

// conversation is the threads that the feature is talked about in: the call's
// own first, then its pull requests, then its issue.
func (c *call) conversation(ctx context.Context, ws *workspace) ([]*thread, error) {
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return nil, err
	}
	from, _ := newest[origin](here, nil)
	threads := []*thread{here}
	for _, number := range []int{ws.pull.Number, from.Pull, ws.issue} {
		if number == 0 || slices.ContainsFunc(threads, func(t *thread) bool { return t.number == number }) {
			continue
		}
		t, err := c.thread(ctx, number)
		if errors.Is(err, github.ErrNotFound) {
			continue // the issue was deleted
		} else if err != nil {
			return nil, err
		}
		threads = append(threads, t)
	}
	return threads, nil
}

// showQuestions lets show number the questions that the reply will list. It
// holds the lock that the report is written under, and leaves the numbers in
// the report too, so that no push can give one to another question.
func (c *call) showQuestions(ctx context.Context, ws *workspace, show func(*questionNumbers)) error {
	onPull := &thread{}
	if ws.pull.Number != 0 {
		unlock, err := c.lock(ctx, fmt.Sprintf("pull/%d", ws.pull.Number))
		if err != nil {
			return err
		}
		defer unlock()
		if onPull, err = c.freshThread(ctx, ws.pull.Number); err != nil {
			return err
		}
	}
	threads, err := c.conversation(ctx, ws)
	if err != nil {
		return err
	}
	numbers := shownQuestions(threads...)
	show(numbers)
	c.marks += numbers.mark()
	if ws.pull.Number == 0 {
		return nil
	}
	return keepInReport(ctx, onPull, numbers)
}

// keepInReport changes only the report's marker. If there is no report it
// starts one, which the check that follows every reply fills in.
func keepInReport(ctx context.Context, onPull *thread, numbers *questionNumbers) error {
	kept := shownQuestions(onPull)
	if kept.absorb(numbers); len(kept.Shown) == 0 {
		return nil
	}
	_, report := newest[reportMarker](onPull, nil)
	rest := "Checking…"
	if report.ID != 0 {
		old, _ := comments.Marked[questionNumbers](report.Body)
		_, rest, _ = strings.Cut(strings.Replace(report.Body, string(comments.Mark(old)), "", 1), "\n")
	}
	return onPull.put(ctx, report, comments.Mark(reportMarker{})+kept.mark()+comments.Markdown(rest))
}
