package spec

import (
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

var (
	// waitWords put the ids that follow them before the subject.
	waitWords = []string{
		"depends on", "depend on", "dependent on", "depends upon", "depends", "dependencies", "dependency", "deps", "blocked by",
		"waits for", "waits on", "prerequisite", "prerequisites", "requires", "依存", "依存関係", "依赖", "依賴", "依赖于", "의존", "depende de",
	}
	looseWaitWords  = []string{"after", "needs", "require", "follows"}
	blockWords      = []string{"blocks", "block", "unblocks", "must precede", "precedes"}
	looseBlockWords = []string{"before", "→", "->", "-->", "⇒"}
)

// endsWith reports whether text ends with one of the words, marks aside.
func endsWith(text string, words []string) bool {
	for _, word := range words {
		if rest, ok := strings.CutSuffix(text, word); ok {
			if rest == "" || !isLetter(rest[len(rest)-1]) {
				return !strs.HasAnySuffix(rest, "not ", "n't ", "no ", "never ", "no longer ")
			}
		}
	}
	return false
}

// trailingWords returns the end of text in lower case and without marks, for endsWith.
func trailingWords(text string) string {
	text = strings.ToLower(strings.TrimRight(tail(text, 48), " \n:*_`[(|"))
	text = strings.TrimSuffix(strings.TrimSuffix(text, " tasks"), " task")
	return strings.TrimRight(strings.ReplaceAll(text, "\n", " "), ":*")
}

// readOwnDependencies reads "(depends on T004)" and "Blocks: T009" on a task.
func (l *linker) readOwnDependencies(e *entry, b *Block, groups []group) {
	if l.Format != SpecKit {
		groups = append(groups, numberedDependencies(b.Text)...)
	}
	column := l.dependencyColumn(b)
	carried, previousEnd := false, 0
	for _, g := range groups {
		if family := g.mentions[0].Family; family != "" && !l.tasks.families[family] {
			continue
		}
		words := trailingWords(b.Text[:g.start])
		// "T003 (the schema), T004" goes on with the same list.
		stated := endsWith(words, waitWords) || strings.HasSuffix(words, "(after") ||
			carried && previousEnd <= g.start && isParenthetical(b.Text[previousEnd:g.start]) ||
			column > 0 && strings.Count(b.Text[:g.start], "|") == column
		carried, previousEnd = stated, g.end
		switch {
		case isDenied(b.Text[:g.start]):
			carried = false
		case stated && hasOtherSubject(b.Text[:g.start], e.ID, l.tasks.families):
			carried = false
		case stated:
			l.depend(b, []string{e.ID}, g, true)
		case endsWith(words, looseWaitWords):
			l.depend(b, []string{e.ID}, g, false)
		case endsWith(words, blockWords) && !hasOtherSubject(b.Text[:g.start], e.ID, l.tasks.families):
			for _, later := range l.resolveAll(l.tasks, []group{g}) {
				l.addDependency(b.LineAt(g.start), later, e.ID, strings.Contains(tail(b.Text[:g.start], 5), ":"))
			}
		}
	}
}

// clauseWords returns the words of the clause that before ends in, in lower case.
func clauseWords(before string) []string {
	before = tail(before, 80)
	for _, mark := range [...]string{". ", ";", ":", ",", "(", ")", "|", "—", "–", " - ", " but "} {
		if i := strings.LastIndex(before, mark); i >= 0 {
			before = before[i+len(mark):]
		}
	}
	return strings.FieldsFunc(strings.ToLower(before), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// isDenied reports whether before ends in a clause with a negative subject, as "Nothing in
// T001 depends on" does. "Do not start before T002" denies no order.
func isDenied(before string) bool {
	words := clauseWords(before)
	return len(words) > 1 && negativeSubjects[words[0]]
}

var negativeSubjects = strs.SetOf("no nothing none neither nor nobody")

// hasOtherSubject reports whether before ends like "T009 depends on", so that the
// dependency is another task's and not that of self.
func hasOtherSubject(before, self string, families map[string]bool) bool {
	before = tail(before, 32)
	for _, g := range scanGroups(before, families, "") {
		if rest := before[g.end:]; g.mentions[0].Text != self && !strings.ContainsAny(rest, ".;(),—|") {
			return true
		}
	}
	return false
}

// isParenthetical reports whether the text between two ids is a remark in brackets
// followed by a comma or "and".
func isParenthetical(between string) bool {
	between = strings.TrimSpace(between)
	return strings.HasPrefix(between, "(") && strs.HasAnySuffix(between, "),", ") and", "), and", ") +") && strings.Count(between, ")") == 1
}

// dependencyColumn returns the position of a row's "Depends on" cell, counted from 1, or 0
// if it has none.
func (l *linker) dependencyColumn(b *Block) int {
	if b.Kind != Row {
		return 0
	}
	return l.columnsOf(b).waits
}

// numberedDependencies finds "depends on 2.1, 2.3", where ids are plain numbers.
func numberedDependencies(text string) []group {
	var groups []group
	if !strs.ContainsAny(text, "depend", "Depend", "blocked by", "Blocked by", "依") {
		return nil
	}
	for i := 1; i < len(text) && len(groups) < maxRange; i++ {
		if !isDigit(text[i]) || !strings.ContainsRune(" :[", rune(text[i-1])) {
			continue
		}
		if words := trailingWords(text[:i]); !endsWith(words, waitWords) || strings.HasSuffix(words, "requires") {
			continue
		}
		g := numberGroup(text[i:])
		for n := range g.mentions {
			m := &g.mentions[n]
			m.offset += i
			// "depends on 3 services" and "depends on 4.17.21" name no task.
			m.guessed = strings.Count(m.Text, ".") != 1
		}
		g.start, g.end = i, g.end+i
		if rest := strings.TrimLeft(text[g.end:], " "); strings.Contains(g.mentions[0].Text, ".") || rest == "" || !isLetter(rest[0]) {
			groups = append(groups, g)
		}
		i = g.end
	}
	return groups
}

// readDependencyNote reads "T005 depends on T002", "T002 blocks T005" and
// "T002 → T005 → T006" outside the tasks themselves.
func (l *linker) readDependencyNote(b *Block, groups []group) {
	if column := l.dependencyColumn(b); column > 1 && strings.Count(b.Text[:groups[0].start], "|") == 1 {
		for _, g := range groups[1:] {
			if strings.Count(b.Text[:g.start], "|") == column {
				l.depend(b, l.resolveAll(l.tasks, groups[:1]), g, true)
			}
		}
		return
	}
	for n := 1; n < len(groups); n++ {
		left, right := groups[n-1], groups[n]
		between := b.Text[left.end:right.start]
		if rest := strings.TrimLeft(between, "*` "); strings.HasPrefix(rest, "(") && strings.Contains(rest, ")") {
			_, between, _ = strings.Cut(rest, ")")
		}
		words := trailingWords(between)
		if len(between) > 32 || strings.ContainsAny(between, ".;,|)") || isDenied(b.Text[:right.start]) {
			continue
		}
		// Only an id that opens its clause is certainly the subject.
		sure := n == 1 && len(clauseWords(b.Text[:left.start])) <= 1 && len(left.mentions) == 1 && left.mentions[0].last == "" && right.mentions[0].last == ""
		switch {
		case endsWith(words, waitWords):
			l.depend(b, l.resolveAll(l.tasks, []group{left}), right, sure)
		case endsWith(words, looseWaitWords):
			l.depend(b, l.resolveAll(l.tasks, []group{left}), right, false)
		case endsWith(words, blockWords):
			l.depend(b, l.resolveAll(l.tasks, []group{right}), left, sure)
		case endsWith(words, looseBlockWords):
			l.dependInOrder(b, l.resolveAll(l.tasks, []group{right}), left)
		}
	}
}

// depend records that each of tasks depends on each id of the group.
func (l *linker) depend(b *Block, tasks []string, on group, stated bool) {
	if len(tasks) == 0 {
		return
	}
	for _, m := range on.mentions {
		ids := l.tasks.resolve(m)
		l.budget -= len(ids) * len(tasks)
		if l.budget < 0 {
			return
		}
		if len(ids) == 0 && stated {
			l.reportUnknown(b, m, tasks[0], true)
		}
		line := b.LineAt(m.offset)
		for _, task := range tasks {
			for _, id := range ids {
				// A range or a parent that takes in the task itself is imprecise wording, not a cycle.
				if exact := m.last == "" && Key(id) == Key(m.Text); exact || id != task {
					l.addDependency(line, task, id, stated && (exact || l.tasks.exact[id] < l.tasks.exact[task]))
				}
			}
		}
	}
}

// dependInOrder is depend for an arrow. It keeps only the pairs that agree with the file's
// order, because people draw arrows both ways.
func (l *linker) dependInOrder(b *Block, tasks []string, on group) {
	line, ids := b.LineAt(on.start), l.resolveAll(l.tasks, []group{on})
	l.budget -= len(ids) * len(tasks)
	if l.budget < 0 {
		return
	}
	for _, id := range ids {
		for _, task := range tasks {
			if l.tasks.exact[id] < l.tasks.exact[task] {
				l.addDependency(line, task, id, false)
			}
		}
	}
}

// addDependency records that task depends on another. A stated dependency replaces a
// hinted one.
func (l *linker) addDependency(line int, task, on string, stated bool) {
	pair := [2]string{task, on}
	n, known := l.tasks.exact[task]
	if !known || on == "" {
		return
	}
	dependency := Dependency{l.doc.at(line), task, on, stated}
	if i, met := l.waits[pair]; met {
		if stated && !l.Dependencies[i].Stated {
			l.Dependencies[i] = dependency
		}
		return
	}
	// A hint that points down the list is more often a misreading than an order.
	if !stated && l.tasks.exact[on] >= n {
		return
	}
	l.waits[pair] = len(l.Dependencies)
	l.entries[n].DependsOn = append(l.entries[n].DependsOn, on)
	l.Dependencies = append(l.Dependencies, dependency)
}
