package related

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxFeatures = 2000 // the last, by name
	// maxOpenedSpecs is how many are read where each costs a request.
	maxOpenedSpecs = 3
)

// specFiles are where a feature says what it is, the best first.
var specFiles = []string{"spec.md", "requirements.md", "proposal.md", "bugfix.md", "design.md", "plan.md"}

// A feature is an earlier feature, compared with a query.
type feature struct {
	dir             string
	specFile, tasks string  // "" where it has none
	profile         profile // of its spec or, until that is read, of its name
	likeness        float64 // a cosine
	shared          heaviest
}

// Features returns the features most like a text. It reads no source file.
func (x *Index) Features(ctx context.Context, q Query) ([]Feature, error) {
	text := newQuery(q.Text)
	features, err := x.similarFeatures(ctx, q, text)
	return describeFeatures(lists.First(features, q.limit()), text), err
}

// similarFeatures returns the features that share a word with a text, the most
// alike first. It also sets the novelty of the text's terms.
func (x *Index) similarFeatures(ctx context.Context, q Query, text *query) ([]*feature, error) {
	features, err := x.listFeatures(q)
	if err != nil {
		return nil, err
	}
	toRead := features
	if x.NamesOnly() {
		toRead = lists.First(compare(text, features), maxOpenedSpecs)
	}
	toRead = lists.Filter(toRead, func(f *feature) bool { return f.specFile != "" })
	files := lists.Map(toRead, func(f *feature) string { return f.specFile })
	err = x.eachProfile(ctx, specStore, files, func(i int, p profile) { toRead[i].profile = slices.Clone(p) })
	if err != nil {
		return nil, err
	}
	var pending profiler
	for _, dir := range slices.Sorted(maps.Keys(q.Pending)) {
		if dir != q.Feature {
			features = append(features, &feature{dir: dir, profile: slices.Clone(pending.profile(q.Pending[dir]))})
		}
	}
	return compare(text, features), nil
}

func (x *Index) listFeatures(q Query) ([]*feature, error) {
	dirs, err := spec.Discover(x.fsys, ".")
	if err != nil {
		return nil, fmt.Errorf("finding features: %w", err)
	}
	var features []*feature
	var names profiler
	for _, dir := range dirs[max(0, len(dirs)-maxFeatures):] {
		if _, pending := q.Pending[dir]; pending || dir == q.Feature {
			continue
		}
		entries, err := fs.ReadDir(x.fsys, dir)
		if err != nil {
			return nil, fmt.Errorf("listing %s: %w", dir, err)
		}
		features = append(features, &feature{
			dir: dir, specFile: firstFile(dir, entries, specFiles...), tasks: firstFile(dir, entries, "tasks.md"),
			profile: slices.Clone(names.profile(slugOf(dir))),
		})
	}
	return features, nil
}

func slugOf(dir string) string { return spec.ParseFeatureName(dir).Slug }

// firstFile returns the path of the first of names that a folder has, in any letter case, or "".
func firstFile(dir string, entries []fs.DirEntry, names ...string) string {
	for _, name := range names {
		for _, entry := range entries {
			if entry.Type().IsRegular() && strings.EqualFold(entry.Name(), name) {
				return path.Join(dir, entry.Name())
			}
		}
	}
	return ""
}

// compare is similarFeatures for the profiles that features have.
func compare(text *query, features []*feature) []*feature {
	having := map[term]int{}
	for _, f := range features {
		for _, u := range f.profile {
			having[u.term]++
		}
	}
	text.setNovelty(having, len(features))
	all := float64(len(features) + 2)
	rare := func(t term) float64 { return math.Log(all / float64(having[t]+1)) }
	weight := func(t term, count float64) float64 { return rare(t) * (1 + math.Log(count)) }
	textNorm := 0.0
	for _, t := range text.terms {
		if !t.term.isPair() {
			textNorm += math.Pow(weight(t.term, t.count), 2)
		}
	}
	for _, f := range features {
		dot, norm := 0.0, 0.0
		f.likeness, f.shared = 0, heaviest{}
		for _, u := range f.profile {
			if u.term.isPair() {
				continue
			}
			own := weight(u.term, min(float64(u.count), maxRepeats))
			norm += own * own
			if t := text.find(u.term); t.count > 0 {
				product := own * weight(t.term, t.count)
				dot += product
				f.shared.add(t.spelling, product)
			}
		}
		if dot > 0 {
			f.likeness = min(1, dot/math.Sqrt(norm*textNorm))
		}
	}
	alike := lists.Filter(features, func(f *feature) bool { return f.likeness > 0 })
	slices.SortStableFunc(alike, func(a, b *feature) int { return cmp.Compare(b.likeness, a.likeness) })
	return alike
}

