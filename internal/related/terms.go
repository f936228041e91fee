package related

import (
	"iter"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/text/words"
)

// A term is the hash of a word's stem, or of two that follow one another. Pairs
// are how identifiers match: "renewLoan", "renew_loan" and "renews a loan" share one.
type term uint32

func (t term) isPair() bool { return t&1 == 1 }

// wordTerm is FNV-1a, with the lowest bit left clear for isPair.
func wordTerm(word string) term {
	stem, hash := words.Stem(word), uint32(2166136261)
	for i := range len(stem) {
		hash = (hash ^ uint32(stem[i])) * 16777619
	}
	return term(hash^hash>>15) << 1
}

func pairTerm(first, second term) term { return (first*0x9e3779b1+second>>1)<<1 | 1 }

var stopWords = words.NewStopList("")

// keywords yields the words of a text that could tell files apart, with their terms.
func keywords(text string) iter.Seq2[string, term] {
	return func(yield func(string, term) bool) {
		for word := range words.Parts(text) {
			if len(word) > 1 && word[0] > '9' && !stopWords[word] && !yield(word, wordTerm(word)) {
				return
			}
		}
	}
}

// termsOf returns the terms of one name: its words, and each pair of them.
func termsOf(name string) []term {
	var terms []term
	var previous term
	for word, t := range keywords(name) {
		terms = append(terms, t)
		if previous != 0 && !words.IsUnspaced(word) { // such a word is a pair already
			terms = append(terms, pairTerm(previous, t))
		}
		previous = t
	}
	return terms
}

// inName marks the bytes that an identifier, a flag or a word in any script is made of.
var inName = func() (table [256]bool) {
	for b := range table {
		table[b] = b >= utf8.RuneSelf || b == '_' || b == '-' || '0' <= b && b <= '9' || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
	}
	return table
}()

// nextName returns where the first name in text at or after from begins and ends.
// Both are len(text) if there is none.
func nextName(text string, from int) (start, end int) {
	for start = from; start < len(text) && !inName[text[start]]; {
		start++
	}
	for end = start; end < len(text) && inName[text[end]]; {
		end++
	}
	return start, end
}

func isASCII(s string) bool { return utf8.RuneCountInString(s) == len(s) }

// A profile is all that the ranking needs of one file's content.
type profile []use

// A use is a term and how a file uses it.
type use struct {
	term     term
	count    uint8 // stops at its maximum
	declared bool  // it is in the name of something that the file declares
}

// A profiler makes profiles. It remembers the terms of each name, since code
// repeats its names and taking them apart is most of the work.
type profiler struct {
	names  map[string][]int32 // places in uses
	places map[term]int32
	uses   []use   // of every term met, with the counts of the current file
	met    []int32 // the places that the current file uses
	result profile
}

// maxRemembered bounds a profiler's memory, at a few MiB.
const maxRemembered = 1 << 15

// profile reads a text. The result is valid until the next call.
func (p *profiler) profile(text string) profile {
	if p.names == nil || len(p.names) > maxRemembered || len(p.uses) > 4*maxRemembered {
		p.names, p.places, p.uses = map[string][]int32{}, map[term]int32{}, p.uses[:0]
	}
	p.met, p.result = p.met[:0], p.result[:0]
	for line := range strings.Lines(text) {
		declared := declaredName(line)
		for start, end := nextName(line, 0); start < end; start, end = nextName(line, end) {
			if end-start > 1 {
				p.count(line[start:end], line[start:end] == declared)
			}
		}
	}
	for _, place := range p.met {
		p.result = append(p.result, p.uses[place])
		p.uses[place] = use{term: p.uses[place].term}
	}
	return p.result
}

func (p *profiler) count(name string, declared bool) {
	places, known := p.names[name]
	if !known {
		places = p.learn(name)
	}
	for _, place := range places {
		u := &p.uses[place]
		if u.count == 0 {
			p.met = append(p.met, place)
		}
		if u.count < math.MaxUint8 {
			u.count++
		}
		u.declared = u.declared || declared
	}
}

func (p *profiler) learn(name string) []int32 {
	// What is longer is encoded data, or a sentence in a script with no spaces.
	const longestName = 80
	if len(name) > longestName && isASCII(name) {
		return nil
	}
	terms := termsOf(name)
	places := make([]int32, len(terms))
	for i, t := range terms {
		place, known := p.places[t]
		if !known {
			place = int32(len(p.uses))
			p.places[t], p.uses = place, append(p.uses, use{term: t})
		}
		places[i] = place
	}
	if len(name) <= longestName {
		p.names[strings.Clone(name)] = places
	}
	return places
}
