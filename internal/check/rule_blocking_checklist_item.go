package check

var blockingChecklistItemRule = rule{
	name:     "blocking-checklist-item",
	severity: Warning,
	summary:  "A checklist item marked P0 or P1 is open.",
	find:     findBlockingChecklistItems,
}

func findBlockingChecklistItems(in *input) []Finding { return findOpenItems(in, true) }
