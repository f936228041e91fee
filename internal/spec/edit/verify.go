package edit

import (
	"errors"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// ErrMisread means that an edited task list would not be read as it was meant:
// its layout is one that the edit upsets, or it ends inside a code block.
var ErrMisread = errors.New("the edited task list would not be read as it was written")

// Verify reads list, an edited version of the task list of before. It returns
// [ErrMisread] unless the list has gained just the added tasks and links, has
// lost no citation, and has no new defect. A task that was added or reworded may
// cite more than it was meant to.
func Verify(before *spec.Feature, list File, added []Task, links []Link) error {
	files := lists.Map(before.Documents(), func(doc *spec.Document) File { return File{doc.Path, []byte(doc.Text)} })
	after, err := spec.Read(Overlay(nil, append(files, list)), before.Dir)
	if err != nil || len(after.Tasks) != len(before.Tasks)+len(added) || hasNewDefect(before, after) {
		return ErrMisread
	}
	want, got := intendedCitations(before, added, links), citations(after.Tasks)
	for c := range want {
		if !got[c] {
			return ErrMisread
		}
	}
	for c := range citations(unchangedTasks(before, after)) {
		if !want[c] {
			return ErrMisread
		}
	}
	return nil
}

func hasNewDefect(before, after *spec.Feature) bool {
	inList := func(p spec.Problem) bool { return p.File == before.TaskList.Path }
	return lists.Count(after.Problems, inList) > lists.Count(before.Problems, inList) ||
		len(after.Unknown) > len(before.Unknown) || len(after.Duplicates) > len(before.Duplicates)
}

type citation struct{ requirement, task string }

func citations(tasks []spec.Task) map[citation]bool {
	all := map[citation]bool{}
	for _, task := range tasks {
		for _, id := range task.Cites {
			all[citation{id, task.ID}] = true
		}
	}
	return all
}

// intendedCitations returns the citations that f should have with the additions.
func intendedCitations(f *spec.Feature, added []Task, links []Link) map[citation]bool {
	all := citations(f.Tasks)
	for _, task := range added {
		for _, id := range task.Cites {
			// A task may name a success criterion too, which is not read as a citation.
			if !slices.ContainsFunc(f.Criteria, func(c spec.Criterion) bool { return c.ID == id }) {
				all[citation{id, task.ID}] = true
			}
		}
	}
	for _, link := range links {
		for _, task := range link.Tasks {
			all[citation{link.Requirement, task}] = true
		}
	}
	return all
}

// unchangedTasks returns the tasks of after that before has with the same id and title.
func unchangedTasks(before, after *spec.Feature) []spec.Task {
	type identity struct{ id, title string }
	known := map[identity]bool{}
	for _, task := range before.Tasks {
		known[identity{task.ID, task.Title}] = true
	}
	return lists.Filter(after.Tasks, func(task spec.Task) bool { return known[identity{task.ID, task.Title}] })
}
