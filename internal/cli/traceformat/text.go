package traceformat

import (
	"bufio"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

const maxWording = 72 // characters shown of a requirement

type textWriter struct {
	View
	out     *bufio.Writer
	folders map[string]string // caches Display, which makes a system call each time
}

func (t textWriter) display(file string) string {
	dir := path.Dir(file)
	if t.folders[dir] == "" {
		t.folders[dir] = t.Display(dir)
	}
	return filepath.Join(t.folders[dir], path.Base(file))
}

func writeText(w *bufio.Writer, v View) error {
	t := textWriter{v, w, map[string]string{}}
	for _, f := range v.Features {
		t.feature(f)
	}
	for _, f := range v.Problems() {
		at := ""
		if f.File != "" {
			at = position(t.display(f.File), f.Line) + ": "
		}
		t.line("%s%s: %s [%s]", at, f.Severity, f.Message, f.Rule)
		t.line("    fix: %s", f.Fix)
		t.line("")
	}
	for _, gap := range v.Gaps {
		t.line("note: %s", gap)
	}
	t.line("%s", v.Summary())
	return nil
}

func (t textWriter) feature(f *trace.Feature) {
	t.line("%s: %s", t.Display(f.Dir), t.progressOf(f))
	if len(f.Because) > 0 {
		t.line("  concerned because %s", strings.Join(f.Because, "; "))
	}
	for _, edit := range f.Edits {
		t.row(edit.Row, editText(edit))
	}
	for _, row := range f.Rows {
		t.row(row, t.Label(shownState(row)))
	}
	for _, work := range f.Work {
		t.line("  %s  %s", taskName(work.Task), workText(work))
	}
	t.line("")
}

func (t textWriter) row(row trace.Row, state string) {
	t.line("  %s  %-15s  %s", row.ID, state, strs.Clip(row.Text, maxWording))
	link := func(link trace.Link) string {
		if link.Task != "" {
			return t.display(link.File) + " (named by " + link.Task + ")"
		}
		return position(t.display(link.File), link.Line)
	}
	t.list("tasks", lists.Map(row.Tasks, func(task trace.Task) string {
		if task.Done {
			return taskName(task) + " (done)"
		}
		return taskName(task)
	}))
	t.list("code", lists.Map(row.Code, link))
	t.list("tests", lists.Map(row.Tests, link))
	t.list("guess", lists.Map(row.Likely, func(link trace.Likely) string { return t.display(link.File) + " (" + wayTo(link) + ")" }))
}

func (t textWriter) list(label string, items []string) {
	if len(items) > 0 {
		t.line("      %-5s  %s", label, strings.Join(items, ", "))
	}
}

// line prints one line that cannot steer a terminal or a CI runner, whatever the files say.
func (t textWriter) line(layout string, args ...any) {
	fmt.Fprintln(t.out, format.LogSafeLine(fmt.Sprintf(layout, args...)))
}
