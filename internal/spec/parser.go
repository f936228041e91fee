package spec

import (
	"bytes"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/specbot-dev/specbot/internal/text/markdown"
)

// blockParser knows Markdown's block structure only: the readers work on the
// text as it was typed, so parsing inlines would be wasted.
var blockParser = parser.NewParser(parser.WithBlockParsers(
	util.Prioritized(parser.NewThematicBreakParser(), 200),
	util.Prioritized(markdown.Limited(parser.NewListParser()), 300),
	util.Prioritized(parser.NewListItemParser(), 400),
	util.Prioritized(parser.NewCodeBlockParser(), 500),
	util.Prioritized(parser.NewATXHeadingParser(), 600),
	util.Prioritized(parser.NewFencedCodeBlockParser(), 700),
	util.Prioritized(markdown.Limited(parser.NewBlockquoteParser()), 800),
	util.Prioritized(nonProseHTMLParser{parser.NewHTMLBlockParser()}, 900),
	util.Prioritized(parser.NewParagraphParser(), 1000),
), parser.WithParagraphTransformers(util.Prioritized(keepRaw{}, 100)))

// rawParagraph is a paragraph that goldmark does not scan for inlines.
type rawParagraph struct{ ast.Paragraph }

func (*rawParagraph) IsRaw() bool { return true }

// keepRaw turns each paragraph into a rawParagraph.
type keepRaw struct{}

func (keepRaw) Transform(p *ast.Paragraph, _ text.Reader, _ parser.Context) {
	raw := &rawParagraph{}
	raw.SetLines(p.Lines())
	p.Parent().ReplaceChild(p.Parent(), p, raw)
}

// parseBlocks returns the tree of a document's source.
func (d *Document) parseBlocks() (ast.Node, error) {
	pc := parser.NewContext()
	root := blockParser.Parse(text.NewReader([]byte(d.source)), parser.WithContext(pc))
	if excess := markdown.ExcessIn(pc); excess != nil {
		return nil, unreadable(d.Path, excess.Line, excess.Cause, "Flatten them.")
	}
	return root, nil
}

// nonProseHTMLParser opens an HTML block only for comments, <pre>, <script> and <style>,
// so that a list straight after <details> is still read.
type nonProseHTMLParser struct{ parser.BlockParser }

func (p nonProseHTMLParser) Open(parent ast.Node, r text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, _ := r.PeekLine()
	line = bytes.TrimLeft(line, " \t")
	if proseAfterComments(line) {
		return nil, parser.NoChildren
	}
	for _, opener := range []string{"<!--", "<pre", "<script", "<style"} {
		if bytes.HasPrefix(line, []byte(opener)) {
			return p.BlockParser.Open(parent, r, pc)
		}
	}
	return nil, parser.NoChildren
}

// proseAfterComments reports whether a line opens with comments and goes on with
// text. GitHub shows that text, so it is read as a paragraph.
func proseAfterComments(line []byte) bool {
	closed := false
	for bytes.HasPrefix(line, []byte("<!--")) {
		_, line, closed = bytes.Cut(line, []byte("-->"))
		line = bytes.TrimSpace(line)
	}
	return closed && len(line) > 0
}
