package assisted

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const maxPoints = 10

// Point is the model's opinion on something that no rule can find. Its texts
// are one plain line each.
type Point struct {
	Kind         string // contradiction, terminology or constitution
	Message, Fix string
	Quotes       []Quote // at least one
}

type pointReply struct {
	Kind, Message, Fix string
	Quotes             []struct{ File, Text string }
}

// Opinion reads the feature's files together. A point is dropped if any text
// that it quotes is not in the file that it names.
func (d *Drafter) Opinion(ctx context.Context, req draft.Request) ([]Point, error) {
	f, err := req.Specified()
	if err != nil {
		return nil, err
	}
	input := newPromptContext(req)
	input.addDocuments(f.Documents()...)
	constitution, _ := input.addConstitution()
	quotable := map[string]*spec.Document{}
	for _, doc := range f.Documents() {
		quotable[input.nameOf(doc.Path)], quotable[doc.Path] = doc, doc
	}
	allowed := []string{"contradiction", "terminology"}
	if constitution != nil {
		quotable["constitution"], quotable[path.Base(constitution.Path)] = constitution, constitution
		allowed = append(allowed, "constitution")
	}
	return askForJSON(ctx, d, input, promptData{name: "opinion", purpose: "Reading the feature"}, "points",
		func(reply struct{ Points []pointReply }) ([]Point, error) {
			var points []Point
			for _, r := range reply.Points {
				if p, ok := r.point(quotable); ok && slices.Contains(allowed, p.Kind) {
					points = append(points, p)
				}
			}
			return lists.First(points, maxPoints), nil
		})
}

func (r pointReply) point(quotable map[string]*spec.Document) (Point, bool) {
	p := Point{Kind: strings.ToLower(strs.OneLine(r.Kind)), Message: cleanField(r.Message), Fix: cleanField(r.Fix)}
	for _, q := range r.Quotes {
		doc := quotable[q.File]
		if doc == nil {
			return p, false
		}
		quote, found := findQuote(doc.Path, doc.Text, q.Text)
		if !found {
			return p, false
		}
		p.Quotes = append(p.Quotes, quote)
	}
	return p, p.Message != "" && len(p.Quotes) > 0
}
