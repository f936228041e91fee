// Package similar ranks short texts by the words they share with a query. It
// needs no model and reads any script, including those written without spaces.
package similar

import (
	"cmp"
	"math"
	"slices"
)

// Match is one document and how close it is to the query, from 0 to 1.
type Match struct {
	Doc   int
	Score float64
}

// Index holds documents for ranking. It is safe for concurrent use.
type Index struct {
	postings map[Term][]int
	norms    []float64
}

// New indexes docs; a Match names one by its position.
func New(docs []string) *Index {
	x := &Index{postings: map[Term][]int{}, norms: make([]float64, len(docs))}
	all := make([][]Term, len(docs))
	for i, doc := range docs {
		all[i] = distinctWords(doc)
		for _, term := range all[i] {
			x.postings[term] = append(x.postings[term], i)
		}
	}
	for i, terms := range all {
		for _, term := range terms {
			x.norms[i] += x.squaredWeight(term)
		}
	}
	return x
}

// Rank returns the documents that share a word with query, closest first. The
// score is a cosine in which rare words count most.
func (x *Index) Rank(query string) []Match {
	dots, norm := make([]float64, len(x.norms)), 0.0
	for _, term := range distinctWords(query) {
		weight := x.squaredWeight(term)
		norm += weight
		for _, doc := range x.postings[term] {
			dots[doc] += weight
		}
	}
	var matches []Match
	for doc, dot := range dots {
		if dot > 0 {
			matches = append(matches, Match{doc, min(1, dot/math.Sqrt(norm*x.norms[doc]))})
		}
	}
	slices.SortStableFunc(matches, func(a, b Match) int { return cmp.Compare(b.Score, a.Score) })
	return matches
}

func (x *Index) squaredWeight(term Term) float64 {
	weight := math.Log(1 + float64(len(x.norms))/float64(max(1, len(x.postings[term]))))
	return weight * weight
}

func distinctWords(s string) []Term {
	var text Text
	text.Read(s)
	words := slices.DeleteFunc(text.Terms, Term.IsPair)
	slices.Sort(words)
	return slices.Compact(words)
}
