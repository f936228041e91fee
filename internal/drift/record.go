package drift

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

// Verdict is what a recorded bug is.
type Verdict string

// The verdicts, as fix.md words them.
const (
	Violation Verdict = "the code breaks the spec"
	Ambiguous Verdict = "the spec is ambiguous"
	Open      Verdict = "open"
)

// Ruling is what to record about a bug. Its texts are one plain line each.
type Ruling struct {
	Verdict      Verdict
	Requirements []string
	Model        string // whose verdict it is; empty while it is Open
	Reason       string
	Test         string // what a regression test must show
	Question     string // what the spec must answer
}

// Record is the result of recording a bug.
type Record struct {
	Entry       Entry
	Known       bool   // the entry was there already, so there are no files
	Listed      bool   // the task is in the task list, and not in the entry
	Task        string // its id, if it has one
	Recurrences []Recurrence
	Files       []draft.File `json:"-"`
}

// Record adds an entry to a feature's fix.md and a regression test to its tasks,
// unless the issue has an entry there. fsys is the commit to write on.
func (f *Findings) Record(fsys fs.FS, feature *spec.Feature, ruling Ruling, date string) (Record, error) {
	log, err := ReadLog(fsys, feature.Dir)
	if err != nil {
		return Record{}, err
	}
	if entry, known := log.Of(f.Bug.Number); known {
		return Record{Entry: entry, Known: true}, nil
	}
	record := Record{Recurrences: log.recurrences(f.Bug.errorLine(), f.Frames, ruling.Requirements)}
	for _, e := range log.Entries {
		record.Entry.Number = max(record.Entry.Number, e.Number)
	}
	record.Entry.Number++

	task, err := f.regressionTask(fsys, feature, ruling)
	if err != nil {
		return Record{}, err
	}
	if feature.TaskList != nil {
		file, ids, err := edit.AppendPhase(feature, fmt.Sprintf("Fix %d", record.Entry.Number), []edit.Task{task})
		if err == nil {
			record.Listed, record.Task, record.Files = true, ids[0], []draft.File{file}
		} else if !errors.Is(err, edit.ErrMisread) {
			return Record{}, err
		}
	}
	file, entry, err := log.add(feature, f.entry(record, ruling, task, date), f.Bug.Number)
	record.Entry, record.Files = entry, append([]draft.File{file}, record.Files...)
	return record, err
}

func (b Bug) link() string { return fmt.Sprintf("[#%d](%s)", b.Number, b.URL) }

// entry returns the Markdown of a bug's section in fix.md.
func (f *Findings) entry(record Record, ruling Ruling, task edit.Task, date string) string {
	lines := []string{fmt.Sprintf("## Fix %d: %s", record.Entry.Number, prose.Escape(markdown.ClipWords(f.Bug.Title, 120))), ""}
	field := func(name, value string) {
		if value != "" {
			lines = append(lines, "- **"+name+"**: "+value)
		}
	}
	field("Issue", f.Bug.link())
	field("Date", date)
	if ruling.Verdict == Open {
		field("Verdict", fmt.Sprintf("open. Replace this with “%s” or “%s”; for new behaviour, delete this entry and its task.", Violation, Ambiguous))
	} else {
		field("Verdict", fmt.Sprintf("%s (a model's reading: %s)", ruling.Verdict, prose.Escape(ruling.Model)))
	}
	field("Requirements", strings.Join(ruling.Requirements, ", "))
	field("Reason", prose.Escape(ruling.Reason))
	field("Question", prose.Escape(ruling.Question))
	field("Error", prose.Escape(f.Bug.errorLine()))
	field("Files", code(f.Places()...))
	var earlier []string
	for _, r := range record.Recurrences {
		earlier = append(earlier, fmt.Sprintf("fix %d has %s", r.Number, r.Shares))
	}
	field("Recurrence", strings.Join(earlier, "; "))
	field("Task", record.Task)
	if !record.Listed {
		lines = append(lines, "- [ ] "+task.Text)
	}
	return strings.Join(lines, "\n")
}

// Places spells the frames as path:line.
func (f *Findings) Places() []string {
	places := make([]string, len(f.Frames))
	for i, frame := range f.Frames {
		places[i] = frame.File
		if frame.Line > 0 {
			places[i] += ":" + strconv.Itoa(frame.Line)
		}
	}
	return places
}

// regressionTask returns the task to add a test. Its text never has "fix" before
// the number: copied into a pull request, that would close the issue.
func (f *Findings) regressionTask(fsys fs.FS, feature *spec.Feature, ruling Ruling) (edit.Task, error) {
	test, err := f.testFile(fsys, feature, ruling.Requirements)
	if test != "" {
		test = " in " + code(test)
	}
	var text string
	switch ruling.Verdict {
	case Violation:
		text = fmt.Sprintf("Add a regression test for %s%s, and make it pass", f.Bug.link(), test)
	case Ambiguous:
		text = fmt.Sprintf("Settle in the spec what %s leaves open, then add a regression test%s", f.Bug.link(), test)
	case Open:
		text = fmt.Sprintf("Decide whether %s breaks the spec and, if so, add a regression test%s and make it pass", f.Bug.link(), test)
	}
	if ruling.Verdict == Violation && ruling.Test != "" {
		text += ": " + quote(ruling.Test)
	}
	return edit.Task{Text: text, Cites: ruling.Requirements}, err
}

// testFile is where the failing code is tested, or should be. It is empty if no code is known.
func (f *Findings) testFile(fsys fs.FS, feature *spec.Feature, requirements []string) (string, error) {
	var served, failing []string
	for _, task := range feature.Tasks {
		if slices.ContainsFunc(task.Cites, func(id string) bool { return slices.Contains(requirements, id) }) {
			served = append(served, f.tree.locateAll(feature.Dir, task.Paths)...)
		}
	}
	for _, frame := range f.Frames {
		failing = append(failing, frame.File)
	}
	both := lists.Filter(failing, func(file string) bool { return slices.Contains(served, file) })
	sources := lists.Filter(slices.Concat(both, failing, served), func(file string) bool { return repo.KindOf(file) == repo.Code })
	if err := f.tree.index.Err(); err != nil || len(sources) == 0 {
		return "", err
	}
	layout, err := survey.Scan(fsys)
	if err != nil {
		return "", err
	}
	project, err := layout.Project(sources[0])
	return layout.TestFor(project, sources[0]), err
}
