package checkformat

import (
	"bufio"
	"fmt"
	"io/fs"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/spec"
)

const maxExcerpt = 160 // characters shown of the offending line

// style is the parameter of an ANSI escape sequence that sets colour or weight.
type style string

const (
	bold  style = "1"
	faint style = "2"
)

var severityStyles = map[check.Severity]style{check.Error: "1;31", check.Warning: "1;33", check.Notice: "1;36"}

type textWriter struct {
	*bufio.Writer
	color bool
	repo  *Repository
	lines map[string][]string // by file
}

func writeText(w *bufio.Writer, r Report) error {
	for _, repo := range r.Repositories {
		t := textWriter{Writer: w, color: r.Color, repo: repo, lines: map[string][]string{}}
		for _, finding := range repo.Policy {
			t.finding(finding)
		}
		for _, result := range repo.Results {
			t.feature(result)
		}
	}
	fmt.Fprintln(w, r.summary(format.LogSafeLine(r.Base)))
	return nil
}

func (t textWriter) feature(result *check.Result) {
	fmt.Fprintf(t, "%s: %s\n", t.paint(bold, format.LogSafeLine(t.repo.Display(result.Feature.Dir))), progress(result))
	if len(result.Findings) > 0 {
		fmt.Fprintln(t)
	}
	for _, finding := range result.Findings {
		t.finding(finding)
	}
	for _, waiver := range result.Waived {
		line := fmt.Sprintf("%s: waived: %s [%s]", t.position(waiver.Finding.Place), format.LogSafe(waiver.Reason), waiver.Finding.Rule)
		fmt.Fprintln(t, t.paint(faint, line))
	}
	if len(result.Waived) > 0 {
		fmt.Fprintln(t)
	}
}

func (t textWriter) finding(f check.Finding) {
	fmt.Fprintf(t, "%s: %s: %s %s\n",
		t.paint(bold, t.position(f.Place)), t.paint(severityStyles[f.Severity], string(f.Severity)),
		format.LogSafe(f.Message), t.paint(faint, "["+f.Rule+"]"))
	if line := t.excerpt(f.Place); line != "" {
		fmt.Fprintf(t, "%s %s\n", t.paint(faint, fmt.Sprintf("%6d |", f.Line)), line)
	}
	fmt.Fprintf(t, "%s %s\n\n", t.paint(faint, "    fix:"), format.LogSafe(f.Fix))
}

func (t textWriter) position(at spec.Place) string {
	return fmt.Sprintf("%s:%d", format.LogSafeLine(t.repo.Display(at.File)), max(at.Line, 1))
}

func (t textWriter) excerpt(at spec.Place) string {
	lines, ok := t.lines[at.File]
	if !ok {
		lines = readLines(t.repo.FS, at.File)
		t.lines[at.File] = lines
	}
	if at.Line < 1 || at.Line > len(lines) {
		return ""
	}
	line := strings.TrimRight(lines[at.Line-1], " \t")
	if short := fmt.Sprintf("%.*s", maxExcerpt, line); short != line {
		line = short + "…"
	}
	return format.LogSafe(line)
}

// readLines returns a file's decoded lines, or nil if it cannot be read. A finding
// reports that already.
func readLines(fsys fs.FS, file string) []string {
	if info, err := fs.Stat(fsys, file); err != nil || info.Size() > spec.MaxFileSize {
		return nil
	}
	raw, err := fs.ReadFile(fsys, file)
	if err != nil {
		return nil
	}
	doc, err := spec.Parse(file, raw)
	if err != nil {
		return nil
	}
	return strings.Split(doc.Text, "\n")
}

func (t textWriter) paint(s style, text string) string {
	if !t.color {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}
