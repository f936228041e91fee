package builtin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// reservedHeading names a section that is read as instructions or quotation, not as content.
var reservedHeading = pattern(`original request|execution (flow|status)|acceptance checklist|quick guidelines|for ai generation|task generation rules|resolved (question|clarification)`)

// heading escapes a story's title for use as a heading. It also breaks up the phrases that
// would make the spec reader skip the section.
func heading(title string) string {
	return reservedHeading.ReplaceAllStringFunc(prose.Escape(title), func(words string) string { return strings.ReplaceAll(words, " ", "&#32;") })
}

// code returns name as a code span, whatever is in it.
func code(name string) string { return prose.Escape("`" + strings.ReplaceAll(name, "`", "'") + "`") }

func bullets(lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	return "- " + strings.Join(lines, "\n- ")
}

func numbered(lines []string) string {
	items := make([]string, len(lines))
	for i, line := range lines {
		items[i] = fmt.Sprintf("%d. %s", i+1, line)
	}
	return strings.Join(items, "\n")
}

// blocks joins the paragraphs that are not empty.
func blocks(paragraphs ...string) string {
	return strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\n\n")
}

// labelled puts a lead-in above body, if there is one.
func labelled(label, body string) string {
	if body == "" {
		return ""
	}
	return label + "\n\n" + body
}

// series joins items as "a, b and c".
func series(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// shortSeries is series, but ends a long list with "and 3 more".
func shortSeries(items []string) string {
	const most = 8
	if len(items) > most+1 {
		items = append(lists.First(items, most), fmt.Sprintf("%d more", len(items)-most))
	}
	return series(items)
}

func quoted(text string) string {
	return "“" + markdown.ClipWords(strs.TrimPunctuation(text), maxTitle) + "”"
}

func nonEmpty(line string) []string {
	if line == "" {
		return nil
	}
	return []string{line}
}
