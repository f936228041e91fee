// Package recall finds what earlier features decided: for a model that drafts a similar one
// (Summary), and for someone who is asked a question that was answered before (Answers).
package recall

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const researchFile = "research.md"

// Summary returns a feature's title, and then its decisions and requirements, one to a line and
// those closest to a text first, so that it can be cut at any line. It is empty for a feature
// that has neither, or that holds a secret.
func Summary(fsys fs.FS, dir, about string) (string, error) {
	f, err := ReadSpecs(fsys, dir, "plan.md", "design.md")
	if err != nil || len(f.Specs) == 0 {
		return "", err
	}
	research, err := spec.Open(fsys, path.Join(dir, researchFile))
	if _, unreadable := errors.AsType[*spec.UnreadableError](err); err != nil && !unreadable && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	decisions := clarifications(f.Specs[0])
	for _, doc := range []*spec.Document{research, f.Plan} {
		if doc != nil {
			decisions = append(decisions, designDecisions(doc)...)
		}
	}
	decided := lists.Map(decisions, func(d Decision) string {
		return fmt.Sprintf("Decided (%s:%d): %s", path.Base(d.File), d.Line, strings.TrimPrefix(d.Question+" → "+d.Answer, " → "))
	})
	var required []string
	for _, r := range f.Requirements {
		if !r.Retired {
			required = append(required, "Required: "+strs.OneLine(r.Text))
		}
	}
	lines := interleave(closestFirst(decided, about), closestFirst(required, about))
	if len(lines) == 0 || repo.HoldsSecret(f.Title+"\n"+strings.Join(lines, "\n")) {
		return "", nil
	}
	lines = lists.Map(lines, func(line string) string { return markdown.ClipWords(line, 400) })
	return prose.Visible(f.Title + "\n" + strings.Join(lines, "\n") + "\n"), nil
}

// ReadSpecs reads a feature's specs and the named files, and opens no other. It is empty if there is no feature.
func ReadSpecs(fsys fs.FS, dir string, others ...string) (*spec.Feature, error) {
	some, err := spec.Blank(fsys, dir, func(file string) bool {
		unwanted := slices.Contains([]string{"plan.md", "design.md", "tasks.md"}, strings.ToLower(file)) || strings.HasPrefix(file, "checklists/")
		return unwanted && !strs.ContainsFold(others, file)
	})
	if errors.Is(err, fs.ErrNotExist) {
		return &spec.Feature{}, nil
	}
	if err != nil {
		return nil, err
	}
	f, err := spec.Read(some, dir)
	if errors.Is(err, spec.ErrNoFeature) {
		return &spec.Feature{}, nil
	}
	return f, err
}

// closestFirst sorts lines by how much they have in common with a text.
func closestFirst(lines []string, text string) []string {
	sorted := lists.Map(similar.New(lines).Rank(text), func(m similar.Match) string { return lines[m.Doc] })
	return strs.AppendNew(sorted, lines...)
}

// interleave takes two decisions to each requirement, since the code shows the latter but not the former.
func interleave(decided, required []string) []string {
	var lines []string
	for len(decided)+len(required) > 0 {
		d, r := lists.First(decided, 2), lists.First(required, 1)
		lines, decided, required = append(append(lines, d...), r...), decided[len(d):], required[len(r):]
	}
	return lines
}

// Subject returns what a feature says in its own words. Its template's words are left out,
// since they make any two short specs alike.
func Subject(f *spec.Feature) string {
	if len(f.Requirements) == 0 {
		return strings.Join(lists.Map(f.Specs, func(doc *spec.Document) string { return doc.Text }), "\n")
	}
	lines := []string{spec.ParseFeatureName(f.Dir).Slug, f.Title}
	for _, story := range f.Stories {
		lines = append(append(lines, story.Title), story.Scenarios...)
	}
	for _, r := range f.Requirements {
		lines = append(lines, r.Text)
	}
	for _, c := range f.Criteria {
		lines = append(lines, c.Text)
	}
	return strings.Join(lines, "\n")
}
