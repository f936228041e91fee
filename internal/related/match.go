package related

import (
	"cmp"
	"context"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A corpus is how common a query's terms are among the candidates.
type corpus struct {
	rarity     []float64 // by the term's place in the query
	declaring  []int     // how many files declare it, likewise
	meanLength float64
}

// scoreContent credits the files that use the text's words and names, or declare its names.
func (r *ranking) scoreContent(ctx context.Context) error {
	if r.NamesOnly() {
		return nil
	}
	files := lists.Map(r.candidates, func(c *candidate) string { return c.path })
	err := r.eachProfile(ctx, sourceStore, files, func(i int, p profile) {
		r.candidates[i].hits, r.candidates[i].length = r.text.hits(p)
	})
	if err != nil {
		return err
	}
	r.scoreHits()
	return nil
}

func (r *ranking) scoreHits() {
	using := make([]int, len(r.text.terms))
	r.corpus.declaring = make([]int, len(r.text.terms))
	for _, c := range r.candidates {
		r.corpus.meanLength += c.length / float64(len(r.candidates))
		for _, h := range c.hits {
			using[h.place]++
			if h.declared {
				r.corpus.declaring[h.place]++
			}
		}
	}
	r.corpus.rarity = lists.Map(using, func(n int) float64 { return rarity(n, len(r.candidates)) })
	for _, c := range r.candidates {
		r.eachMatch(c, func(s signal, _ string, credit float64) { c.signals[s] += credit })
	}
}

// eachMatch yields what each term that a file shares with the text adds to its signals.
func (r *ranking) eachMatch(c *candidate, yield func(s signal, spelling string, credit float64)) {
	// This is BM25, with repeats in a file counting for more than is usual in prose.
	const saturation, lengthShare = 3, 0.75
	half := saturation * (1 - lengthShare + lengthShare*c.length/max(1, r.corpus.meanLength))
	for _, h := range c.hits {
		t := &r.text.terms[h.place]
		match := r.corpus.rarity[h.place] * float64(h.count) / (float64(h.count) + half)
		if t.term.isPair() {
			yield(sharedPairs, t.spelling, match*t.weight())
		} else {
			yield(sharedWords, t.spelling, match*t.count*t.novelty)
		}
		if h.declared && t.literal {
			yield(declares, t.spelling, (1+math.Log(t.count))/float64(r.corpus.declaring[h.place]))
		}
	}
}

// scorePaths credits the files whose names and folders have the text's words.
func (r *ranking) scorePaths() {
	names, folders := newPathTerms(r.candidates, repo.Stem), newPathTerms(r.candidates, path.Dir)
	for i, c := range r.candidates {
		for _, t := range names.terms[i] {
			c.signals[inFileName] += names.rarity(t) * r.text.find(t).weight() / math.Sqrt(float64(len(names.terms[i])))
		}
		// A folder counts by the share of its path that the text dwells on.
		covered, whole := 0.0, 0.0
		for _, t := range folders.terms[i] {
			covered += folders.rarity(t) * min(1, r.text.find(t).count/3)
			whole += folders.rarity(t)
		}
		if covered > 0 {
			c.signals[inFolder] = covered / whole
		}
	}
}

// pathTerms are the distinct terms of one part of each candidate's path.
type pathTerms struct {
	terms  [][]term
	having map[term]int
}

func newPathTerms(candidates []*candidate, part func(string) string) pathTerms {
	p := pathTerms{terms: make([][]term, len(candidates)), having: map[term]int{}}
	known := map[string][]term{}
	for i, c := range candidates {
		name := part(c.path)
		if known[name] == nil {
			known[name] = slices.Compact(slices.Sorted(slices.Values(termsOf(name))))
		}
		p.terms[i] = known[name]
		for _, t := range p.terms[i] {
			p.having[t]++
		}
	}
	return p
}

func (p pathTerms) rarity(t term) float64 { return rarity(p.having[t], len(p.terms)) }

// scoreMentions credits the files that the text names, or whose folder it
// names. It returns the named files that are no candidates.
func (r *ranking) scoreMentions(featureDir string) (others []string) {
	const folderShare = 0.3
	byFolder := map[string][]*candidate{}
	for _, c := range r.candidates {
		byFolder[path.Dir(c.path)] = append(byFolder[path.Dir(c.path)], c)
	}
	for _, name := range r.mentions() {
		found := r.survey.Locate(cmp.Or(featureDir, "."), name)
		for _, file := range found {
			if c := r.byPath[file]; c != nil {
				c.mentioned(name, 1/float64(len(found)))
			} else if len(found) == 1 {
				others = strs.AppendNew(others, file)
			}
		}
		if len(found) > 0 || !strings.Contains(name, "/") {
			continue
		}
		var files []*candidate
		ending := "/" + strings.Trim(name, "/")
		for dir, own := range byFolder {
			if dir == ending[1:] || strings.HasSuffix(dir, ending) {
				files = append(files, own...)
			}
		}
		for _, c := range files {
			c.mentioned(ending[1:]+"/", folderShare/math.Sqrt(float64(len(files))))
		}
	}
	return others
}

// mentions returns the paths in the text. It adds any word that ends like one of the
// candidates, since spec.Paths knows only the usual extensions.
func (r *ranking) mentions() []string {
	const most = 500
	extensions := map[string]bool{}
	for _, c := range r.candidates {
		extensions[path.Ext(c.path)] = true
	}
	names, counts := PathsIn(r.text.text)
	isBreak := func(c rune) bool { return c >= 0x80 || !inName[c] && c != '.' && c != '/' }
	for word := range strings.FieldsFuncSeq(r.text.text, isBreak) {
		word = strings.TrimRight(word, ".")
		if extensions[path.Ext(word)] && repo.Language(word) == "" && counts[word] == 0 {
			names, counts[word] = append(names, word), 1
		}
	}
	return lists.First(names, most)
}

func (c *candidate) mentioned(name string, certainty float64) {
	if certainty > c.signals[named] {
		c.signals[named], c.mention = certainty, name
	}
}

// Closest returns, for each part of a text, the one of a few ranked files that it
// most likely concerns. Each is "" if there is no file.
func (x *Index) Closest(ctx context.Context, parts []string, files []File) ([]string, error) {
	if len(files) == 0 {
		return make([]string, len(parts)), nil
	}
	paths, profiles := lists.Map(files, func(f File) string { return f.Path }), make([]profile, len(files))
	if !x.NamesOnly() {
		profilers := make([]profiler, readers())
		err := x.eachText(ctx, paths, func(reader, i int, text string) { profiles[i] = slices.Clone(profilers[reader].profile(text)) })
		if err != nil {
			return nil, err
		}
	}
	// A word that most parts have, such as who does the thing, says little about any of them.
	queries, having := lists.Map(parts, newQuery), map[term]int{}
	for _, q := range queries {
		for t := range q.places {
			having[t]++
		}
	}
	return lists.Map(queries, func(q *query) string {
		q.setNovelty(having, len(parts))
		r := newRanking(x, q, paths)
		for i, c := range r.candidates {
			c.hits, c.length = r.text.hits(profiles[i])
		}
		r.scoreHits()
		r.scorePaths()
		r.scoreMentions("")
		rank(r.candidates)
		// A part says little, so a file's place for the whole text counts too.
		for i, c := range r.candidates {
			c.score -= math.Log1p(float64(i)) / 2
		}
		return slices.MaxFunc(r.candidates, func(a, b *candidate) int { return cmp.Compare(a.score, b.score) }).path
	}), nil
}
