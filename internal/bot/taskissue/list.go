package taskissue

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Task is one piece of work. Its ID is unique in the list, and its DependsOn
// names only other pieces of work.
type Task struct {
	spec.Task
	// Label is the id as the file spells it: empty for an unnumbered checkbox.
	Label string
	// PartOf is the title of the task that this one is a step of.
	PartOf string
}

var dependsNote = lazy.MustCompile(`(?i) \(depends on [^()]*\)`)

// Name is how people refer to the task. It leaves out what the task waits for, which is shown apart.
func (t Task) Name() string {
	title := Plain(dependsNote.ReplaceAllString(t.Title, ""))
	if t.Label == "" {
		return title
	}
	return t.Label + ": " + title
}

// List is the work in a feature's task list. Struck tasks are not work, and a
// task with sub-tasks is only a heading for them.
type List struct {
	Feature *spec.Feature
	Tasks   []Task // in file order

	keyed  spec.Feature        // Feature, with every task's id unique
	steps  map[string][]string // the work under each task that has sub-tasks
	places map[string]int      // in Tasks
}

// Read finds the work in a feature.
func Read(f *spec.Feature) *List {
	l := &List{Feature: f, keyed: *f, steps: map[string][]string{}, places: map[string]int{}}
	l.keyed.Tasks = identify(f.Tasks)
	all := l.keyed.Tasks
	parents := parentsOf(f.Tasks)
	heading := make([]bool, len(all))
	for i, parent := range parents {
		if parent >= 0 && !all[i].Retired {
			heading[parent] = true
		}
	}
	for i, t := range all {
		task := Task{Task: t, Label: f.Tasks[i].ID}
		for up := parents[i]; up >= 0; up = parents[up] {
			task.inherit(all[up])
		}
		if heading[i] || task.Retired {
			continue
		}
		for up := parents[i]; up >= 0; up = parents[up] {
			l.steps[all[up].ID] = append(l.steps[all[up].ID], t.ID)
		}
		l.places[t.ID] = len(l.Tasks)
		l.Tasks = append(l.Tasks, task)
	}
	for i, t := range l.Tasks {
		l.Tasks[i].DependsOn = l.resolveDependencies(t)
	}
	l.inferStories()
	return l
}

// inferStories is for Kiro, whose tasks name criteria and not the stories that
// those belong to. A step that names none goes with the step before it.
func (l *List) inferStories() {
	storyOf := map[string]string{}
	for _, r := range l.Feature.Requirements {
		storyOf[r.ID] = r.Story
	}
	for i := range l.Tasks {
		t := &l.Tasks[i]
		for _, id := range t.Cites {
			if len(t.Stories) == 0 && storyOf[id] != "" {
				t.Stories = []string{storyOf[id]}
			}
		}
		if len(t.Stories) == 0 && i > 0 && t.PartOf != "" && t.PartOf == l.Tasks[i-1].PartOf {
			t.Stories = l.Tasks[i-1].Stories
		}
	}
}

// identify gives each task an id of its own. One with no number, or a number
// that is taken, is known by its words, which outlast a move within the file.
func identify(tasks []spec.Task) []spec.Task {
	keyed, taken := slices.Clone(tasks), map[string]int{}
	// Struck tasks choose last, so that a replacement inherits the number.
	for _, struck := range []bool{false, true} {
		for i, t := range tasks {
			if t.Retired != struck {
				continue
			}
			id := t.ID
			if id == "" || taken[id] > 0 {
				id = "task-" + digest(t.Title)
			}
			taken[id]++
			if taken[id] > 1 {
				id = fmt.Sprintf("%s-%d", id, taken[id])
			}
			keyed[i].ID = id
		}
	}
	return keyed
}

func digest(words string) string {
	sum := sha256.Sum256([]byte(strs.OneLine(strings.ToLower(words))))
	return fmt.Sprintf("%x", sum[:4])
}

// parentsOf gives the index of each task's parent, or -1. "2.1" is a step of
// "2" even where it is not indented.
func parentsOf(tasks []spec.Task) []int {
	parents, latest := make([]int, len(tasks)), map[string]int{}
	for i, t := range tasks {
		name := t.Parent
		if dot := strings.LastIndexByte(t.ID, '.'); name == "" && dot > 0 {
			name = t.ID[:dot]
		}
		parents[i] = -1
		if at, ok := latest[name]; ok && name != "" {
			parents[i] = at
		}
		latest[t.ID] = i
	}
	return parents
}

func (t *Task) inherit(parent spec.Task) {
	if t.PartOf == "" {
		t.PartOf = parent.Title
	}
	if len(t.Stories) == 0 {
		t.Stories = parent.Stories
	}
	if len(t.Cites) == 0 {
		t.Cites = parent.Cites
	}
	t.DependsOn = slices.Concat(t.DependsOn, parent.DependsOn)
	t.Optional, t.Retired = t.Optional || parent.Optional, t.Retired || parent.Retired
}

// resolveDependencies returns the work that a task's dependencies stand for.
func (l *List) resolveDependencies(t Task) []string {
	var ids []string
	for _, id := range t.DependsOn {
		if _, isWork := l.places[id]; isWork {
			ids = append(ids, id)
		} else if steps := l.steps[id]; !slices.Contains(steps, t.ID) {
			ids = append(ids, IDs(Required(l.Named(steps)))...)
		}
	}
	slices.SortFunc(ids, func(a, b string) int { return l.places[a] - l.places[b] })
	return slices.DeleteFunc(slices.Compact(ids), func(id string) bool { return id == t.ID })
}

// Named returns those of the tasks that are in the list. A nil list has none.
func (l *List) Named(ids []string) []Task {
	if l == nil {
		return nil
	}
	var tasks []Task
	for _, id := range ids {
		if at, ok := l.places[id]; ok {
			tasks = append(tasks, l.Tasks[at])
		}
	}
	return tasks
}

// Tick returns the task list with the given boxes set and every other byte as
// it was. The box of a task with sub-tasks follows theirs.
func (l *List) Tick(done map[string]bool) (content []byte, changed bool) {
	boxes := map[string]bool{}
	for id, ticked := range done {
		if at, ok := l.places[id]; ok && l.Tasks[at].Done != ticked {
			boxes[id] = ticked
		}
	}
	for parent, ids := range l.steps {
		steps, moved := Required(l.Named(ids)), false
		for i, step := range steps {
			if ticked, ok := boxes[step.ID]; ok {
				steps[i].Done, moved = ticked, true
			}
		}
		if moved {
			boxes[parent] = Finished(steps)
		}
	}
	return l.keyed.SetDone(boxes)
}

// IDs lists the tasks' ids.
func IDs(tasks []Task) []string { return lists.Map(tasks, func(t Task) string { return t.ID }) }

// Required leaves out the optional tasks, unless there are no others.
func Required(tasks []Task) []Task {
	if required := lists.Filter(tasks, func(t Task) bool { return !t.Optional }); len(required) > 0 {
		return required
	}
	return tasks
}

// Open leaves out the ticked tasks.
func Open(tasks []Task) []Task { return lists.Filter(tasks, func(t Task) bool { return !t.Done }) }

// Finished reports whether there are tasks, and the required ones are all ticked.
func Finished(tasks []Task) bool { return len(tasks) > 0 && len(Open(Required(tasks))) == 0 }

// Row is a task as a reply lists it.
type Row struct {
	Task
	Issue int
	Note  comments.Markdown
}
