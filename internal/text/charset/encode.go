package charset

import (
	"bytes"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/encoding"
)

// Encode returns text, which is UTF-8 with LF line ends, in the file's own
// encoding and line ends. Lines that the file already has keep their bytes.
func (f File) Encode(text string) []byte {
	if f.newline == 0 {
		return []byte(text)
	}
	stored, before, after := f.lines(), strings.SplitAfter(f.Text, "\n"), strings.SplitAfter(text, "\n")
	source, usual := matchLines(before, after), f.lineEnd(stored)
	out := append(make([]byte, 0, len(f.body)+len(text)), f.bom...)
	for i, line := range after {
		if source[i] >= 0 {
			out = append(out, stored[source[i]]...)
			continue
		}
		if body, ended := strings.CutSuffix(line, "\n"); ended {
			line = body + usual
			if len(before) == len(after) { // edited in place
				line = body + f.lineEnd(stored[i:i+1])
			}
		}
		out = f.encode(out, line)
	}
	return out
}

// matchLines gives, for each line of after, an equal line of before or -1.
func matchLines(before, after []string) []int {
	source, unused := make([]int, len(after)), map[string][]int{}
	shift := len(before) - len(after)
	tail := len(after)
	for tail > max(0, -shift) && after[tail-1] == before[tail-1+shift] {
		tail--
		source[tail] = tail + shift
	}
	inPlace := func(i int) bool { return shift == 0 && before[i] == after[i] }
	for i, line := range before[:tail+shift] {
		if !inPlace(i) {
			unused[line] = append(unused[line], i)
		}
	}
	for i, line := range after[:tail] {
		switch equal := unused[line]; {
		case inPlace(i):
			source[i] = i
		case len(equal) > 0:
			source[i], unused[line] = equal[0], equal[1:]
		default:
			source[i] = -1
		}
	}
	return source
}

// encode appends text to out in the file's encoding.
func (f File) encode(out []byte, text string) []byte {
	switch f.charset {
	case utf16LE, utf16BE:
		order := f.order()
		for _, unit := range utf16.Encode([]rune(text)) {
			out = order.AppendUint16(out, unit)
		}
		return out
	case legacy:
		// Markdown shows a character reference as the character, so nothing is lost.
		if encoded, err := encoding.HTMLEscapeUnsupported(f.page.NewEncoder()).String(text); err == nil {
			text = encoded
		}
	}
	return append(out, text...)
}

// lines splits the stored bytes after each line end.
func (f File) lines() [][]byte {
	end := f.encode(nil, string(f.newline))
	var lines [][]byte
	start := 0
	for i := 0; i+len(end) <= len(f.body); i += len(end) {
		if bytes.HasPrefix(f.body[i:], end) {
			lines = append(lines, f.body[start:i+len(end)])
			start = i + len(end)
		}
	}
	return append(lines, f.body[start:])
}

// lineEnd is the one that most of the lines have.
func (f File) lineEnd(lines [][]byte) string {
	crlf, n := f.encode(nil, "\r\n"), 0
	for _, line := range lines {
		if bytes.HasSuffix(line, crlf) {
			n++
		}
	}
	if 2*n >= len(lines) {
		return "\r\n"
	}
	return string(f.newline)
}
