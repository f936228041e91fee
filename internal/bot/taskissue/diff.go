package taskissue

import "slices"

// Action is what an issue needs.
type Action string

// The actions.
const (
	Create Action = "create"
	Update Action = "update"
	Reopen Action = "reopen" // and update
	Close  Action = "close"  // its item is gone, so only the ID is known
	Keep   Action = "keep"
)

// Change is one item's action.
type Change struct {
	Action Action
	Item
}

// Diff lists what brings the issues in line with the items, in the items' order
// and then the closures. stale holds the open issues whose text is out of date.
// Finished work gets no issue, and what people closed stays closed.
func Diff(items []Item, issues []*Issue, stale map[string]bool) []Change {
	unmatched := make(map[string]*Issue, len(issues))
	for _, issue := range issues {
		unmatched[issue.Task.ID] = issue
	}
	var changes []Change
	for _, item := range items {
		issue, exists := unmatched[item.ID]
		delete(unmatched, item.ID)
		switch unfinished := !Finished(item.Tasks); {
		case !exists && unfinished:
			changes = append(changes, Change{Create, item})
		case !exists:
		case unfinished && (issue.State() == Dropped && issue.Sync.Gone || issue.State() == Completed && gainedWork(issue, item)):
			changes = append(changes, Change{Reopen, item})
		case stale[item.ID]:
			changes = append(changes, Change{Update, item})
		default:
			changes = append(changes, Change{Keep, item})
		}
	}
	for _, issue := range issues {
		if _, gone := unmatched[issue.Task.ID]; gone && issue.Open {
			changes = append(changes, Change{Close, Item{ID: issue.Task.ID}})
		}
	}
	return changes
}

func gainedWork(issue *Issue, item Item) bool {
	return issue.Unit() == ByStory && slices.ContainsFunc(Open(Required(item.Tasks)), func(t Task) bool { return !slices.Contains(issue.Task.Tasks, t.ID) })
}
