package survey

import (
	"cmp"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/kljensen/snowball/english"
)

// Match is a file that a text seems to concern.
type Match struct {
	Path  string
	Named bool     // the text gives its path
	Words []string // otherwise, the words of its path that the text uses
	Score float64
}

const (
	namedScore = 1000
	// A word in a file's own name says more than one in its folders.
	folderWeight = 0.6
	// Matches this much weaker than the best are chance.
	weakestShare = 0.4
)

var (
	pathWord = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{Ll}+|\p{Lo}+`)
	acronym  = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll}{2})`)
	pathLike = regexp.MustCompile(`[\w./@-]+\.[A-Za-z]\w*`)
	// Words that paths and requests both use without being about the same thing.
	structural = strings.Fields(`src lib app apps internal pkg cmd main index mod init test tests spec specs util utils common core
		com org java system must able add new use get set type types file files feature features package packages component components
		request requirement requirements story issue make like want need one work`)
)

// Related returns up to limit source files that text names, or whose paths
// share its rarer words, the closest first. Tests are among them.
func (r *Repository) Related(text string, limit int) []Match {
	if r.index == nil {
		r.index = indexPaths(r.Files)
	}
	found := r.index.rank(text)
	named := r.named(text)
	found = slices.DeleteFunc(found, func(m Match) bool { return slices.Contains(named, m.Path) })
	matches := make([]Match, 0, len(named)+len(found))
	for _, file := range named {
		matches = append(matches, Match{Path: file, Named: true, Score: namedScore})
	}
	matches = append(matches, found...)
	return matches[:min(limit, len(matches))]
}

// named returns the files that text spells out, in full or by an ending that only one has.
func (r *Repository) named(text string) []string {
	var files []string
	for _, mention := range pathLike.FindAllString(text, -1) {
		mention = strings.TrimPrefix(mention, "./")
		candidates := []string{mention}
		if !r.Has(mention) {
			candidates = slices.DeleteFunc(slices.Clone(r.index.byName[path.Base(mention)]), func(file string) bool {
				return !strings.HasSuffix("/"+file, "/"+mention) && !strings.HasSuffix(mention, "/"+file)
			})
		}
		if len(candidates) == 1 && !slices.Contains(files, candidates[0]) {
			files = append(files, candidates[0])
		}
	}
	return files
}

// pathIndex finds source files by the stems of the words in their paths.
type pathIndex struct {
	postings map[string][]posting
	byName   map[string][]string
	sources  int
}

type posting struct {
	file, word string
	weight     float64
}

func indexPaths(files []string) *pathIndex {
	index := &pathIndex{postings: map[string][]posting{}, byName: map[string][]string{}}
	stems := map[string]string{}
	for _, file := range files {
		index.byName[path.Base(file)] = append(index.byName[path.Base(file)], file)
		if Language(file) == "" || sideFolder.MatchString(file) {
			continue
		}
		index.sources++
		name := words(stem(file))
		for i, word := range append(name, words(path.Dir(file))...) {
			if stems[word] == "" {
				stems[word] = wordStem(word)
			}
			list := index.postings[stems[word]]
			if len(list) > 0 && list[len(list)-1].file == file {
				continue
			}
			weight := folderWeight
			if i < len(name) {
				weight = 1 / math.Pow(float64(len(name)), 0.25)
			}
			index.postings[stems[word]] = append(list, posting{file, word, weight})
		}
	}
	return index
}

func (index *pathIndex) rank(text string) []Match {
	var stems []string
	uses := map[string]float64{}
	for _, word := range words(text) {
		s := wordStem(word)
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
			if _, seen := position[p.file]; !seen {
				position[p.file] = len(matches)
				matches = append(matches, Match{Path: p.file})
			}
			m := &matches[position[p.file]]
			m.Score += p.weight * math.Log(1+float64(index.sources)/float64(len(list))) * (1 + math.Log(uses[s]))
			m.Words = append(m.Words, p.word)
		}
	}
	slices.SortFunc(matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(len(a.Path), len(b.Path)), cmp.Compare(a.Path, b.Path))
	})
	if weak := slices.IndexFunc(matches, func(m Match) bool { return m.Score < weakestShare*matches[0].Score }); weak > 0 {
		return matches[:weak]
	}
	return matches
}

func words(text string) []string {
	var kept []string
	for _, word := range pathWord.FindAllString(acronym.ReplaceAllString(text, "$1 $2"), -1) {
		word = strings.ToLower(word)
		if len(word) > 2 && !english.IsStopWord(word) && !slices.Contains(structural, word) {
			kept = append(kept, word)
		}
	}
	return kept
}

func wordStem(word string) string { return english.Stem(word, false) }
