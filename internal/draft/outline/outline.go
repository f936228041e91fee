// Package outline fills in a Spec Kit template. It keeps the template's
// headings, order and fixed text, and drops its samples and instructions.
//
// A section is known by its heading or by a sample such as FR-001, and one left empty says that nothing is
// known. A missing section is added for background, stories, edge cases, requirements, criteria, exclusions,
// assumptions and questions, but not for users, alternatives, design, data model, API or rollout.
package outline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Content is what goes into a template. All of it is trusted Markdown.
type Content struct {
	Title string
	// Values replace placeholders, given in pairs: "[DATE]", "2026-01-02".
	Values []string
	Fields []Field
	Parts  []Part
	// EmptyText is the line for a section, and Unknown the value for a field,
	// that the template asks for and that has no content.
	EmptyText, Unknown string
}

// Field is a line such as "**Status**: Draft".
type Field struct {
	Label, Value string
	Optional     bool // given only where the template has the label
}

// Part is the content of one section.
type Part struct {
	// Heading is used where the template has no section for the part.
	Heading string
	// Match finds the part's section by its heading. Failing that, Sample finds
	// it by its text, and then Shared finds one that also holds another part.
	Match, Sample, Shared *lazy.Regexp

	Fields []Field
	Body   string
	// Sections stand in for those of the template whose headings match Repeats:
	// its sample stories, or phases.
	Sections []Section
	Repeats  *lazy.Regexp

	EmptyText string // overrides Content.EmptyText
	Optional  bool   // given only where the template has a section for it
	Last      bool   // added at the very end, not after the part before it
}

// Section is a heading and its text.
type Section struct{ Heading, Body string }

func (p *Part) empty() bool { return p.Body == "" && len(p.Sections) == 0 && len(p.Fields) == 0 }

// Fill returns template filled in with c.
func Fill(template string, c Content) string {
	front, root := parse(template)
	root.prune(func(n *node) bool { return instructionHeading.MatchString(n.title()) })
	f := filler{Content: c, root: root, values: strings.NewReplacer(c.Values...)}
	f.place()

	blocks := []string{front, "# " + f.heading(root.heading), f.fixedText(root, c.Fields)}
	for _, child := range root.children {
		blocks = append(blocks, f.render(child))
	}
	return join(blocks...) + "\n"
}

type filler struct {
	Content
	root   *node
	values *strings.Replacer
}

func (f *filler) heading(text string) string {
	if at := placeholders(text); len(at) > 0 {
		return strings.TrimSpace(text[:at[0][0]] + f.Title + text[at[len(at)-1][1]:])
	}
	if text == "" {
		return f.Title
	}
	return text + ": " + f.Title
}

// place gives each part a section, adding one where the template has none.
func (f *filler) place() {
	nodes := make([]*node, len(f.Parts))
	for i := range f.Parts {
		nodes[i] = f.replaceSamples(&f.Parts[i])
	}
	f.root.prune(func(n *node) bool { return len(n.parts) == 0 && len(placeholders(f.values.Replace(n.heading))) > 0 })
	for _, fits := range []func(*Part, *node) bool{
		func(p *Part, n *node) bool { return len(n.parts) == 0 && matches(p.Match, n.title()) },
		func(p *Part, n *node) bool {
			return len(n.parts) == 0 && matches(p.Sample, strings.Join(n.lines, "\n"))
		},
		func(p *Part, n *node) bool { return matches(p.Shared, n.title()) },
	} {
		for i := range f.Parts {
			if p := &f.Parts[i]; nodes[i] == nil {
				nodes[i] = f.root.innermost(func(n *node) bool { return fits(p, n) })
				if nodes[i] != nil {
					nodes[i].parts = append(nodes[i].parts, p)
				}
			}
		}
	}
	next := 0
	for i := range f.Parts {
		switch p := &f.Parts[i]; {
		case nodes[i] != nil:
			next = max(next, slices.IndexFunc(f.root.children, func(n *node) bool { return n.holds(nodes[i]) })+1)
		case !p.Optional && !p.empty():
			if p.Last {
				next = len(f.root.children)
			}
			f.root.children = slices.Insert(f.root.children, next, &node{level: 2, heading: p.Heading, parts: []*Part{p}, headless: p.Heading == ""})
			next++
		}
	}
}

// replaceSamples replaces the first of a part's sample sections with a node for the part,
// and removes the rest. It returns that node, or nil.
func (f *filler) replaceSamples(p *Part) *node {
	var first *node
	f.root.prune(func(n *node) bool {
		if !matches(p.Repeats, n.title()) {
			return false
		}
		if first != nil {
			return true
		}
		first = n
		*n = node{level: n.level, parts: []*Part{p}, headless: true}
		return false
	})
	return first
}

func (f *filler) render(n *node) string {
	if n.headless {
		return sections(n.parts[0], n.level)
	}
	var fields []Field
	var filled []string
	emptyText := f.EmptyText
	for _, p := range n.parts {
		fields = append(fields, p.Fields...)
		emptyText = cmp.Or(p.EmptyText, emptyText)
		if p.Body != "" && len(n.parts) > 1 && !matches(p.Match, n.title()) {
			filled = append(filled, "**"+p.Heading+"**:")
		}
		filled = append(filled, p.Body, sections(p, n.level+1))
	}
	for _, child := range n.children {
		filled = append(filled, f.render(child))
	}
	fixedText, body := f.fixedText(n, fields), join(filled...)
	unanswered := len(n.parts) > 0 || fixedText == "" || slices.ContainsFunc(n.lines, isPlaceholderLine)
	if body == "" && len(fields) == 0 && unanswered {
		if fixedText == "" && conditional.MatchString(n.heading) {
			return ""
		}
		body = emptyText
	}
	return join(strings.Repeat("#", n.level)+" "+f.values.Replace(conditional.ReplaceAllString(n.heading, "")), fixedText, body)
}

func sections(p *Part, level int) string {
	var blocks []string
	for _, s := range p.Sections {
		blocks = append(blocks, strings.Repeat("#", min(level, 6))+" "+s.Heading, s.Body)
	}
	return join(blocks...)
}

func matches(pattern *lazy.Regexp, text string) bool {
	return pattern != nil && pattern.MatchString(text)
}

// join puts a blank line between the blocks that are not empty.
func join(blocks ...string) string {
	return strings.Join(slices.DeleteFunc(blocks, func(block string) bool { return block == "" }), "\n\n")
}
