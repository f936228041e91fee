package spec

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// linker ties tasks to requirements and to one another.
type linker struct {
	*Feature
	doc     *Document
	entries []entry

	requirements, criteria, tasks *index
	families                      map[string]bool   // of all three
	byName                        map[string]string // requirement ids and names as a table's cell gives them
	unnumbered                    []string          // the names of the requirements without ids
	kiro                          *kiroNames        // nil in other formats
	cited                         map[citation]bool
	columns                       map[int]columns   // by table
	budget                        int               // links left to read
	waits                         map[[2]string]int // by task and what it waits for: the place in Dependencies
	written                       map[string]bool   // keys of the ids that exist without being read as definitions
}

type citation struct {
	block int
	id    string
}

// columns are the positions of a table's "Depends on" and "Tasks" columns, counted
// from 1; 0 if absent.
type columns struct{ waits, tasks int }

func (l *linker) columnsOf(row *Block) columns {
	c, known := l.columns[row.table]
	if known {
		return c
	}
	header := l.doc.Blocks[row.table].Cells()
	c.waits = 1 + slices.IndexFunc(header, func(cell string) bool { return endsWith(trailingWords(cell), waitWords) })
	if topicsOf(header[0])&aboutRequirements != 0 {
		c.tasks = 1 + slices.IndexFunc(header, func(cell string) bool { return strings.HasPrefix(strings.ToLower(plain(cell)), "task") })
	}
	l.columns[row.table] = c
	return c
}

func (f *Feature) linkTasks(d *Document, kiro *kiroNames) {
	f.storyIndex = newIndex(lists.Map(f.Stories, func(s Story) string { return s.ID }))
	l := linker{
		Feature: f, doc: d, entries: f.readTasks(d), kiro: kiro,
		families: map[string]bool{}, cited: map[citation]bool{}, columns: map[int]columns{}, budget: maxLinks, waits: map[[2]string]int{},
		criteria: newIndex(numberedIDs(f.Definitions()[len(f.Requirements):])),
	}
	l.tasks = newIndex(lists.Map(l.entries, func(e entry) string { return e.ID }))
	l.indexRequirements()
	for _, x := range []*index{l.requirements, l.criteria, l.tasks} {
		for family := range x.families {
			l.families[family] = true
		}
	}
	owned := make([]bool, len(d.Blocks))
	for n := range l.entries {
		for _, i := range l.entries[n].own {
			owned[i] = true
			l.readTaskBlock(&l.entries[n], &d.Blocks[i])
		}
	}
	for i := range d.Blocks {
		if b := &d.Blocks[i]; !owned[i] && b.Authored() && b.Kind != Heading && l.budget >= 0 {
			l.readNote(b)
		}
	}
	l.linkSubtasks()
	l.readWaves()
	if l.budget < 0 || slices.ContainsFunc([]*index{l.requirements, l.criteria, l.tasks, f.storyIndex}, (*index).overLimit) {
		f.Problems = append(f.Problems, Problem{d.at(1), fmt.Sprintf("its citations and dependencies are over the limit of %d", maxLinks), "Use narrower ranges."})
	}
	f.Tasks = slices.Grow(f.Tasks, len(l.entries))
	for i := range l.entries {
		f.Tasks = append(f.Tasks, l.entries[i].Task)
	}
	f.reportHiddenTasks(d, l.tasks)
	f.reportUnreadTasks(d, l.tasks, owned)
}

// indexRequirements indexes the requirements by id or, where they have none, by name.
func (l *linker) indexRequirements() {
	ids := make([]string, len(l.Requirements))
	l.byName = map[string]string{}
	for i, r := range slices.Backward(l.Requirements) {
		if l.Format != SpecKit || r.Unnumbered {
			l.byName[plain(r.ID)] = r.ID
		}
		if r.Unnumbered {
			l.unnumbered = append(l.unnumbered, r.ID)
		} else if l.Format != OpenSpec {
			ids[i] = r.ID
		}
	}
	l.requirements = newIndex(ids)
}

func (l *linker) groups(text string) []group {
	return slices.DeleteFunc(scanGroups(text, l.families, path.Base(l.Dir)), func(g group) bool { return g.foreign })
}

func (l *linker) cite(e *entry, ids ...string) {
	l.budget -= len(ids)
	if l.budget < 0 {
		return
	}
	for _, id := range ids {
		if pair := (citation{e.block, id}); !l.cited[pair] {
			l.cited[pair] = true
			e.Cites = append(e.Cites, id)
		}
	}
}

// citeMention cites the ids that m stands for.
func (l *linker) citeMention(e *entry, m mention, ids []string) {
	known := len(e.Cites)
	l.cite(e, ids...)
	if len(ids) > 1 && m.last == "" {
		e.CitesByGroup = append(e.CitesByGroup, e.Cites[known:]...)
	}
}

