package assisted

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxQuestions = 5
	maxOptions   = 5
)

// The categories of question, the most important first.
var categories = []string{"scope", "security", "experience", "technical"}

// Question is something to ask a spec's owner. Its texts are one plain line each.
type Question struct {
	Text     string
	Category string   // scope, security, experience or technical
	Options  []string // none, or two to five
	// Recommended is one of Options, or empty. Why is the reason for it.
	Recommended, Why string
	// Marker is the open one that the answer replaces; nil for a question of the model's own.
	Marker *spec.Question
}

type questionReply struct {
	Text, Category, Recommended, Why string
	Options                          []string
	Settles                          int
}

// Questions returns up to five questions about the spec, the most important
// first. Its open markers are among them even if the model passes them over.
func (d *Drafter) Questions(ctx context.Context, req draft.Request) ([]Question, error) {
	f, err := req.Specified()
	if err != nil {
		return nil, err
	}
	var open strings.Builder
	for i, marker := range f.OpenQuestions {
		fmt.Fprintf(&open, "%d. %s\n", i+1, marker.Text)
	}
	input := newPromptContext(req)
	input.addDocuments(f.Specs...)
	input.addWhole("open questions", open.String())
	input.addIssue()
	input.addConstitution()
	input.addRepository(ctx, d.job, subjectOf(req, f), forAdvice)
	return askForJSON(ctx, d, input, promptData{name: "questions", purpose: "Choosing questions"}, "questions",
		func(reply struct{ Questions []questionReply }) ([]Question, error) {
			return chooseQuestions(reply.Questions, f.OpenQuestions), nil
		})
}

func chooseQuestions(replies []questionReply, markers []spec.Question) []Question {
	var forMarkers, own []Question
	asked := map[string]bool{}
	for _, r := range replies {
		q := r.question()
		if q.Text == "" || asked[q.Text] {
			continue
		}
		n := r.Settles - 1
		if n < 0 || n >= len(markers) {
			n = slices.IndexFunc(markers, func(m spec.Question) bool { return trigramsOf(m.Text).similarity(trigramsOf(q.Text)) >= nearlySame })
		}
		if n < 0 {
			own = append(own, q)
		} else if !asked[markers[n].Text] {
			q.Marker, asked[markers[n].Text] = &markers[n], true
			forMarkers = append(forMarkers, q)
		}
		asked[q.Text] = true
	}
	for i, marker := range markers {
		if !asked[marker.Text] {
			forMarkers, asked[marker.Text] = append(forMarkers, Question{Text: marker.Text, Category: categories[0], Marker: &markers[i]}), true
		}
	}
	questions := lists.First(append(forMarkers, own...), maxQuestions)
	slices.SortStableFunc(questions, func(a, b Question) int {
		return cmp.Compare(slices.Index(categories, a.Category), slices.Index(categories, b.Category))
	})
	return questions
}

func (r questionReply) question() Question {
	q := Question{Text: cleanField(r.Text), Category: oneOf(r.Category, categories, "technical")}
	for i, option := range lists.First(r.Options, maxOptions) {
		letter := string(rune('A' + i))
		option = cleanField(strings.TrimPrefix(strings.TrimPrefix(option, letter+") "), letter+": "))
		if option == "" {
			continue
		}
		q.Options = append(q.Options, option)
		if choice := cleanField(r.Recommended); strings.EqualFold(choice, letter) || choice == option {
			q.Recommended, q.Why = option, cleanField(r.Why)
		}
	}
	if len(q.Options) < 2 {
		q.Options, q.Recommended, q.Why = nil, "", ""
	}
	return q
}
