// Package markdown removes or blanks the parts of a Markdown text that are not
// its author's own prose: code, HTML comments and quotations. The functions
// named Blank keep every offset and line where it was.
//
// Only [BlankCodeAndHTML] runs a full parser, whose nesting is [Limited]. The
// rest scan lines.
package markdown

import "strings"

// Comments returns the HTML comments in source, with their delimiters. One that
// stands in a code span or a fence is not a comment, and one that is never closed
// runs to the end.
func Comments(source string) []string {
	var found []string
	ReplaceComments(source, func(comment string) string {
		found = append(found, comment)
		return ""
	})
	return found
}

// ReplaceComments replaces each of source's [Comments] with what replace returns for it.
func ReplaceComments(source string, replace func(comment string) string) string {
	if !strings.Contains(source, "<!--") {
		return source
	}
	var out strings.Builder
	fence := ""
	copied, lineEnd := 0, 0 // offsets in source
	for line := range strings.Lines(source) {
		lineStart := lineEnd
		lineEnd += len(line)
		if copied <= lineStart { // the line does not start in a comment
			var fenced bool
			fence, fenced = followFence(fence, line)
			if fenced {
				continue
			}
		}
		from := max(copied, lineStart)
		prose := BlankCodeSpans(source[min(from, lineEnd):lineEnd])
		for copied < lineEnd {
			skip := max(0, copied-from)
			n := strings.Index(prose[skip:], "<!--")
			if n < 0 {
				break
			}
			start := from + skip + n
			comment := leadingComment(source[start:])
			out.WriteString(source[copied:start] + replace(comment))
			copied = start + len(comment)
		}
	}
	return out.String() + source[copied:]
}

// leadingComment returns the comment that s opens with.
func leadingComment(s string) string {
	_, after, _ := strings.Cut(s[len("<!--"):], "-->")
	return s[:len(s)-len(after)]
}

// StripComments returns source without its [Comments].
func StripComments(source string) string {
	return ReplaceComments(source, func(string) string { return "" })
}

// StripFencesAndQuotes returns what the author of a description or a commit
// message says themselves: source without fenced code, quoted lines and HTML
// comments. Code spans and indented lines stay, since people write ids in the
// former and git indents the messages of squashed commits.
func StripFencesAndQuotes(source string) string {
	var out strings.Builder
	fence, fenced := "", false
	for line := range strings.Lines(StripComments(source)) {
		fence, fenced = followFence(fence, line)
		if !fenced && !strings.HasPrefix(strings.TrimSpace(line), ">") {
			out.WriteString(line)
		}
	}
	return out.String()
}

// BlankCodeSpans overwrites with spaces the code spans in the text of one block,
// backticks included. It parses nothing else, so it is cheap enough to call on
// every line of a document.
func BlankCodeSpans(s string) string {
	var out []byte
	for i := 0; ; {
		n := strings.IndexByte(s[i:], '`')
		if n < 0 {
			break
		}
		start := i + n
		if start > 0 && s[start-1] == '\\' {
			i = start + 1
			continue
		}
		i = afterBackticks(s, start)
		n = strings.Index(s[i:], s[start:min(i, start+3)])
		if n < 0 {
			continue
		}
		if out == nil {
			out = []byte(s)
		}
		i = afterBackticks(s, i+n)
		blank(out[start:i], ' ')
	}
	if out == nil {
		return s
	}
	return string(out)
}

func afterBackticks(s string, i int) int { return len(s) - len(strings.TrimLeft(s[i:], "`")) }

// blank overwrites all but the line ends.
func blank(b []byte, with byte) {
	for i := range b {
		if b[i] != '\n' {
			b[i] = with
		}
	}
}

// followFence takes the fence that is open before line, or "", and returns the
// one that is open after it. fenced reports whether line is part of a code block.
func followFence(before, line string) (after string, fenced bool) {
	switch {
	case before == "":
		after = OpeningFence(line)
		return after, after != ""
	case ClosesFence(line, before):
		return "", true
	}
	return before, true
}

// OpeningFence returns the backticks or tildes with which line opens a code
// block, or "" if it opens none. Any indentation will do, as it does in a list.
func OpeningFence(line string) string {
	line = strings.TrimLeft(line, " \t")
	if !strings.HasPrefix(line, "```") && !strings.HasPrefix(line, "~~~") {
		return ""
	}
	info := strings.TrimLeft(line, line[:1])
	if line[0] == '`' && strings.Contains(info, "`") {
		return "" // a code span
	}
	return line[:len(line)-len(info)]
}

// ClosesFence reports whether line ends the code block that fence opened: it is
// a fence of the same character, at least as long, with nothing after it.
func ClosesFence(line, fence string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, fence) && OpeningFence(line) == line
}
