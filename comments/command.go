// Package comments handles comment text. [Parse] finds the slash commands that
// come in. All that goes out is [Markdown], which [Format] and [Render] make by
// escaping whatever is not Markdown already. A [Marker] hides a fact in it for
// a later job to read.
package comments

import (
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/text/markdown"
)

// Call is one slash command as typed. It is stored with its job, as JSON.
type Call struct {
	Name string `json:"name"`           // lower case, without a prefix
	Args string `json:"args,omitempty"` // the rest of its line and the lines after it
	Bare bool   `json:"bare,omitempty"` // typed as /name, which policy can turn off
}

// Parse finds the commands in a comment: those that begin a line outside
// quotes, code and HTML comments, and whose name known accepts. A command's
// arguments run to the next command.
func Parse(comment string, known func(name string) bool) []Call {
	lines := splitLines(comment)
	found := findCommands(lines, known)
	var calls []Call
	for i, command := range found {
		end := len(lines)
		if i+1 < len(found) {
			end = found[i+1].line
		}
		call := command.Call
		call.Args = strings.TrimRightFunc(call.Args+"\n"+strings.Join(lines[command.line+1:end], "\n"), unicode.IsSpace)
		calls = append(calls, call)
	}
	return calls
}

// WithoutCommands is the comment less the lines that Parse takes for commands.
func WithoutCommands(comment string, known func(name string) bool) string {
	lines := splitLines(comment)
	var kept []string
	next := 0
	for _, command := range findCommands(lines, known) {
		kept = append(kept, lines[next:command.line]...)
		next = command.line + 1
	}
	return strings.TrimSpace(strings.Join(append(kept, lines[next:]...), "\n"))
}

// BeforeCommands is what a comment says above its first command: all of it if it has none.
func BeforeCommands(comment string, known func(name string) bool) string {
	lines := splitLines(comment)
	if found := findCommands(lines, known); len(found) > 0 {
		lines = lines[:found[0].line]
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func splitLines(comment string) []string {
	return strings.Split(lineEnds.Replace(comment), "\n")
}

type commandLine struct {
	Call
	line int
}

func findCommands(lines []string, known func(string) bool) []commandLine {
	var found []commandLine
	var live []string
	for i, line := range lines {
		call, ok := readCall(line)
		if !ok || !known(call.Name) {
			continue
		}
		// Most comments hold no command, and never pay for parsing Markdown.
		if live == nil {
			live = strings.Split(markdown.BlankCodeAndHTML(strings.Join(lines, "\n")), "\n")
		}
		if strings.HasPrefix(strings.TrimLeftFunc(live[i], isBlank), "/") {
			found = append(found, commandLine{call, i})
		}
	}
	return found
}

// readCall reads "/name", "/speckit.name" or "/specbot name" at a line's start.
func readCall(line string) (Call, bool) {
	rest, ok := strings.CutPrefix(strings.TrimLeftFunc(line, isBlank), "/")
	if !ok {
		return Call{}, false
	}
	word, rest := cutWord(rest)
	if word == "specbot" {
		word, rest = cutWord(rest)
		if word == "" {
			word = "help"
		}
		return Call{Name: word, Args: rest}, true
	}
	name, prefixed := strings.CutPrefix(word, "speckit.")
	return Call{Name: name, Args: rest, Bare: !prefixed}, true
}

func cutWord(s string) (word, rest string) {
	end := strings.IndexFunc(s, isBlank)
	if end < 0 {
		end = len(s)
	}
	return strings.TrimSuffix(strings.ToLower(s[:end]), ":"), strings.TrimLeftFunc(s[end:], isBlank)
}

func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b'
}
