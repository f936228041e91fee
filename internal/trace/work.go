package trace

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// traceWork finds the tasks and the requirements that the change works on, and reports what they lack.
func (p *pull) traceWork(pf *pullFeature) {
	earlier := map[string][]spec.Task{}
	if pf.before != nil {
		for _, task := range pf.before.Tasks {
			earlier[taskKey(task)] = append(earlier[taskKey(task)], task)
		}
	}
	// Without the list as it was, there is no telling which ticks are new.
	ticksKnown := pf.Touched && (pf.before == nil || !hasProblem(pf.before, isTaskList))
	ticked := func(task spec.Task) bool {
		return ticksKnown && task.Done && !slices.ContainsFunc(earlier[taskKey(task)], func(t spec.Task) bool { return t.Done })
	}
	finished := func(task spec.Task) bool { return ticked(task) || pf.closes[task.ID] != 0 }
	pf.purposes = p.purposes(pf, finished)
	for _, task := range pf.Tasks {
		if task.Retired {
			continue
		}
		was := earlier[taskKey(task)]
		started := slices.ContainsFunc(p.changedWork(pf.Dir, task), func(file string) bool { return pf.purposes.allow(file, task.Cites...) })
		worked := finished(task) || !task.Done && started
		if worked {
			pf.Work = append(pf.Work, p.inspectTask(pf, task, ticked(task)))
		}
		rewritten := ticksKnown && !slices.ContainsFunc(was, func(t spec.Task) bool { return t.Verify == task.Verify })
		// An open task's test is not there yet, so it is looked for only once work on the task starts.
		p.verify(pf.Dir, task, func(name string) bool {
			return worked || task.Done && (rewritten || len(p.changedAs(pf.Dir, name)) > 0)
		})
	}
	for _, req := range pf.Requirements {
		if row, touched := p.traceRequirement(pf, req); touched {
			pf.Rows = append(pf.Rows, row)
		}
	}
}

// purposes holds, for each changed file whose purpose the change states, the
// requirements that it is changed for. Many tasks name one file, and work on one
// of them is no evidence for the rest.
type purposes map[string][]string

func (p *pull) purposes(pf *pullFeature, finished func(spec.Task) bool) purposes {
	stated := purposes{}
	for _, task := range pf.Tasks {
		for _, file := range p.changedWork(pf.Dir, task) {
			if finished(task) {
				stated[file] = append(stated[file], task.Cites...)
			}
			for _, c := range p.citations {
				if c.dir == pf.Dir && c.file == file && slices.Contains(task.Cites, c.id) {
					stated[file] = append(stated[file], c.id)
				}
			}
		}
	}
	return stated
}

// allow reports whether a file may be changed for one of the requirements.
func (p purposes) allow(file string, requirements ...string) bool {
	stated := p[file]
	return len(stated) == 0 || slices.ContainsFunc(requirements, func(id string) bool { return slices.Contains(stated, id) })
}

// taskKey identifies a task across versions of its list.
func taskKey(task spec.Task) string {
	if task.ID != "" {
		return task.ID
	}
	return task.Title
}

// hasProblem reports whether one of the chosen files of f could not be read.
func hasProblem(f *spec.Feature, in func(file string) bool) bool {
	return slices.ContainsFunc(f.Problems, func(p spec.Problem) bool { return in(p.File) })
}

// changedAs returns the changed files that a feature's task may mean by name.
func (p *pull) changedAs(dir, name string) []string {
	if !p.diff.baseNames[path.Base(name)] {
		return nil
	}
	changed := p.diff.index.Locate(dir, name)
	if _, exact := p.diff.index.Exact(dir, name); len(changed) > 0 && !exact {
		if _, unchanged := p.index.Exact(dir, name); unchanged {
			return nil // it means that file, not a changed one that ends alike
		}
	}
	return lists.Map(changed, func(name string) string { return p.diff.files[name].Path })
}

