package prose

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	east "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A unit is a heading, a line of a paragraph, a list item or a table row.
type unit struct {
	text     string
	level    int // of a heading; 0 for the rest
	item     bool
	checkbox bool
	ticked   bool
	row      bool
	typed    bool // its bullet is not one of Markdown's
	quoted   bool
	opens    bool   // it starts a paragraph
	example  bool   // a code block follows
	children []unit // the list under it
}

// boldLevel ranks a line in bold below every real heading.
const boldLevel = 7

var (
	gfmParser = goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.TaskList)).Parser()

	layoutTag    = lazy.MustCompile(`(?i)</?(details|summary|img|br|p|b|i|em|strong|sub|sup|kbd|video|a|ul|ol|li|hr|h\d|table|t[rdh]|thead|tbody)(\s[^>]*)?/?>`)
	slashCommand = lazy.MustCompile(`(?i)^/(specbot\s|speckit\.|(specify|fast-spec|clarify|revise|plan|tasks|analyze|status|help)(\s|$))`)
	stackFrame   = lazy.MustCompile(`^(at (async |new )?\S+( ?\((\S+:\d+|<\w+>|native)\)|:\d+)$|File "[^"]+", line \d+|Traceback \(most recent call last\):$)`)
	typedBullet  = lazy.MustCompile(`^(?:[•·・●▪◦–—\x{f0a7}\x{f0b7}]\s*|\d{1,2}[、）]\s*)(\S.*)`)
	// wordBullet is what is left of a nested bullet that was copied from Word.
	wordBullet = lazy.MustCompile(`^[o§]\t`)
)

func parse(source string) []unit {
	src := []byte(Visible(source))
	return blocks(gfmParser.Parse(text.NewReader(src)), src)
}

func blocks(parent ast.Node, src []byte) []unit {
	var units []unit
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		switch node := node.(type) {
		case *ast.Heading:
			units = append(units, unit{text: oneLine(inline(node, src)), level: node.Level})
		case *ast.Paragraph, *ast.TextBlock:
			units = appendLines(units, inline(node, src))
		case *ast.HTMLBlock:
			if raw := string(node.Lines().Value(src)); node.HTMLBlockType != ast.HTMLBlockType1 {
				units = appendLines(units, layoutTag.ReplaceAllString(raw, " "))
			}
		case *ast.List:
			units = attach(units, items(node, src))
		case *east.Table:
			units = attach(units, rows(node, src))
		case *ast.FencedCodeBlock, *ast.CodeBlock:
			units = appendCode(units, string(node.Lines().Value(src)))
		case *ast.Blockquote:
			for _, u := range blocks(node, src) {
				u.quoted = true
				units = append(units, u)
			}
		}
	}
	return units
}

// attach makes a list the children of a line that introduces it with a colon.
// A second list is not that line's, unless its bullets were typed like the first's.
func attach(units, list []unit) []unit {
	n := len(units) - 1
	if n >= 0 && units[n].level == 0 && !units[n].item && !units[n].example && endsInColon(units[n].text) &&
		(len(units[n].children) == 0 || len(list) == 1 && list[0].typed && units[n].children[0].typed) {
		units[n].children = append(units[n].children, list...)
		return units
	}
	return append(units, list...)
}

func appendCode(units []unit, code string) []unit {
	var lines []unit
	for line := range strings.Lines(code) {
		line = oneLine(line)
		if clauseStart.MatchString(line) || scenarioName.MatchString(line) {
			lines = append(lines, unit{text: line})
		}
	}
	if slices.ContainsFunc(lines, func(u unit) bool { return clauseRole(u.text) == given }) &&
		slices.ContainsFunc(lines, func(u unit) bool { return clauseRole(u.text) == then }) {
		return append(units, lines...)
	}
	if n := len(units) - 1; n >= 0 {
		units[n].example = true
	}
	return units
}

// appendLines adds a paragraph. GitHub shows each line break in an issue, so a
// line stands alone unless it plainly carries on from the last.
func appendLines(units []unit, paragraph string) []unit {
	first := len(units)
	for line := range strings.Lines(paragraph) {
		bold := wholeBold.MatchString(strings.TrimSpace(line))
		line = oneLine(wordBullet.ReplaceAllString(line, "•"))
		last := len(units) - 1
		switch bullet := typedBullet.FindStringSubmatch(line); {
		case line == "" || slashCommand.MatchString(line) || stackFrame.MatchString(line):
		case bullet != nil:
			units = attach(units, []unit{{text: bullet[1], item: true, typed: true}})
		case bold && isLabel(line):
			units = append(units, unit{text: line, level: boldLevel})
		case last >= first && units[last].level == 0 && continuesLine(units[last].text, line):
			units[last].text += " " + line
		default:
			units = append(units, unit{text: line, opens: last < first})
		}
	}
	return units
}

// wrapColumn is the least width at which people and mail programs wrap text.
const wrapColumn = 60

func continuesLine(previous, line string) bool {
	if clauseStart.MatchString(line) && clauseStart.MatchString(previous) {
		return false
	}
	start, _ := utf8.DecodeRuneInString(line)
	end, _ := utf8.DecodeLastRuneInString(previous)
	if _, _, labelled := cutLabel(line); labelled || strings.ContainsRune(sentenceEnds+":：", end) {
		return false
	}
	return end == ',' || danglingWord.MatchString(previous) || (unicode.IsLower(start) && (len(previous) >= wrapColumn || !startsLower(previous)))
}

