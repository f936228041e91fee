package spec

import (
	"bytes"
	"fmt"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// blockParser knows Markdown's block structure only: the readers work on the
// text as it was typed, so parsing inlines would be wasted.
var blockParser = parser.NewParser(parser.WithBlockParsers(
	util.Prioritized(parser.NewThematicBreakParser(), 200),
	util.Prioritized(limitedParser{parser.NewListParser()}, 300),
	util.Prioritized(parser.NewListItemParser(), 400),
	util.Prioritized(parser.NewCodeBlockParser(), 500),
	util.Prioritized(parser.NewATXHeadingParser(), 600),
	util.Prioritized(parser.NewFencedCodeBlockParser(), 700),
	util.Prioritized(limitedParser{parser.NewBlockquoteParser()}, 800),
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

// containers counts the lists and quotes of one file for limitedParser.
type containers struct {
	opened int
	excess string // the limit that was passed, if any
	line   int    // where
}

var containersKey = parser.NewContextKey()

// limitedParser wraps the parser of lists or of quotes, and stops it at the limits on
// nesting and number, past which parsing is slow.
type limitedParser struct{ parser.BlockParser }

func (p limitedParser) Open(parent ast.Node, r text.Reader, pc parser.Context) (ast.Node, parser.State) {
	seen, ok := pc.Get(containersKey).(*containers)
	if !ok || seen.excess != "" {
		return nil, parser.NoChildren
	}
	depth := 0
	for n := parent; n != nil; n = n.Parent() {
		if n.Kind() != ast.KindList {
			depth++
		}
	}
	switch {
	case depth > maxNesting:
		seen.excess = fmt.Sprintf("lists or quotes are nested past the limit of %d levels", maxNesting)
	case seen.opened > maxLines:
		seen.excess = fmt.Sprintf("it is over the limit of %d lists and quotes", maxLines)
	default:
		node, state := p.BlockParser.Open(parent, r, pc)
		if node != nil {
			seen.opened++
		}
		return node, state
	}
	line, _ := r.Position()
	seen.line = line + 1
	return nil, parser.NoChildren
}

// parseBlocks returns the tree of a document's source.
func (d *Document) parseBlocks() (ast.Node, error) {
	pc, seen := parser.NewContext(), &containers{}
	pc.Set(containersKey, seen)
	root := blockParser.Parse(text.NewReader([]byte(d.source)), parser.WithContext(pc))
	if seen.excess != "" {
		return nil, unreadable(d.Path, seen.line, seen.excess, "Flatten them.")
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
