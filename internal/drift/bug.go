package drift

import (
	"cmp"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Bug is a report in its author's words.
type Bug struct {
	Number int
	URL    string
	Title  string
	Typed  string // the error text given with the command
	Body   string // the description and the discussion
}

// errorLength is how much of an error's line is recorded.
const errorLength = 300

var (
	errorStart = lazy.MustCompile(`\b(panic|fatal error|[Ee]rror|ERROR|FATAL)(\[\w+\])?: +\S|[\w.$]*\w(Error|Exception)( \[\w+\])?(: +\S|\s*$)`)
	// rustPanic has its message on the next line.
	rustPanic = lazy.MustCompile(`\bpanicked at (?:\S+:\s*\n\s*)?(.+)`)
	frameLine = lazy.MustCompile(`^\s*(at |File "|goroutine \d|Traceback |\d+: |/\S+:\d+|\S+\(.*\)\s*$)`)
)

func (b Bug) text() string {
	return prose.Visible(b.Typed) + "\n\n" + prose.Visible(b.Body) + "\n\n" + b.Title
}

// errorLine is the line that says what went wrong, without a log's prefix. It is
// empty if the report quotes no error.
func (b Bug) errorLine() string {
	text := b.text()
	if m := rustPanic.FindStringSubmatch(text); m != nil {
		return markdown.ClipWords(m[1], errorLength)
	}
	var found string
	for line := range strings.Lines(text) {
		if at := errorStart.FindStringIndex(line); at != nil {
			found = line[at[0]:]
			break
		}
	}
	typed, _, _ := strings.Cut(withoutFrames(prose.Visible(b.Typed)), "\n")
	return markdown.ClipWords(strs.OneLine(cmp.Or(found, typed)), errorLength)
}

// withoutFrames removes the lines of stack traces, which would outnumber the words of a report.
func withoutFrames(text string) string {
	var kept strings.Builder
	for line := range strings.Lines(text) {
		if !frameLine.MatchString(line) && markdown.OpeningFence(line) == "" {
			kept.WriteString(line)
		}
	}
	return strings.TrimSpace(kept.String())
}

// varying is what differs between two reports of one error: addresses, ids, times and folders.
var varying = lazy.MustCompile(`\S*[/\\]|\b[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|\w*\d\w*|[^\pL]`)

// signature is what two reports of one error share.
func signature(errorLine string) string {
	return varying.ReplaceAllString(strings.ToLower(errorLine), "")
}
