package spec

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// markers open a question, in English and in the template's usual translations.
var markers = [...]string{"NEEDS CLARIFICATION", "Needs Clarification", "Needs clarification", "needs clarification", "NEEDS_CLARIFICATION", "要明確化", "需要澄清", "待澄清", "需要釐清", "명확화 필요"}

// Questions returns the document's unanswered markers. The bare phrase, as in
// "no [NEEDS CLARIFICATION] markers remain", asks nothing.
func (d *Document) Questions() []Question {
	var questions []Question
	for _, marker := range markers {
		if start, _ := findMarker(d.source, marker); start < 0 {
			continue
		}
		for i := range d.Blocks {
			if b := &d.Blocks[i]; b.Authored() && strings.Contains(b.Text, marker[:5]) {
				questions = append(questions, d.questionsIn(b, marker)...)
			}
		}
	}
	slices.SortStableFunc(questions, func(a, b Question) int { return a.Line - b.Line })
	return questions[:min(len(questions), MaxEntries)]
}

func (d *Document) questionsIn(b *Block, marker string) []Question {
	var questions []Question
	prose, line, counted := markdown.BlankCodeSpans(b.Text), b.Line, 0
	for from := 0; ; {
		n, markerSize := findMarker(prose[from:], marker)
		if n < 0 {
			return questions
		}
		start := from + n
		from = start + markerSize
		before := tail(b.Text[:start], 500)
		if marker != markers[0] && !strings.HasSuffix(before, "[") { // ordinary words otherwise
			continue
		}
		text, size := question(before, b.Text[from:])
		if text != "" && strings.Count(before, "~~")%2 == 0 {
			line, counted = line+strings.Count(b.Text[counted:start], "\n"), start
			end := line + strings.Count(b.Text[start:from+size], "\n")
			questions = append(questions, Question{Place{d.Path, line, end}, strings.ToValidUTF8(text, "")})
		}
		from += size
	}
}

// findMarker returns the offset and size of the first marker in s, or -1. Any white space
// may stand between its words, since a formatter may wrap the line there.
func findMarker(s, marker string) (start, size int) {
	first, second, spaced := strings.Cut(marker, " ")
	for from := 0; ; from = start + len(first) {
		n := strings.Index(s[from:], first)
		if n < 0 {
			return -1, 0
		}
		start = from + n
		if !spaced {
			return start, len(first)
		}
		after := s[start+len(first):]
		if rest := strings.TrimLeft(after, " \t\n"); len(rest) < len(after) && strings.HasPrefix(rest, second) {
			return start, len(s) - start - len(rest) + len(second)
		}
	}
}

// question returns what a marker asks, given the text before and after it, and how many
// bytes of after that took. The text is empty if the marker asks nothing.
func question(before, after string) (text string, size int) {
	bracketed := strs.HasAnySuffix(strings.TrimRight(before, "* "), "[", "【")
	rest := strings.TrimLeft(after, "* ")
	if closed, ok := strings.CutPrefix(rest, "]"); ok && bracketed {
		if asked, ok := strings.CutPrefix(strings.TrimLeft(closed, "*"), ":"); ok {
			return unwrap(asked), len(after)
		}
		// A bare marker that ends a statement questions that statement.
		statement := strings.TrimRight(before, "[* ")
		if strings.Trim(closed, "*. ") == "" && !strs.ContainsAny(strings.ToLower(tail(statement, 60)), "no ", "marker", "resolved", "remain", "none", "zero", "all ", "mark") {
			return plain(statement), len(after)
		}
		return "", 0
	}
	asked, separated := cutSeparator(rest)
	if !separated || !bracketed && (rest[0] != ':' || strings.HasSuffix(strings.ToLower(tail(before, 3)), "no ")) {
		return "", 0
	}
	end := len(asked)
	if bracketed {
		end = closingBracket(asked)
	}
	text = unwrap(strings.Trim(asked[:end], "* "))
	if lower := strings.ToLower(text); lower == "specific question" || lower == "none" || strings.Trim(text, ".…") == "" || strings.HasPrefix(lower, "resolved") {
		text = ""
	}
	return text, len(after) - len(asked) + end
}

func closingBracket(s string) int {
	depth := 0
	for i, r := range s {
		switch r {
		case '[', '【':
			depth++
		case ']', '】':
			depth--
			if depth < 0 {
				return i
			}
		}
	}
	return len(s)
}
