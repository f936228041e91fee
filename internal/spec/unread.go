package spec

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxUnread is how many unread lines of one file are reported.
const maxUnread = 100

var (
	// looksLikeDefinition matches a line that opens with a requirement's id, however that is
	// marked up or spelled, and sets it off from a text.
	looksLikeDefinition = lazy.MustCompile(`(?i)^(?:[^\pL\pN<]|<\w[^>]*>|\d+[.)] |\[x\])*(?P<id>(?P<family>N?FR|SC|REQ)[^\pL\pN]{0,3}[a-z]?\d+(?:[.-]\d+)*[a-z]?)[\\*_\]\x60]*(?:</\w+>)*(?:\*|\s*[:|<]|\s[-–—]\s).*\pL`)
	// looksLikeTask matches a line that opens with a task's id, after a box in any state.
	looksLikeTask = lazy.MustCompile(`^(?:[^\pL\pN<\[(]|<\w[^>]*>|\d+[.)] |[\[(][^\])]{0,12}[\])])*(?P<id>(?P<family>T)[-_ #]?\d{3,}(?:\.\d+)*[a-z]?)[\\*_\]\x60]*(?:</\w+>)*(?:\*|\s*[:|<]|\s[-–—\[\p{Lu}\p{Lo}]).*\pL`)
)

func isDefinitionFamily(family string) bool { return family == "SC" || IsRequirementFamily(family) }

func (f *Feature) hasProblem(d *Document) bool {
	return slices.ContainsFunc(f.Problems, func(p Problem) bool { return p.File == d.Path })
}

// strayLine is a line that opens with an id which is defined nowhere.
type strayLine struct {
	line  int
	id    string
	where string // what hides it, if that is not its layout
}

// strayLines returns the first line for each id that pattern finds and that read lacks.
// Sections that discuss ids, and code blocks that are meant as such, are passed over, as
// are the blocks for which skip is true.
func (d *Document) strayLines(pattern *lazy.Regexp, read *index, skip func(block int) bool) []strayLine {
	var found []strayLine
	seen := map[string]bool{}
	scan := func(text string, line, block int, where string) {
		for text := range strings.Lines(text) {
			if id := strayID(pattern, text, read); id != "" && !seen[id] && len(found) < maxUnread && (block < 0 || !skip(block)) {
				found, seen[id] = append(found, strayLine{line, id, where}), true
			}
			line++
		}
	}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.about(aboutGuidance | aboutResolved | aboutExamples | aboutExcluded | aboutRetired) {
			continue
		}
		text, where := b.Text, ""
		if !strings.HasPrefix(text, "<") { // the later lines of a paragraph are wrapped prose
			text, _, _ = strings.Cut(text, "\n")
		}
		if b.Quoted {
			where = "a block quote"
		}
		scan(text, b.Line, i, where)
	}
	for _, c := range d.code {
		switch {
		case c.fence == "" && !c.open:
			scan(c.text, c.line, -1, "an indented code block")
		case c.swallowsProse():
			scan(c.text, c.line+1, -1, fmt.Sprintf("the code block that opens on line %d", c.line))
		}
	}
	slices.SortFunc(found, func(a, b strayLine) int { return a.line - b.line })
	return found
}

func strayID(pattern *lazy.Regexp, line string, read *index) string {
	line = head(line, 300)
	// Most lines are ruled out without the pattern, which is slow.
	if id, ok := LeadingID(trimDecoration(line)); ok && len(read.resolve(mention{ID: id})) > 0 || !mayOpenWithID(line) {
		return ""
	}
	m := pattern.FindStringSubmatch(line)
	if m == nil || len(read.resolve(mention{ID: ID{Text: m[1]}})) > 0 {
		return ""
	}
	return m[1]
}

// mayOpenWithID reports whether a number follows one of the first short words of a line.
func mayOpenWithID(line string) bool {
	digit := strings.IndexAny(head(line, 48), digitChars)
	if digit < 0 {
		return false
	}
	before := strings.ToUpper(tail(line[:digit], 7))
	return !isLetter(line[0]) && digit < 3 || strs.ContainsAny(before, "FR", "SC", "REQ") || strings.HasSuffix(strings.TrimRight(before, "-_ #"), "T")
}

func (s strayLine) problem(d *Document, kind, example string) Problem {
	if s.where != "" {
		return Problem{d.at(s.line), fmt.Sprintf("%s looks like a %s, but is not read because it is in %s", s.id, kind, s.where),
			fmt.Sprintf("If it is a %s, move it out of there.", kind)}
	}
	return Problem{d.at(s.line), fmt.Sprintf("%s looks like a %s, but is not read in this layout", s.id, kind), fmt.Sprintf("Write it as %q.", example)}
}

// reportUnreadSpec records what looks like a requirement in a spec and was not read as one.
func (f *Feature) reportUnreadSpec(d *Document) {
	if f.hasProblem(d) {
		return
	}
	read := newIndex(numberedIDs(f.Definitions()))
	known := len(f.Unread)
	for _, s := range d.strayLines(looksLikeDefinition, read, func(i int) bool {
		b := &d.Blocks[i]
		inOwnSection := b.about(aboutRequirements|aboutCriteria) && !b.about(aboutCoverage)
		return !inOwnSection && (b.Quoted || b.about(commentary)) || f.isInUnreadList(b.Line) || namesOtherFeature(b.Text, 0, path.Base(f.Dir))
	}) {
		_, digits, suffix := SplitID(s.id)
		f.Unread = append(f.Unread, s.problem(d, "requirement", fmt.Sprintf("- **%s-%s%s**: …", Family(s.id), digits, suffix)))
	}
	if len(f.Requirements) > 0 || len(f.Unread) > known {
		return
	}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind == Heading && i > 0 && b.Authored() && kindOfList(b.Text) == functionalList && d.hasContent(i) {
			f.Unread = append(f.Unread, Problem{d.at(b.Line), "No requirement could be read from this section", "Write each requirement as a list item."})
			return
		}
	}
}

