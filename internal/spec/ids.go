package spec

import (
	"iter"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// ID is the id of a requirement, criterion, story, task or checklist item, as
// written: FR-001, NFR1.2, T012a, FR-AUTH-002, T-ERR.
//
// An id is a family of up to eight capitals and then one or more parts, joined
// by hyphens or dots. A part is never a word in lower case, so "T-shirt" is no
// id and "FR-003-renews" holds FR-003. The grammar knows only the shape: UTF-8
// has it too, and callers tell the two apart by family or by looking the id up.
type ID struct {
	Text   string
	Family string // the leading capitals
}

// Numbered reports whether the id has a digit, as T-ERR has not.
func (id ID) Numbered() bool { return strings.ContainsAny(id.Text, digitChars) }

// Hyphenated reports whether a hyphen follows the family: FR-001, but not FR001.
func (id ID) Hyphenated() bool {
	return len(id.Text) > len(id.Family) && !isAlnum(id.Text[len(id.Family)])
}

const (
	digitChars      = "0123456789"
	maxIDLength     = 64
	maxFamilyLength = 8
)

// ParseID reads s as one numbered id that a person typed, in any case: FR-003,
// fr-3, FR3. Text keeps the spelling of s, and Family is in capitals.
func ParseID(s string) (ID, bool) {
	if id, ok := LeadingID(s); ok && id.Text == s {
		return id, id.Numbered()
	}
	// In capitals any word is a valid part, so only one letter may follow the last number.
	id, ok := LeadingID(strings.ToUpper(s))
	_, number, suffix := SplitID(s)
	if !ok || len(id.Text) != len(s) || number == "" || len(suffix) > 1 {
		return ID{}, false
	}
	return ID{Text: s, Family: id.Family}, true
}

// AllIDs yields each id in text, of whatever family, with its offset. Of a range
// it yields the two ends.
func AllIDs(text string) iter.Seq2[int, ID] {
	return func(yield func(int, ID) bool) {
		for from := 0; ; {
			start, id, ok := nextID(text, from)
			if !ok || !yield(start, id) {
				return
			}
			from = start + len(id.Text)
		}
	}
}

// FindIDs is [AllIDs] for the numbered ids alone, so it passes over words such as READ-ONLY.
func FindIDs(text string) iter.Seq2[int, ID] {
	return func(yield func(int, ID) bool) {
		for start, id := range AllIDs(text) {
			if id.Numbered() && !yield(start, id) {
				return
			}
		}
	}
}

// ReplaceIDs returns text with each id that [FindIDs] finds replaced by the result of replace.
func ReplaceIDs(text string, replace func(ID) string) string {
	var b strings.Builder
	copied := 0
	for start, id := range FindIDs(text) {
		b.WriteString(text[copied:start])
		b.WriteString(replace(id))
		copied = start + len(id.Text)
	}
	return b.String() + text[copied:]
}

// SplitID splits an id around its last number: FR-003a is "FR-", "003" and "a".
// An id without a number is all suffix.
func SplitID(id string) (stem, digits, suffix string) {
	end := strings.LastIndexAny(id, digitChars) + 1
	start := len(strings.TrimRight(id[:end], digitChars))
	return id[:start], id[start:end], id[end:]
}

// Family returns the leading letters of an id in capitals, or "" for a number such as 2.3.
func Family(id string) string { return strings.ToUpper(id[:span(id, 0, isLetter)]) }

// IsRequirementFamily reports whether ids of the family are always requirements.
// A spec may define requirements in other families too.
func IsRequirementFamily(family string) bool {
	return family == "FR" || family == "NFR" || family == "REQ" || family == "RF" || family == "RNF"
}

// IsDottedID reports whether s is an id as Kiro and OpenSpec write them, which
// has no family: 2.3, 2.3.1 or 2.3a.
func IsDottedID(s string) bool {
	number, rest := cutNumber(s)
	return strings.Contains(number, ".") && (rest == "" || len(rest) == 1 && isLetter(rest[0]))
}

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

// LeadingID reads the id at the start of s, numbered or not.
func LeadingID(s string) (ID, bool) {
	s = head(s, maxIDLength)
	n := span(s, 0, isUpper)
	if n == 0 || n > maxFamilyLength || n == len(s) {
		return ID{}, false
	}
	family, end := s[:n], n
	switch {
	case isDigit(s[n]):
		end = scanPart(s, n)
	case strings.HasPrefix(s[n:], "–") && n+3 < len(s) && isDigit(s[n+3]): // an en dash, which editors put in place of a hyphen
		end = scanPart(s, n+3)
	}
	if end < 0 {
		return ID{}, false
	}
	for {
		next := scanNextPart(s, end, family)
		if next < 0 {
			return ID{s[:end], family}, end > n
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
	if i+1 < len(s) && s[i] == '_' && isTaskFamily(family) && isLower(s[i+1]) && span(s, i+1, isAlnum) == i+2 && !strings.HasPrefix(s[i+2:], "_") {
		return i + 2 // T104_a
	}
	size := hyphenAt(s, i)
	if size == 0 {
		return -1
	}
	i += size
	if end := span(s, i, isLetter); i == len(family)+size && isDefinitionFamily(family) && end > i && isUpper(s[i]) && end+1 < len(s) && s[end] == '-' && isDigit(s[end+1]) {
		return end // FR-Release-01
	}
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
func nextID(s string, from int) (start int, id ID, ok bool) {
	for i := from; i+1 < len(s); i++ {
		if !isUpper(s[i]) || isLower(s[i+1]) {
			continue
		}
		if i > 0 && (isAlnum(s[i-1]) || s[i-1] == '_' && i > 1 && isAlnum(s[i-2])) {
			continue
		}
		if id, ok := LeadingID(s[i:]); ok {
			return i, id, true
		}
	}
	return 0, ID{}, false
}

// Key returns the form in which ids are compared: FR-001, FR1 and fr-01 have one key.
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

// joiner is the kind of text that stands between two ids.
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
