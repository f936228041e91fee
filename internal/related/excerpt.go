package related

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Excerpt is some of a file's lines.
type Excerpt struct {
	// Text has each line as "12| text", and a line "…" wherever some are left out.
	Text   string
	Ranges []Range // the lines in Text, in order
	Lines  int     // how many the file has
}

// Range is a run of lines. They count from 1, and To is included.
type Range struct{ From, To int }

// Whole reports whether no line is left out.
func (e Excerpt) Whole() bool {
	return e.Lines == 0 || len(e.Ranges) == 1 && e.Ranges[0] == Range{1, e.Lines}
}

// Excerpt returns the parts of a file that matter most to a text, in at most
// size bytes: all of it if that fits, or else its declarations and the lines
// around the best matches. Its errors are those of [Index.Read].
func (x *Index) Excerpt(file, about string, size int) (Excerpt, error) {
	text, err := x.Read(file)
	if err != nil {
		return Excerpt{}, err
	}
	if whole := newSelection(text, maxFileSize); whole.takeRun(0, len(whole.lines), size) {
		return whole.excerpt(), nil
	}
	s := newSelection(text, maxLineLength)
	scores := scoreLines(s.lines, newQuery(about))
	var declarations, matches []int
	for i, line := range s.lines {
		if declaredName(line) != "" || strings.HasPrefix(line, "#") && path.Ext(file) == ".md" {
			declarations = append(declarations, i)
		}
		if scores[i] > 0 {
			matches = append(matches, i)
		}
	}
	bestFirst := func(a, b int) int { return cmp.Compare(scores[b], scores[a]) }
	slices.SortStableFunc(matches, bestFirst)
	outline := slices.SortedStableFunc(slices.Values(declarations), bestFirst)

	// The outline comes first, but leaves most of the room to the matches.
	for _, i := range outline {
		s.take(i, size/3)
	}
	const before, after = 3, 8
	for _, i := range matches {
		if !s.take(i, size) {
			continue
		}
		if above, _ := slices.BinarySearch(declarations, i+1); above > 0 {
			s.take(declarations[above-1], size)
		}
		s.takeRun(i+1, i+1+after, size)
		s.takeRun(i-before, i, size)
	}
	for _, i := range outline {
		s.take(i, size)
	}
	s.takeRun(0, len(s.lines), size)
	return s.excerpt(), nil
}

// scoreLines weighs each line by the terms that it shares with a query. Those that few lines have count most.
func scoreLines(lines []string, q *query) []float64 {
	var reader profiler
	hits, having := make([][]hit, len(lines)), make([]int, len(q.terms))
	for i, line := range lines {
		hits[i], _ = q.hits(reader.profile(line))
		for _, h := range hits[i] {
			having[h.place]++
		}
	}
	scores := make([]float64, len(lines))
	for i, own := range hits {
		for _, h := range own {
			weight := q.terms[h.place].weight() * rarity(having[h.place], len(lines))
			if h.declared {
				weight *= 3
			}
			// The root keeps a long comment from winning by its length.
			scores[i] += weight / math.Sqrt(float64(len(own)))
		}
	}
	return scores
}

// Lines returns a run of a file's lines, or as many of them as fit in size
// bytes. Its errors are those of [Index.Read].
func (x *Index) Lines(file string, r Range, size int) (Excerpt, error) {
	text, err := x.Read(file)
	if err != nil {
		return Excerpt{}, err
	}
	s := newSelection(text, max(maxLineLength, size/2))
	s.takeRun(r.From-1, r.To, size)
	return s.excerpt(), nil
}

const (
	gap = "…\n"
	// maxLineLength is where a line is cut when there is no room for the whole file.
	maxLineLength = 300
)

// A selection is the lines of a file that are taken for an excerpt.
type selection struct {
	lines   []string
	longest int // in bytes
	taken   []bool
	size    int // of the excerpt's text
}

func newSelection(text string, longest int) *selection {
	lines := slices.Collect(strings.Lines(text))
	return &selection{lines: lines, longest: longest, taken: make([]bool, len(lines)), size: len(gap)}
}

func (s *selection) numbered(i int) string {
	return strconv.Itoa(i+1) + "| " + strs.ClipBytes(strings.TrimSuffix(s.lines[i], "\n"), s.longest) + "\n"
}

// take adds a line if the excerpt then stays within limit, and reports whether the line is in it.
func (s *selection) take(i, limit int) bool {
	if s.taken[i] {
		return true
	}
	// The line's gap gives way to one on each side that is still left out.
	size := s.size + len(s.numbered(i)) - len(gap)
	for _, beside := range [...]int{i - 1, i + 1} {
		if beside >= 0 && beside < len(s.lines) && !s.taken[beside] {
			size += len(gap)
		}
	}
	if size <= limit {
		s.taken[i], s.size = true, size
	}
	return s.taken[i]
}

// takeRun takes the lines from one index up to another until one does not fit, and reports whether all did.
func (s *selection) takeRun(from, to, limit int) bool {
	for i := max(from, 0); i < min(to, len(s.lines)); i++ {
		if !s.take(i, limit) {
			return false
		}
	}
	return true
}

func (s *selection) excerpt() Excerpt {
	e := Excerpt{Lines: len(s.lines)}
	if !slices.Contains(s.taken, true) {
		return e
	}
	var text strings.Builder
	for i, taken := range s.taken {
		opensRun := i == 0 || s.taken[i-1] != taken
		switch {
		case taken:
			if opensRun {
				e.Ranges = append(e.Ranges, Range{From: i + 1})
			}
			e.Ranges[len(e.Ranges)-1].To = i + 1
			text.WriteString(s.numbered(i))
		case opensRun:
			text.WriteString(gap)
		}
	}
	e.Text = text.String()
	return e
}
