package assisted

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
)

const maxChecklistItems = 40

var (
	qualities = []string{"Completeness", "Clarity", "Consistency", "Measurability", "Coverage"}
	// codeTest is how an item starts when it tests the code and not the spec.
	codeTest     = lazy.MustCompile(`(?i)^(verify|test|confirm|check|ensure|click)\b`)
	questionMark = lazy.MustCompile(`[?？؟;]`)
)

// ChecklistItem is a question about how well the requirements are written. Its
// texts are one plain line each.
type ChecklistItem struct {
	Category string
	Question string
	Quality  string   // Completeness, Clarity, Consistency, Measurability or Coverage
	Refs     []string // ids that the spec defines
	Gap      bool     // it is about something that the spec leaves out
}

func (c ChecklistItem) anchored() bool { return c.Gap || len(c.Refs) > 0 }

// Checklist returns new questions on a topic, with those of a category together.
// At least 80% of them have Refs or are a Gap. It returns none only if
// checklists/TOPIC.md has them all already.
func (d *Drafter) Checklist(ctx context.Context, req draft.Request, topic string) ([]ChecklistItem, error) {
	f, err := req.Specified()
	if err != nil {
		return nil, err
	}
	var existing []string
	for _, list := range f.Checklists {
		if strings.EqualFold(list.File, "checklists/"+topic+".md") {
			for _, item := range list.Items {
				existing = append(existing, item.Text)
			}
		}
	}
	material := newDossier(req)
	material.addDocuments(f.Specs...)
	material.need("existing checklist", strings.Join(existing, "\n"))
	material.addReferences(referenceBudget, f.Plan)
	material.addConstitution()
	material.need("topic", topic)
	return consult(ctx, d, material, task{name: "checklist", purpose: "Writing the checklist"}, "items",
		func(reply struct{ Items []ChecklistItem }) ([]ChecklistItem, error) {
			return chooseItems(reply.Items, existing, f)
		})
}

func chooseItems(proposed []ChecklistItem, existing []string, f *spec.Feature) ([]ChecklistItem, error) {
	known := slices.Concat(requirementsOf(f), criteriaOf(f), storiesOf(f))
	var items []ChecklistItem
	anchored, repeats := 0, 0
	for _, c := range first(proposed, maxChecklistItems) {
		c = ChecklistItem{
			Category: shorten(cmp.Or(sentence(c.Category), "General")), Question: sentence(c.Question),
			Quality: oneOf(c.Quality, qualities, qualities[0]), Refs: knownIDs(c.Refs, known), Gap: c.Gap,
		}
		switch {
		case codeTest.MatchString(c.Question) || !questionMark.MatchString(c.Question):
		case slices.ContainsFunc(existing, func(text string) bool { return strings.HasPrefix(text, c.Question) }):
			repeats++
		default:
			items, existing = append(items, c), append(existing, c.Question)
			if c.anchored() {
				anchored++
			}
		}
	}
	if anchored == 0 && repeats == 0 && (len(proposed) > 0 || len(existing) == 0) {
		return nil, unusable("no item is a question about the spec that either refers to one of its ids or is marked as a gap")
	}
	room := anchored / 4 // one loose item to four others is 80%
	var chosen []ChecklistItem
	for _, c := range items {
		if !c.anchored() {
			if room--; room < 0 {
				continue
			}
		}
		chosen = append(chosen, c)
	}
	firstSeen := func(c ChecklistItem) int {
		return slices.IndexFunc(items, func(other ChecklistItem) bool { return other.Category == c.Category })
	}
	slices.SortStableFunc(chosen, func(a, b ChecklistItem) int { return cmp.Compare(firstSeen(a), firstSeen(b)) })
	return chosen, nil
}
