package check

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// placeholder is the first text in a block that is left to fill in.
type placeholder struct {
	line  int
	text  string
	title bool // it is the document's title
	aside bool // it is a "(TBD)" in passing, or the template's "[Add more …]"
	field bool // it is in a line such as "**Storage**: …"
}

// placeholdersOf returns the placeholders of each document, in order.
var placeholdersOf = cached(func(in *input) map[*spec.Document][]placeholder {
	placeholders := map[*spec.Document][]placeholder{}
	for _, d := range in.Documents() {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			if !b.Authored() {
				continue
			}
			if text := firstPlaceholder(b.Text); text != "" && (text != "TODO" || !b.Boxed) { // a checkbox is a to-do already
				at := max(0, strings.Index(b.Text, text))
				isAside := strings.HasPrefix(text, "[Add more") || strings.Contains(b.Text, "("+text+")")
				isField := b.Kind == spec.Paragraph && strs.HasAnySuffix(b.Text[:at], "**: ", ":** ")
				placeholders[d] = append(placeholders[d], placeholder{b.LineAt(at), text, b.Kind == spec.Heading && b.Level == 1, isAside, isField})
			}
		}
	}
	return placeholders
})

var (
	placeholderNames = []string{"FEATURE", "FEATURE NAME", "FEATURE_NAME", "DATE", "PROJECT_NAME", "PROJECT NAME", "TBD", "TODO", "Title", "Brief Title", "###-feature-name"}
	// placeholderPrefixes start bracketed text that tells the writer what to put there.
	placeholderPrefixes = []string{"e.g.", "describe ", "explain ", "insert ", "add more ", "list ", "your ", "brief ", "specific ", "entity", "if applicable", "measurable ", "what ", "how ", "extract "}
)

// firstPlaceholder returns the first placeholder in text, or "".
func firstPlaceholder(text string) string {
	if !strings.Contains(text, "[") && !strings.Contains(text, "TBD") && !strings.Contains(text, "TODO") && !strings.Contains(text, "$ARG") {
		return ""
	}
	prose := markdown.BlankCodeSpans(text)
	for from := 0; ; {
		open := strings.IndexByte(prose[from:], '[')
		if open < 0 {
			return unbracketedPlaceholder(prose)
		}
		open += from
		size := strings.IndexByte(prose[open:min(len(prose), open+300)], ']')
		if size < 0 {
			from = open + 1
			continue
		}
		from = open + size + 1
		if isPlaceholder(prose[:open], prose[open+1:from-1], prose[from:]) {
			return text[open:from]
		}
	}
}

// isPlaceholder reports whether the text inside a pair of brackets is a placeholder,
// and not a link, a label, a citation or a pattern such as "Copied [file name]".
func isPlaceholder(before, inside, after string) bool {
	if strs.HasAnyPrefix(after, "(", "[") || strings.HasSuffix(before, "]") || strings.Contains(inside, "NEEDS CLARIFICATION") && !strs.HasAnyPrefix(inside, "e.g.") {
		return false
	}
	if slices.Contains(placeholderNames, inside) { // as a value, not as a word in a sentence about placeholders
		return !isQuoted(before) && (inside == "TBD" || after == "" || strs.HasAnyPrefix(after, " |", " (", "\n", "*"))
	}
	// A translated template says "for example", or has a field's whole value in brackets.
	if strs.ContainsAny(inside, "、例:", "，例如", "예: ") || !hasASCII(inside) && strings.HasSuffix(before, ": ") && after == "" && len(before) < 60 {
		return !isQuoted(before)
	}
	if !strings.Contains(strings.TrimSpace(inside), " ") || isQuoted(before) || before != "" && !strings.ContainsAny(before[len(before)-1:], " *\n") {
		return false
	}
	if strs.HasAnyPrefix(strings.ToLower(inside), placeholderPrefixes...) || strings.Contains(inside, "e.g.,") {
		return true
	}
	// Otherwise it must stand where the whole statement should be.
	lead := strings.TrimRight(before, "* ")
	whole := lead == "" || strings.HasSuffix(lead, ":") || strings.HasSuffix(lead, "MUST") || strings.HasSuffix(lead, "Given")
	rest := strings.TrimLeft(after, "*.? ")
	return whole && (rest == "" || strs.HasAnyPrefix(rest, "MUST", ", **When")) && !strings.ContainsAny(inside, "0123456789§\"'=/") && inside != strings.ToUpper(inside) &&
		!strings.ContainsFunc(inside, unicode.IsSymbol) // a sketch of a button or a menu
}

func hasASCII(s string) bool {
	return strings.ContainsFunc(s, func(c rune) bool { return c < utf8.RuneSelf })
}

// isQuoted reports whether the text before a position leaves a quotation open.
func isQuoted(before string) bool {
	before = before[max(0, len(before)-200):]
	return strings.Count(before, `"`)%2 == 1 || strings.Count(before, "“") > strings.Count(before, "”")
}

// unitSuffixes follow a TBD that stands for a number.
var unitSuffixes = []string{"%", " ms", " second", " minute", " hour", " day", " week", " month", " user", " MB", " GB"}

// unbracketedPlaceholder returns the TBD, TODO or $ARGUMENTS that stands for a value
// in prose, or "".
func unbracketedPlaceholder(prose string) string {
	if strings.Contains(prose, `description: "$ARGUMENTS"`) {
		return "$ARGUMENTS"
	}
	for _, word := range [...]string{"TBD", "TODO"} {
		before, after, found := strings.Cut(prose, word)
		if !found || isQuoted(before) {
			continue
		}
		before, after = strings.TrimRight(before, "* "), strings.TrimLeft(after, "*")
		opens := before == "" || strings.HasSuffix(before, ":") || strings.HasSuffix(before, "|")
		closes := after == "" || strs.HasAnyPrefix(after, ":", ".", ")", " |", " -", " (", " —") ||
			word == "TBD" && strings.HasSuffix(prose[:len(prose)-len(after)], " TBD") && strs.HasAnyPrefix(after, unitSuffixes...)
		// A TBD can also end a sentence, unless that is about placeholders: "no TBD", "TODO/TBD".
		inSentence := word == "TBD" && !strs.HasAnySuffix(before, "no", "/")
		isStatus := strings.HasSuffix(strings.ToLower(strings.Trim(before, ":* ")), "status")
		isFileName := strings.HasPrefix(after, ".md")
		if closes && (opens || inSentence) && !isStatus && !isFileName {
			return word
		}
	}
	return ""
}
