package check

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var (
	// fillers are the words that two wordings of one requirement may differ in.
	fillers = strs.SetOf(`a an the system must shall should will be is are able to of can that their its his her it allow allows let lets
		enable enables permit also application app own each every all automatically successfully correctly properly s`)
	numerals = map[string]string{"one": "1", "two": "2", "three": "3", "four": "4", "five": "5", "six": "6", "seven": "7", "eight": "8", "nine": "9", "ten": "10"}
	// turning words change what a sentence asks, however long it is.
	turning = strs.SetOf("not no never only without except unless non cannot t")
)

// longGist is how many telling words it takes for one more to add little.
const longGist = 8

var gistSeed = maphash.MakeSeed()

// gist is a statement's telling words, as a sum over each two neighbours. That
// keeps their order, and gives the sum without any one word in a single step.
type gist struct {
	sum     uint64
	words   []uint64 // with a fixed one at each end
	omitted []int    // the positions of the words that could be left out
}

func neighbours(a, b uint64) uint64 { return (a ^ a>>29) * (b<<1 | 1) }

func (g *gist) read(req *spec.Requirement) {
	g.sum, g.words, g.omitted = 0, append(g.words[:0], maphash.String(gistSeed, req.File)), g.omitted[:0]
	coded := strings.Contains(req.Text, "`")
	for typed := range words(req.Text) {
		word := strings.ToLower(typed)
		if fillers[word] {
			continue
		}
		word = cmp.Or(numerals[word], strings.ReplaceAll(strings.TrimSuffix(word, "s"), "-", ""))
		if typed >= "a" && !coded && !turning[typed] { // not a number, a name or a path
			g.omitted = append(g.omitted, len(g.words))
		}
		g.words = append(g.words, maphash.String(gistSeed, word))
	}
	signs := uint64(1)
	for i := range len(req.Text) { // "<" and ">" are not the same limit
		if c := req.Text[i]; c == '<' || c == '>' || c == '=' {
			signs = signs*67 + uint64(c)
		}
	}
	g.words = append(g.words, signs)
	for i, word := range g.words[1:] {
		g.sum += neighbours(g.words[i], word)
	}
}

func (g *gist) without(i int) uint64 {
	before, word, after := g.words[i-1], g.words[i], g.words[i+1]
	return g.sum - neighbours(before, word) - neighbours(word, after) + neighbours(before, after)
}

// similarRequirements reports those that differ in no telling word, or by one
// added to many. A word that is exchanged makes true siblings, and specs are full
// of those: "export as CSV", "export as PDF".
func similarRequirements(r *review) []Finding {
	var findings []Finding
	report := func(a, b *spec.Requirement, verb string) {
		if a.Line < b.Line {
			a, b = b, a
		}
		if a.ID != b.ID && len(findings) < spec.MaxEntries {
			findings = append(findings, finding(opening(a.Place), a.ID,
				fmt.Sprintf("%s says %s as %s (line %d).", r.name(a.ID), verb, r.name(b.ID), b.Line), "Retire one of them, or say how they differ."))
		}
	}
	type shortening struct {
		sum uint64
		of  *spec.Requirement
	}
	var g gist
	shortened := make([]shortening, 0, 2*longGist*len(r.Requirements))
	first := make(map[uint64]*spec.Requirement, len(r.Requirements))
	for i := range r.Requirements {
		req := &r.Requirements[i]
		if req.Retired || len(req.Text) < 20 || blankIn(req.Text) != "" {
			continue
		}
		g.read(req)
		if other := first[g.sum]; other != nil {
			report(req, other, "the same")
			continue
		}
		first[g.sum] = req
		if r.english && len(g.words)-2 > longGist {
			for _, at := range g.omitted {
				shortened = append(shortened, shortening{g.without(at), req})
			}
		}
	}
	for _, s := range shortened {
		if other := first[s.sum]; other != nil {
			report(s.of, other, "nearly the same")
		}
	}
	return findings
}
