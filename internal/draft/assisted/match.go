package assisted

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// item is anything that has an id for others to refer to.
type item struct {
	spec.Place
	id, text      string
	retired, done bool
}

// A family lists one kind of item, in file order.
type family func(*spec.Feature) []item

var families = []family{requirementsOf, criteriaOf, storiesOf, tasksOf}

func requirementsOf(f *spec.Feature) []item {
	var items []item
	for _, r := range f.Requirements {
		items = append(items, item{Place: r.Place, id: r.ID, text: r.Text, retired: r.Retired})
	}
	return withDuplicates(f, items)
}

func criteriaOf(f *spec.Feature) []item {
	var items []item
	for _, c := range f.Criteria {
		items = append(items, item{Place: c.Place, id: c.ID, text: c.Text, retired: c.Retired})
	}
	return withDuplicates(f, items)
}

func storiesOf(f *spec.Feature) []item {
	var items []item
	for _, s := range f.Stories {
		items = append(items, item{Place: s.Place, id: s.ID, text: s.Title + "\n" + s.Text, retired: s.Retired})
	}
	return items
}

func tasksOf(f *spec.Feature) []item {
	var items []item
	for _, t := range f.Tasks {
		if t.ID != "" {
			items = append(items, item{Place: t.Place, id: t.ID, text: t.Title, retired: t.Retired, done: t.Done})
		}
	}
	return items
}

// withDuplicates adds the second definitions, which the reader lists apart.
func withDuplicates(f *spec.Feature, items []item) []item {
	for _, d := range f.Duplicates {
		if slices.ContainsFunc(items, func(it item) bool { return it.Line == d.First.Line && it.File == d.File }) {
			_, text, _ := strings.Cut(linesAt(f, d.Place)[0], d.ID)
			items = append(items, item{Place: d.Place, id: d.ID, text: strings.TrimLeft(text, "*: ")})
		}
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	return items
}

// linesAt returns the lines of a place in one of f's documents, or one empty line.
func linesAt(f *spec.Feature, p spec.Place) []string {
	if doc := f.Document(p.File); doc != nil {
		if lines := strings.Split(doc.Text, "\n"); p.Line >= 1 && p.Line <= len(lines) {
			return lines[p.Line-1 : min(max(p.Line, p.EndLine), len(lines))]
		}
	}
	return []string{""}
}

// licence is what an instruction allows that would otherwise look like a mistake.
type licence struct {
	named       []string // keys of the ids that it mentions or points at
	removes     bool
	translating bool
}

var (
	removalWords     = lazy.MustCompile(`(?i)\b(remove|drop|delete|withdraw|retire)\b`)
	translationWords = lazy.MustCompile(`(?i)translat|übersetz|tradu[ciz]|vertaal|перев[ео]д|翻[訳译譯]|번역`)
)

func licenceOf(instruction string) licence {
	l := licence{removes: removalWords.MatchString(instruction), translating: translationWords.MatchString(instruction)}
	// Capitals find "fr-3", but would make one id of "FR-003-related".
	for _, id := range spec.FindIDs(instruction + "\n" + strings.ToUpper(instruction)) {
		l.named = append(l.named, spec.Key(id.Text))
	}
	return l
}

func (l licence) names(id string) bool { return slices.Contains(l.named, spec.Key(id)) }

// rewrites reports whether it may come back under its id in wholly other words.
func (l licence) rewrites(it item) bool {
	return !it.retired && (l.translating || l.names(it.id) && !l.removes)
}

// match says which old item each new one is, by its index, or -1 for none. The
// text decides, since the ids are what a model gets wrong. Where the text
// leaves doubt, the error says so.
func match(before, after []item, l licence) ([]int, error) {
	origin := pairUp(before, after,
		func(a, b item) bool { return a.id == b.id && a.text == b.text },
		func(a, b item) bool { return a.text == b.text },
		func(a, b item) bool { return a.id == b.id && sameButForIDs(a, b) },
		sameButForIDs)

	var guesses []guess
	for j, now := range after {
		if origin[j] >= 0 {
			continue
		}
		words := wordingOf(now.text)
		for i, was := range before {
			if !slices.Contains(origin, i) {
				guesses = append(guesses, guess{i, j, was.id == now.id, words.likeness(wordingOf(was.text))})
			}
		}
	}
	slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Compare(b.weight(), a.weight()) })

	for _, g := range guesses {
		was, now := before[g.before], after[g.after]
		switch {
		case origin[g.after] >= 0 || slices.Contains(origin, g.before):
		case g.likeness >= twins, g.sameID && g.likeness >= least(was, now, l, shifted(before, after, origin)):
			origin[g.after] = g.before
		case !g.sameID && g.likeness >= alike && !was.retired && slices.ContainsFunc(before, hasID(now.id)):
			return nil, unusable("%s now reads much like the old %s, and it is unclear which it is; an item keeps its id, and a new one takes a new id", now.id, was.id)
		}
	}
	return origin, nil
}

// sameButForIDs sees through the references that were renumbered with an item.
func sameButForIDs(a, b item) bool {
	return withoutIDs(a.text) == withoutIDs(b.text)
}

// guess is that an old item and a new one are the same.
type guess struct {
	before, after int
	sameID        bool
	likeness      float64
}

// weight lets the id break a near tie between two similar items.
func (g guess) weight() float64 {
	if g.sameID {
		return g.likeness + 0.15
	}
	return g.likeness
}

// least is how alike two items with one id must be to count as the same.
func least(was, now item, l licence, shifted bool) float64 {
	switch {
	case was.retired && now.retired:
		return 0
	case was.retired:
		return twins
	case shifted: // the ids have moved, so they prove nothing
		return alike
	case now.retired, l.rewrites(was), strings.Contains(was.text, "NEEDS CLARIFICATION"):
		return 0
	}
	return related
}

func shifted(before, after []item, origin []int) bool {
	for j, i := range origin {
		if i >= 0 && before[i].id != after[j].id {
			return true
		}
	}
	return false
}

func hasID(id string) func(item) bool { return func(it item) bool { return it.id == id } }

// pairUp returns, for each of after, its index in before or -1. Each test in
// turn pairs what the earlier ones have left.
func pairUp[T any](before, after []T, tests ...func(before, after T) bool) []int {
	origin := slices.Repeat([]int{-1}, len(after))
	taken := make([]bool, len(before))
	for _, same := range tests {
		for j := range after {
			for i := 0; i < len(before) && origin[j] < 0; i++ {
				if !taken[i] && same(before[i], after[j]) {
					origin[j], taken[i] = i, true
				}
			}
		}
	}
	return origin
}