func describeFeatures(features []*feature, text *query) []Feature {
	subject := text.subject()
	return lists.Map(features, func(f *feature) Feature {
		// Specs of one project share many words. It takes fewer if the text is also about what the feature is called.
		const enough, enoughWithName = 0.5, 0.2
		name := lists.Filter(termsOf(slugOf(f.dir)), func(t term) bool { return !t.isPair() })
		named := float64(lists.Count(name, func(t term) bool { return slices.Contains(subject, t) })) / float64(max(2, len(name)))
		return Feature{
			Dir: f.dir, Score: f.likeness, Why: "shares the words " + f.shared.String(),
			Overlaps: f.likeness >= enough-(enough-enoughWithName)*named,
		}
	})
}

// subject returns the words that say most about what a query is for.
func (q *query) subject() []term {
	const most = 20
	terms := lists.Filter(q.terms, func(t queryTerm) bool { return !t.term.isPair() })
	slices.SortStableFunc(terms, func(a, b queryTerm) int { return cmp.Compare(b.count*b.novelty, a.count*a.novelty) })
	return lists.Map(lists.First(terms, most), func(t queryTerm) term { return t.term })
}

// scoreFeatures credits the files that the most similar features changed: those
// that their tasks name, and those in the commits that touched their folders.
func (r *ranking) scoreFeatures(ctx context.Context, features []*feature, commits []commit) error {
	const most, commitShare = 50, 0.5
	features = lists.First(features, most)
	worked, err := r.taskFiles(ctx, features)
	if err != nil {
		return err
	}
	for i, f := range features {
		committed := map[*candidate]bool{}
		for _, c := range commits {
			if slices.Contains(c.features, f.dir) {
				for _, file := range c.files {
					committed[file] = true
				}
			}
		}
		for file := range committed {
			worked[i][file] += commitShare
		}
		files := slices.SortedFunc(maps.Keys(worked[i]), byPath) // so that sums do not vary
		total := 0.0
		for _, file := range files {
			total += math.Log1p(worked[i][file])
		}
		likeness := f.likeness / features[0].likeness
		weight := likeness * likeness / math.Sqrt(max(1, total))
		for _, file := range files {
			file.signals[inFeatures] += weight * math.Log1p(worked[i][file])
			if i < maxCitedFeatures && f.likeness >= minCitedLikeness {
				file.feature = cmp.Or(file.feature, f)
			}
		}
	}
	return nil
}

// taskFiles returns, for each feature, how many of its tasks name each file.
func (r *ranking) taskFiles(ctx context.Context, features []*feature) ([]map[*candidate]float64, error) {
	counts := make([]map[*candidate]float64, len(features))
	var listed []int
	for i, f := range features {
		counts[i] = map[*candidate]float64{}
		if f.tasks != "" && !r.NamesOnly() {
			listed = append(listed, i)
		}
	}
	files := lists.Map(listed, func(i int) string { return features[i].tasks })
	return counts, r.eachText(ctx, files, func(_, n int, text string) {
		i := listed[n]
		names, mentions := PathsIn(text)
		for _, name := range names {
			if found := r.survey.Locate(features[i].dir, name); len(found) == 1 && r.byPath[found[0]] != nil {
				counts[i][r.byPath[found[0]]] += float64(mentions[name])
			}
		}
	})
}
