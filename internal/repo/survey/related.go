package survey

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// Match is a file that a text seems to concern.
type Match struct {
	Path  string
	Named bool     // the text gives its path
	Words []string // otherwise, the words of its path that the text uses

	score float64
}

const (
	// A word in a file's own name says more than one in its folders.
	folderWeight = 0.6
	// Matches this much weaker than the best are chance.
	weakestShare = 0.4
)

var (
	pathLike = lazy.MustCompile(`[\w./@-]+\.[A-Za-z]\w*`)
	// stopWords adds those that paths and requests both use without being about the same thing.
	stopWords = words.NewStopList(`src lib app apps internal pkg cmd main index mod init test tests spec specs util utils common core
		com org java system must able add new use get set type types file files feature features package packages component components
		request requirement requirements story issue make like want need one work
		not all any each both only more some other same own out how you your our after before`)
)

// Related returns up to limit source files that text names, or whose paths
// share its rarer words, the closest first. Tests are among them.
func (r *Repository) Related(text string, limit int) []Match { return r.RelatedIn(".", text, limit) }

// RelatedIn is Related for one folder, though a file that is named may be anywhere.
func (r *Repository) RelatedIn(dir, text string, limit int) []Match {
	matches := r.Named(text)
	if r.stems == nil {
		r.stems = indexStems(r.Files)
	}
	for _, m := range r.stems.rank(dir, text) {
		if len(matches) < limit && !hasMatch(matches, m.Path) {
			matches = append(matches, m)
		}
	}
	return lists.First(matches, limit)
}

func hasMatch(matches []Match, file string) bool {
	return slices.ContainsFunc(matches, func(m Match) bool { return m.Path == file })
}

// Named returns the files that text spells out, in full or by an ending that only one has.
func (r *Repository) Named(text string) []Match {
	var files []Match
	for _, mention := range pathLike.FindAllString(text, -1) {
		candidates := r.index.Locate(".", mention)
		if len(candidates) == 1 && !hasMatch(files, candidates[0]) {
			files = append(files, Match{Path: candidates[0], Named: true})
		}
	}
	return files
}

// stemIndex finds source files by the stems of the words in their paths.
type stemIndex struct {
	postings map[string][]posting
	sources  int
}

type posting struct {
	file, word string
	weight     float64
}

func indexStems(files []string) *stemIndex {
	index := &stemIndex{postings: map[string][]posting{}}
	for _, file := range files {
		if repo.Language(file) == "" || auxiliaryFolder.MatchString(file) {
			continue
		}
		index.sources++
		name := keywords(repo.Stem(file))
		for i, word := range append(name, keywords(path.Dir(file))...) {
			s := words.Stem(word)
			list := index.postings[s]
			if len(list) > 0 && list[len(list)-1].file == file {
				continue
			}
			weight := folderWeight
			if i < len(name) {
				weight = 1 / math.Pow(float64(len(name)), 0.25)
			}
			index.postings[s] = append(list, posting{file, word, weight})
		}
	}
	return index
}

func (index *stemIndex) rank(dir, text string) []Match {
	var stems []string
	uses := map[string]float64{}
	for _, word := range keywords(text) {
		s := words.Stem(word)
		uses[s]++
		if uses[s] == 1 {
			stems = append(stems, s)
		}
	}
	var matches []Match
	position := map[string]int{}
	for _, s := range stems {
		list := index.postings[s]
		if len(list) > 10 && len(list)*2 > index.sources {
			continue // the project's own name, or the like
		}
		for _, p := range list {
			if dir != "." && !strings.HasPrefix(p.file, dir+"/") {
				continue
			}
			if _, seen := position[p.file]; !seen {
				position[p.file] = len(matches)
				matches = append(matches, Match{Path: p.file})
			}
			m := &matches[position[p.file]]
			m.score += p.weight * math.Log(1+float64(index.sources)/float64(len(list))) * (1 + math.Log(uses[s]))
			m.Words = append(m.Words, p.word)
		}
	}
	slices.SortFunc(matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(len(a.Path), len(b.Path)), cmp.Compare(a.Path, b.Path))
	})
	if weak := slices.IndexFunc(matches, func(m Match) bool { return m.score < weakestShare*matches[0].score }); weak > 0 {
		return matches[:weak]
	}
	return matches
}

// keywords returns the words of a path or a text that could tell files apart.
func keywords(text string) []string {
	var kept []string
	for word := range words.Parts(text) {
		if isNumber := word[0] <= '9'; len(word) > 2 && !isNumber && !stopWords[word] {
			kept = append(kept, word)
		}
	}
	return kept
}
