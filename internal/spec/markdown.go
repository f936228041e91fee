package spec

import (
	"cmp"
	"sort"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/specbot-dev/specbot/internal/text/markdown"
)

// flattener turns goldmark's tree into a Document's blocks.
type flattener struct {
	*Document
	starts   []int // offset of each line
	headings []int // the open ones, outermost first
	last     int   // the last line seen
}

// nesting is a node's position among lists and quotes.
type nesting struct {
	parent int
	quoted bool
}

func (d *Document) parse() error {
	root, err := d.parseBlocks()
	if err != nil {
		return err
	}
	source := d.source
	f := flattener{Document: d, starts: make([]int, 0, strings.Count(source, "\n")+1)}
	offset := 0
	for line := range strings.Lines(source) {
		f.starts = append(f.starts, offset)
		offset += len(line)
	}
	d.Blocks = make([]Block, 0, len(f.starts)*2/3)
	f.walk(root.FirstChild(), nesting{parent: -1})
	f.closeHeadings(0)
	return nil
}

func (f *flattener) lineOf(offset int) int { return max(1, sort.SearchInts(f.starts, offset+1)) }

func (f *flattener) walk(n ast.Node, in nesting) {
	for ; n != nil; n = n.NextSibling() {
		switch n := n.(type) {
		case *ast.Heading:
			f.heading(n.Lines(), n.Level, in)
		case *rawParagraph:
			f.paragraph(n.Lines(), f.setextHeading(n.Lines(), in), in)
		case *ast.List:
			f.list(n, in)
		case *ast.Blockquote:
			f.walk(n.FirstChild(), nesting{in.parent, true})
		case *ast.FencedCodeBlock, *ast.CodeBlock:
			f.codeBlock(n, in)
		case *ast.HTMLBlock:
			f.html(n, in)
		}
	}
}

func (f *flattener) add(b Block, in nesting) int {
	b.heading, b.parent, b.Quoted, b.end = -1, in.parent, in.quoted, len(f.Blocks)+1
	if n := len(f.headings); n > 0 {
		b.heading = f.headings[n-1]
		b.topics = f.Blocks[b.heading].topics
	}
	b.Last = b.Line + strings.Count(b.Text, "\n")
	f.last = b.Last
	f.Blocks = append(f.Blocks, b)
	return len(f.Blocks) - 1
}

func (f *flattener) close(i int) {
	f.Blocks[i].end, f.Blocks[i].Last = len(f.Blocks), max(f.last, f.Blocks[i].Last)
}

func (f *flattener) closeHeadings(level int) {
	for n := len(f.headings); n > 0 && f.Blocks[f.headings[n-1]].Level >= level; n-- {
		f.close(f.headings[n-1])
		f.headings = f.headings[:n-1]
	}
}

func (f *flattener) heading(lines *text.Segments, level int, in nesting) {
	if lines.Len() == 0 || in.quoted || in.parent >= 0 {
		f.paragraph(lines, 0, in)
		return
	}
	f.closeHeadings(level)
	line := f.lineOf(lines.At(0).Start)
	b := Block{Kind: Heading, Level: level, Line: line, Text: f.uncomment(f.segment(lines, 0), line)}
	cutBox(&b)
	i := f.add(b, in)
	if level > 1 || i > 0 { // the title names the feature, not a topic
		f.Blocks[i].topics |= topicsOf(b.Text)
	}
	f.headings = append(f.headings, i)
}

// setextHeading adds a paragraph's first line as a heading if it is underlined with = or
// -, and returns how many lines that took. A bold line above a rule is not meant as a
// heading.
func (f *flattener) setextHeading(lines *text.Segments, in nesting) int {
	below, _, _ := strings.Cut(f.source[lines.At(0).Stop:], "\n")
	below = strings.TrimRight(below, " \t")
	if in.quoted || in.parent >= 0 || len(below) < 2 || strings.Trim(below, below[:1]) != "" || strings.HasPrefix(f.segment(lines, 0), "**") {
		return 0
	}
	switch below[0] {
	case '=':
		f.heading(lines, 1, in)
	case '-':
		f.heading(lines, 2, in)
	default:
		return 0
	}
	return 2
}

func (f *flattener) list(n *ast.List, in nesting) {
	first, previous := 0, 0
	for item := n.FirstChild(); item != nil; item = item.NextSibling() {
		child := item.FirstChild()
		if child == nil {
			continue
		}
		if kind := child.Kind(); kind != ast.KindParagraph && kind != ast.KindHeading || child.Lines().Len() == 0 {
			f.walk(child, in)
			continue
		}
		lines := child.Lines()
		i, next := f.run(lines, 0, Item, in)
		if n.IsOrdered() {
			number := f.numberBefore(lines.At(0).Start)
			if previous == 0 {
				first = number
			} else if number == first { // "1." on every item
				number = previous + 1
			}
			f.Blocks[i].number, previous = number, number
		}
		f.paragraph(lines, next, nesting{i, in.quoted})
		f.walk(child.NextSibling(), nesting{i, in.quoted})
		f.close(i)
	}
}

func (f *flattener) numberBefore(offset int) int {
	marker := strings.Trim(f.source[f.starts[f.lineOf(offset)-1]:offset], " \t>.)-*#")
	number, _ := strconv.Atoi(marker) // 0, unnumbered, when the text is on the next line
	return number
}

