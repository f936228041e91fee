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
