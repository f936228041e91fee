package spec

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// lead is an id that opens a block, with its formatting and the text after it.
type lead struct {
	ID
	rest       string
	bold       bool
	struck     bool
	punctuated bool // a colon, dash or full stop parts it from the text
	plural     bool // the first of a list or range
}

// trimDecoration removes the marks and emoji that may stand before an id.
func trimDecoration(s string) string {
	if s == "" || isAlnum(s[0]) {
		return s
	}
	if strings.HasPrefix(s, "<a ") {
		if _, rest, ok := strings.Cut(s, "</a>"); ok {
			s = rest
		}
	}
	return strings.TrimLeftFunc(s, func(r rune) bool {
		return strings.ContainsRune("*_~`[【 \\", r) || r >= 0x2190 && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// cutLead reads the id that opens s, after any formatting.
func cutLead(s string) (lead, bool) {
	bare := trimDecoration(s)
	id, ok := LeadingID(bare)
	if !ok {
		return lead{}, false
	}
	marks, rest := s[:len(s)-len(bare)], bare[len(id.Text):]
	l := lead{ID: id, bold: strs.ContainsAny(marks, "**", "__"), struck: strings.Contains(marks, "~~")}
	closed := strings.TrimLeft(rest, "*_~`]】")
	if _, next := joinerAt(closed); next > 0 {
		other, ok := LeadingID(strings.TrimLeft(closed[next:], "*_`"))
		l.plural = ok && other.Family == id.Family || closed[0] != ' ' && next < len(closed) && isDigit(closed[next])
	}
	l.plural = l.plural || strs.HasAnyPrefix(closed, "'s", "’s")
	closers := rest[:len(rest)-len(closed)]
	if l.bold && !strs.ContainsAny(closers, "**", "__") {
		closed = strings.Replace(closed, "**", "", 1) // the bold takes in a title
	}
	if l.struck && !strings.Contains(closers, "~~") {
		closed = strings.Replace(closed, "~~", "", 1) // the strike-through goes on over the text
	}
	l.rest, l.punctuated = cutSeparator(closed)
	if !l.punctuated && strs.HasAnyPrefix(l.rest, "(", "[", "*(") {
		if end := strings.IndexAny(head(l.rest, 120), ")]"); end > 0 {
			_, l.punctuated = cutSeparator(strings.TrimLeft(l.rest[end+1:], "*_"))
		}
	}
	return l, true
}

// cutSeparator removes a leading colon, dash or full stop, and reports whether there was
// one.
func cutSeparator(s string) (string, bool) {
	s = strings.TrimLeft(s, " \t")
	r, size := utf8.DecodeRuneInString(s)
	dashed := strings.ContainsRune("-–—.·|)", r) && (len(s) == size || s[size] == ' ' || s[size] == '\n' || r == '—')
	if strings.HasPrefix(s, "-- ") {
		size, dashed = 2, true
	}
	if r == ':' || dashed {
		return strings.TrimLeft(s[size:], " \t\n"), true
	}
	return s, false
}
