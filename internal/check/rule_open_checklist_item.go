package check

import "cmp"

var openChecklistItemRule = rule{
	name:     "open-checklist-item",
	severity: Notice,
	summary:  "Any other checklist item is open.",
	find:     findOpenChecklistItems,
}

func findOpenChecklistItems(in *input) []Finding { return findOpenItems(in, false) }

// findOpenItems reports the open items that are marked P0 or P1 if blocking is set,
// and the others if not.
func findOpenItems(in *input, blocking bool) []Finding {
	var findings []Finding
	for _, list := range in.Checklists {
		for _, item := range list.Items {
			if item.Done || (item.Priority == "P0" || item.Priority == "P1") != blocking || isQualityPoint(item.Text) {
				continue
			}
			message := "This checklist item is open: " + quote(item.Text) + "."
			if blocking {
				message = "This " + item.Priority + " checklist item is open: " + quote(item.Text) + "."
			}
			findings = append(findings, finding(firstLine(item.Place), cmp.Or(item.ID, `"`+clipTo(item.Text, 24)+`"`), message, "Settle it and tick the box."))
		}
	}
	return findings
}
