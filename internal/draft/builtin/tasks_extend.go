package builtin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// extend adds tasks for what an existing list leaves out, and updates the tasks that this
// drafter wrote to match the spec.
func (s *scheduler) extend(req draft.Request) (draft.Result, error) {
	f, before := s.feature, s.ledger
	editor := edit.New(f.TaskList)
	targets, untaskedStories, likely := s.gaps()
	phases := s.phases(targets, untaskedStories, s.unmeasured())
	notes, struck := s.updateQuotations(editor, &before)
	if len(phases) > 0 {
		s.insert(editor, phases)
		notes = append(notes, addedNote(phases))
	}
	if len(likely) > 0 {
		notes = append(notes, "No task cites "+shortSeries(likely)+", but the list seems to cover that work, so nothing was added for it. /link records the likely tasks.")
	}
	notes = append(notes, orphanNotes(f, struck)...)
	if guidance := recordGuidance(req, f.TaskList.Text); guidance != "" {
		editor.AppendTo(guidanceHeading, guidance)
		notes = append(notes, "The guidance is recorded under "+guidanceHeading+". Without a model, the tasks already listed are not rewritten to follow it.")
	}
	if s.ledger.String() != before.String() {
		s.ledger.save(editor)
	}
	files := editor.Files()
	if len(files) == 0 {
		return draft.Result{Notes: append(notes, "tasks.md was left as it is.")}, nil
	}
	return draft.Result{Files: files, Notes: notes}, s.verify(files[0], phases)
}

// quotingTask splits a task's line around its quotation from the spec.
var quotingTask = lazy.MustCompile(`^(- \[.\] )(T-?\d+ (?:\[\S+\] )*(?:Implement|Measure|Check) )(“.*”)((?:, and record the result|, likely in | in ` + "`" + `| \().*)$`)

// updateQuotations updates the quotation in each open task whose requirement has been
// reworded, and strikes the task through if the requirement is retired. A task that is
// ticked, or that a person has edited, is left as it is.
func (s *scheduler) updateQuotations(editor *edit.Editor, before *ledger) (notes, struck []string) {
	lines := strings.Split(s.feature.TaskList.Text, "\n")
	definitions := s.feature.Definitions()
	var requoted, differing []string
	for _, k := range s.feature.Tasks {
		m := quotingTask.FindStringSubmatch(lines[k.Line-1])
		if m == nil || k.Retired {
			continue
		}
		box, lead, quotation, rest := m[1], m[2], m[3], m[4]
		source, ok := sourceOf(rest, definitions)
		line, ours := spec.Place{Line: k.Line, EndLine: k.Line}, !k.Done && len(k.Cites) <= 1 && before.wrote(source.ID, quotation)
		switch text := plainText(source.Text); {
		case !ok:
		case source.Retired && ours:
			editor.Replace(line, edit.Strike(lines[k.Line-1]))
			struck = append(struck, k.ID)
		case source.Retired, quotation == excerpt(text):
		case ours:
			editor.Replace(line, box+lead+s.ledger.requote(source.ID, quotation, text)+rest)
			requoted = append(requoted, k.ID+" ("+source.ID+")")
		default:
			differing = append(differing, k.ID+" ("+source.ID+")")
		}
	}
	report := func(label string, tasks []string) {
		if len(tasks) > 0 {
			notes = append(notes, label+": "+shortSeries(tasks)+".")
		}
	}
	report("Reworded to follow the spec", requoted)
	report("Struck out with the requirement", struck)
	report("Worded otherwise than the spec, but kept as ticked or edited by hand", differing)
	return notes, struck
}

// sourceOf returns the first definition that is cited alone in brackets in rest, the end
// of a task's line.
func sourceOf(rest string, definitions []spec.Requirement) (spec.Requirement, bool) {
	return lists.Find(definitions, func(d spec.Requirement) bool { return strings.Contains(rest, "("+d.ID+")") })
}

// gaps returns the targets and the stories that have no task, and the ids of the targets
// that only seem to have one.
func (s *scheduler) gaps() (targets []target, untaskedStories, likely []string) {
	f := s.feature
	// Tasks that an earlier run added are left out of the guessing, or each run would guess anew.
	handWritten := *f
	handWritten.Tasks = lists.Filter(f.Tasks, func(k spec.Task) bool { return !ownTask.MatchString(k.Title) })
	guessed, report := coverage.Of(&handWritten), coverage.Of(f)
	// Where most tasks cite a requirement, similar words in one that does not are a
	// coincidence. Where few do, such words are the only evidence.
	citing := lists.Count(handWritten.Tasks, func(k spec.Task) bool { return len(k.Cites) > 0 })
	mostTasksCite := s.ledger.own || 2*citing >= len(handWritten.Tasks)
	for i, r := range report.Requirements {
		at := slices.IndexFunc(s.targets, func(n target) bool { return n.id == r.ID })
		switch {
		case at < 0, r.State == coverage.Cited:
		case guessed.Requirements[i].State == coverage.Likely && !mostTasksCite:
			likely = append(likely, r.ID)
		default:
			targets = append(targets, s.targets[at])
		}
	}
	if len(handWritten.Tasks) == 0 || slices.ContainsFunc(handWritten.Tasks, func(k spec.Task) bool { return len(k.Stories) > 0 }) {
		for _, story := range report.Stories {
			if len(story.Tasks) == 0 {
				untaskedStories = append(untaskedStories, story.ID)
			}
		}
	}
	return targets, untaskedStories, likely
}