// hasContent reports whether a section holds code, or text that is no placeholder.
func (d *Document) hasContent(heading int) bool {
	return len(d.codeWithin(d.place(heading))) > 0 ||
		slices.ContainsFunc(d.Blocks[heading+1:d.Blocks[heading].end], func(b Block) bool { return b.Kind != Heading && statesSomething(b.Text) })
}

func (f *Feature) isInUnreadList(line int) bool {
	return slices.ContainsFunc(f.UnreadLists, func(p Place) bool { return p.Line <= line && line <= p.EndLine })
}

// reportUnreadLists is for a spec whose requirements have ids. It records the lists of
// requirements that have none, and a requirement that lacks one in a list that has them.
func (f *Feature) reportUnreadLists(d *Document, entries []listEntry) {
	isRead := make([]bool, len(d.Blocks)) // also of the headings above what is read
	defined := f.Definitions()
	slices.SortStableFunc(defined, func(a, b Requirement) int { return a.Line - b.Line })
	starts, next := make([]bool, len(d.Blocks)), 0
	for i := range d.Blocks {
		for next < len(defined) && defined[next].EndLine < d.Blocks[i].Line {
			next++
		}
		if next < len(defined) && defined[next].Line <= d.Blocks[i].Line {
			starts[i] = defined[next].Line == d.Blocks[i].Line
			for up := i; up >= 0 && !isRead[up]; up = d.Blocks[up].heading {
				isRead[up] = true
			}
		}
	}
	reported := map[int]bool{}
	for n, e := range entries {
		b, title := &d.Blocks[e.block], &d.Blocks[e.title]
		if isRead[e.block] || e.kind != functionalList && e.kind != qualityList || len(f.Unread) >= maxUnread {
			continue
		}
		above := entries[max(0, n-1)].block
		_, hasID := d.leadOf(e.block)
		switch {
		case b.Kind == Item && starts[above] && d.Blocks[above].end == e.block && d.Blocks[above].Kind == Item && statesObligation(b.Text) && !hasID && !mayOpenWithID(b.Text):
			f.Unread = append(f.Unread, Problem{d.at(b.Line), "This looks like a requirement, but is not read because it has no id, as the one above it has",
				"Give it an id, or indent it under the requirement that it belongs to."})
		case title.Kind == Heading && !isRead[e.title] && !reported[e.title] && namesRequirements(title.Text) && len(reported) < maxUnread:
			reported[e.title] = true
			f.UnreadLists = append(f.UnreadLists, d.place(e.title))
		}
	}
}

// namesRequirements reports whether a heading promises requirements, and not only the
// constraints that they are written under.
func namesRequirements(heading string) bool {
	heading = strings.ToLower(heading)
	return topicsOf(strings.ReplaceAll(heading, "constraint", ""))&aboutRequirements != 0 || strings.HasPrefix(heading, "nfr")
}

// reportUnreadTasks records what looks like a task and was not read as one. Where there is
// no other task that is a Problem, so that the file does not pass for an empty list.
func (f *Feature) reportUnreadTasks(d *Document, read *index, owned []bool) {
	if f.hasProblem(d) {
		return
	}
	if len(f.Tasks) == 0 {
		f.reportUnknownLayout(d)
	}
	if f.hasProblem(d) {
		return
	}
	for _, s := range d.strayLines(looksLikeTask, read, func(i int) bool {
		b := &d.Blocks[i]
		// A heading with tasks under it names a group, and a block that a task owns is a step of it.
		groups := b.Kind == Heading && slices.Contains(owned[i:b.end], true)
		return groups || owned[i] && !b.Boxed || b.Quoted && !b.Boxed || d.isRecap(i) || namesOtherFeature(b.Text, 0, path.Base(f.Dir))
	}) {
		_, digits, suffix := SplitID(s.id)
		f.Unread = append(f.Unread, s.problem(d, "task", "- [ ] T"+cmp.Or(digits, "001")+suffix+" …"))
	}
}

// reportUnknownLayout records a Problem for the first line that has a task's id but was
// not read as a task.
func (f *Feature) reportUnknownLayout(d *Document) {
	for i := range d.Blocks {
		b := &d.Blocks[i]
		for _, g := range scanGroups(b.Text, map[string]bool{"T": true}, "") {
			// An id near the head of a list line was meant as a task.
			if b.Authored() && b.Kind != Paragraph && g.start < 20 && len(g.mentions) == 1 && g.mentions[0].last == "" && strings.HasPrefix(g.mentions[0].Text, "T0") {
				f.Problems = append(f.Problems, Problem{d.at(b.Line), g.mentions[0].Text + " is in a layout that is not read as a task",
					`Write each task as a checkbox that opens with its id: "- [ ] T001 Do something".`})
				return
			}
		}
	}
}
