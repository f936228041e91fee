// Package browse shows one commit of a repository to a model: first the relevant parts of the
// files that a text concerns, and then what the model asks for in plain text (request.go).
//
// Everything comes through a related.Index, which withholds secrets by name and by content.
// Sizes are in estimated tokens.
package browse

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/related"
)

// Browser reads one commit. It is not safe for concurrent use.
type Browser struct {
	*related.Index
	fsys fs.FS
}

// Open lists a repository, and opens no file.
func Open(fsys fs.FS) (*Browser, error) {
	index, err := related.Open(fsys)
	return &Browser{Index: index, fsys: fsys}, err
}

// Excerpts returns the parts of up to most files that matter to a text. The files share the
// budget, the first getting the most, and what a short one leaves goes to the others.
// One that is withheld is passed over.
func (b *Browser) Excerpts(files []string, about string, most, budget int) ([]Part, error) {
	var claims []*claim
	for _, file := range files {
		if len(claims) == most || slices.ContainsFunc(claims, func(c *claim) bool { return c.file == file }) {
			continue
		}
		text, err := b.Read(file)
		if err != nil && !errors.Is(err, related.ErrWithheld) {
			return nil, err
		}
		if strings.TrimSpace(text) != "" {
			claims = append(claims, &claim{file: file, need: sizeOf(text), weight: 1 / float64(len(claims)+3)})
		}
	}
	divide(budget, claims)

	var parts []Part
	for _, c := range claims {
		part, err := b.cut(c.file, c.share, func(size int) (related.Excerpt, error) { return b.Excerpt(c.file, about, size) })
		if err != nil {
			return nil, err
		}
		if len(part.Source.Ranges) > 0 {
			parts = append(parts, part)
		}
	}
	return parts, nil
}

// A claim is one file's on a budget.
type claim struct {
	file        string
	weight      float64
	need, share int
}

// sizeOf returns a little more than a file takes once its lines are numbered.
func sizeOf(text string) int { return model.EstimateTokens(text) + 3*(strings.Count(text, "\n")+2) }

// divide sets each claim's share of a budget, by weight, and never above its need.
func divide(budget int, claims []*claim) {
	weights := 0.0
	for _, c := range claims {
		weights += c.weight
	}
	modestFirst := func(a, b *claim) int { return cmp.Compare(float64(a.need)/a.weight, float64(b.need)/b.weight) }
	for _, c := range slices.SortedStableFunc(slices.Values(claims), modestFirst) {
		c.share = min(c.need, budget, int(math.Round(float64(budget)*c.weight/weights)))
		budget, weights = budget-c.share, weights-c.weight
	}
}

// cut returns the lines of a file that excerpt chooses, at the most bytes that fit the budget.
func (b *Browser) cut(file string, budget int, excerpt func(size int) (related.Excerpt, error)) (Part, error) {
	const bytesPerToken = 3 // of ASCII; other scripts may have two
	e, err := excerpt(bytesPerToken * budget)
	if err == nil && model.EstimateTokens(e.Text) > budget {
		e, err = excerpt(2 * budget)
	}
	if err != nil {
		return Part{}, err
	}
	shows, err := b.visibleIn(file)
	if err != nil {
		return Part{}, err
	}
	var text strings.Builder
	for line := range strings.Lines(e.Text) {
		if _, content, numbered := strings.Cut(line, "| "); !numbered || shows(content) {
			text.WriteString(line)
		}
	}
	name := "repository file " + file
	if !e.Whole() {
		name += fmt.Sprintf(" (parts of its %d lines)", e.Lines)
	}
	return Part{Name: name, Text: text.String(), Source: Source{Kind: File, Name: file, Blob: blobOf(b.fsys, file), Ranges: e.Ranges, Whole: e.Whole()}}, nil
}

// visibleIn returns a test of whether GitHub shows a line of a file. What it hides in Markdown
// has passed no review.
func (b *Browser) visibleIn(file string) (func(line string) bool, error) {
	if !slices.Contains([]string{".md", ".mdx", ".markdown"}, strings.ToLower(path.Ext(file))) {
		return func(string) bool { return true }, nil
	}
	text, err := b.Read(file)
	visible := prose.Visible(text)
	return func(line string) bool {
		return strings.Contains(visible, strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(line), "…")))
	}, err
}
