package assisted

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// item is a requirement, criterion, story, task or checkbox.
type item struct {
	spec.Place
	id, text      string
	retired, done bool
}

// An itemLister lists one kind of item, in file order.
type itemLister func(*spec.Feature) []item

var itemListers = []itemLister{requirementsOf, criteriaOf, storiesOf, tasksOf}

func requirementsOf(f *spec.Feature) []item {
	var items []item
	for _, r := range f.Requirements {
		if !r.Unnumbered {
			items = append(items, item{Place: r.Place, id: r.ID, text: r.Text, retired: r.Retired})
		}
	}
	return withDuplicates(f, items)
}

func criteriaOf(f *spec.Feature) []item {
	var items []item
	for _, c := range f.Criteria {
		if !c.Unnumbered {
			items = append(items, item{Place: c.Place, id: c.ID, text: c.Text, retired: c.Retired})
		}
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

// withDuplicates adds to items their second definitions, which the spec reader lists
// separately.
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

// allowedEdits are the changes that an instruction asks for and that would otherwise be
// corrected as mistakes.
type allowedEdits struct {
	named       []string // keys of the ids that it mentions or points at
	removes     bool
	translating bool
}

var (
	removalWords     = lazy.MustCompile(`(?i)\b(remove|drop|delete|withdraw|retire)\b`)
	translationWords = lazy.MustCompile(`(?i)translat|übersetz|tradu[ciz]|vertaal|перев[ео]д|翻[訳译譯]|번역`)
)

func editsAllowedBy(instruction string) allowedEdits {
	l := allowedEdits{removes: removalWords.MatchString(instruction), translating: translationWords.MatchString(instruction)}
	// Both spellings are searched: "fr-3" is an id only in capitals, and "FR-003-related" holds FR-003 only as typed.
	for _, id := range spec.FindIDs(instruction + "\n" + strings.ToUpper(instruction)) {
		l.named = append(l.named, spec.Key(id.Text))
	}
	return l
}

func (l allowedEdits) names(id string) bool { return slices.Contains(l.named, spec.Key(id)) }

// rewrites reports whether an item may keep its id with completely different words.
func (l allowedEdits) rewrites(it item) bool {
	return !it.retired && (l.translating || l.names(it.id) && !l.removes)
}

// match returns, for each item of after, its index in before or -1. It goes by the text,
// since the ids are what a model gets wrong, and returns an error where the text leaves
// doubt.
func match(before, after []item, l allowedEdits) ([]int, error) {
	origin := pairUp(before, after,
		func(a, b item) bool { return a.id == b.id && a.text == b.text },
		func(a, b item) bool { return a.text == b.text },
		func(a, b item) bool { return a.id == b.id && sameButForIDs(a, b) },
		sameButForIDs)

	var pairs []candidatePair
	for j, now := range after {
		if origin[j] >= 0 {
			continue
		}
		words := trigramsOf(now.text)
		for i, was := range before {
			if !slices.Contains(origin, i) {
				pairs = append(pairs, candidatePair{i, j, was.id == now.id, words.similarity(trigramsOf(was.text))})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b candidatePair) int { return cmp.Compare(b.weight(), a.weight()) })

	for _, g := range pairs {
		was, now := before[g.before], after[g.after]
		switch {
		case origin[g.after] >= 0 || slices.Contains(origin, g.before):
		case g.similarity >= nearlySame, g.sameID && g.similarity >= minSimilarity(was, now, l, shifted(before, after, origin)):
			origin[g.after] = g.before
		case !g.sameID && g.similarity >= similar && !was.retired && slices.ContainsFunc(before, hasID(now.id)):
			return nil, unusable("%s now reads much like the old %s, and it is unclear which it is; an item keeps its id, and a new one takes a new id", now.id, was.id)
		}
	}
	return origin, nil
}

// sameButForIDs reports whether two items have the same text apart from the ids in it,
// which may have been renumbered.
func sameButForIDs(a, b item) bool {
	return withoutIDs(a.text) == withoutIDs(b.text)
}

// candidatePair is an old item and a new one that may be the same.
type candidatePair struct {
	before, after int
	sameID        bool
	similarity    float64
}

// weight returns the similarity, with a bonus for the same id to break a near tie.
func (g candidatePair) weight() float64 {
	if g.sameID {
		return g.similarity + 0.15
	}
	return g.similarity
}

// minSimilarity returns how similar two items with one id must be to count as the same
// item.
func minSimilarity(was, now item, l allowedEdits, shifted bool) float64 {
	switch {
	case was.retired && now.retired:
		return 0
	case was.retired:
		return nearlySame
	case shifted: // the ids have moved, so they prove nothing
		return similar
	case now.retired, l.rewrites(was), strings.Contains(was.text, "NEEDS CLARIFICATION"):
		return 0
	}
	return akin
}

// shifted reports whether any item that has been matched has a different id than before.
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
