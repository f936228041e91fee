package related

import (
	"cmp"
	"context"
	"errors"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// Found is the result of a search.
type Found struct {
	Hits []Hit // the best files first, and a few lines of each
	// More says that there were more hits than the limit.
	More bool
	// NamesOnly says that only paths were searched.
	NamesOnly bool
}

// Hit is a line that matches. Line is 0 where only the path does.
type Hit struct {
	Path string
	Line int
	Text string
}

// linesPerFile keeps one file from filling a result, unless it is the only one.
const linesPerFile = 4

// Search returns up to limit lines, of one file or the files under a folder (""
// for all), that have a text in any letter case or, if none has, most of its words.
func (x *Index) Search(ctx context.Context, text, under string, limit int) (Found, error) {
	under = path.Clean(under)
	files := x.survey.Under(under)
	if x.survey.Has(under) {
		files = []string{under}
	}
	found, p := Found{NamesOnly: x.NamesOnly()}, newPattern(text)
	if p.literal == "" {
		return found, nil
	}
	matches, err := x.matchFiles(ctx, files, p)
	if err != nil {
		return Found{}, err
	}
	perFile := linesPerFile
	if len(matches) == 1 {
		perFile = limit + 1
	}
	for _, m := range matches {
		if len(found.Hits) > limit {
			break
		}
		hits, err := x.hitsIn(m, p)
		if err != nil {
			return Found{}, err
		}
		found.More = found.More || len(hits) > perFile
		hits = lists.First(hits, perFile)
		slices.SortFunc(hits, func(a, b Hit) int { return cmp.Compare(a.Line, b.Line) })
		found.Hits = append(found.Hits, hits...)
	}
	found.More = found.More || len(found.Hits) > limit
	found.Hits = lists.First(found.Hits, limit)
	return found, nil
}

// A pattern is what a search looks for, in lower case.
type pattern struct {
	literal string
	stems   []string
}

func newPattern(text string) pattern {
	p := pattern{literal: strings.ToLower(strings.TrimSpace(text))}
	for word := range keywords(strs.Head(text, maxLineLength)) {
		p.stems = strs.AppendNew(p.stems, words.Stem(word))
	}
	return p
}

// exact is the grade of a text that has the literal.
const exact = math.MaxInt32

// grade is exact, or else how many of the words a text has.
func (p pattern) grade(text string) int {
	text = strings.ToLower(text)
	if strings.Contains(text, p.literal) {
		return exact
	}
	return lists.Count(p.stems, func(stem string) bool { return strings.Contains(text, stem) })
}

// A fileMatch is how well a file fits a pattern.
type fileMatch struct {
	path     string
	grade    int  // of its path or its content, whichever is better
	best     int  // the grade of its best line
	byPath   bool // its path alone has that grade
	declares bool // one of its best lines is a declaration
}

// matchFiles returns the files that fit a pattern, the best first.
func (x *Index) matchFiles(ctx context.Context, files []string, p pattern) ([]fileMatch, error) {
	enough := len(p.stems)/2 + 1
	matches := lists.Map(files, func(file string) fileMatch { return fileMatch{path: file, grade: p.grade(file), byPath: true} })
	if !x.NamesOnly() {
		err := x.eachText(ctx, files, func(_, i int, text string) {
			if grade := p.grade(text); grade >= max(enough, matches[i].grade) {
				matches[i].read(text, grade, p)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(matches, func(m fileMatch) bool { return m.grade == exact }) {
		enough = exact
	}
	matches = slices.DeleteFunc(matches, func(m fileMatch) bool { return m.grade < enough })
	standing := make(map[string]int, len(matches))
	for _, m := range matches {
		for _, merit := range []bool{x.survey.IsSource(m.path), !x.survey.IsTest(m.path), m.declares, m.byPath} {
			standing[m.path] *= 2
			if merit {
				standing[m.path]++
			}
		}
	}
	slices.SortStableFunc(matches, func(a, b fileMatch) int {
		return cmp.Or(cmp.Compare(b.grade, a.grade), cmp.Compare(standing[b.path], standing[a.path]), cmp.Compare(b.best, a.best))
	})
	return matches, nil
}

// read takes in a file's content, whose grade is at least that of its path.
func (m *fileMatch) read(text string, grade int, p pattern) {
	m.byPath, m.grade = grade == m.grade, grade
	for line := range strings.Lines(text) {
		own := p.grade(line)
		if own > m.best {
			m.best, m.declares = own, false
		}
		m.declares = m.declares || own == m.best && p.isDeclaredOn(line)
	}
}

func (p pattern) isDeclaredOn(line string) bool {
	name := declaredName(line)
	return name != "" && p.grade(name) >= max(1, len(p.stems))
}

// hitsIn returns a file's best lines, with declarations first.
func (x *Index) hitsIn(m fileMatch, p pattern) ([]Hit, error) {
	if m.best == 0 {
		return []Hit{{Path: m.path}}, nil
	}
	text, err := x.Read(m.path)
	if errors.Is(err, ErrWithheld) {
		return nil, nil
	}
	var declarations, others []Hit
	for i, line := range strings.Split(text, "\n") {
		if p.grade(line) != m.best {
			continue
		}
		hit := Hit{Path: m.path, Line: i + 1, Text: strs.ClipBytes(strings.TrimSpace(line), maxLineLength)}
		if p.isDeclaredOn(line) {
			declarations = append(declarations, hit)
		} else {
			others = append(others, hit)
		}
	}
	return append(declarations, others...), err
}
