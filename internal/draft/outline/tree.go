package outline

import (
	"slices"
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

// A node is one section of a template.
type node struct {
	level    int
	heading  string
	lines    []string // a fenced block is one of them
	children []*node

	parts    []*Part
	headless bool // it has no heading, and only marks where its part's sections go
}

var (
	frontMatter = lazy.MustCompile(`(?s)\A---\n+(\w+:.*?)\n---\n`)
	// toolKey is front matter that describes the template, not the document.
	toolKey = lazy.MustCompile(`(?m)^(description|scripts|agent_scripts|handoffs):.*(\n[ \t-].*)*\n?`)
	// unfilledKey has a placeholder for its value, which a YAML list is not.
	unfilledKey = lazy.MustCompile(`\[(#|[A-Z_ ]+\])|\$ARGUMENTS`)
	headingLine = lazy.MustCompile(`^ {0,3}(#{1,6})\s+(.*?)(\s+#+)?\s*$`)
	// directive is a comment meant for a tool, such as "markdownlint-disable".
	directive = lazy.MustCompile(`^<!--\s*[a-z]+[:-][^\n]*-->$`)
	remarks   = lazy.MustCompile(`[*_]*[(（].*?[)）][*_]*`)
)

// parse splits a template into the front matter to keep and a tree of sections.
func parse(template string) (front string, root *node) {
	if m := frontMatter.FindStringSubmatch(template); m != nil {
		template = template[len(m[0]):]
		keys := slices.DeleteFunc(strings.Split(toolKey.ReplaceAllString(m[1], ""), "\n"), func(line string) bool {
			return line == "" || unfilledKey.MatchString(line)
		})
		if len(keys) > 0 {
			front = "---\n" + strings.Join(keys, "\n") + "\n---"
		}
	}
	template = markdown.ReplaceComments(template, func(found string) string {
		if directive.MatchString(found) {
			return found
		}
		return ""
	})

	root = &node{level: 1}
	open := []*node{root}
	for _, line := range splitLines(template) {
		m := headingLine.FindStringSubmatch(line)
		switch current := open[len(open)-1]; {
		case m == nil:
			current.lines = append(current.lines, line)
		case len(m[1]) == 1 && root.heading == "":
			root.heading, open = m[2], open[:1]
		default:
			n := &node{level: max(2, len(m[1])), heading: m[2]}
			for open[len(open)-1].level >= n.level {
				open = open[:len(open)-1]
			}
			open[len(open)-1].children = append(open[len(open)-1].children, n)
			open = append(open, n)
		}
	}
	return front, root
}

// splitLines splits text into lines, but keeps each fenced block as one, and closes a
// fence that was left open.
func splitLines(text string) []string {
	var lines []string
	fence := ""
	for line := range strings.SplitSeq(text, "\n") {
		if fence != "" {
			lines[len(lines)-1] += "\n" + line
			if markdown.ClosesFence(line, fence) {
				fence = ""
			}
			continue
		}
		fence = markdown.OpeningFence(line)
		lines = append(lines, strings.TrimRight(line, " \t"))
	}
	if fence != "" {
		lines[len(lines)-1] += "\n" + fence
	}
	return lines
}

// isFenced reports whether one of the results of splitLines is a fenced block.
func isFenced(text string) bool {
	first, _, _ := strings.Cut(text, "\n")
	return markdown.OpeningFence(first) != ""
}

// title returns the heading in lower case, without numbering, emoji or remarks.
func (n *node) title() string {
	title := strings.ToLower(remarks.ReplaceAllStringFunc(n.heading, func(remark string) string {
		if strings.Contains(remark, "P1") || strings.Contains(remark, "P2") || strings.Contains(remark, "P3") {
			return remark // how a translated sample story is known
		}
		return ""
	}))
	title = strings.TrimLeftFunc(title, func(r rune) bool { return !unicode.IsLetter(r) })
	return strings.TrimRightFunc(title, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != ')' && r != '）' })
}

// prune removes, in order, the sections below n for which drop is true.
func (n *node) prune(drop func(*node) bool) {
	var kept []*node
	for _, child := range n.children {
		if !drop(child) {
			child.prune(drop)
			kept = append(kept, child)
		}
	}
	n.children = kept
}

// innermost returns the first section below n that fits and has none within it that does.
func (n *node) innermost(fits func(*node) bool) *node {
	for _, child := range n.children {
		if found := child.innermost(fits); found != nil {
			return found
		}
		if !child.headless && fits(child) {
			return child
		}
	}
	return nil
}

func (n *node) holds(other *node) bool {
	return n == other || slices.ContainsFunc(n.children, func(child *node) bool { return child.holds(other) })
}
