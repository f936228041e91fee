package spec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func readChecklist(d *Document, name string) Checklist {
	list := Checklist{File: name, Document: d}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if !b.Boxed || b.Quoted {
			continue
		}
		item := ChecklistItem{Place: d.place(i), Text: unwrap(b.Text), Done: b.Ticked, Priority: markedPriority(b.Text)}
		if l, ok := cutLead(item.Text); ok && l.Numbered() && l.Family != "P" && !IsRequirementFamily(l.Family) {
			item.ID, item.Text = l.Text, l.rest
		}
		if item.Priority == "" && b.heading >= 0 {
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

// markedPriority finds "[P0]", "(P1)" or "**P2**", but not a P1 in a sentence.
func markedPriority(text string) string {
	p := findPriority(text)
	if p != "" && (strs.ContainsAny(text, "["+p+"]", "("+p+")", "*"+p+"*", p+":", "Priority: "+p, "priority: "+p) || strings.HasPrefix(text, p)) {
		return p
	}
	return ""
}
