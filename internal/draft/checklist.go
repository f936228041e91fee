package draft

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// QualityFile is where a feature keeps its quality checklist.
const QualityFile = "checklists/requirements.md"

// WithChecklist checks the feature as it would be with files committed, and
// adds its quality checklist to them: a new one, or the old with fresh ticks.
func WithChecklist(req Request, files []File) ([]File, error) {
	repo := req.Overlay(files)
	result, err := check.Feature(repo, req.Dir, req.Check)
	if err != nil {
		return nil, fmt.Errorf("checking the draft: %w", err)
	}
	doc, err := spec.Open(repo, path.Join(req.Dir, QualityFile))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return append(files, newChecklist(req, result)), nil
	case errors.As(err, new(*spec.UnreadableError)):
		return files, nil // the check reports it, and it may hold a reader's work
	case err != nil:
		return nil, err
	}
	for _, refreshed := range RefreshChecklist(doc, result.Quality) {
		files = append(slices.DeleteFunc(slices.Clone(files), func(f File) bool { return f.Path == refreshed.Path }), refreshed)
	}
	return files, nil
}

// newChecklist writes the quality checklist, ticking only what the checker verified.
func newChecklist(req Request, result *check.Result) File {
	var b strings.Builder
	fmt.Fprintf(&b, "# Specification Quality Checklist: %s\n\n", prose.Escape(prose.Plain(result.Feature.Title)))
	b.WriteString("**Purpose**: Show whether the spec is ready to be planned\n\n")
	fmt.Fprintf(&b, "**Created**: %s\n\n**Feature**: [spec.md](../spec.md)\n", req.Date())
	group := ""
	for _, point := range result.Quality {
		if point.Group != group {
			group = point.Group
			fmt.Fprintf(&b, "\n## %s\n\n", group)
		}
		b.WriteString("- [" + mark(point.Verdict == check.Pass) + "] " + point.Title + "\n" + evidence(point))
	}
	b.WriteString("\n## Notes\n\nspecbot ticks what it can verify. A point that needs a reader is yours to tick, and your tick is kept when the spec is revised.\n")
	return File{Path: path.Join(req.Dir, QualityFile), Content: []byte(b.String())}
}

const (
	failsLabel  = "  - Fails: "
	readerLabel = "  - Needs a reader"
)

func mark(ticked bool) string {
	if ticked {
		return "x"
	}
	return " "
}

// evidence returns the line under a checklist item that says why it is not ticked, or "".
func evidence(point check.Point) string {
	switch point.Verdict {
	case check.Fail:
		return failsLabel + prose.EscapeKeepingIDs(point.Evidence) + "\n"
	case check.NeedsReader:
		return readerLabel + ".\n"
	}
	return ""
}

// RefreshChecklist brings a quality checklist's ticks up to date, and returns no file if
// nothing changed. It keeps a person's tick on an item that specbot had left open, and
// leaves items that it does not know alone.
func RefreshChecklist(doc *spec.Document, points []check.Point) []File {
	lines := strings.Split(doc.Text+"\n", "\n")
	editor := edit.New(doc)
	for _, block := range doc.Blocks {
		at := slices.IndexFunc(points, func(p check.Point) bool { return strings.EqualFold(block.Text, p.Title) })
		if !block.Boxed || block.Quoted || at < 0 {
			continue
		}
		point, place := points[at], spec.Place{Line: block.Line, EndLine: block.Line}
		next := lines[block.Line]
		leftOpen := strings.HasPrefix(next, failsLabel) || next == readerLabel+"."
		if leftOpen {
			place.EndLine++
		}
		line := lines[block.Line-1]
		if ticked := point.Verdict == check.Pass || (block.Ticked && leftOpen); ticked != block.Ticked {
			line = spec.SetCheckbox(line, mark(ticked))
		}
		if text := strings.TrimSuffix(line+"\n"+evidence(point), "\n"); text != strings.Join(lines[place.Line-1:place.EndLine], "\n") {
			editor.Replace(place, text)
		}
	}
	return editor.Files()
}