// changedWork returns the changed files that show work on a task. Every feature
// names package.json or some index.ts, so those show nothing.
func (p *pull) changedWork(dir string, task spec.Task) []string {
	var files []string
	for _, name := range pathsOf(task) {
		for _, changed := range p.changedAs(dir, name) {
			file := p.diff.files[changed]
			distinct := strings.Contains(name, "/") || changed == name || p.concerned[dir] != nil && len(p.locate(dir, name)) == 1
			if distinct && p.mayCite(file) && (repo.IsSource(changed) || file.Status == git.Added) {
				files = strs.AppendNew(files, changed)
			}
		}
	}
	return files
}

// inspectTask sorts a task's files by what the change does to them, and reports a tick with no work behind it.
func (p *pull) inspectTask(pf *pullFeature, task spec.Task, ticked bool) Work {
	work := Work{Task: Task{task, pf.closes[task.ID]}, Ticked: ticked, Changed: p.changedWork(pf.Dir, task)}
	for _, name := range task.Paths {
		existing := p.locate(pf.Dir, name)
		changed, folders := p.changedAs(pf.Dir, name), slices.Concat(existing, repo.Spellings(pf.Dir, name))
		if len(changed)+len(existing) == 0 && path.Ext(name) != "" {
			changed = p.changedElsewhere(name)
		}
		switch {
		case len(changed) > 0:
			work.Changed = strs.AppendNew(work.Changed, changed[0])
		case slices.ContainsFunc(p.Files, func(file git.ChangedFile) bool { return isUnder(file, folders) }):
			work.Changed = strs.AppendNew(work.Changed, name)
		case p.FilesCut: // it may be among the files that are not listed
		case len(existing) > 0:
			work.Unchanged = append(work.Unchanged, name)
		default:
			work.Missing = append(work.Missing, name)
		}
	}
	// What has no extension may be a branch, a repository or a build's output.
	namesFile := slices.ContainsFunc(work.Missing, func(name string) bool { return path.Ext(name) != "" })
	if ticked && namesFile && len(work.Changed)+len(work.Unchanged) == 0 && !coverage.IsRemoval(task) {
		p.add(rule.EmptyTick, task.Place,
			fmt.Sprintf("%s is ticked here, but none of the files that it names changed or exist: %s.", coverage.Name(task), listSome(work.Missing)),
			"Push the work, correct the path in the task, or clear the box.")
	}
	return work
}

// changedElsewhere returns the changed file that has the same name in another folder, if
// there is one: a task is written before the code, whose folders often turn out otherwise.
func (p *pull) changedElsewhere(name string) []string {
	namesakes := p.diff.index.Locate(".", path.Base(name))
	if closest := closestTo(name, namesakes); closest != "" {
		return []string{closest}
	}
	return namesakes
}

func isUnder(file git.ChangedFile, folders []string) bool {
	return slices.ContainsFunc(folders, func(dir string) bool { return repo.Within(dir, file.Path) || repo.Within(dir, file.Previous) })
}

// traceRequirement gathers what the change does for a requirement.
func (p *pull) traceRequirement(pf *pullFeature, req spec.Requirement) (row Row, touched bool) {
	row = newRow(pf.Feature.Feature, req)
	claimed, started := false, false // the change says that it implements it; it changes an open task's file
	for _, c := range p.citations {
		if c.dir != pf.Dir || c.id != req.ID {
			continue
		}
		touched = true
		if c.file != "" {
			row.add(Link{File: c.file, Line: c.Line}, c.Kind)
			claimed = claimed || !c.quiet
		}
	}
	for i, task := range row.Tasks {
		row.Tasks[i].Issue = pf.closes[task.ID]
		finished := row.Tasks[i].Issue != 0 || slices.ContainsFunc(pf.Work, func(w Work) bool { return w.Ticked && w.Place == task.Place })
		touched, claimed = touched || finished, claimed || finished
		for _, file := range p.changedWork(pf.Dir, task.Task) {
			if pf.purposes.allow(file, req.ID) {
				touched, started = true, started || !task.Done
			}
			if p.diff.files[file].Status != git.Removed {
				row.add(Link{File: file, Task: coverage.Name(task.Task)}, repo.KindOf(file))
			}
		}
	}
	p.linkNamedTests(&row)
	row.finish()
	if row.State == Untested && (claimed || started) {
		p.reportUntested(pf, row, claimed)
	}
	return row, touched
}
