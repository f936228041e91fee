package assisted

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/topic"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const maxChecklistItems = 40

var (
	qualities = []string{"Completeness", "Clarity", "Consistency", "Measurability", "Coverage"}
	// codeTest is how an item starts when it tests the code and not the spec.
	codeTest     = lazy.MustCompile(`(?i)^(verify|test|confirm|check|ensure|click)\b`)
	questionMark = lazy.MustCompile(`[?？؟;]`)
)

func isAnchored(c topic.Item) bool { return c.Gap || len(c.Refs) > 0 }

// Checklist returns new questions on a topic, with those of a category together.
// At least 80% of them have Refs or are a Gap. It returns none only if
// checklists/NAME.md has them all already.
func (d *Drafter) Checklist(ctx context.Context, req draft.Request, name string) ([]topic.Item, error) {
	f, err := req.Specified()
	if err != nil {
		return nil, err
	}
	var existing []string
	for _, list := range f.Checklists {
		if strings.EqualFold(list.File, "checklists/"+name+".md") {
			for _, item := range list.Items {
				existing = append(existing, item.Text)
			}
		}
	}
	input := newPromptContext(req)
	input.addDocuments(f.Specs...)
	input.addWhole("existing checklist", strings.Join(existing, "\n"))
	input.addReferences(referenceBudget, f.Plan)
	input.addConstitution()
	input.addWhole("topic", name)
	return askForJSON(ctx, d, input, promptData{name: "checklist", purpose: "Writing the checklist"}, "items",
		func(reply struct{ Items []topic.Item }) ([]topic.Item, error) {
			return chooseItems(reply.Items, existing, f)
		})
}

func chooseItems(proposed []topic.Item, existing []string, f *spec.Feature) ([]topic.Item, error) {
	known := slices.Concat(requirementsOf(f), criteriaOf(f), storiesOf(f))
	var items []topic.Item
	anchors, repeats := 0, 0
	for _, c := range lists.First(proposed, maxChecklistItems) {
		c = topic.Item{
			Category: excerpt(cmp.Or(cleanField(c.Category), "General")), Question: cleanField(c.Question),
			Quality: oneOf(c.Quality, qualities, qualities[0]), Refs: knownIDs(c.Refs, known), Gap: c.Gap,
		}
		switch {
		case codeTest.MatchString(c.Question) || !questionMark.MatchString(c.Question):
		case slices.ContainsFunc(existing, func(text string) bool { return strings.HasPrefix(text, c.Question) }):
			repeats++
		default:
			items, existing = append(items, c), append(existing, c.Question)
			if isAnchored(c) {
				anchors++
			}
		}
	}
	if anchors == 0 && repeats == 0 && (len(proposed) > 0 || len(existing) == 0) {
		return nil, unusable("no item is a question about the spec that either refers to one of its ids or is marked as a gap")
	}
	room := anchors / 4 // one loose item to four others is 80%
	var chosen []topic.Item
	for _, c := range items {
		if !isAnchored(c) {
			room--
			if room < 0 {
				continue
			}
		}
		chosen = append(chosen, c)
	}
	firstSeen := func(c topic.Item) int {
		return slices.IndexFunc(items, func(other topic.Item) bool { return other.Category == c.Category })
	}
	slices.SortStableFunc(chosen, func(a, b topic.Item) int { return cmp.Compare(firstSeen(a), firstSeen(b)) })
	return chosen, nil
}
