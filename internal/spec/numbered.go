package spec

import "strings"

// readNumberedRow reads a coverage row whose requirement is a name or a plain number, so
// that only the column tells it from the tasks.
func (l *linker) readNumberedRow(b *Block) bool {
	column, cells := l.columnsOf(b).tasks-1, b.Cells()
	if column < 1 || column >= len(cells) {
		return false
	}
	name := plain(strings.ReplaceAll(cells[0], `\|`, "|"))
	var ids []string
	if id, ok := l.byName[name]; ok {
		ids = []string{id}
	} else {
		ids = l.resolveAll(l.requirements, append(l.groups(name), numberGroup(name)))
	}
	for _, task := range l.resolveAll(l.tasks, append(l.groups(cells[column]), numberGroup(cells[column]))) {
		l.cite(&l.entries[l.tasks.exact[task]], ids...)
	}
	return true
}

// numberGroup reads a leading list of plain numbers and ranges: "1.1, 2.3-2.5".
func numberGroup(s string) group {
	var g group
	for at, kind := len(s)-len(strings.TrimLeft(s, "*_` ")), listJoiner; ; {
		number, rest := cutNumber(s[at:])
		if number == "" || len(g.mentions) == maxRange {
			return g
		}
		if len(rest) > 0 && isLower(rest[0]) && span(rest, 0, isAlnum) == 1 {
			number = s[at : at+len(number)+1]
		}
		if n := len(g.mentions); kind == rangeJoiner {
			first := g.mentions[n-1].Text
			g.mentions[n-1].last = number
			if !strings.Contains(number, ".") { // 2.3-5
				g.mentions[n-1].last = first[:strings.LastIndexByte(first, '.')+1] + number
			}
		} else {
			g.mentions = append(g.mentions, mention{ID: ID{Text: number}, offset: at})
		}
		g.end = at + len(number)
		at = g.end
		if strings.HasPrefix(s[at:], " (") { // a remark in brackets
			at += strings.IndexByte(head(s[at:], 200), ')') + 1
		}
		var skip int
		kind, skip = joinerAt(s[at:])
		if kind == 0 {
			return g
		}
		at += skip
		at += toNumber(s[at:])
	}
}

// toNumber returns how many bytes to skip before a list's next number: a word such as
// "Requirement", or an id of another kind, as in "1.1, NFR-2, 3.1".
func toNumber(s string) int {
	for _, word := range [...]string{"Requirement ", "Req ", "Task ", "task ", "R"} {
		if len(s) > len(word) && strings.HasPrefix(s, word) && isDigit(s[len(word)]) {
			return len(word)
		}
	}
	if id, ok := LeadingID(s); ok && strings.HasPrefix(s[len(id.Text):], ", ") {
		return len(id.Text) + len(", ")
	}
	return 0
}

// namedOnTask finds the OpenSpec requirements that follow a "Requirement:" label.
func (l *linker) namedOnTask(text string) []string {
	_, names, ok := strings.Cut(text, "Requirement")
	if !ok || !strings.Contains(head(names, 5), ":") {
		return nil
	}
	const namesPerLink = 64 // searching for this many names costs as much as one link
	l.budget -= len(l.Requirements) / namesPerLink * (1 + len(names)/namesPerLink)
	var ids []string
	names = head(names, 2000)
	for _, r := range l.Requirements {
		if i := strings.Index(names, r.ID); i >= 0 && (!strings.HasPrefix(names[i+len(r.ID):], " ") || strings.Contains(names, r.ID+" (")) {
			ids = append(ids, r.ID)
		}
	}
	return ids
}
