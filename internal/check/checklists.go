package check

import "cmp"

func blockingChecklistItems(r *review) []Finding { return r.openItems(true) }
func openChecklistItems(r *review) []Finding     { return r.openItems(false) }

func (r *review) openItems(blocking bool) []Finding {
	var findings []Finding
	for _, list := range r.Checklists {
		for _, item := range list.Items {
			if item.Done || (item.Priority == "P0" || item.Priority == "P1") != blocking || isQualityPoint(item.Text) {
				continue
			}
			message := "This checklist item is open: " + quote(item.Text) + "."
			if blocking {
				message = "This " + item.Priority + " checklist item is open: " + quote(item.Text) + "."
			}
			findings = append(findings, finding(opening(item.Place), cmp.Or(item.ID, `"`+clipTo(item.Text, 24)+`"`), message, "Settle it and tick the box."))
		}
	}
	return findings
}
