package spec

import (
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// reportUnknown records a reference to an id that is not defined. It stays silent if the
// id may be another feature's, or may be defined in a layout that was not read.
func (l *linker) reportUnknown(b *Block, m mention, by string, isTask bool) {
	if m.guessed || l.requirements.overLimit() || l.tasks.overLimit() || !m.Numbered() || len(l.Unknown) >= MaxEntries || strings.ContainsAny(m.Text[len(m.Family):], "xX") {
		return
	}
	if !isTask && m.Family != "" && m.Family != "SC" && !IsRequirementFamily(m.Family) || namesOtherFeature(b.Text, m.offset, path.Base(l.Dir)) {
		return
	}
	if l.isSpelledOtherwise(m) {
		return
	}
	if l.written == nil {
		l.collectWritten()
	}
	if !l.written[Key(m.Text)] && !isNegated(b.Text[:m.offset], b.Text[m.offset:]) {
		l.Unknown = append(l.Unknown, Reference{l.doc.at(b.LineAt(m.offset)), m.Text, by, isTask})
	}
}

// isSpelledOtherwise reports whether m is a label of the writer's own, such as SC2 in a
// task list that spells the spec's ids SC-001.
func (l *linker) isSpelledOtherwise(m mention) bool {
	_, digits, _ := SplitID(m.Text)
	return isDefinitionFamily(m.Family) && !m.Hyphenated() && digits[0] != '0' && strings.Contains(head(l.doc.source, 64<<10), m.Family+"-")
}

// isNegated reports whether the words around an id say that it is gone or yet to come.
func isNegated(before, after string) bool {
	before = strings.ToLower(strings.TrimRight(tail(before, 32), " `*("))
	return strs.HasAnySuffix(before, "former", "formerly", "was", "old", "removed", "e.g.", "e.g.,", "new", "~~") ||
		strings.HasSuffix(before, "add") && strs.ContainsAny(strings.ToLower(before+head(after, 200)), "spec", "requirement")
}

// collectWritten gathers the ids that are written where they could be definitions, for
// reportUnknown.
func (l *linker) collectWritten() {
	l.written = map[string]bool{}
	for _, d := range l.Documents() {
		isSpec := slices.Contains(l.Specs, d)
		for i := range d.Blocks {
			b := &d.Blocks[i]
			for _, g := range scanGroups(b.Text, l.families, path.Base(l.Dir)) {
				isTask := l.tasks.families[g.mentions[0].Family]
				opens := strings.TrimSuffix(trimDecoration(strings.TrimLeft(head(b.Text[:g.start], 100), "| ")), "(") == ""
				switch {
				case g.foreign, isSpec && !isTask:
				case opens && d == l.Plan && !isTask && b.Kind != Row:
				case opens && d == l.doc && isTask && (b.Kind == Heading || b.Boxed || !b.about(aboutDependencies)):
				default:
					continue
				}
				for _, m := range g.mentions {
					l.written[Key(m.Text)] = true
				}
			}
		}
	}
}
