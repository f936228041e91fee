package spec

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// ident is an id as written: FR-001, NFR1.2, T012a, FR-AUTH-002, T-ERR.
type ident struct {
	text   string
	family string // its leading capitals
}

func (id ident) numbered() bool { return strings.ContainsAny(id.text, "0123456789") }

// hyphenAt returns the size of the hyphen at s[i], or 0.
func hyphenAt(s string, i int) int {
	switch {
	case i >= len(s):
		return 0
	case s[i] == '-':
		return 1
	case s[i] == 0xe2 && strs.HasAnyPrefix(s[i:], "\u2011", "\u2010"):
		return 3
	}
	return 0
}

// scanID reads the id at the start of s.
func scanID(s string) (ident, bool) {
	s = head(s, 64)
	n := span(s, 0, isUpper)
	if n == 0 || n > 8 || n == len(s) {
		return ident{}, false
	}
	family, end := s[:n], n
	switch {
	case isDigit(s[n]):
		end = scanPart(s, n)
	case strings.HasPrefix(s[n:], "–") && n+3 < len(s) && isDigit(s[n+3]): // an editor's idea of a hyphen
		end = scanPart(s, n+3)
	}
	if end < 0 {
		return ident{}, false
	}
	for {
		next := scanNextPart(s, end, family)
		if next < 0 {
			return ident{s[:end], family}, end > n
		}
		end = next
	}
}

// scanNextPart returns the end of a ".2", "-AUTH" or "-a" at s[i], or -1.
func scanNextPart(s string, i int, family string) int {
	if i+1 < len(s) && s[i] == '.' && !isUpper(s[i-1]) {
		if isDigit(s[i+1]) || isLower(s[i+1]) && span(s, i+1, isAlnum) == i+2 {
			return scanPart(s, i+1)
		}
		return -1
	}
	size := hyphenAt(s, i)
	if size == 0 {
		return -1
	}
	i += size
	if rest, same := strings.CutPrefix(s[i:], family); same && i > len(family)+size && (rest == "" || !isUpper(rest[0])) {
		return -1 // T001-T004 is a range
	}
	if i == len(family)+size && i < len(s) && isLower(s[i]) {
		return -1 // T-shirt
	}
	return scanPart(s, i)
}

// scanPart returns the end of one part of an id, or -1 if it is a word.
func scanPart(s string, i int) int {
	end := span(s, i, isAlnum)
	lower := 0
	for j := i; j < end; j++ {
		if isLower(s[j]) {
			lower++
		}
	}
	if end == i || lower > 2 || lower == 2 && !isDigit(s[i]) {
		return -1
	}
	return end
}

// nextID finds the first id that starts at or after s[from].
func nextID(s string, from int) (start int, id ident, ok bool) {
	for i := from; i+1 < len(s); i++ {
		if !isUpper(s[i]) || isLower(s[i+1]) {
			continue
		}
		if i > 0 && (isAlnum(s[i-1]) || s[i-1] == '_' && i > 1 && isAlnum(s[i-2])) {
			continue
		}
		if id, ok := scanID(s[i:]); ok {
			return i, id, true
		}
	}
	return 0, ident{}, false
}

// Key returns what the spellings of one id share: FR-001, FR1 and fr-01 have one key.
func Key(id string) string {
	key := make([]byte, 0, 32)
	afterNumber := false
	for i := 0; i < len(id); {
		switch c := id[i]; {
		case isDigit(c):
			end := span(id, i, isDigit)
			for i < end-1 && id[i] == '0' {
				i++
			}
			if afterNumber {
				key = append(key, '.')
			}
			key = append(key, id[i:end]...)
			i, afterNumber = end, true
		case isLetter(c):
			key = append(key, c&^0x20)
			i, afterNumber = i+1, false
		default:
			i++
		}
	}
	return string(key)
}

// lead is an id that opens a block, and how it is set.
type lead struct {
	ident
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

func cutLead(s string) (lead, bool) {
	bare := trimDecoration(s)
	id, ok := scanID(bare)
	if !ok {
		return lead{}, false
	}
	marks, rest := s[:len(s)-len(bare)], bare[len(id.text):]
	l := lead{ident: id, bold: strs.ContainsAny(marks, "**", "__"), struck: strings.Contains(marks, "~~")}
	closed := strings.TrimLeft(rest, "*_~`]】")
	if _, next := joinerAt(closed); next > 0 {
		other, ok := scanID(strings.TrimLeft(closed[next:], "*_`"))
		l.plural = ok && other.family == id.family || closed[0] != ' ' && next < len(closed) && isDigit(closed[next])
	}
	l.plural = l.plural || strs.HasAnyPrefix(closed, "'s", "’s")
	closers := rest[:len(rest)-len(closed)]
	if l.bold && !strs.ContainsAny(closers, "**", "__") {
		closed = strings.Replace(closed, "**", "", 1) // the bold takes in a title
	}
	if l.struck && !strings.Contains(closers, "~~") {
		closed = strings.Replace(closed, "~~", "", 1) // the stroke takes in the text
	}
	l.rest, l.punctuated = cutSeparator(closed)
	if !l.punctuated && strs.HasAnyPrefix(l.rest, "(", "[", "*(") {
		if end := strings.IndexAny(head(l.rest, 120), ")]"); end > 0 {
			_, l.punctuated = cutSeparator(strings.TrimLeft(l.rest[end+1:], "*_"))
		}
	}
	return l, true
}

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

type joiner int

const (
	listJoiner joiner = iota + 1
	rangeJoiner
)

var (
	rangeJoiners = []string{"...", "..", "…", "--", "–", "—", "-", "\u2011", "~", "～", "〜", "から", "至", "到", "through ", "thru ", "to ", "bis "}
	listJoiners  = []string{", and ", ", & ", ",", "/", "、", "，", "・", "&", "+", "and ", "or ", "und ", "et ", "と", "和", "與", "与", "및 "}
)

// joinerAt reads what stands between two ids of a list or a range, and returns
// where the second would start.
func joinerAt(s string) (joiner, int) {
	blank := func(c byte) bool { return c == ' ' || c == '\n' || c == '`' || c == '*' }
	i := span(s, 0, blank)
	if i == len(s) || s[i] == ':' || s[i] == ')' || strings.HasPrefix(s[i:], "->") || strings.HasPrefix(s[i:], "-->") {
		return 0, 0
	}
	for kind, words := range [...][]string{listJoiner: listJoiners, rangeJoiner: rangeJoiners} {
		for _, word := range words {
			if s[i] == word[0] && strings.HasPrefix(s[i:], word) {
				return joiner(kind), span(s, i+len(word), blank)
			}
		}
	}
	return 0, 0
}
