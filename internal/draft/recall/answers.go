package recall

import (
	"context"
	"io/fs"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
)

// How many features are searched for answers, the closest first: where files are at hand, and
// where each costs a request.
const (
	maxSearched = 200
	maxOpened   = 3
)

// sameQuestion is the least likeness at which an answer is offered. docs/performance.md has its figures.
const sameQuestion = 0.5

// Answers returns, by question, the answer that another feature in fsys gave to the closest one, if that
// is close enough. Their texts are plain. It goes by shared words, so each is a guess.
func Answers(ctx context.Context, fsys fs.FS, f *spec.Feature, questions []string) (map[string]Decision, error) {
	if len(questions) == 0 {
		return nil, nil
	}
	earlier, err := earlierAnswers(ctx, fsys, related.Query{Text: Subject(f) + "\n" + strings.Join(questions, "\n"), Feature: f.Dir})
	if err != nil {
		return nil, err
	}
	index := similar.New(lists.Map(earlier, func(d Decision) string { return d.Question }))
	answers := map[string]Decision{}
	for _, question := range questions {
		if matches := index.Rank(question); len(matches) > 0 && matches[0].Score >= sameQuestion {
			answers[question] = earlier[matches[0].Doc]
		}
	}
	return answers, nil
}

// earlierAnswers returns the clarifications of the features that are most like a query.
func earlierAnswers(ctx context.Context, fsys fs.FS, q related.Query) ([]Decision, error) {
	index, err := related.Open(fsys)
	if err != nil {
		return nil, err
	}
	q.Limit = maxSearched
	if index.NamesOnly() {
		q.Limit = maxOpened
	}
	features, err := index.Features(ctx, q)
	if err != nil {
		return nil, err
	}
	var all []Decision
	for _, feature := range features {
		f, err := ReadSpecs(fsys, feature.Dir)
		if err != nil {
			return nil, err
		}
		for _, doc := range lists.First(f.Specs, 1) {
			for _, d := range clarifications(doc) {
				if !aboutItself.MatchString(d.Question) {
					all = append(all, Decision{d.Place, prose.Plain(d.Question), prose.Plain(ownerReference.ReplaceAllString(d.Answer, ""))})
				}
			}
		}
	}
	return all, nil
}

var (
	// aboutItself is a question on a feature's own bounds. Every spec may ask it in the same words, and none can answer for another.
	aboutItself = lazy.MustCompile(`(?i)\b(of|in|implementation|the) scope\b|^scope\b|\bthis (\w+ )?(feature|spec|change)\b`)
	// ownerReference ends an answer with the id of its requirement, which means another one in another spec.
	ownerReference = lazy.MustCompile(`\s*\([A-Z]+-\d+\w?(?:, [A-Z]+-\d+\w?)*\)\.?$`)
)
