package assisted

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// cleanField turns a field of a JSON answer into one line of bounded length, with no
// hidden text.
func cleanField(text string) string {
	const longest = 1000
	return markdown.ClipWords(strs.OneLine(prose.Visible(text)), longest)
}

// oneOf returns value as allowed spells it, or else fallback.
func oneOf(value string, allowed []string, fallback string) string {
	if i := slices.IndexFunc(allowed, func(a string) bool { return strings.EqualFold(a, strings.TrimSpace(value)) }); i >= 0 {
		return allowed[i]
	}
	return fallback
}

// knownIDs keeps the ids of items that are not retired, once each, spelled as they are defined.
func knownIDs(ids []string, known []item) []string {
	var kept []string
	for _, id := range ids {
		key := spec.Key(strings.Trim(id, "§*` "))
		i := slices.IndexFunc(known, func(it item) bool { return !it.retired && spec.Key(it.id) == key })
		if i >= 0 && !slices.Contains(kept, known[i].id) {
			kept = append(kept, known[i].id)
		}
	}
	return kept
}

// listing returns a line for each item that is not retired.
func listing(items []item) string {
	var text strings.Builder
	for _, it := range items {
		if !it.retired {
			fmt.Fprintf(&text, "%s: %s\n", it.id, strs.OneLine(it.text))
		}
	}
	return text.String()
}

// Quote is text that code has found at Place.
type Quote struct {
	spec.Place
	Text string
}

var emphasis = strings.NewReplacer("*", "", "`", "")

// findQuote looks for quote in a file's text, whatever its emphasis and line breaks.
func findQuote(file, text, quote string) (Quote, bool) {
	const shortest = 4 // anything shorter is found by chance
	bare := func(s string) string { return strings.ReplaceAll(normalize(emphasis.Replace(s)), " ", "") }
	wanted := bare(quote)
	var all strings.Builder
	var ends []int // of each line, in all
	for line := range strings.Lines(text) {
		all.WriteString(bare(line))
		ends = append(ends, all.Len())
	}
	at := strings.Index(all.String(), wanted)
	if at < 0 || utf8.RuneCountInString(wanted) < shortest {
		return Quote{}, false
	}
	from, _ := slices.BinarySearch(ends, at+1)
	to, _ := slices.BinarySearch(ends, at+len(wanted))
	return Quote{spec.Place{File: file, Line: from + 1, EndLine: to + 1}, strs.OneLine(quote)}, true
}