func (f *flattener) segment(lines *text.Segments, i int) string {
	s := lines.At(i)
	return strings.TrimSpace(f.source[s.Start:s.Stop])
}

// paragraph adds lines, from an index on, as table rows and runs of prose.
func (f *flattener) paragraph(lines *text.Segments, from int, in nesting) {
	table := false
	for i := from; i < lines.Len(); {
		line := f.segment(lines, i)
		header := !table && f.startsTable(lines, i)
		if !header && !strings.HasPrefix(line, "|") && (!table || !strings.Contains(line, "|")) {
			_, i = f.run(lines, i, Paragraph, in)
			table = false
			continue
		}
		b := Block{Kind: Row, Line: f.lineOf(lines.At(i).Start)}
		b.Text = f.uncomment(line, b.Line)
		if header {
			b.Kind = HeaderRow
			i++
		}
		b.table = len(f.Blocks)
		if table {
			b.table = f.Blocks[b.table-1].table
		}
		f.add(b, in)
		table = true
		i++
	}
}

func (f *flattener) startsTable(lines *text.Segments, i int) bool {
	if i+1 >= lines.Len() {
		return false
	}
	rule := f.segment(lines, i+1)
	return strings.Trim(rule, "|-: \t") == "" && strings.Contains(rule, "|") && strings.Contains(rule, "-")
}

// run adds one block of prose, and returns its index and the first line after it. A
// labelled line starts a new block, because people put one under another with no blank
// line between.
func (f *flattener) run(lines *text.Segments, from int, kind Kind, in nesting) (index, next int) {
	body := f.segment(lines, from)
	commented := opensComment(body, false)
	for next = from + 1; next < lines.Len(); next++ {
		line := f.segment(lines, next)
		if !commented && (startsBlock(line, f.segment(lines, next-1)) || f.startsTable(lines, next)) {
			break
		}
		commented = opensComment(line, commented)
	}
	if next > from+1 {
		parts := make([]string, 0, next-from)
		for i := from; i < next; i++ {
			parts = append(parts, f.segment(lines, i))
		}
		body = strings.Join(parts, "\n")
	}
	b := Block{Kind: kind, Line: f.lineOf(lines.At(from).Start)}
	b.Text = f.uncomment(body, b.Line)
	if rest, ok := cutTypedBullet(b.Text); ok {
		b.Kind, b.Text = Item, rest
	}
	cutBox(&b)
	return f.add(b, in), next
}

func (f *flattener) codeBlock(n ast.Node, in nesting) {
	lines := n.Lines()
	if lines.Len() == 0 {
		return
	}
	start, stop := lines.At(0).Start, lines.At(lines.Len()-1).Stop
	block := codeBlock{line: f.lineOf(start), text: f.source[start:stop]}
	f.last = f.lineOf(stop - 1)
	if n.Kind() == ast.KindFencedCodeBlock {
		block.line--
		opening := f.source[f.starts[block.line-1]:start]
		block.fence = cmp.Or(markdown.OpeningFence(strings.TrimSpace(strings.TrimLeft(opening, " \t>-*+.)0123456789"))), "```")
		block.open = strings.TrimSpace(f.source[stop:]) == ""
		f.last = min(f.last+1, len(f.starts))
	}
	if !in.quoted {
		f.code = append(f.code, block)
	}
}

func (f *flattener) html(n *ast.HTMLBlock, in nesting) {
	if n.HTMLBlockType != ast.HTMLBlockType2 || n.Lines().Len() == 0 {
		return
	}
	start, stop := n.Lines().At(0).Start, n.Lines().At(n.Lines().Len()-1).Stop
	if n.HasClosure() {
		stop = n.ClosureLine.Stop
	}
	body, line := f.source[start:stop], f.lineOf(start)
	if !strings.Contains(body, "-->") {
		f.code = append(f.code, codeBlock{line: line, text: body, open: true})
		return
	}
	if in.quoted {
		return
	}
	known := len(f.Comments)
	f.uncomment(body, line)
	for i := known; i < len(f.Comments); i++ {
		f.Comments[i].Alone, f.Comments[i].Indented = true, in.parent >= 0
	}
}

// uncomment records the HTML comments in s, which starts on line, and returns s
// without them.
func (f *flattener) uncomment(s string, line int) string {
	if !strings.Contains(s, "<!--") {
		return s
	}
	var out strings.Builder
	for prose := markdown.BlankCodeSpans(s); ; {
		start := strings.Index(prose, "<!--")
		if start < 0 {
			break
		}
		body, _, closed := strings.Cut(s[start+4:], "-->")
		if !closed {
			break
		}
		line += strings.Count(s[:start], "\n")
		breaks := strings.Count(body, "\n")
		f.Comments = append(f.Comments, Comment{Place: Place{f.Path, line, line + breaks}, Text: strings.TrimSpace(body)})
		line += breaks
		out.WriteString(s[:start] + strings.Repeat("\n", breaks))
		end := start + len(body) + len("<!---->")
		s, prose = s[end:], prose[end:]
	}
	return strings.Trim(out.String()+s, " ")
}
