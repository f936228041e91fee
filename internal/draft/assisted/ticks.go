package assisted

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

var (
	checkbox = lazy.MustCompile(`[\[［][^\]］]*[\]］]`)
	// boxName is what a box keeps when it is reworded: an id, a number or a bold label.
	boxName     = lazy.MustCompile(`^[~*]*(` + anyID.String() + `|\d+(?:\.\d+)+)|^\*\*([^*]+)\*\*`)
	htmlComment = lazy.MustCompile(`(?s)<!--.*?-->`)
)

func boxesOf(doc *spec.Document) []item {
	var boxes []item
	for _, b := range doc.Blocks {
		if b.Boxed && !b.Quoted {
			box := item{Place: spec.Place{File: doc.Path, Line: b.Line, EndLine: b.Last}, text: b.Text, done: b.Ticked}
			if m := boxName.FindStringSubmatch(b.Text); m != nil {
				box.id = m[1] + m[2]
			}
			boxes = append(boxes, box)
		}
	}
	return boxes
}

// keepTicks gives every box in a file the mark that it had, clears the new
// ones, and puts back a ticked one that was dropped. Ids are right by now.
func (v *version) keepTicks(file string) error {
	doc, err := v.document(file)
	if err != nil {
		return err
	}
	var before []item
	if original := v.job.originals[file]; original != nil {
		before = boxesOf(original)
	}
	after := boxesOf(doc)
	origin := pairUp(before, after,
		func(a, b item) bool { return a.text == b.text },
		func(a, b item) bool { return a.id != "" && a.id == b.id },
		func(a, b item) bool {
			return a.id == "" && b.id == "" && wordingOf(a.text).likeness(wordingOf(b.text)) >= twins
		})

	old, lines := strings.Split(v.job.original(file), "\n"), strings.Split(doc.Text, "\n")
	for j, box := range after {
		mark := "[ ]"
		if origin[j] >= 0 {
			mark = checkbox.FindString(old[before[origin[j]].Line-1])
		}
		line := lines[box.Line-1]
		lines[box.Line-1] = strings.Replace(line, checkbox.FindString(line), mark, 1)
	}
	v.files[file] = strings.Join(lines, "\n")

	var patches []patch
	for i, was := range before {
		if was.done && !slices.Contains(origin, i) {
			patches = append(patches, v.placeFor(i, before, after, origin, old[was.Line-1:was.Line+strings.Count(was.text, "\n")]))
			v.note("The ticked item %q was kept although the model dropped it.", shorten(was.text))
		}
	}
	v.patch(patches)
	return nil
}

// confirmTicks covers the tasks that are marked done by other means than a box.
func (v *version) confirmTicks() error {
	after, err := v.items(tasksOf)
	before := tasksOf(v.job.before)
	origin := pairUp(before, after, func(a, b item) bool { return a.id == b.id })
	for j, now := range after {
		if now.done != (origin[j] >= 0 && before[origin[j]].done) {
			return unusable("it changes whether %s is done, which only people may do", now.id)
		}
	}
	return err
}

// dropNewComments removes the HTML comments that the model added. A reviewer
// would not see them, and one could be a waiver.
func (v *version) dropNewComments(file string) error {
	doc, err := v.document(file)
	if err != nil {
		return err
	}
	allowed := htmlComment.FindAllString(v.job.original(file), -1)
	lines := strings.Split(doc.Text, "\n")
	var patches []patch
	for _, run := range commentLines(doc) {
		text := strings.Join(lines[run.Line-1:run.EndLine], "\n")
		kept := htmlComment.ReplaceAllStringFunc(text, func(comment string) string {
			i := slices.Index(allowed, comment)
			if i < 0 {
				return ""
			}
			allowed = slices.Delete(allowed, i, i+1)
			return comment
		})
		if kept == text {
			continue
		}
		p := patch{file, run.Line - 1, run.EndLine, trimBlank(strings.Split(strings.TrimRight(kept, " "), "\n"))}
		if len(p.lines) == 0 && p.start > 0 && isBlank(lines[p.start-1]) && p.end < len(lines) && isBlank(lines[p.end]) {
			p.end++
		}
		patches = append(patches, p)
	}
	v.patch(patches)
	return nil
}

// commentLines returns the runs of lines that hold comments, without overlap.
func commentLines(doc *spec.Document) []spec.Place {
	var runs []spec.Place
	for _, c := range doc.Comments {
		if last := len(runs) - 1; last >= 0 && c.Line <= runs[last].EndLine {
			runs[last].EndLine = max(runs[last].EndLine, c.EndLine)
		} else {
			runs = append(runs, c.Place)
		}
	}
	return runs
}
