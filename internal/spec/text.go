package spec

import "strings"

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isUpper(c byte) bool  { return 'A' <= c && c <= 'Z' }
func isLower(c byte) bool  { return 'a' <= c && c <= 'z' }
func isLetter(c byte) bool { return isUpper(c) || isLower(c) }
func isAlnum(c byte) bool  { return isLetter(c) || isDigit(c) }

func isNumber(s string) bool { return s != "" && span(s, 0, isDigit) == len(s) }

// span returns the end of the run of bytes, from i on, that pass the test.
func span(s string, i int, test func(byte) bool) int {
	for i < len(s) && test(s[i]) {
		i++
	}
	return i
}

// head and tail bound the text that is searched around an id, which keeps long
// lines linear.
func head(s string, n int) string { return s[:min(n, len(s))] }
func tail(s string, n int) string { return s[max(0, len(s)-n):] }

// unwrap returns s on one line, without space at either end.
func unwrap(s string) string { return strings.TrimSpace(strings.ReplaceAll(s, "\n", " ")) }

// plain returns s on one line without bold and code marks.
func plain(s string) string {
	if strings.ContainsAny(s, "*`") {
		s = strings.ReplaceAll(strings.ReplaceAll(s, "*", ""), "`", "")
	}
	return unwrap(s)
}

// cutLabel splits "**Label**: value", "**Label:** value" and "Label: value".
func cutLabel(s string) (label, value string, ok bool) {
	colon := strings.IndexByte(head(s, 120), ':')
	if colon <= 0 || strings.Contains(s[:colon], "\n") {
		return "", "", false
	}
	value = s[colon+1:]
	if marks := strings.TrimLeft(value, "*_"); marks == "" || marks[0] == ' ' || marks[0] == '\n' || marks[0] >= 0x80 {
		value = marks
	}
	return strings.Trim(s[:colon], "*_ "), strings.TrimSpace(value), true
}

// cutNumber splits a leading "2" or "2.3.1" from s.
func cutNumber(s string) (number, rest string) {
	i := span(s, 0, isDigit)
	for i > 0 && i+1 < len(s) && s[i] == '.' && isDigit(s[i+1]) {
		i = span(s, i+1, isDigit)
	}
	return s[:i], s[i:]
}

// Cells splits a table row.
func (b *Block) Cells() []string {
	row := strings.TrimSuffix(strings.TrimPrefix(b.Text, "|"), "|")
	cells, start := make([]string, 0, strings.Count(row, "|")+1), 0
	for i := range len(row) {
		if row[i] == '|' && (i == 0 || row[i-1] != '\\') {
			cells = append(cells, strings.TrimSpace(row[start:i]))
			start = i + 1
		}
	}
	return append(cells, strings.TrimSpace(row[start:]))
}
