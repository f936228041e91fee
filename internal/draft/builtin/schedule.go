package builtin

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	maxTaskText = 160
	polishPhase = "Polish & Cross-Cutting Concerns"
	onlyPhase   = "Implementation"
)

// A task is a new task and the files that it works on.
type task struct {
	edit.Task
	files []string
}

type phase struct {
	title string
	story *spec.Story
	tasks []task
}

// scheduler turns targets into phases of tasks.
type scheduler struct {
	*repoLayout
	ids    edit.IDs
	ledger ledger
	// first is the first task on each file: the one that makes it, if it is new.
	first map[string]string
}

func newScheduler(t *repoLayout) *scheduler {
	list := t.feature.TaskList
	s := &scheduler{repoLayout: t, ids: edit.NewIDs(cmp.Or(list, &spec.Document{}).Text), ledger: readLedger(list), first: map[string]string{}}
	for _, k := range t.feature.Tasks {
		for _, file := range k.Paths {
			if !k.Retired && spec.Family(k.ID) == "T" {
				s.first[file] = cmp.Or(s.first[file], k.ID)
			}
		}
	}
	return s
}

// phases returns a phase for each story that has targets or is among untaskedStories, and
// then one for the remaining targets and the criteria.
func (s *scheduler) phases(targets []target, untaskedStories []string, criteria []spec.Criterion) []phase {
	owner := s.storyOfEach()
	var phases []phase
	for i := range s.feature.Stories {
		story := &s.feature.Stories[i]
		own := lists.Filter(targets, func(n target) bool { return owner[n.id] == story.ID })
		if len(own) == 0 && slices.Contains(untaskedStories, story.ID) && !story.Retired {
			title := storyText(*story)
			own = []target{{text: title, place: s.places[title]}}
		}
		if len(own) > 0 {
			phases = append(phases, phase{title: storyTitle(story), story: story, tasks: s.build(own, story)})
		}
	}
	last := phase{title: polishPhase, tasks: s.build(lists.Filter(targets, func(n target) bool { return owner[n.id] == "" }), nil)}
	if len(s.feature.Stories) == 0 {
		last.title = onlyPhase
	}
	// Nothing can be measured until it is built, and a phase's last task tests the rest.
	var built []string
	for _, p := range append(slices.Clone(phases), last) {
		if len(p.tasks) > 0 {
			built = append(built, p.tasks[len(p.tasks)-1].ID)
		}
	}
	for _, c := range criteria {
		measure := s.measure(c)
		measure.DependsOn = slices.Compact(slices.Sorted(slices.Values(slices.Concat(measure.DependsOn, built))))
		last.tasks = append(last.tasks, measure)
	}
	if len(last.tasks) > 0 {
		phases = append(phases, last)
	}
	return phases
}

func storyTitle(story *spec.Story) string {
	title := "User Story " + strings.TrimLeft(story.ID, "US-")
	if story.Title != "" {
		title += " - " + heading(markdown.ClipWords(plainText(story.Title), maxTitle))
	}
	if story.Priority != "" {
		title += " (Priority: " + story.Priority + ")"
	}
	return title
}

// storyOfEach returns the story of each target, by id: the one that cites or holds it, the
// only one, or the one that is clearly closest in wording.
func (s *scheduler) storyOfEach() map[string]string {
	stories, doc := s.feature.Stories, s.feature.Specs[0]
	texts := lists.Map(stories, func(story spec.Story) string {
		return strings.Join(lists.Map(doc.Within(story.Place), func(b spec.Block) string { return b.Text }), "\n")
	})
	cited := map[string]string{}
	for i, text := range texts {
		for _, key := range keysIn(text) {
			cited[key] = cmp.Or(cited[key], stories[i].ID)
		}
	}
	index := similar.New(texts)
	owner := map[string]string{}
	for _, n := range s.targets {
		if story, ok := cited[spec.Key(n.id)]; ok {
			owner[n.id] = story
		} else if len(stories) == 1 {
			owner[n.id] = stories[0].ID
		} else if at, ok := clearWinner(index.Rank(n.text)); ok {
			owner[n.id] = stories[at].ID
		}
	}
	return owner
}

