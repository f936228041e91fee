package builtin

import (
	"context"
	"fmt"
	"path"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Tasks writes tasks.md, with a task for every live requirement. Where there
// is a list already, it adds tasks for what has none and updates its own.
func (Drafter) Tasks(ctx context.Context, req draft.Request) (draft.Result, error) {
	f, err := writable(req.Specified())
	if err != nil {
		return draft.Result{}, err
	}
	template, own, err := req.Outline("tasks")
	if err != nil {
		return draft.Result{}, err
	}
	if untouched(f.TaskList, template) {
		f.TaskList, f.Tasks = nil, nil
	}
	t, err := newRepoLayout(ctx, req, f, listedFiles(f.Plan))
	if err != nil {
		return draft.Result{}, err
	}
	s := newScheduler(t)
	if f.TaskList != nil {
		return s.extend(req)
	}
	phases := s.phases(t.targets, lists.Map(f.Stories, func(story spec.Story) string { return story.ID }), f.Criteria)
	if len(phases) == 0 {
		return draft.Result{}, draft.Refusal("spec.md has no live requirement and no user story to make tasks from. " +
			"Add a line such as \"- **FR-001**: Members MUST be able to renew a loan.\" and run /tasks again.")
	}
	text := outline.Fill(template, s.content(req, phases)) + "\n" + s.ledger.String() + "\n"
	notes := []string{"Each requirement has one task; split any that is too large. A file called likely is a guess."}
	if recordGuidance(req, "") != "" {
		notes = append(notes, guidanceNote)
	}
	return draft.Result{
		Files: []draft.File{{Path: path.Join(req.Dir, "tasks.md"), Content: []byte(text)}},
		Notes: append(notes, templateNote(own)...),
	}, nil
}

// samplePhase matches the phases of Spec Kit's templates, but not one that a team added.
var samplePhase = pattern(`^phase [\dn.]+\W+(setup|foundational|user story|polish|tests first|core implementation|integration)|\bP[123]\b`)

func (s *scheduler) content(req draft.Request, phases []phase) outline.Content {
	title := prose.Escape(s.title)
	sources := "[spec.md](spec.md)"
	if s.feature.Plan != nil {
		sources += " and [plan.md](plan.md)"
	}
	work := outline.Part{Repeats: samplePhase}
	for i, p := range phases {
		work.Sections = append(work.Sections, outline.Section{Heading: fmt.Sprintf("Phase %d: %s", i+1, p.title), Body: taskLines(p.tasks)})
	}
	return outline.Content{
		Title:  title,
		Values: placeholderValues(req, title),
		Fields: []outline.Field{{Label: "Input", Value: sources}, {Label: "Prerequisites", Value: s.prerequisites(), Optional: len(s.feature.OpenQuestions) == 0}},
		Parts: []outline.Part{
			{Heading: guidanceHeading, Match: pattern(`^guidance$`), Body: recordGuidance(req, ""), EmptyText: "None was given."},
			work,
			{Match: pattern(`^dependencies`), Body: order(phases), Optional: true},
			{Match: pattern(`^implementation strategy$`), Body: "Deliver the phases in order; each ends with its own tests.", Optional: true},
			{Match: pattern(`^parallel example`), Body: parallelWork(phases), EmptyText: "No two tasks can be started together.", Optional: true},
		},
		EmptyText: "Not known from the spec or the plan.",
		Unknown:   "Unknown",
	}
}

func (s *scheduler) prerequisites() string {
	if n := len(s.feature.OpenQuestions); n > 0 {
		return "answers to " + strs.Count(n, "open question") + ", which may change these tasks"
	}
	return "none"
}

// order returns the notes on which phases must be done in turn because they name the
// same file.
func order(phases []phase) string {
	lines := []string{"Within a phase, work down the list."}
	if parallelWork(phases) != "" {
		lines[0] += " Tasks marked `[P]` are on different files, and can be done at once."
	}
	lastChanged := map[string]int{}
	for i, p := range phases {
		shared := ""
		for _, k := range p.tasks {
			for _, file := range k.files {
				if lastChanged[file] > lastChanged[shared] {
					shared = file
				}
			}
		}
		if shared != "" {
			lines = append(lines, fmt.Sprintf("Phase %d follows phase %d: both name %s.", i+1, lastChanged[shared], code(shared)))
		}
		for _, k := range p.tasks {
			for _, file := range k.files {
				lastChanged[file] = i + 1
			}
		}
	}
	return bullets(lines)
}

func parallelWork(phases []phase) string {
	var lines []string
	for i, p := range phases {
		if together := lists.Filter(p.tasks, func(k task) bool { return k.Parallel }); len(together) > 0 {
			lines = append(lines, fmt.Sprintf("In phase %d, %s can be started together.", i+1, series(taskIDs(together))))
		}
	}
	return bullets(lines)
}

func taskIDs(tasks []task) []string { return lists.Map(tasks, func(k task) string { return k.ID }) }
