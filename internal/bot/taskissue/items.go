package taskissue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Unit is what one issue stands for.
type Unit string

// The units, as --by spells them.
const (
	ByTask  Unit = "task"
	ByStory Unit = "story"
)

// Item is the work that one issue stands for.
type Item struct {
	ID    string
	Name  string
	Tasks []Task
	// Waits holds the items that it depends on. All of them come before it.
	Waits []string
}

// Done counts the item's ticked tasks.
func (i Item) Done() int { return len(i.Tasks) - len(Open(i.Tasks)) }

// Items divides the list into issues, each after those that it waits for and
// otherwise in file order.
func (l *List) Items(by Unit) []Item {
	if by == ByStory {
		return inOrder(l.Stories())
	}
	items := make([]Item, len(l.Tasks))
	for i, t := range l.Tasks {
		items[i] = Item{ID: t.ID, Name: t.Name(), Tasks: []Task{t}}
	}
	return inOrder(items)
}

// Stories gathers the tasks by their first story, or else by phase, in file order.
func (l *List) Stories() []Item {
	var items []Item
	places := map[string]int{}
	for _, t := range l.Tasks {
		id, name := phaseOf(t)
		if len(t.Stories) > 0 {
			id, name = t.Stories[0], t.Stories[0]
		}
		if _, ok := places[id]; !ok {
			if story, ok := l.story(id); ok && story.Title != "" {
				name += ": " + Plain(story.Title)
			}
			places[id] = len(items)
			items = append(items, Item{ID: id, Name: name})
		}
		items[places[id]].Tasks = append(items[places[id]].Tasks, t)
	}
	return items
}

func (l *List) story(id string) (spec.Story, bool) {
	return lists.Find(l.Feature.Stories, func(story spec.Story) bool { return story.ID == id })
}

// phaseNumber is left out of a phase's identity, since inserting a phase shifts it.
var phaseNumber = lazy.MustCompile(`(?i)^(?:phase\s*)?\d+[.:]\s+`)

func phaseOf(t Task) (id, name string) {
	return "phase-" + digest(phaseNumber.ReplaceAllString(t.Phase, "")), cmp.Or(Plain(t.Phase), "Other tasks")
}

// inOrder sorts items and fills in Waits. A dependency that would close a
// circle is left out: stories can wait for each other though no task does.
func inOrder(items []Item) []Item {
	itemOf := map[string]int{}
	for i, item := range items {
		for _, t := range item.Tasks {
			itemOf[t.ID] = i
		}
	}
	sorted := make([]Item, 0, len(items))
	entered, placed := make([]bool, len(items)), make([]bool, len(items))
	var place func(i int)
	place = func(i int) {
		if entered[i] {
			return
		}
		entered[i] = true
		item := items[i]
		for _, t := range item.Tasks {
			for _, id := range t.DependsOn {
				other := itemOf[id]
				place(other)
				if placed[other] && !slices.Contains(item.Waits, items[other].ID) {
					item.Waits = append(item.Waits, items[other].ID)
				}
			}
		}
		placed[i], sorted = true, append(sorted, item)
	}
	for i := range items {
		place(i)
	}
	return sorted
}

// MaxSubIssues is the most that GitHub puts under one issue.
const MaxSubIssues = 100

// Group is an issue that gathers a phase's issues, where the feature's own has no room for them all.
type Group struct {
	ID, Name string
}

// Groups says which group each item belongs in. A phase too long for one is cut into parts.
func Groups(items []Item) map[string]Group {
	groups, sizes := map[string]Group{}, map[string]int{}
	for _, item := range items {
		id, name := phaseOf(item.Tasks[0])
		group := Group{ID: id, Name: name}
		if part := sizes[id]/MaxSubIssues + 1; part > 1 {
			group = Group{ID: fmt.Sprintf("%s-%d", id, part), Name: fmt.Sprintf("%s (part %d)", name, part)}
		}
		sizes[id]++
		groups[item.ID] = group
	}
	return groups
}