// build returns a task for each target, and then one that tests them.
func (s *scheduler) build(targets []target, story *spec.Story) []task {
	var tasks []task
	var stories []string
	if story != nil {
		stories = []string{story.ID}
	}
	var opening []int // the tasks that are the first on a file that is no guess
	for _, n := range targets {
		if n.settled && s.first[n.file] == "" {
			opening = append(opening, len(tasks))
		}
		k := s.newTask("Implement "+s.ledger.quote(n.id, n.text), n.settled, nonEmpty(n.file)...)
		k.Stories, k.Cites = stories, nonEmpty(n.id)
		tasks = append(tasks, k)
	}
	if len(opening) > 1 {
		for _, i := range opening {
			tasks[i].Parallel = true
		}
	}
	var tests, cites, tested []string
	for i, n := range targets {
		if n.file == "" || strings.HasSuffix(n.file, "/") || s.repo.IsSource(n.file) {
			tests = strs.AppendNew(tests, nonEmpty(s.testFor(n.file))...)
			cites, tested = append(cites, tasks[i].Cites...), append(tested, tasks[i].ID)
		}
	}
	if len(tested) == 0 {
		return tasks
	}
	k := s.newTask(s.testTaskText(story, targets), false, tests...)
	k.Stories, k.Cites, k.DependsOn = stories, cites, tested
	return append(tasks, k)
}

// testTaskText returns the text of the task that tests targets. In an existing list it
// names them, so that it differs from the story's first such task.
func (s *scheduler) testTaskText(story *spec.Story, targets []target) string {
	title := s.title
	if story != nil {
		title = plainText(cmp.Or(story.Title, s.title))
	}
	text := "Test " + excerpt(title)
	switch {
	case len(s.feature.Tasks) > 0 && targets[0].id != "":
		return text + " for " + shortSeries(targetIDs(targets))
	case story != nil && len(story.Scenarios) > 0:
		return text + ", acceptance scenarios included"
	}
	return text
}

// timed matches a criterion that a test can measure, such as a response time.
var timed = pattern(`\d\s?(ms|s|milliseconds?|sec\w*|segundos?|sekunden?|rps|fps|[kmg]i?b|concurrent|requests)\b|\bp9\d\b|秒|секунд`)

func (s *scheduler) measure(c spec.Criterion) task {
	text := plainText(c.Text)
	quotation := s.ledger.quote(c.ID, text)
	var k task
	if timed.MatchString(text) {
		k = s.newTask("Measure "+quotation, false, nonEmpty(s.testFor(s.places[text].file))...)
	} else {
		k = s.newTask("Check "+quotation+", and record the result", false)
		if k.Verify != "" {
			k.Verify = "read the recorded result"
		}
	}
	k.Cites = []string{c.ID}
	return k
}

// newTask returns a task that works on files, if any are known, and that depends on the
// tasks that create them. Files that are not settled are called likely.
func (s *scheduler) newTask(text string, settled bool, files ...string) task {
	switch {
	case len(files) == 0:
	case settled:
		text += " in " + series(lists.Map(files, s.show))
	default:
		text += ", likely in " + series(lists.Map(files, s.show))
	}
	k := task{edit.Task{ID: s.ids.Next("T"), Text: text}, files}
	s.ledger.lastID = k.ID
	for _, file := range files {
		if maker := s.first[file]; maker == "" {
			s.first[file] = k.ID
		} else if !s.exists(file) && !slices.Contains(k.DependsOn, maker) {
			k.DependsOn = append(k.DependsOn, maker)
		}
	}
	if s.feature.Template == draft.SmallTemplate {
		k.Verify = s.verification(cmp.Or(files...))
	}
	return k
}

// verification returns the text of a "Verify:" line for work on file, using the project's
// test command if it has one.
func (s *scheduler) verification(file string) string {
	test := s.testFor(file)
	if test == "" && path.Ext(file) == ".md" {
		return "read " + code(file)
	}
	switch p := s.projectOf(file); {
	case p.TestCommand == "" && test == "" && !s.repo.IsTest(file):
		return "run the tests"
	case p.TestCommand == "":
		return "run the tests in " + code(cmp.Or(test, file))
	case p.Dir == ".":
		return code(p.TestCommand)
	default:
		return code(fmt.Sprintf("cd %s && %s", p.Dir, p.TestCommand))
	}
}

func excerpt(text string) string {
	return "“" + prose.Escape(markdown.ClipWords(strs.TrimPunctuation(text), maxTaskText)) + "”"
}

func taskLines(tasks []task) string {
	return strings.Join(lists.Map(tasks, func(k task) string { return k.Markdown(spec.SpecKit) }), "\n")
}