func startsLower(s string) bool {
	start, _ := utf8.DecodeRuneInString(s)
	return unicode.IsLower(start)
}

func items(list *ast.List, src []byte) []unit {
	var units []unit
	for node := list.FirstChild(); node != nil; node = node.NextSibling() {
		item := unit{item: true}
		var opening ast.Node
		if first := node.FirstChild(); first != nil {
			opening = first.FirstChild()
		}
		if box, ok := opening.(*east.TaskCheckBox); ok {
			item.checkbox, item.ticked, opening = true, box.IsChecked, box.NextSibling()
		}
		for _, u := range blocks(node, src) {
			if u.item {
				item.children = append(item.children, u)
				continue
			}
			item.text = strings.TrimSpace(item.text + " " + u.text)
			item.children = append(item.children, u.children...)
			item.example = item.example || u.example
		}
		switch _, struck := opening.(*east.Strikethrough); {
		case struck && withdrawal.MatchString(item.text):
		case item.text == "":
			units = append(units, item.children...)
		default:
			units = append(units, item)
		}
	}
	return units
}

// rows spells out each row of a table with its column headings.
func rows(table *east.Table, src []byte) []unit {
	cells := func(row ast.Node) (texts []string) {
		for cell := row.FirstChild(); cell != nil; cell = cell.NextSibling() {
			texts = append(texts, oneLine(inline(cell, src)))
		}
		return texts
	}
	headings := cells(table.FirstChild())
	var units []unit
	for row := table.FirstChild().NextSibling(); row != nil; row = row.NextSibling() {
		var parts []string
		for i, cell := range cells(row) {
			switch {
			case cell == "" || i >= len(headings) || indexColumn.MatchString(headings[i]):
			case headings[i] == "" || statementColumn.MatchString(headings[i]):
				parts = append(parts, cell)
			case clauseStart.MatchString(headings[i] + " x"):
				parts = append(parts, headings[i]+" "+cell)
			default:
				parts = append(parts, headings[i]+": "+cell)
			}
		}
		if len(parts) > 0 {
			units = append(units, unit{text: strings.Join(parts, ", "), item: true, row: true})
		}
	}
	return units
}

// boldMark stands around strong text until the line has been looked at.
const boldMark = "\x01"

var wholeBold = lazy.MustCompile("^\x01[^\x01]+\x01[:：]?$")

// oneLine is [strs.OneLine], and also removes each boldMark.
func oneLine(s string) string { return strs.OneLine(strings.ReplaceAll(s, boldMark, "")) }

// inline returns a node's words as a reader sees them. Struck-out words were
// withdrawn, and are left out.
func inline(parent ast.Node, src []byte) string {
	var b strings.Builder
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		switch node := node.(type) {
		case *ast.Text:
			b.Write(util.ResolveEntityNames(util.ResolveNumericReferences(util.UnescapePunctuations(node.Value(src)))))
			if node.SoftLineBreak() || node.HardLineBreak() {
				b.WriteByte('\n')
			}
		case *ast.CodeSpan:
			b.WriteString(codeSpan(node, src))
		case *ast.Emphasis:
			mark := emphasisMark(node, src)
			b.WriteString(mark + inline(node, src) + mark)
		case *ast.Link:
			b.WriteString(inline(node, src))
			if target := string(node.Destination); strings.HasPrefix(target, "http") && target != inline(node, src) {
				b.WriteString(" (" + target + ")")
			}
		case *ast.AutoLink:
			b.Write(node.Label(src))
		case *ast.RawHTML:
			b.WriteString(layoutTag.ReplaceAllString(string(node.Segments.Value(src)), " "))
		}
	}
	return b.String()
}

func codeSpan(span *ast.CodeSpan, src []byte) string {
	var code []byte
	for node := span.FirstChild(); node != nil; node = node.NextSibling() {
		if t, ok := node.(*ast.Text); ok {
			code = append(code, t.Value(src)...)
		}
	}
	return "`" + strings.ReplaceAll(oneLine(string(code)), "`", "'") + "`"
}

// emphasisMark returns what to put around an emphasised text: boldMark, nothing, or the
// typed marks where Markdown mistook them for emphasis, as in 2*3*4 and __init__.
func emphasisMark(node *ast.Emphasis, src []byte) string {
	if t, ok := node.FirstChild().(*ast.Text); ok && t.Segment.Start >= node.Level {
		at := t.Segment.Start - node.Level
		mark := string(src[at:t.Segment.Start])
		after := t.Segment.Stop + node.Level
		inWord := at > 0 && util.IsAlphaNumeric(src[at-1]) || t.NextSibling() == nil && after < len(src) && node.Level == 1 && util.IsAlphaNumeric(src[after])
		if word := string(t.Value(src)); inWord || (mark == "__" && startsLower(word) && !strings.Contains(word, " ")) {
			return mark
		}
	}
	if node.Level == 2 {
		return boldMark
	}
	return ""
}
