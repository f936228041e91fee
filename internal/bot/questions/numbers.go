// Package questions gives a spec's questions the numbers that people answer them
// by, and takes those answers to the spec. The numbers are kept in
// markers on the replies and the report.
//
// Numbering starts again only if all of those are deleted, and a follow-up pull request has numbers of its own.
package questions

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	// maxNumbered is how many questions one pull request can ever number.
	maxNumbered = 400
	// maxQuestionBytes is the marker's share of a comment. It has room for
	// maxNumbered questions without their wording.
	maxQuestionBytes = 32 << 10
)

// Numbers records each question as it was shown, under its number. A
// number is never given to another question, so an answer reaches the one that
// its writer saw, however the spec has moved since. The report and each reply
// that shows a question hold a copy, so that deleting one loses nothing.
type Numbers struct {
	Shown []entry `json:"shown"`
}

type entry struct {
	Number int    `json:"n"`
	Key    string `json:"key"`
	Dir    string `json:"dir,omitempty"` // a digest of the feature's folder
	// Wording is a refine.Question in JSON. As bytes it is written in base64,
	// where nobody's words can read as a mention or a marker.
	Wording []byte `json:"as,omitempty"`
}

// MarkerKind implements [comments.Marker].
func (Numbers) MarkerKind() string { return "questions" }

func (n entry) question() refine.Question {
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

func (n entry) detail() int {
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

// Merge adds another copy. Should the two disagree about a number, the receiver's stands.
func (q *Numbers) Merge(other Numbers) {
	for _, shown := range other.Shown {
		switch known := q.numbered(shown.Number); {
		case known == nil:
			q.Shown = append(q.Shown, shown)
		case known.Key == shown.Key && !bytes.Equal(known.Wording, shown.Wording) && shown.detail() > known.detail():
			*known = shown
		}
	}
	slices.SortFunc(q.Shown, func(a, b entry) int { return a.Number - b.Number })
}

func (q *Numbers) numbered(number int) *entry {
	if at := slices.IndexFunc(q.Shown, func(shown entry) bool { return shown.Number == number }); at >= 0 {
		return &q.Shown[at]
	}
	return nil
}

// Asked is a question and the number that it is answered by.
type Asked struct {
	Number int
	refine.Question
	Place spec.Place // of its marker in the spec, if it has one
}

// Show gives a question its number, a new one the next free. Options that were
// shown once stay as they were, so that a letter never changes its meaning.
func (q *Numbers) Show(dir string, question refine.Question) (asked Asked, ok bool) {
	at := slices.IndexFunc(q.Shown, func(shown entry) bool { return shown.Key == question.Key })
	if at < 0 {
		at = len(q.Shown)
		if at >= maxNumbered {
			return asked, false
		}
		q.Shown = append(q.Shown, entry{Number: q.highest() + 1, Key: question.Key})
	}
	shown := &q.Shown[at]
	now := entry{Number: shown.Number, Key: shown.Key, Dir: refine.Digest(dir)}
	now.Wording, _ = json.Marshal(question) // a plain struct
	if now.detail() > shown.detail() {
		*shown = now
	}
	return Asked{Number: shown.Number, Question: shown.question()}, true
}

// Open is an open question of a spec, and the number that it is answered by.
type Open struct {
	Number int
	spec.Question
}

// Number gives a feature's open questions their numbers.
func (q *Numbers) Number(feature *spec.Feature) []Open {
	var numbered []Open
	for _, marker := range lists.First(feature.OpenQuestions, maxNumbered) {
		asked, ok := q.Show(feature.Dir, refine.FromMarker(feature, marker))
		if ok && !slices.ContainsFunc(numbered, func(other Open) bool { return other.Number == asked.Number }) {
			marker.Text = asked.Text
			numbered = append(numbered, Open{Number: asked.Number, Question: marker})
		}
	}
	return numbered
}

func (q *Numbers) highest() (n int) {
	for _, shown := range q.Shown {
		n = max(n, shown.Number)
	}
	return n
}

// Mark is the marker's line, or empty if no question has been shown.
func (q *Numbers) Mark() comments.Markdown {
	if len(q.Shown) == 0 {
		return ""
	}
	return comments.Mark(q.fitted())
}

// fitted returns a copy with every number, and as much wording as fits: first of
// the questions that a reply asked, which the spec cannot supply, and the newest first.
func (q *Numbers) fitted() Numbers {
	const bytesEach = 60
	kept := slices.Clone(q.Shown)
	room := maxQuestionBytes - bytesEach*len(kept)
	for _, inReply := range []bool{true, false} {
		for i, shown := range slices.Backward(q.Shown) {
			if (shown.detail() >= asAsked) != inReply {
				continue
			}
			room -= base64.StdEncoding.EncodedLen(len(shown.Wording))
			if room < 0 {
				kept[i].Wording = nil
			}
		}
	}
	return Numbers{Shown: kept}
}
