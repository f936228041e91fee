package spec

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// findTasks picks the blocks that are the file's tasks: all those of its most certain
// shape, and those of other shapes that are plainly further tasks.
func (d *Document) findTasks(format Format) []taskLead {
	leads, best := d.taskLeads(format), noTask
	layoutOf, phases := map[string]taskShape{}, map[int]bool{} // the most certain for each id; the headings above checkboxes
	for _, t := range leads {
		best, layoutOf[t.Text] = max(best, t.layout), max(layoutOf[t.Text], t.layout)
		if t.layout == boxTask {
			phases[d.Blocks[t.block].heading] = true
		}
	}
	tasks, end := leads[:0], 0
	for _, t := range leads {
		b := &d.Blocks[t.block]
		inside := t.block < end
		isNew := t.Family != "" && layoutOf[t.Text] == t.layout && !d.isRecap(t.block)
		keep := false
		switch t.layout {
		case best:
			keep = t.layout != plainBox || !inside
		case headingTask: // unless it only groups checkboxes
			keep = isNew && !phases[t.block]
		case rowTask, bulletTask:
			keep = isNew && !inside && !t.readsAsSentence() && (b.Kind != Paragraph || t.bold) && d.isOwnTask(t)
		case otherBox:
			keep = best == boxTask && !inside && t.Family != "" && (phases[b.heading] || b.about(aboutPhase) && !b.about(aboutRecap))
		case plainBox:
			keep = !inside && (format == OpenSpec || len(tasks) > 0 && d.continuesList(tasks[len(tasks)-1].block, t.block) && !d.isRecap(t.block) && !opensWithDefinitionID(b.Text))
		}
		if keep {
			tasks, end = append(tasks, t), max(end, b.end)
		}
	}
	return tasks
}

// taskLeads returns the blocks that are written like tasks. A checkbox such as "T003 passes
// on a clean checkout" is left out where a heading or a row describes that task.
func (d *Document) taskLeads(format Format) []taskLead {
	var leads []taskLead
	described := map[string]bool{}
	for i := range d.Blocks {
		if t, shape := d.taskAt(i, format); shape != noTask {
			t.layout = shape
			leads = append(leads, t)
			if shape == headingTask || shape == rowTask {
				described[t.Text] = true
			}
		}
	}
	return slices.DeleteFunc(leads, func(t taskLead) bool {
		return t.layout == boxTask && t.Family != "" && described[t.Text] && t.readsAsSentence()
	})
}

// readsAsSentence reports whether the id is the subject of a sentence, and not the label of
// a title.
func (t taskLead) readsAsSentence() bool {
	return !t.punctuated && !t.bold && t.rest != "" && isLower(t.rest[0])
}

// isOwnTask reports whether a row or a bullet with a new id is work of this list, and not
// sample data, a test case, or a task that was dropped or is another feature's.
func (d *Document) isOwnTask(t taskLead) bool {
	b := &d.Blocks[t.block]
	if b.about(aboutExcluded|aboutExamples|aboutScenarios) && !b.about(aboutPhase) || b.parent >= 0 {
		return false
	}
	_, digits, _ := SplitID(t.Text)
	return b.Kind != Row || len(digits) > 2 || strs.ContainsAny(strings.ToLower(d.Blocks[b.table].Text), taskColumns...)
}

var taskColumns = []string{"task", "title", "description", "タスク", "任务", "任務", "작업", "aufgabe", "tarea", "tarefa", "tâche", "задач"}

// continuesList reports whether block i is a checkbox in the same list as the task above
// it, or as that task's parent.
func (d *Document) continuesList(above, i int) bool {
	for above >= 0 && d.Blocks[above].parent != d.Blocks[i].parent {
		above = d.Blocks[above].parent
	}
	return above >= 0 && d.Blocks[above].Kind == Item && d.Blocks[above].Boxed && d.Blocks[above].end == i
}

