package spec

import "strings"

// Encode returns text, which is UTF-8 with LF line ends, in the document's own
// encoding and line ends. Lines that the document already has keep their bytes.
func (d *Document) Encode(text string) []byte {
	s := d.storage
	if s.newline == 0 {
		return []byte(text)
	}
	stored, before, after := s.lines(), strings.SplitAfter(d.Text, "\n"), strings.SplitAfter(text, "\n")
	source, usual := matchLines(before, after), s.lineEnd(stored)
	out := append(make([]byte, 0, len(s.body)+len(text)), s.bom...)
	for i, line := range after {
		if source[i] >= 0 {
			out = append(out, stored[source[i]]...)
			continue
		}
		if body, ended := strings.CutSuffix(line, "\n"); ended {
			line = body + usual
			if len(before) == len(after) { // edited in place
				line = body + s.lineEnd(stored[i:i+1])
			}
		}
		out = s.encode(out, line)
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
