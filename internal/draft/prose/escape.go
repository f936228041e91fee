package prose

import (
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// wordJoiner shows as nothing, and keeps a word from being read as an id or a marker.
const wordJoiner = "&#8288;"

var (
	codeRun      = lazy.MustCompile("`[^`]+`")
	priorityMark = lazy.MustCompile(`([(\[]P)(\d)`)
	marker       = lazy.MustCompile(`(NEEDS)\s+(CLARIFICATION)|(\$)(ARGUMENTS)`)
	bracketLabel = lazy.MustCompile(`\[\pL[\pL _]{2,30}`)
	looseMark    = lazy.MustCompile(`(^|[^\pL\pN])_+|_+($|[^\pL\pN])|\*+|~~+|&#?\w+;|<[^\s\d=]`)
	blockStart   = lazy.MustCompile(`^[-+#>|=~•・]|^\d+[.)](\s|$)`)
	brackets     = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`)
	entities     = strings.NewReplacer("<!--", "&lt;!--", "＜", "&#65308;", "`", "&#96;", "｀", "&#65344;")
	marks        = strings.NewReplacer("_", `\_`, "*", `\*`, "~", `\~`, "&", "&amp;", "<", "&lt;")
)

// Escape makes plain text one line of Markdown that shows as it is, and that a
// reader of specs cannot take for an id, a marker, a waiver or structure.
func Escape(plain string) string {
	plain = oneLine(printable(plain))
	var b strings.Builder
	next := 0
	for _, at := range codeRun.FindAllStringIndex(plain, -1) {
		code := plain[at[0]:at[1]]
		b.WriteString(escapeWords(plain[next:at[0]]))
		next = at[1]
		if breakMarkup(code) != code || strings.Contains(code, "<!--") || strings.HasSuffix(b.String(), "`") {
			code = escapeWords(strings.Trim(code, "`"))
		}
		b.WriteString(code)
	}
	escaped := b.String() + escapeWords(plain[next:])
	if start := blockStart.FindString(escaped); start != "" && start[0] <= unicode.MaxASCII {
		digits := len(start) - len(strings.TrimLeft(start, "0123456789"))
		return escaped[:digits] + `\` + escaped[digits:]
	}
	return escaped
}

var brokenID = lazy.MustCompile(`\b(N?FR|SC|US)(?:\\(-)|` + wordJoiner + `)(\d)`)

// EscapeKeepingIDs is Escape for specbot's own words about a spec, in a file
// where the spec's ids count for nothing and should read well in a diff.
func EscapeKeepingIDs(plain string) string {
	return brokenID.ReplaceAllString(Escape(plain), "$1$2$3")
}

func escapeWords(s string) string {
	s = looseMark.ReplaceAllStringFunc(brackets.Replace(s), marks.Replace)
	return breakMarkup(entities.Replace(s))
}

// breakMarkup breaks up whatever the spec reader would take for an id, a priority or a
// question marker, without changing how the text shows.
func breakMarkup(s string) string {
	s = priorityMark.ReplaceAllString(breakIDs(s), "${1}"+wordJoiner+"${2}")
	return bracketLabel.ReplaceAllStringFunc(breakMarkers(s), breakLabel)
}

// The families that specs use for their ids. Those of the second set count only
// with a hyphen, since F1 is more often a key.
var (
	idFamilies         = strs.SetOf("FR NFR SC REQ US T CHK")
	hyphenatedFamilies = strs.SetOf("F N FN NF RF RN RFN RNF")
)

func breakIDs(s string) string {
	return spec.ReplaceIDs(s, func(id spec.ID) string {
		number, ok := cutFamily(id)
		switch {
		case ok && id.Hyphenated() && (idFamilies[id.Family] || hyphenatedFamilies[id.Family]):
			return id.Family + `\-` + breakIDs(number)
		case ok && idFamilies[id.Family]:
			return id.Family + wordJoiner + breakIDs(number) // US1-T003 would leave T003
		}
		return id.Text
	})
}

// cutFamily returns what follows an id's family and hyphen, and reports whether
// that starts with a digit: it does in US-1, and does not in US-EAST-1.
func cutFamily(id spec.ID) (number string, ok bool) {
	number = strings.TrimLeftFunc(id.Text[len(id.Family):], func(r rune) bool { return unicode.Is(unicode.Dash, r) })
	return number, number != "" && unicode.IsDigit(rune(number[0]))
}

// breakLabel separates a bracket from the words after it, if together they would open a
// question. It asks the spec reader, which knows the translations.
func breakLabel(opening string) string {
	if doc, err := spec.Parse("", []byte(opening+": why?]")); err == nil && len(doc.Questions()) > 0 {
		return "[" + wordJoiner + opening[1:]
	}
	return opening
}

func breakMarkers(s string) string {
	return marker.ReplaceAllStringFunc(s, func(found string) string {
		return found[:1] + wordJoiner + found[1:]
	})
}

// Plain returns the text of one line of Markdown, as a reader sees it.
func Plain(markdownLine string) string {
	// The prefix keeps a leading "1." or "#" from opening a block.
	src := []byte("x " + oneLine(markdownLine))
	paragraph := gfmParser.Parse(text.NewReader(src)).FirstChild()
	return oneLine(printable(strings.TrimPrefix(inline(paragraph, src), "x")))
}

var tagCharacters = &unicode.RangeTable{R32: []unicode.Range32{{Lo: 0xe0000, Hi: 0xe007f, Stride: 1}}}

// printable drops the characters that hide or reorder text.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\t':
			return r
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == '\ufeff', r == '\u2060', r == '\u200b', unicode.Is(tagCharacters, r):
			return -1
		}
		return r
	}, strings.ToValidUTF8(s, "\ufffd"))
}

// maxNesting is a little under the depth that the spec reader refuses.
const maxNesting = 28

var (
	hiddenHTML = lazy.MustCompile(`(?s)<!--.*?(-->|\z)|<\?.*?(\?>|\z)|<!\[CDATA\[.*?(\]\]>|\z)|<![A-Za-z][^>]*>`)
	// linkComment is a link definition used as a comment: [//]: # (text)
	linkComment = lazy.MustCompile(`(?m)^ {0,3}\[[^\]\n]+\]:[ \t]*(#|<>)([ \t].*)?$`)
	lineEnds    = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	nesting     = lazy.MustCompile(`(?m)^(?:[ \t]*(?:>|[-+*][ \t]|\d{1,9}[.)][ \t]))+`)
	blankRuns   = lazy.MustCompile(`\n([ \t]*\n){3,}`)
	safeTag     = lazy.MustCompile(`(?i)^</?(img|br|b|i|em|strong|sub|sup|kbd|details|summary)\b`)
	anyTag      = lazy.MustCompile(`<[^\s<]*`)
)

// Visible returns what a Markdown text shows: LF line ends, and nothing that GitHub hides, such as comments.
func Visible(source string) string {
	source = nesting.ReplaceAllStringFunc(printable(lineEnds.Replace(source)), func(prefix string) string {
		if quotes := strings.Count(prefix, ">"); quotes+(len(prefix)-quotes)/2+2*strings.Count(prefix, "\t") <= maxNesting {
			return prefix
		}
		return `\` + strings.TrimSpace(prefix) + " "
	})
	source = editHTML(linkComment.ReplaceAllString(source, ""), func(html string) string { return hiddenHTML.ReplaceAllString(html, "") })
	return strings.Trim(blankRuns.ReplaceAllString(strings.TrimRightFunc(source, unicode.IsSpace), "\n\n"), "\n")
}

// editHTML applies edit to each run of raw HTML, and so to nothing in code.
func editHTML(source string, edit func(string) string) string {
	if !strings.Contains(source, "<") {
		return source
	}
	var b strings.Builder
	next := 0
	span := func(segments *text.Segments, closure int) {
		if segments.Len() == 0 || segments.At(0).Start < next {
			return
		}
		start, stop := segments.At(0).Start, max(segments.At(segments.Len()-1).Stop, closure)
		b.WriteString(source[next:start] + edit(source[start:stop]))
		next = stop
	}
	_ = ast.Walk(gfmParser.Parse(text.NewReader([]byte(source))), func(node ast.Node, _ bool) (ast.WalkStatus, error) { // the visitor never fails
		switch node := node.(type) {
		case *ast.HTMLBlock:
			span(node.Lines(), node.ClosureLine.Stop)
		case *ast.RawHTML:
			span(node.Segments, 0)
		}
		return ast.WalkContinue, nil
	})
	return b.String() + source[next:]
}

// Quote returns a user's Markdown as a block quote that nothing in it can break out of.
func Quote(source string) string {
	source = editHTML(Visible(source), func(html string) string {
		return anyTag.ReplaceAllStringFunc(html, func(tag string) string {
			if safeTag.MatchString(tag) {
				return tag
			}
			return "&lt;" + tag[1:]
		})
	})
	source = waiver.ReplaceAllString(breakMarkers(source), "&lt;$1")
	lines := strings.Split(source, "\n")
	for i, line := range lines {
		lines[i] = "> " + line
		if strings.TrimSpace(line) == "" {
			lines[i] = ">"
		}
	}
	return strings.Join(lines, "\n")
}

var waiver = lazy.MustCompile(`(?i)[<＜]([!！]--\s*specbot)`)

// Unquote undoes Quote for the quoted lines of text.
func Unquote(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		if rest, quoted := strings.CutPrefix(line, ">"); quoted {
			b.WriteString(strings.TrimPrefix(rest, " "))
		} else {
			b.WriteByte('\n')
		}
	}
	return b.String()
}
