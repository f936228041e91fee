package related

import (
	"math"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

const (
	maxTextSize = 256 << 10
	maxTerms    = math.MaxUint16 // what a hit can point to
	// maxRepeats keeps a pasted log from drowning the rest of a text.
	maxRepeats = 50
)

// A query is a text, taken apart.
type query struct {
	text   string
	terms  []queryTerm
	places map[term]uint16 // in terms
}

// A queryTerm is one of a query's distinct terms.
type queryTerm struct {
	term     term
	spelling string
	count    float64
	// literal marks a pair that the text has within one name, which spelling then is.
	literal bool
	// novelty falls from 1 towards 0 for a term that all of the repository's specs have.
	novelty float64
}

// weight grows ever more slowly with the count.
func (t queryTerm) weight() float64 { return t.novelty * t.count * 9 / (t.count + 8) }

func newQuery(text string) *query {
	text = markdown.StripComments(strs.ClipBytes(text, maxTextSize))
	q := &query{text: text, places: map[term]uint16{}}
	var previous term // the last word, if only spaces part it from the next
	var previousWord string
	last := 0
	for start, end := nextName(text, 0); start < end; start, end = nextName(text, end) {
		if strings.Trim(text[last:start], " ") != "" {
			previous = 0
		}
		last = end
		name, within := text[start:end], false
		for word, t := range keywords(name) {
			q.add(t, word, false)
			switch {
			case previous == 0 || words.IsUnspaced(word):
			case within && isASCII(name):
				q.add(pairTerm(previous, t), strings.Trim(name, "-"), true)
			default:
				q.add(pairTerm(previous, t), previousWord+" "+word, within)
			}
			previous, previousWord, within = t, word, true
		}
	}
	// Whoever tells a story is in most of its sentences, and seldom says where the work goes.
	for _, story := range storyOpening.FindAllStringSubmatch(text, -1) {
		if place, ok := q.places[wordTerm(strings.ToLower(story[1]))]; ok {
			q.terms[place].count = 1
		}
	}
	return q
}

var storyOpening = lazy.MustCompile(`As an? (?:\w+ )??(\w+),? I\b`)

func (q *query) add(t term, spelling string, literal bool) {
	place, known := q.places[t]
	if !known {
		if len(q.terms) == maxTerms {
			return
		}
		place = uint16(len(q.terms))
		q.places[t], q.terms = place, append(q.terms, queryTerm{term: t, spelling: spelling, novelty: 1})
	}
	own := &q.terms[place]
	own.count = min(own.count+1, maxRepeats)
	if literal && !own.literal {
		own.literal, own.spelling = true, spelling
	}
}

// setNovelty takes how many of some other texts have each term.
func (q *query) setNovelty(having map[term]int, texts int) {
	all := float64(texts + 2)
	for i, t := range q.terms {
		q.terms[i].novelty = math.Log(all/float64(having[t.term]+1)) / math.Log(all)
	}
}

// find returns the query's own entry for a term, which is zero if it has none.
func (q *query) find(t term) queryTerm {
	if place, ok := q.places[t]; ok {
		return q.terms[place]
	}
	return queryTerm{}
}

// A hit is a [use] of one of a query's terms.
type hit struct {
	place    uint16 // in the query's terms
	count    uint8
	declared bool
}

// hits returns the part of a profile that the query shares, and how many words the profile has.
func (q *query) hits(p profile) (hits []hit, length float64) {
	found := make([]hit, 0, 256) // on the stack, for most files
	for _, u := range p {
		if !u.term.isPair() {
			length += float64(u.count)
		}
		if place, ok := q.places[u.term]; ok {
			found = append(found, hit{place, u.count, u.declared})
		}
	}
	return append(hits, found...), length
}

// rarity is the weight of a term that some of all documents have, as in BM25.
func rarity(some, all int) float64 {
	return math.Log(1 + (float64(all-some)+0.5)/(float64(some)+0.5))
}

// PathsIn returns the distinct paths in a text, and how many lines have each.
// It goes line by line, since spec.Paths stops at a hundred.
func PathsIn(text string) (paths []string, counts map[string]int) {
	counts = map[string]int{}
	for line := range strings.Lines(text) {
		for _, name := range spec.Paths(line) {
			counts[name]++
			if counts[name] == 1 {
				paths = append(paths, name)
			}
		}
	}
	return paths, counts
}