// isRecap reports whether block i is in a section that usually speaks of tasks which are
// listed elsewhere. A task's own heading may hold any word.
func (d *Document) isRecap(i int) bool {
	b := &d.Blocks[i]
	if b.Kind == Heading {
		if b.heading < 0 {
			return false
		}
		b = &d.Blocks[b.heading]
	}
	return b.about(aboutRecap|aboutDependencies|aboutCoverage) && !b.about(aboutPhase)
}

// chapterTally counts the numbered tasks under one second-level heading.
type chapterTally struct {
	tasks, ticked int
	repeats       int // tasks whose id also opens a line in another chapter
	paraphrased   int // repeats in much the same words, with no details of their own
	reworded      int // repeats that are about the same work, and are no copy
}

func (c chapterTally) onlyRepeats() bool { return c.tasks > 1 && c.repeats == c.tasks }

// reportsOutcomes reports whether the chapter says what became of earlier tasks: it has no id
// of its own, is nearly all ticked, and enough of it is recognizably the same work. The rest
// may share no word with its task, as "Won't fix" does.
func (c chapterTally) reportsOutcomes() bool {
	return c.onlyRepeats() && 4*c.ticked >= 3*c.tasks && c.reworded > 1 && 4*c.reworded >= c.tasks
}

// repeatReader tells the line that defines a task from those that list it again.
type repeatReader struct {
	*Document
	chapters map[int]chapterTally
}

func (d *Document) newRepeatReader(leads []taskLead) repeatReader {
	r := repeatReader{d, map[int]chapterTally{}}
	const mostCompared = 4
	byID := make(map[string][]taskLead, len(leads))
	for _, t := range leads {
		if len(byID[t.Text]) < mostCompared {
			byID[t.Text] = append(byID[t.Text], t)
		}
	}
	for _, t := range leads {
		if t.Text == "" {
			continue
		}
		b, chapter := &d.Blocks[t.block], d.chapterAbove(t.block)
		others := lists.Filter(byID[t.Text], func(other taskLead) bool { return d.chapterAbove(other.block) != chapter })
		tally := r.chapters[chapter]
		tally.tasks++
		if b.Ticked {
			tally.ticked++
		}
		if len(others) > 0 {
			tally.repeats++
		}
		if b.end == t.block+1 && slices.ContainsFunc(others, func(other taskLead) bool { return len(t.rest) > 3 && paraphrases(other.rest, t.rest) }) {
			tally.paraphrased++
		}
		if slices.ContainsFunc(others, t.rewords) {
			tally.reworded++
		}
		r.chapters[chapter] = tally
	}
	return r
}

// rewords reports whether t says much the same as an earlier line, without being its copy.
func (t taskLead) rewords(other taskLead) bool {
	return other.block < t.block && len(t.rest) > 3 && t.rest != other.rest && paraphrases(other.rest, t.rest)
}

// chapterAbove is chapter for a block that may itself be a heading.
func (d *Document) chapterAbove(i int) int { return d.chapter(d.Blocks[i].heading) }

// goesThroughAgain reports whether a line is in a section that goes through tasks again: a
// log, a review or a summary. Such a section is known by having few ids of its own, and by
// its heading or by repeating the tasks' words.
func (r repeatReader) goesThroughAgain(t taskLead) bool {
	tally := r.chapters[r.chapterAbove(t.block)]
	if r.isRecap(t.block) {
		return tally.repeats > 1 && 2*tally.repeats > tally.tasks
	}
	return !r.Blocks[t.block].about(aboutPhase) && tally.onlyRepeats() && 2*tally.paraphrased > tally.repeats
}

// isInLog reports whether block i is under a heading that is a date.
func (d *Document) isInLog(i int) bool {
	heading := d.Blocks[i].heading
	return heading >= 0 && isDated(trimDecoration(d.Blocks[heading].Text))
}

// rank orders the lines that open with one id: the first of the highest is the task.
func (r repeatReader) rank(t taskLead) int {
	switch {
	case t.plural || r.isRecap(t.block):
		return 0
	case r.goesThroughAgain(t):
		return 1
	}
	return 2
}

