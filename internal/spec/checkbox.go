package spec

import (
	"regexp"
	"strings"
)

var (
	// checkbox matches a box as it may stand in a file, full-width or padded.
	checkbox = regexp.MustCompile(`[\[［][\pZ\s]*(?:[xXｘＸх]|[^\pL\pN\pZ\s\]］]\x{fe0f}?)?[\pZ\s]*\\?[\]］]`)
	// letterBox matches a box that holds a letter of another script, such as [済].
	// That is a checkbox only at the start of an item.
	letterBox = regexp.MustCompile(`^[^\pL\[［]*([\[［][^\x00-\x7f][\]］])`)
	// glyphBox matches a box that is one character, as word processors save it.
	glyphBox = regexp.MustCompile(`^[^\pL\[［]*([☐☑☒])`)
)

// Checkbox returns the first checkbox on a line of a file, with its brackets,
// or "" if there is none.
func Checkbox(line string) string {
	for _, box := range [...]*regexp.Regexp{glyphBox, letterBox} {
		if m := box.FindStringSubmatch(line); m != nil {
			return m[1]
		}
	}
	return checkbox.FindString(line)
}

// SetCheckbox returns line with mark, such as "x" or " ", between the brackets
// of its [Checkbox].
func SetCheckbox(line, mark string) string {
	box := []rune(Checkbox(line))
	switch {
	case len(box) == 0:
		return line
	case len(box) == 1 && mark == " ":
		return strings.Replace(line, string(box), "☐", 1)
	case len(box) == 1:
		return strings.Replace(line, string(box), "☒", 1)
	case box[len(box)-2] == '\\':
		mark += `\`
	}
	return strings.Replace(line, string(box), string(box[0])+mark+string(box[len(box)-1]), 1)
}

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
		mark := " "
		if want {
			mark = tick
		}
		lines[t.boxLine-1] = SetCheckbox(lines[t.boxLine-1], mark)
	}
	edited := strings.Join(lines, "\n")
	return f.TaskList.Encode(edited), edited != text
}
