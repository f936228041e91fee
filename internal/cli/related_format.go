package cli

import (
	"bufio"
	"fmt"
	"math"

	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/related"
)

// relatedView is what "related" prints.
type relatedView struct {
	related.Result
	display func(name string) string
}

var relatedFormats = format.Choices[relatedView]{
	{Name: "text", Print: printRelated},
	{Name: "json", Print: printRelatedJSON},
}

func printRelated(w *bufio.Writer, v relatedView) error {
	entry := func(score float64, name, why string) {
		fmt.Fprintf(w, "  %.2f  %s\n        %s\n", score, format.LogSafe(v.display(name)), format.LogSafe(why))
	}
	if len(v.Files) == 0 {
		fmt.Fprintln(w, "Nothing ties a source file to the text.")
	} else {
		fmt.Fprintln(w, "Files likely to change, best first")
	}
	for _, file := range v.Files {
		entry(file.Score, file.Path, file.Why)
	}
	if len(v.Tests) > 0 {
		fmt.Fprintln(w, "\nTests")
	}
	for _, file := range v.Tests {
		entry(file.Score, file.Path, file.Why)
	}
	if len(v.Features) > 0 {
		fmt.Fprintln(w, "\nSimilar features")
	}
	for _, feature := range v.Features {
		entry(feature.Score, feature.Dir, feature.Why)
	}
	return nil
}

// relatedEntry is a file or a feature in JSON.
type relatedEntry struct {
	Path  string  `json:"path,omitempty"`
	Dir   string  `json:"dir,omitempty"`
	Score float64 `json:"score"`
	Why   string  `json:"why"`
}

func printRelatedJSON(w *bufio.Writer, v relatedView) error {
	rounded := func(score float64) float64 { return math.Ceil(score*1000) / 1000 }
	entries := func(files []related.File) []relatedEntry {
		list := []relatedEntry{}
		for _, file := range files {
			list = append(list, relatedEntry{Path: file.Path, Score: rounded(file.Score), Why: file.Why})
		}
		return list
	}
	features := []relatedEntry{}
	for _, feature := range v.Features {
		features = append(features, relatedEntry{Dir: feature.Dir, Score: rounded(feature.Score), Why: feature.Why})
	}
	return format.JSONEncoder(w).Encode(struct {
		SchemaVersion int            `json:"schema_version"`
		Files         []relatedEntry `json:"files"`
		Tests         []relatedEntry `json:"tests"`
		Features      []relatedEntry `json:"features"`
	}{1, entries(v.Files), entries(v.Tests), features})
}
