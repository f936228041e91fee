package spec

import (
	"regexp"
	"strings"
)

// checkbox matches a box as it may stand in the file, full-width or padded.
var checkbox = regexp.MustCompile(`[\[［]([\pZ\s]*(?:[xXｘＸх]|[^\pL\pN\pZ\s\]］]\x{fe0f}?)?[\pZ\s]*)[\]］]`)

// SetDone returns the task list with the boxes of the given tasks ticked or
// cleared, and every other byte as it was. A task without a checkbox is left
// alone. The content is nil if there is no task list.
func (f *Feature) SetDone(done map[string]bool) (content []byte, changed bool) {
	if f.TaskList == nil {
		return nil, false
	}
	text := f.TaskList.Text
	tick := "x"
	if strings.Count(text, "[X]") > strings.Count(text, "[x]") {
		tick = "X"
	}
	lines := strings.Split(text, "\n")
	for _, t := range f.Tasks {
		want, asked := done[t.ID]
		if !asked || want == t.Done || t.boxLine == 0 || t.ID == "" {
			continue
		}
		line, mark := lines[t.boxLine-1], " "
		if want {
			mark = tick
		}
		if box := checkbox.FindStringSubmatchIndex(line); box != nil {
			lines[t.boxLine-1], changed = line[:box[2]]+mark+line[box[3]:], true
		}
	}
	return f.TaskList.Encode(strings.Join(lines, "\n")), changed
}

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