// mentions reports whether t only lists again the task that first defines.
func (r repeatReader) mentions(first, t taskLead) bool {
	a, b := &r.Blocks[first.block], &r.Blocks[t.block]
	switch {
	case t.plural || t.struck || first.block < t.block && t.block < a.end:
		return true
	case r.isInLog(t.block) && !r.isInLog(first.block):
		return true
	case a.heading != b.heading && (r.isUnderOwnID(t) || b.about(aboutDeferred) && !b.Ticked) && paraphrases(first.rest, t.rest):
		return true
	case a.Ticked == b.Ticked && r.isOutcomeOf(first, t):
		return true
	case !b.Boxed && b.Kind != Heading:
		return a.heading != b.heading || a.table != b.table
	case r.isRecap(t.block) && paraphrases(first.rest, t.rest):
		return true
	}
	return r.goesThroughAgain(t) && r.chapterAbove(first.block) != r.chapterAbove(t.block)
}

// isOutcomeOf reports whether t is in a later chapter that reports on tasks such as first.
func (r repeatReader) isOutcomeOf(first, t taskLead) bool {
	chapter := r.chapterAbove(t.block)
	return first.block < chapter && r.chapters[chapter].reportsOutcomes()
}

// isUnderOwnID reports whether the heading above a line opens with the line's id, so that the
// section says more about that one task.
func (d *Document) isUnderOwnID(t taskLead) bool {
	heading := d.Blocks[t.block].heading
	if heading < 0 {
		return false
	}
	c, ok := d.leadOf(heading)
	return ok && c.Text == t.Text
}

// isDeliberate reports whether the authors seem to have used an id again on purpose: to
// carry an unfinished task into a later round, or throughout a section that is no phase.
func (r repeatReader) isDeliberate(first, t taskLead) bool {
	a, b := &r.Blocks[first.block], &r.Blocks[t.block]
	earlier, later := r.chapterAbove(first.block), r.chapterAbove(t.block)
	if earlier == later {
		return false
	}
	phased := a.about(aboutPhase) && b.about(aboutPhase)
	carried := a.Boxed && !a.Ticked && (b.Ticked || !phased && r.chapters[earlier].ticked > 0)
	tally := r.chapters[later]
	return carried || r.isOutcomeOf(first, t) || !b.about(aboutPhase) && tally.onlyRepeats() && tally.ticked == tally.tasks || r.isRecap(t.block) && tally.repeats == tally.tasks && b.Ticked
}

// dropRecaps returns leads without the lines that only list a task again, and records the
// ids that are defined twice.
func (f *Feature) dropRecaps(d *Document, leads []taskLead) []taskLead {
	first, repeated := make(map[string]taskLead, len(leads)), false
	for _, t := range leads {
		if _, seen := first[t.Text]; !seen {
			first[t.Text] = t
		} else if t.Text != "" {
			repeated = true
		}
	}
	if !repeated {
		return leads
	}
	r := d.newRepeatReader(leads)
	for _, t := range leads {
		if r.rank(t) > r.rank(first[t.Text]) {
			first[t.Text] = t
		}
	}
	var kept []taskLead
	for _, t := range leads {
		if other := first[t.Text]; t.Text != "" && other.block != t.block {
			a, b := &d.Blocks[other.block], &d.Blocks[t.block]
			// Plain numbers may start again under each heading.
			restarts := t.Family == "" && !strings.Contains(t.Text, ".") && (a.heading != b.heading || a.parent != b.parent)
			if r.mentions(other, t) && (!restarts || r.isRecap(t.block) || !b.Boxed || t.struck) {
				continue
			}
			duplicate := Duplicate{d.at(b.Line), t.Text, d.at(a.Line)}
			switch {
			case restarts || other.struck || isWithdrawn(other.rest, a.Ticked) || restatement.MatchString(t.rest):
			case r.isDeliberate(other, t):
				f.Reused = append(f.Reused, duplicate)
			default:
				f.Duplicates = append(f.Duplicates, duplicate)
			}
		}
		kept = append(kept, t)
	}
	if start := d.secondList(kept); start >= 0 {
		f.SecondList = d.at(d.Blocks[start].Line)
	}
	return kept
}
