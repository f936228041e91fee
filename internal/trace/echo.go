package trace

import (
	"bytes"
	"context"
	"io/fs"
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
)

const (
	passageTerms = 300 // the least length of a passage, which is about that of a long function
	maxPassages  = 64  // in a file, so that a set of them is one number
	// taskWeight is how much a word of a requirement's tasks counts, beside one of its own.
	taskWeight = 0.3
	// caution is added to the weight of a query, so that a few common words make no match.
	caution = 5
)

// echoes tell where files repeat the words of requirements.
type echoes struct {
	files   map[string]*echoFile
	holders map[similar.Term]int // how many of the files hold each term
}

type echoFile struct {
	kind     repo.Kind
	name     []similar.Term
	isShort  bool           // it is less than one passage
	terms    []similar.Term // sorted
	passages []uint64       // for each term, a bit for each passage that holds it
}

// termsOf returns a text's distinct words and pairs of words, sorted.
func termsOf(text string) []similar.Term {
	var read similar.Text
	read.Read(text)
	slices.Sort(read.Terms)
	return slices.Compact(read.Terms)
}

// readEchoes looks for terms in files.
func readEchoes(ctx context.Context, fsys fs.FS, files []string, terms []similar.Term) (echoes, error) {
	e := echoes{files: map[string]*echoFile{}, holders: map[similar.Term]int{}}
	for _, term := range terms {
		e.holders[term] = 0
	}
	type scratch struct {
		raw  bytes.Buffer
		text similar.Text
		held map[similar.Term]uint64
	}
	found, err := mapInParallel(ctx, files, func(file string, s *scratch) (*echoFile, error) {
		if err := readStart(fsys, file, &s.raw); err != nil {
			return nil, err
		}
		f := &echoFile{kind: repo.KindOf(file), name: slices.DeleteFunc(termsOf(repo.Stem(file)), similar.Term.IsPair)}
		s.text.Read(charset.Text(s.raw.Bytes()))
		f.isShort = len(s.text.Terms) < passageTerms
		length := max(passageTerms, len(s.text.Terms)/maxPassages+1)
		if s.held == nil {
			s.held = map[similar.Term]uint64{}
		}
		clear(s.held)
		for i, term := range s.text.Terms {
			if _, wanted := e.holders[term]; wanted {
				s.held[term] |= 1 << (i / length)
			}
		}
		f.terms = slices.Sorted(maps.Keys(s.held))
		f.passages = lists.Map(f.terms, func(term similar.Term) uint64 { return s.held[term] })
		return f, nil
	})
	if err != nil {
		return e, err
	}
	for i, f := range found {
		e.files[files[i]] = f
		for _, term := range f.terms {
			e.holders[term]++
		}
	}
	return e, nil
}

// A query is the terms of a requirement and its tasks, each with its share of their weight.
type query struct {
	echoes
	all    []similar.Term
	terms  []similar.Term // those that some file holds: the rest may be in another language than the code
	shares []float64
}

func (e echoes) query(own, ofTasks []similar.Term) query {
	const floor = 20 // files, so that a small repository has weights like any other
	q := query{echoes: e, all: slices.Compact(slices.Sorted(slices.Values(slices.Concat(own, ofTasks))))}
	q.terms = lists.Filter(q.all, func(term similar.Term) bool { return e.holders[term] > 0 })
	whole := float64(caution)
	for _, term := range q.terms {
		weight := math.Log(float64(len(e.files)+floor) / float64(e.holders[term]))
		if _, isOwn := slices.BinarySearch(own, term); !isOwn {
			weight *= taskWeight
		}
		q.shares, whole = append(q.shares, weight), whole+weight
	}
	for i := range q.shares {
		q.shares[i] /= whole
	}
	return q
}

// inText returns the greatest share of the query that one passage of a file holds. One term alone is chance.
func (q query) inText(f *echoFile) float64 {
	var sums [maxPassages]float64
	best, at := 0.0, 0
	for i, term := range q.terms {
		for at < len(f.terms) && f.terms[at] < term {
			at++
		}
		if at == len(f.terms) || f.terms[at] != term {
			continue
		}
		for passages := f.passages[at]; passages != 0; passages &= passages - 1 {
			sum := &sums[bits.TrailingZeros64(passages)]
			if *sum > 0 {
				best = max(best, *sum+q.shares[i])
			}
			*sum += q.shares[i]
		}
	}
	return best
}

// inName returns the share of the words in a file's name that are the query's.
func (q query) inName(f *echoFile) float64 {
	shared := lists.Count(f.name, func(term similar.Term) bool {
		_, found := slices.BinarySearch(q.all, term)
		return found
	})
	return float64(shared) / float64(max(len(f.name), 1))
}
