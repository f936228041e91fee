// Package markdown removes or blanks the parts of a Markdown text that are not
// its author's own prose: code, HTML comments and quotations. The functions
// named Blank keep every offset and line where it was.
package markdown

import (
	"strings"
	"sync"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// A comment that is never closed hides the rest of the text.
const commentPattern = `<!--.*?(?:-->|\z)`

var (
	comment       = lazy.MustCompile(`(?s)` + commentPattern)
	commentOrHTML = lazy.MustCompile(`(?is)` + commentPattern + `|<pre\b.*?</pre>|<code\b.*?</code>|<blockquote\b.*?</blockquote>`)
)

// Comments returns the HTML comments in source, with their delimiters. One that
// stands in code is not a comment.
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
	next := 0
	for _, at := range comment.FindAllStringIndex(blankCode(source), -1) {
		out.WriteString(source[next:at[0]])
		out.WriteString(replace(source[at[0]:at[1]]))
		next = at[1]
	}
	return out.String() + source[next:]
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
	open := ""
	for line := range strings.Lines(StripComments(source)) {
		if open != "" {
			if ClosesFence(line, open) {
				open = ""
			}
			continue
		}
		open = OpeningFence(line)
		if open == "" && !strings.HasPrefix(strings.TrimSpace(line), ">") {
			out.WriteString(line)
		}
	}
	return out.String()
}

// BlankCodeAndHTML overwrites with dots all code, HTML comments, and the
// elements <pre>, <code> and <blockquote>. Lines that are quoted with ">" stay.
func BlankCodeAndHTML(source string) string {
	source = blankCode(source)
	if !strings.Contains(source, "<") {
		return source
	}
	return commentOrHTML.ReplaceAllStringFunc(source, func(html string) string {
		blanked := []byte(html)
		blank(blanked, '.')
		return string(blanked)
	})
}

var commonMark = sync.OnceValue(func() parser.Parser {
	return parser.NewParser(
		parser.WithBlockParsers(parser.DefaultBlockParsers()...),
		parser.WithInlineParsers(parser.DefaultInlineParsers()...),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...))
})

// blankCode overwrites with dots the content of code blocks and code spans.
func blankCode(source string) string {
	if !strings.ContainsAny(source, "`~\t") && !strings.Contains(source, "    ") {
		return source
	}
	out := []byte(source)
	_ = ast.Walk(commonMark().Parse(text.NewReader(out)), func(node ast.Node, entering bool) (ast.WalkStatus, error) { // the visitor never fails
		switch node := node.(type) {
		case *ast.CodeBlock, *ast.FencedCodeBlock:
			for _, line := range node.Lines().Sliced(0, node.Lines().Len()) {
				blank(out[line.Start:line.Stop], '.')
			}
		case *ast.Text:
			if entering && node.Parent().Kind() == ast.KindCodeSpan {
				blank(out[node.Segment.Start:node.Segment.Stop], '.')
			}
		}
		return ast.WalkContinue, nil
	})
	return string(out)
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