var ownTask = lazy.MustCompile(`^(Implement|Test|Measure|Check) “`)

// unmeasured returns the criteria without a task, for a list that this drafter began.
func (s *scheduler) unmeasured() []spec.Criterion {
	if !s.ledger.own {
		return nil
	}
	mentioned := keysIn(s.feature.TaskList.Text)
	return lists.Filter(s.feature.Criteria, func(c spec.Criterion) bool {
		return !slices.Contains(mentioned, spec.Key(c.ID)) && !strings.Contains(s.feature.TaskList.Text, "("+c.ID+")")
	})
}

// insert puts each phase's tasks at the end of the phase that they belong to, or in a new one after the last.
func (s *scheduler) insert(editor *edit.Editor, phases []phase) {
	number := edit.LastPhase(s.feature.TaskList)
	var fresh []string
	latest := 0 // tasks go in the order of their ids, so that none waits for one below it
	for _, p := range phases {
		for i := range p.tasks {
			p.tasks[i].Parallel = false
		}
		if after := s.endOf(p); after >= max(latest, s.lastWaitedFor(p), 1) && len(fresh) == 0 {
			editor.Insert(after, taskLines(p.tasks))
			latest = after
			continue
		}
		number++
		fresh = append(fresh, fmt.Sprintf("## Phase %d: %s", number, p.title), taskLines(p.tasks))
	}
	if len(fresh) > 0 {
		editor.InsertBlock(s.endOfPhases(), blocks(fresh...))
	}
}

// endOf returns the last line of the existing phase that p continues, or 0.
func (s *scheduler) endOf(p phase) int {
	end := 0
	for _, k := range s.feature.Tasks {
		if p.story != nil && slices.Equal(k.Stories, []string{p.story.ID}) || p.story == nil && strings.HasSuffix(k.Phase, p.title) {
			end = max(end, k.EndLine)
		}
	}
	// A phase whose tasks were all deleted still has its heading.
	if emptied, ok := s.feature.TaskList.FindSection(": " + p.title); ok && end == 0 {
		return emptied.EndLine
	}
	return end
}

// lastWaitedFor returns the last line of the last existing task that a task of p depends
// on, or 0.
func (s *scheduler) lastWaitedFor(p phase) int {
	line := 0
	for _, old := range s.feature.Tasks {
		if slices.ContainsFunc(p.tasks, func(k task) bool { return slices.Contains(k.DependsOn, old.ID) }) {
			line = max(line, old.EndLine)
		}
	}
	return line
}

// endOfPhases returns the last line of the section that holds the last task.
func (s *scheduler) endOfPhases() int {
	doc, tasks := s.feature.TaskList, s.feature.Tasks
	if len(tasks) > 0 {
		last := tasks[len(tasks)-1]
		for _, section := range doc.Sections() {
			if section.Level == 2 && section.Line <= last.Line && last.Line <= section.EndLine {
				return section.EndLine
			}
		}
	}
	return strings.Count(doc.Text, "\n") + 1
}

func addedNote(phases []phase) string {
	var ids, served []string
	for _, p := range phases {
		for _, k := range p.tasks {
			ids = append(ids, k.ID)
			reasons := k.Cites
			if len(reasons) == 0 {
				reasons = k.Stories
			}
			served = append(served, lists.Filter(reasons, func(id string) bool { return !slices.Contains(served, id) })...)
		}
	}
	return fmt.Sprintf("Added %s for %s, which had no task. A deleted task comes back unless its requirement is struck out in spec.md.", shortSeries(ids), shortSeries(served))
}

// orphanNotes returns a note that lists the tasks whose requirement is retired or gone.
func orphanNotes(f *spec.Feature, struck []string) []string {
	var orphans []string
	for _, ref := range f.Unknown {
		if !ref.IsTask && ref.By != "" {
			orphans = append(orphans, ref.By+" ("+ref.ID+")")
		}
	}
	for _, r := range lists.Filter(f.Requirements, func(r spec.Requirement) bool { return r.Retired }) {
		for _, k := range f.Tasks {
			if !k.Retired && !slices.Contains(struck, k.ID) && slices.Contains(k.Cites, r.ID) {
				orphans = append(orphans, k.ID+" ("+r.ID+")")
			}
		}
	}
	if len(orphans) == 0 {
		return nil
	}
	return []string{"Kept, though the spec no longer has the requirement: " + shortSeries(orphans) + ". Remove or reword what is not needed."}
}

// verify refuses an addition that would not be read as it was written.
func (s *scheduler) verify(list draft.File, phases []phase) error {
	var added []edit.Task
	for _, p := range phases {
		added = append(added, lists.Map(p.tasks, func(k task) edit.Task { return k.Task })...)
	}
	if edit.Verify(s.feature, list, added, nil) != nil {
		return draft.Refusal("tasks.md is not a list of checkboxes with ids such as T001, so tasks cannot be added to it safely. " +
			"Add them by hand, or delete the file and run /tasks again.")
	}
	return nil
}
