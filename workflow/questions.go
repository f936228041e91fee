package workflow

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/spec"
)

// questionNumbers records the number under which each open question was shown.
// A number is never given to another question, so an answer reaches the one
// that its writer saw, however the spec has moved since.
type questionNumbers struct {
	Shown []numberedQuestion `json:"shown"`
}

type numberedQuestion struct {
	Number int    `json:"n"`
	Key    string `json:"key"`
}

func (questionNumbers) MarkerKind() string { return "questions" }

func shownQuestions(here *thread) *questionNumbers {
	_, report := newest[reportMarker](here, nil)
	numbers, _ := comments.Marked[questionNumbers](report.Body)
	return &numbers
}

// number gives a feature's open questions their numbers, new ones the next free.
func (q *questionNumbers) number(feature *spec.Feature) []comments.Question {
	var numbered []comments.Question
	for _, question := range feature.OpenQuestions {
		key := questionKey(feature, question)
		at := slices.IndexFunc(q.Shown, func(shown numberedQuestion) bool { return shown.Key == key })
		if at < 0 {
			at = len(q.Shown)
			q.Shown = append(q.Shown, numberedQuestion{Number: q.highest() + 1, Key: key})
		}
		numbered = append(numbered, comments.Question{Number: q.Shown[at].Number, Question: question})
	}
	return numbered
}

func (q *questionNumbers) highest() (n int) {
	for _, shown := range q.Shown {
		n = max(n, shown.Number)
	}
	return n
}

func (q *questionNumbers) mark() comments.Markdown {
	if len(q.Shown) == 0 {
		return ""
	}
	return comments.Mark(*q)
}

// questionKey identifies a question by its words and its requirement, not its line.
func questionKey(feature *spec.Feature, question spec.Question) string {
	owner := ""
	for _, requirement := range feature.Requirements {
		if requirement.File == question.File && requirement.Line <= question.Line && question.Line <= requirement.EndLine {
			owner = requirement.ID
		}
	}
	digest := sha256.Sum256([]byte(feature.Dir + "\n" + owner + "\n" + question.Text))
	return fmt.Sprintf("%x", digest[:4])
}
