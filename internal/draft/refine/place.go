package refine

import (
	"regexp"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// place puts an answer where its question stood or, for a question about a gap, where it
// belongs. It reports whether it did.
func (c *Copy) place(q Question, a Answer) (bool, error) {
	if h, ok := c.slotFor(q); ok {
		return c.fill(h, q, a)
	}
	if a.Later || q.Marked {
		return false, nil
	}
	if q.Section == criteria {
		return true, c.define("SC-", criteria, escape(prose.Sentence(a.Text)))
	}
	if q.Section == edgeCases {
		return true, c.addEntry(edgeCases, questionAndAnswer(q, a))
	}
	if q.Section != "" {
		return true, c.addEntry(q.Section, escape(prose.Sentence(a.Text)))
	}
	owner, ok := definitionOf(c.feature, q.Owner)
	if !ok || q.Owner == "" || owner.Retired {
		return false, nil
	}
	doc := c.feature.Document(owner.File)
	block, ok := lists.Find(doc.Within(owner.Place), func(b spec.Block) bool { return b.Kind == spec.Item || b.Kind == spec.Paragraph })
	if !ok {
		return false, nil
	}
	_, end := offsets(doc.Text, block.OwnLines())
	return c.fill(slot{doc, block, end, end}, q, a)
}

// slot is the bytes of a block that an answer replaces.
type slot struct {
	doc        *spec.Document
	block      spec.Block
	start, end int
}

func (c *Copy) slotFor(q Question) (slot, bool) {
	if marker, ok := q.Marker(c.feature); ok {
		return markerSlot(c.feature.Document(marker.File), marker)
	}
	for _, doc := range c.feature.Specs {
		for _, b := range doc.Blocks {
			if !strings.Contains(b.Text, deferral(q)) {
				continue
			}
			if owner, _ := definitionAt(c.feature, doc.Path, b.Line); owner.ID == q.Owner {
				return findSlot(doc, b.OwnLines(), regexp.QuoteMeta(deferral(q)))
			}
		}
	}
	return slot{}, false
}

// deferral returns the text that stands in a sentence for a deferred question.
func deferral(q Question) string { return "*(deferred: " + escape(q.Text) + ")*" }

func markerSlot(doc *spec.Document, marker spec.Question) (slot, bool) {
	const (
		opener = `(?:[\[【][^\[\]【】]{3,40}?(?:\]\**:)?|NEEDS\s+CLARIFICATION\**:)[\s*]*`
		closer = `(?:[\s*]*[\]】])?`
		bare   = `\[\**(?i:NEEDS[\s_]+CLARIFICATION|\p{Han}{3,4}|명확화 필요)\**\]`
	)
	words := strings.Fields(regexp.QuoteMeta(marker.Text))
	if h, ok := findSlot(doc, marker.Place, opener+strings.Join(words, `\s+`)+closer); ok {
		return h, true
	}
	return findSlot(doc, marker.Place, bare)
}

func findSlot(doc *spec.Document, lines spec.Place, expr string) (slot, bool) {
	wanted, err := regexp.Compile(expr)
	if err != nil {
		return slot{}, false // too long to search for
	}
	from, to := offsets(doc.Text, lines)
	at := wanted.FindStringIndex(doc.Text[from:to])
	block, ok := lists.Find(doc.Blocks, func(b spec.Block) bool { return b.Line <= lines.Line && lines.Line <= b.OwnLines().EndLine })
	if at == nil || !ok {
		return slot{}, false
	}
	h := slot{doc, block, from + at[0], from + at[1]}
	// The marker's own bold type goes with it.
	if strings.HasSuffix(doc.Text[:h.start], "**") {
		if strings.Count(doc.Text[h.start:h.end], "**")%2 == 1 {
			h.start -= 2
		} else if strings.HasPrefix(doc.Text[h.end:], "**") {
			h.start, h.end = h.start-2, h.end+2
		}
	}
	return h, true
}

var (
	listMark      = lazy.MustCompile(`^\s*(?:(?:[-*+]|\d+[.)])\s+)?(?:\[[ xX]\]\s+)?$`)
	questionsList = pattern(`^(open|unresolved|outstanding) questions`)
	criteriaList  = pattern(`^(success criteria|measurable outcomes)`)
)

// fill puts an answer in a slot. A question that stood alone under Open Questions is
// removed instead, since there is no sentence for its answer to go into.
func (c *Copy) fill(h slot, q Question, a Answer) (placed bool, err error) {
	text := h.doc.Text
	from, to := offsets(text, h.block.OwnLines())
	before, after := text[from:h.start], text[h.end:max(to, h.end)]
	alone := listMark.MatchString(before) && strings.Trim(after, " .") == ""
	var filled string
	switch title := sectionAt(h.doc, h.block.Line).Title; {
	case alone && questionsList.MatchString(title) && h.block.Last == h.block.OwnLines().EndLine:
		return false, c.removeEntry(h.doc, h.block, false)
	case a.Later:
		filled = before + deferral(q) + after
	case alone && criteriaList.MatchString(title) && !yesOrNo.MatchString(a.Text):
		filled = before + "**" + c.nextID("SC-") + "**: " + escape(prose.Sentence(a.Text))
	case alone:
		filled = before + questionAndAnswer(q, a)
	default:
		filled = insertAnswer(before, after, q.Text, a.Text)
	}
	return true, c.rewrite(h.doc, text[:from]+filled+text[h.end+len(after):])
}

func questionAndAnswer(q Question, a Answer) string {
	asked := prose.Capital(q.Text)
	if !strings.HasSuffix(asked, "?") && !strings.HasSuffix(asked, "？") {
		asked = strs.TrimPunctuation(asked) + ":"
	}
	return escape(asked + " " + prose.Sentence(a.Text))
}
