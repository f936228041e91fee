package spec

import (
	"cmp"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

func readChecklist(d *Document, name string) Checklist {
	list := Checklist{File: name, Document: d}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if !b.Boxed || b.Quoted {
			continue
		}
		item := ChecklistItem{Place: d.place(i), Text: unwrap(b.Text), Done: b.Ticked}
		if l, ok := cutLead(item.Text); ok && l.Numbered() && l.Family != "P" && !IsRequirementFamily(l.Family) {
			item.ID, item.Text = l.Text, l.rest
		}
		item.Priority = cmp.Or(markedPriority(item.Text), markedPriority(b.Text))
		// A story's priority says when to build it, not that its questions block anything.
		if item.Priority == "" && b.heading >= 0 && !d.Blocks[b.heading].about(aboutStories) {
			item.Priority = findPriority(d.Blocks[b.heading].Text)
		}
		list.Items = append(list.Items, item)
	}
	return list
}

// Ticked counts the items that are done.
func (c Checklist) Ticked() int {
	return lists.Count(c.Items, func(item ChecklistItem) bool { return item.Done })
}

// itemPriority matches a priority among the tags that open or close an item, or after a
// label. A tag that a question mark follows is part of the question.
var itemPriority = lazy.MustCompile(`^(?:\[[^\]]*\] *)*[\[(*]*(P\d)(?:[\])*:]| [-–—])|[\[(*](P\d)[\])*]+(?: *\[[^\]]*\])*[. ]*$|(?:^|[\[(*]|[.?] )[Pp]riority\**:\** (P\d)[^?]*$`)

// markedPriority finds "[P0]", "(P1)" or "**P2**" where it marks the item, and not where
// the item speaks of a priority.
func markedPriority(text string) string {
	if findPriority(text) == "" {
		return ""
	}
	if match := itemPriority.FindStringSubmatch(text); match != nil {
		return strings.Join(match[1:], "")
	}
	return ""
}
