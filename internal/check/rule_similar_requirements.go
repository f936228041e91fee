package check

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

var similarRequirementsRule = rule{
	name:     "similar-requirements",
	severity: Warning,
	summary:  "Two requirements say nearly the same.",
	find:     findSimilarRequirements,
}

// findSimilarRequirements reports requirements that repeat one another. Two operations may
// each have the same criterion, such as "the result is logged", unless they share so many
// that one is a copy of the other.
func findSimilarRequirements(in *input) []Finding {
	pairs := similarPairs(in)
	shared := map[[2]string]int{}
	for _, p := range pairs {
		shared[p.groups]++
	}
	var findings []Finding
	for _, p := range pairs {
		if p.groups[0] != p.groups[1] && shared[p.groups] < minGroupSize {
			continue
		}
		findings = append(findings, finding(firstLine(p.later.Place), p.later.ID,
			fmt.Sprintf("%s says %s as %s (line %d).", in.displayID(p.later.ID), p.likeness, in.displayID(p.earlier.ID), p.earlier.Line),
			"Retire one of them, or say how they differ.").noticeIf(p.groups[0] == "" && hasHeadingBetween(in.Document(p.later.File), p.earlier.Line, p.later.Line)))
	}
	return findings
}

type similarPair struct {
	earlier, later *spec.Requirement
	likeness       string
	groups         [2]string // see groupOf
}

// groupOf names what a requirement is a criterion of, such as Kiro's Requirement 2 or an
// OpenSpec operation. It is "" for one that stands alone.
func groupOf(in *input, req *spec.Requirement) string {
	if dot := strings.LastIndexByte(req.ID, '.'); dot > 0 && in.Format != spec.OpenSpec {
		return req.ID[:dot]
	}
	for _, delta := range in.Deltas {
		if delta.File == req.File && delta.Line <= req.Line && req.Line <= delta.EndLine {
			return string(delta.Operation)
		}
	}
	return req.Story
}

// hasHeadingBetween reports whether two lines stand under different headings.
func hasHeadingBetween(d *spec.Document, from, to int) bool {
	return slices.ContainsFunc(d.Within(spec.Place{Line: from, EndLine: to}), func(b spec.Block) bool {
		return b.Kind == spec.Heading && b.Line > from && b.Line < to && b.Last >= to
	})
}

// similarPairs finds the requirements that have the same significant words, or differ by one
// word added to many. An exchanged word makes no pair, because specs are full of siblings
// such as "export as CSV" and "export as PDF".
func similarPairs(in *input) []similarPair {
	var pairs []similarPair
	report := func(a, b *spec.Requirement, likeness string) {
		if a.Line > b.Line {
			a, b = b, a
		}
		if a.ID != b.ID && len(pairs) < spec.MaxEntries {
			pairs = append(pairs, similarPair{a, b, likeness, [2]string{groupOf(in, a), groupOf(in, b)}})
		}
	}
	type shortening struct {
		sum uint64
		of  *spec.Requirement
	}
	var h wordHash
	shortened := make([]shortening, 0, 2*minWordsForNearMatch*len(in.Requirements))
	first := make(map[uint64]*spec.Requirement, len(in.Requirements))
	for i := range in.Requirements {
		req := &in.Requirements[i]
		if req.Retired || len(req.Text) < 20 || firstPlaceholder(req.Text) != "" {
			continue
		}
		h.read(req)
		if other := first[h.sum]; other != nil {
			report(req, other, "the same")
			continue
		}
		first[h.sum] = req
		if isEnglish(in) && len(h.words)-2 > minWordsForNearMatch {
			for _, at := range h.optional {
				shortened = append(shortened, shortening{h.without(at), req})
			}
		}
	}
	for _, s := range shortened {
		if other := first[s.sum]; other != nil {
			report(s.of, other, "nearly the same")
		}
	}
	return pairs
}

var (
	// fillerWords do not change a requirement's meaning. They are not the usual stop words,
	// because "and" and "or", or "from" and "into", do. The "s" follows an apostrophe.
	fillerWords = strs.SetOf(`a an the system must shall should will be is are able to of can that their its his her it allow allows let lets
		enable enables permit also application app own each every all automatically successfully correctly properly s`)
	numerals = map[string]string{"one": "1", "two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8", "nine": "9", "ten": "10"}
	// negatingWords change the meaning of a sentence of any length. The "t" ends "can't".
	negatingWords = strs.SetOf("not no never only without except unless non cannot t")
)

// minWordsForNearMatch is how many significant words a requirement must exceed before
// one word more or less leaves it nearly the same.
const minWordsForNearMatch = 8

var hashSeed = maphash.MakeSeed()

// wordHash is a hash of a requirement's significant words: the sum of a hash of each
// two adjacent ones. That depends on their order, and gives the hash without any one
// word in constant time.
type wordHash struct {
	sum      uint64
	words    []uint64 // each word's hash, after the file's and before that of the signs
	optional []int    // indexes in words of those that a near match may lack
}

func hashPair(a, b uint64) uint64 { return (a ^ a>>29) * (b<<1 | 1) }

// read sets h to the hash of req, reusing its slices.
func (h *wordHash) read(req *spec.Requirement) {
	h.sum, h.words, h.optional = 0, append(h.words[:0], maphash.String(hashSeed, req.File)), h.optional[:0]
	hasCode := strings.Contains(req.Text, "`")
	for typed := range words.Compounds(req.Text) {
		word := strings.ToLower(typed)
		if fillerWords[word] {
			continue
		}
		word = cmp.Or(numerals[word], strings.ReplaceAll(strings.TrimSuffix(word, "s"), "-", ""))
		if typed >= "a" && !hasCode && !negatingWords[typed] { // in lower case, so not a number or a name
			h.optional = append(h.optional, len(h.words))
		}
		h.words = append(h.words, maphash.String(hashSeed, word))
	}
	signs := uint64(1)
	for _, c := range req.Text {
		if isSign(c) {
			signs = signs*67 + uint64(c)
		}
	}
	h.words = append(h.words, signs)
	for i, word := range h.words[1:] {
		h.sum += hashPair(h.words[i], word)
	}
}

// isSign reports whether c is part of no word but changes the meaning, as in
// "< 5" and "≥ 5", or "m²" and "m³".
func isSign(c rune) bool {
	return c == '<' || c == '>' || c == '=' || c >= utf8.RuneSelf && unicode.In(c, unicode.Symbol, unicode.No)
}

// without returns the hash with the word at i left out.
func (h *wordHash) without(i int) uint64 {
	before, word, after := h.words[i-1], h.words[i], h.words[i+1]
	return h.sum - hashPair(before, word) - hashPair(word, after) + hashPair(before, after)
}
