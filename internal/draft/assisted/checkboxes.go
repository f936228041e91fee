package assisted

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

var boxLabel = lazy.MustCompile(`^[~*]*(\d+(?:\.\d+)+)|^\*\*([^*]+)\*\*`)

// boxName returns what a checkbox keeps when it is reworded: its id, its dotted
// number or its bold label. It returns "" if there is none.
func boxName(text string) string {
	if id, _ := spec.LeadingID(strings.TrimLeft(text, "~*")); id.Numbered() {
		return id.Text
	}
	if m := boxLabel.FindStringSubmatch(text); m != nil {
		return m[1] + m[2]
	}
	return ""
}

func boxesOf(doc *spec.Document) []item {
	var boxes []item
	for _, b := range doc.Blocks {
		if b.Boxed && !b.Quoted {
			boxes = append(boxes, item{Place: spec.Place{File: doc.Path, Line: b.Line, EndLine: b.Last}, id: boxName(b.Text), text: b.Text, done: b.Ticked})
		}
	}
	return boxes
}

// keepTicks gives every checkbox in a file the mark that it had, clears the new ones, and
// restores a ticked one that was dropped. It must run after keepIDs.
func (v *version) keepTicks(file string) error {
	doc, err := v.document(file)
	if err != nil {
		return err
	}
	var before []item
	if original := v.Original(file); original != nil {
		before = boxesOf(original)
	}
	after := boxesOf(doc)
	origin := pairUp(before, after,
		func(a, b item) bool { return a.text == b.text },
		func(a, b item) bool { return a.id != "" && a.id == b.id },
		func(a, b item) bool {
			return a.id == "" && b.id == "" && trigramsOf(a.text).similarity(trigramsOf(b.text)) >= nearlySame
		})

	old, lines := strings.Split(v.OriginalText(file), "\n"), strings.Split(doc.Text, "\n")
	editor := edit.New(doc)
	for j, now := range after {
		box := "[ ]"
		if origin[j] >= 0 {
			box = spec.Checkbox(old[before[origin[j]].Line-1])
		}
		line := lines[now.Line-1]
		if written := spec.Checkbox(line); written != box && written != "" && box != "" {
			editor.Replace(spec.Place{Line: now.Line, EndLine: now.Line}, strings.Replace(line, written, box, 1))
		}
	}
	for i, was := range before {
		if was.done && !slices.Contains(origin, i) {
			v.reinsert(editor, pairing{before, after, origin}, i, old[was.Line-1:was.Line+strings.Count(was.text, "\n")])
			v.note("The ticked item %q was kept although the model dropped it.", excerpt(was.text))
		}
	}
	v.Apply(editor)
	return nil
}

// confirmTicks rejects the version if a task's done state has changed. That catches the
// tasks that are marked by other means than a checkbox.
func (v *version) confirmTicks() error {
	after, err := v.items(tasksOf)
	before := tasksOf(v.writer.before)
	origin := pairUp(before, after, func(a, b item) bool { return a.id == b.id })
	for j, now := range after {
		if now.done != (origin[j] >= 0 && before[origin[j]].done) {
			return unusable("it changes whether %s is done, which only people may do", now.id)
		}
	}
	return err
}

// htmlComment matches a comment's delimiters. It is applied only to lines on which
// the spec reader has found a comment, so it need not know about code.
var htmlComment = lazy.MustCompile(`(?s)<!--.*?-->`)

// dropNewComments removes the HTML comments that the model added. A reviewer
// would not see them, and one could be a waiver.
func (v *version) dropNewComments(file string) error {
	doc, err := v.document(file)
	if err != nil {
		return err
	}
	allowed := htmlComment.FindAllString(v.OriginalText(file), -1)
	lines := strings.Split(doc.Text, "\n")
	editor := edit.New(doc)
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
		kept = strings.Join(trimBlank(strings.Split(strings.TrimRight(kept, " "), "\n")), "\n")
		if kept == "" && run.Line > 1 && isBlank(lines[run.Line-2]) && run.EndLine < len(lines) && isBlank(lines[run.EndLine]) {
			run.Line-- // so that no two blank lines are left together
		}
		editor.Replace(run, kept)
	}
	v.Apply(editor)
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
