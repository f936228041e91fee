package markdown

import (
	"strings"
	"sync"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

var commentOrHTML = lazy.MustCompile(`(?is)<!--.*?(?:-->|\z)|<pre\b.*?</pre>|<code\b.*?</code>|<blockquote\b.*?</blockquote>`)

// BlankCodeAndHTML overwrites with dots all code, HTML comments, and the
// elements <pre>, <code> and <blockquote>. Lines that are quoted with ">" stay.
// It finds code with a CommonMark parser, for callers that act on what is left.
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
	blocks := parser.DefaultBlockParsers()
	for i, block := range blocks {
		if block.Value == parser.NewListParser() || block.Value == parser.NewBlockquoteParser() {
			blocks[i].Value = Limited(block.Value.(parser.BlockParser))
		}
	}
	return parser.NewParser(
		parser.WithBlockParsers(blocks...),
		// Links and emphasis do not change what is code, and take quadratic time when left open.
		parser.WithInlineParsers(
			util.Prioritized(parser.NewCodeSpanParser(), 100),
			util.Prioritized(parser.NewAutoLinkParser(), 300),
			util.Prioritized(parser.NewRawHTMLParser(), 400)),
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