func (l *linker) readTaskBlock(e *entry, b *Block) {
	if b.Quoted || l.budget < 0 {
		return
	}
	groups := l.groups(b.Text)
	for _, g := range groups {
		if l.tasks.families[g.mentions[0].Family] {
			continue
		}
		for _, m := range g.mentions {
			if l.budget < 0 {
				return
			}
			ids := l.requirements.resolve(m)
			if len(ids) == 0 && len(l.criteria.resolve(m)) == 0 {
				l.reportUnknown(b, m, e.ID, false)
			} else if len(ids) != 1 || l.isCitation(m, ids[0]) {
				l.citeMention(e, m, ids)
			}
			if end := (mention{ID: ID{m.last, m.Family}, offset: m.offset}); len(ids) > 0 && len(m.last) == len(m.Text) && len(l.requirements.resolve(end)) == 0 {
				l.reportUnknown(b, end, e.ID, false)
			}
		}
	}
	l.cite(e, l.citedByWords(b.Text)...)
	l.readOwnDependencies(e, b, groups)
	switch l.Format {
	case Kiro:
		l.readKiroCitations(e, b)
	case OpenSpec:
		l.cite(e, l.namedOnTask(b.Text)...)
	}
}

// isCitation reports whether m, which resolves to id, is certain enough to count as a
// citation.
func (l *linker) isCitation(m mention, id string) bool {
	if m.Text == id || m.last != "" {
		return true
	}
	if !IsRequirementFamily(m.Family) { // R5 may be a research note, beside a requirement R-005
		return false
	}
	_, _, clause := SplitID(m.Text)
	return clause == "" || Key(m.Text) == Key(id) || strings.Contains(l.Requirements[l.requirements.exact[id]].Text, "("+clause+")")
}

// readNote reads a block outside any task: a row of a coverage table, a
// coverage bullet, or a note on the order of tasks.
func (l *linker) readNote(b *Block) {
	if b.Kind == HeaderRow {
		return
	}
	if b.Kind == Row && (l.Format != SpecKit || len(l.unnumbered) > 0) && l.readNumberedRow(b) {
		return
	}
	groups := l.groups(b.Text)
	if len(groups) < 2 {
		return
	}
	var tasks, requirements []group
	for _, g := range groups {
		switch family := g.mentions[0].Family; {
		case l.tasks.families[family]:
			tasks = append(tasks, g)
		case l.requirements.families[family]:
			requirements = append(requirements, g)
		}
	}
	if len(tasks) > 1 {
		l.readDependencyNote(b, tasks)
	}
	if len(tasks) > 0 && len(requirements) > 0 {
		l.readCoverage(b, requirements, tasks)
	}
}

// readCoverage records the citations in a coverage row or bullet, pairing the ids that
// open it with the ids in the rest of it.
func (l *linker) readCoverage(b *Block, requirements, tasks []group) {
	opens := func(g group) bool { return trimDecoration(strings.TrimLeft(b.Text[:g.start], "| ")) == "" }
	firstCell := func(groups []group) []group {
		end := strings.IndexAny(b.Text[groups[0].end:], "|:→")
		if end < 0 {
			return groups[:1]
		}
		return slices.DeleteFunc(groups, func(g group) bool { return g.start > groups[0].end+end })
	}
	switch {
	case opens(requirements[0]):
		requirements = firstCell(requirements)
	case opens(tasks[0]) && (b.Kind == Row || b.about(aboutCoverage)):
		tasks = firstCell(tasks)
	case b.Kind != Row || !b.about(aboutCoverage):
		return
	}
	ids := l.resolveAll(l.requirements, requirements)
	for _, task := range l.resolveAll(l.tasks, tasks) {
		l.cite(&l.entries[l.tasks.exact[task]], ids...)
	}
	if b.Kind == Row && b.about(aboutCoverage) && opens(requirements[0]) {
		for _, m := range requirements[0].mentions {
			if len(l.requirements.resolve(m)) == 0 {
				l.reportUnknown(b, m, "", false)
			}
		}
		for _, m := range tasks[0].mentions {
			if len(l.tasks.resolve(m)) == 0 {
				l.reportUnknown(b, m, "", true)
			}
		}
	}
}

func (l *linker) resolveAll(x *index, groups []group) []string {
	var ids []string
	for _, g := range groups {
		for _, m := range g.mentions {
			if len(ids) < maxRange {
				ids = append(ids, x.resolve(m)...)
			}
		}
	}
	return ids
}

// linkSubtasks makes 2.1 a step of 2 where the file does not indent it, and
// gives a Kiro task the stories of its criteria.
func (l *linker) linkSubtasks() {
	for n := range l.entries {
		e := &l.entries[n]
		if dot := strings.LastIndexByte(e.ID, '.'); e.Parent == "" && dot > 0 {
			if _, ok := l.tasks.exact[e.ID[:dot]]; ok {
				e.Parent = e.ID[:dot]
			}
		}
		for _, id := range e.Cites {
			if i, ok := l.requirements.exact[id]; ok && l.Requirements[i].Story != "" {
				e.Stories = strs.AppendNew(e.Stories, l.Requirements[i].Story)
			}
		}
	}
}
