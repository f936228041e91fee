package survey

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/kljensen/snowball/english"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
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
	// humps are where the words of loanList and CSVReader meet.
	humps    = lazy.MustCompile(`(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})`)
	pathLike = lazy.MustCompile(`[\w./@-]+\.[A-Za-z]\w*`)
	// Words that paths and requests both use without being about the same thing.
	structural = strings.Fields(`src lib app apps internal pkg cmd main index mod init test tests spec specs util utils common core
		com org java system must able add new use get set type types file files feature features package packages component components
		request requirement requirements story issue make like want need one work`)
)

// Related returns up to limit source files that text names, or whose paths
// share its rarer words, the closest first. Tests are among them.
func (r *Repository) Related(text string, limit int) []Match { return r.RelatedIn(".", text, limit) }

// RelatedIn is Related for one folder, though a file that is named may be anywhere.
func (r *Repository) RelatedIn(dir, text string, limit int) []Match {
	matches := r.Named(text)
	for _, m := range r.paths().rank(dir, text) {
		if len(matches) < limit && !holds(matches, m.Path) {
			matches = append(matches, m)
		}
	}
	return lists.First(matches, limit)
}

func holds(matches []Match, file string) bool {
	return slices.ContainsFunc(matches, func(m Match) bool { return m.Path == file })
}

func (r *Repository) paths() *pathIndex {
	if r.index == nil {
		r.index = indexPaths(r.Files)
	}
	return r.index
}

// Named returns the files that text spells out, in full or by an ending that only one has.
func (r *Repository) Named(text string) []Match {
	var files []Match
	for _, mention := range pathLike.FindAllString(text, -1) {
		mention = strings.TrimPrefix(mention, "./")
		candidates := []string{mention}
		if !r.Has(mention) {
			candidates = lists.Filter(r.paths().byName[path.Base(mention)], func(file string) bool {
				return strings.HasSuffix("/"+file, "/"+mention) || strings.HasSuffix(mention, "/"+file)
			})
		}
		if len(candidates) == 1 && !holds(files, candidates[0]) {
			files = append(files, Match{Path: candidates[0], Named: true})
		}
	}
	return files
}

// pathIndex finds source files by the stems of the words in their paths.
type pathIndex struct {
	postings map[string][]posting
	byName   map[string][]string
	stems    map[string]string
	sources  int
}

type posting struct {
	file, word string
	weight     float64
}

func indexPaths(files []string) *pathIndex {
	index := &pathIndex{postings: map[string][]posting{}, byName: map[string][]string{}, stems: map[string]string{}}
	for _, file := range files {
		index.byName[path.Base(file)] = append(index.byName[path.Base(file)], file)
		if Language(file) == "" || sideFolder.MatchString(file) {
			continue
		}
		index.sources++
		name := words(stem(file))
		for i, word := range append(name, words(path.Dir(file))...) {
			s := index.stem(word)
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

func (index *pathIndex) rank(dir, text string) []Match {
	var stems []string
	uses := map[string]float64{}
	for _, word := range words(text) {
		s := index.stem(word)
		if uses[s]++; uses[s] == 1 {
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

func words(text string) []string {
	var kept []string
	for run := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if rest := run[1:]; rest != strings.ToLower(rest) {
			run = humps.ReplaceAllString(run, "$1$3 $2$4")
		}
		for word := range strings.FieldsSeq(strings.ToLower(run)) {
			if len(word) > 2 && !english.IsStopWord(word) && !slices.Contains(structural, word) {
				kept = append(kept, word)
			}
		}
	}
	return kept
}

func (index *pathIndex) stem(word string) string {
	if index.stems[word] == "" {
		index.stems[word] = english.Stem(word, false)
	}
	return index.stems[word]
}
