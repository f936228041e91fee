package taskissue

import "slices"

// Issue is what Diff needs to know of an issue that exists.
type Issue struct {
	ID    string
	State State
	Tasks []string // those that a story's issue lists
	// Gone says that it was the App that closed it, for want of its task.
	Gone bool
}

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
// and then the closures. stale says whether an open issue's text is out of date.
// Finished work gets no issue, and what people closed stays closed.
func Diff(items []Item, issues []Issue, stale func(Item) bool) []Change {
	unmatched := make(map[string]Issue, len(issues))
	for _, issue := range issues {
		unmatched[issue.ID] = issue
	}
	var changes []Change
	for _, item := range items {
		issue, exists := unmatched[item.ID]
		delete(unmatched, item.ID)
		switch unfinished := !Finished(item.Tasks); {
		case !exists && unfinished:
			changes = append(changes, Change{Create, item})
		case !exists:
		case unfinished && (issue.State == Dropped && issue.Gone || issue.State == Completed && gainedWork(issue, item)):
			changes = append(changes, Change{Reopen, item})
		case issue.State.Open() && stale(item):
			changes = append(changes, Change{Update, item})
		default:
			changes = append(changes, Change{Keep, item})
		}
	}
	for _, issue := range issues {
		if _, gone := unmatched[issue.ID]; gone && issue.State.Open() {
			changes = append(changes, Change{Close, Item{ID: issue.ID}})
		}
	}
	return changes
}

func gainedWork(issue Issue, item Item) bool {
	return len(issue.Tasks) > 0 && slices.ContainsFunc(Open(Required(item.Tasks)), func(t Task) bool { return !slices.Contains(issue.Tasks, t.ID) })
}
