// Package similar ranks short texts by the words they share with a query. It
// needs no model and reads any script, including those written without spaces.
package similar

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
)

// Match is one document and how close it is to the query, from 0 to 1.
type Match struct {
	Doc   int
	Score float64
}

// Index holds documents for ranking.
type Index struct {
	postings map[string][]int
	norms    []float64
}

// New indexes docs; a Match names one by its position.
func New(docs []string) *Index {
	x := &Index{postings: map[string][]int{}, norms: make([]float64, len(docs))}
	var all [][]string
	for i, doc := range docs {
		all = append(all, terms(doc))
		for _, t := range all[i] {
			x.postings[t] = append(x.postings[t], i)
		}
	}
	for i, doc := range all {
		for _, t := range doc {
			x.norms[i] += x.weight(t)
		}
	}
	return x
}

// Rank returns the documents that share a word with query, closest first.
func (x *Index) Rank(query string) []Match {
	dots, norm := make([]float64, len(x.norms)), 0.0
	for _, t := range terms(query) {
		w := x.weight(t)
		norm += w
		for _, doc := range x.postings[t] {
			dots[doc] += w
		}
	}
	var matches []Match
	for doc, dot := range dots {
		if dot > 0 {
			matches = append(matches, Match{doc, dot / math.Sqrt(norm*x.norms[doc])})
		}
	}
	slices.SortStableFunc(matches, func(a, b Match) int { return cmp.Compare(b.Score, a.Score) })
	return matches
}

func (x *Index) weight(term string) float64 {
	idf := math.Log(1 + float64(len(x.norms))/float64(1+len(x.postings[term])))
	return idf * idf
}

func terms(text string) []string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	slices.Sort(words)
	return slices.Compact(words)
}
