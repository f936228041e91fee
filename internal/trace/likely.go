package trace

import (
	"cmp"
	"context"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A file's score is the share of a requirement's words that one passage of it repeats, and these.
// docs/performance.md has the accuracy that they give.
const (
	namedBonus = 0.2  // a task of the requirement names it, and no other file
	tickBonus  = 0.14 // the commit that ticked such a task changed it, and no other file
	pathBonus  = 0.1  // its name is made of the requirement's words

	testPenalty  = 0.08 // tests and prose repeat a spec more readily than code does
	prosePenalty = 0.15
	gonePenalty  = 0.12 // what the tasks name has been deleted, so their work probably has too

	leastScore = 0.38 // for a file that the best task does not lead straight to
	leastEcho  = 0.15 // of the words, for one that it does, if that is long enough to tell
	// How far below the best a further file may score: one of the same kind, and the test of code or the reverse.
	runnerUp, companion = 0.04, 0.15
	maxLikely           = 3
	// broadTask is how many requirements a task may cite before it says little of each.
	broadTask = 6
	// smallCommit is how many source files a commit may change for each to count as the work of the tasks that it ticks.
	smallCommit = 3
)

// doneTask is a ticked task and the files that it leads to.
type doneTask struct {
	spec.Task
	tick    *commit  // nil if that is not known
	named   []string // as they are called now
	changed []string // the source files of tick
	isGone  bool     // it names source files, and none is left
}

// A lead is a requirement with no link, and where to look for one.
type lead struct {
	row   *Row
	tasks []*doneTask // that cite it or likely serve it, best first
	// isSure is set if the first of those is the best of all its tasks, and more than a guess across languages.
	isSure bool
	// Its feature's: the done tasks, and the source files that they and its commits lead to.
	allTasks []*doneTask
	pool     []string

	words, taskWords []similar.Term
	isForeign        bool // its script is not that of code, so a file that lacks its words may still serve it
}

// linkLikely guesses the files of the requirements that have neither code nor test.
// Tasks and commits say which files a feature worked on, and the files' words which of them serve a requirement.
func (m *matrix) linkLikely(ctx context.Context, features []*Feature) {
	features = lists.Filter(features, func(f *Feature) bool {
		done, _ := f.Progress()
		return done > 0 && f.TaskList != nil && f.Count(Unimplemented) > 0
	})
	ticks := make([]map[int]*commit, len(features))
	var searches []search
	for i, f := range features {
		ticks[i] = map[int]*commit{}
		searches = append(searches, m.history().searchTicks(f.Feature, ticks[i]))
	}
	var reading sync.WaitGroup
	reading.Go(func() { m.history().run(ctx, searches) })
	covered, err := mapInParallel(ctx, features, func(f *Feature, _ *struct{}) (coverage.Report, error) { return coverage.Of(f.Feature), nil })
	reading.Wait()
	if err != nil {
		m.fail(err)
		return
	}
	var leads []*lead
	for i, f := range features {
		leads = append(leads, m.leadsOf(f, covered[i], m.doneTasks(f.Feature, ticks[i]))...)
	}
	m.fail(followLeads(ctx, m.fsys, leads))
}

func (m *matrix) doneTasks(f *spec.Feature, ticks map[int]*commit) []*doneTask {
	var tasks []*doneTask
	for _, task := range f.Tasks {
		if !task.Done || task.Retired {
			continue
		}
		done := &doneTask{Task: task, tick: ticks[task.Line], changed: m.sourcesOf(ticks[task.Line])}
		for _, name := range pathsOf(task) {
			if file := m.whereNow(f.Dir, name); file != "" && m.owner(file) == "" && m.isListed(file) {
				done.named = strs.AppendNew(done.named, file)
			}
		}
		done.isGone = done.named == nil && slices.ContainsFunc(task.Paths, repo.IsSource)
		tasks = append(tasks, done)
	}
	return tasks
}

// sourcesOf returns the source files that a commit changed, and that are still there. c may be nil.
func (m *matrix) sourcesOf(c *commit) []string {
	files, known := m.sources[c]
	if known || c == nil {
		return files
	}
	for _, file := range c.Files {
		if file.Status != git.Removed && repo.IsSource(file.Path) && m.isListed(file.Path) && m.owner(file.Path) == "" {
			files = append(files, file.Path)
		}
	}
	slices.Sort(files)
	m.sources[c] = files
	return files
}

func (m *matrix) leadsOf(f *Feature, covered coverage.Report, tasks []*doneTask) []*lead {
	byName, pool := map[string]*doneTask{}, []string(nil)
	for _, task := range tasks {
		byName[coverage.Name(task.Task)] = task
		pool = append(pool, lists.Filter(task.named, repo.IsSource)...)
	}
	for _, c := range m.history().work[f.Dir] {
		pool = append(pool, m.sourcesOf(c)...)
	}
	slices.Sort(pool)
	pool = slices.Compact(pool)

	var leads []*lead
	finished := check.Finished(f.Feature)
	for i, req := range covered.Requirements {
		l := &lead{row: &f.Rows[i], allTasks: tasks, pool: pool}
		names := append(lists.Map(req.Likely, func(link coverage.Link) string { return link.Task }), req.CitedBy...)
		for _, name := range names {
			if task := byName[name]; task != nil {
				l.tasks = append(l.tasks, task)
			}
		}
		if req.CitedBy != nil {
			slices.SortStableFunc(l.tasks, func(a, b *doneTask) int { return cmp.Compare(len(a.Cites), len(b.Cites)) })
		}
		// While a feature is under way, a requirement whose best task is open may not have been begun.
		bestIsDone := len(names) > 0 && byName[names[0]] != nil || req.CitedBy != nil && l.tasks != nil
		if l.row.State == Unimplemented && (bestIsDone || finished) {
			l.isSure = bestIsDone && (req.CitedBy != nil && len(l.tasks[0].Cites) <= broadTask || req.CitedBy == nil && !covered.Translated)
			leads = append(leads, l)
		}
	}
	return leads
}

// followLeads reads the files that the leads point to, and gives each row its likely ones.
func followLeads(ctx context.Context, fsys fs.FS, leads []*lead) error {
	files := map[string]bool{}
	var terms []similar.Term
	for _, l := range leads {
		l.readWords()
		terms = append(append(terms, l.words...), l.taskWords...)
		for _, file := range l.files() {
			files[file] = true
		}
	}
	found, err := readEchoes(ctx, fsys, slices.Collect(maps.Keys(files)), terms)
	if err != nil {
		return err
	}
	_, err = mapInParallel(ctx, leads, func(l *lead, _ *struct{}) (struct{}, error) {
		l.row.Likely = l.choose(found)
		return struct{}{}, nil
	})
	return err
}

func (l *lead) readWords() {
	wording := l.row.Text
	if _, numbered := spec.ParseID(l.row.ID); !numbered && !spec.IsDottedID(l.row.ID) {
		wording = l.row.ID + "\n" + wording // its name
	}
	l.words, l.isForeign = termsOf(wording), 4*len(wording) > 5*utf8.RuneCountInString(wording)
	l.taskWords = termsOf(strings.Join(lists.Map(lists.First(l.tasks, maxLikely), func(task *doneTask) string { return task.Text }), "\n"))
}

// files returns every file that may serve the requirement.
func (l *lead) files() []string {
	files := slices.Clone(l.pool)
	for _, task := range l.tasks {
		files = append(append(files, task.named...), task.changed...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

type scoredFile struct {
	file  string
	kind  repo.Kind
	score float64
	// isDirect is set if the best task names it, or was ticked by a small commit to it.
	isDirect bool
}

func (s scoredFile) goesWith(best scoredFile) bool {
	margin := runnerUp
	if (s.kind == repo.Test) != (best.kind == repo.Test) && s.kind != repo.Skipped {
		margin = companion
	}
	return s.isDirect && s.score >= best.score-margin
}

// choose returns the best file, if the evidence for it is enough, and any that the best task leads to as well.
func (l *lead) choose(found echoes) []Likely {
	query := found.query(l.words, l.taskWords)
	scored := lists.Map(l.files(), func(file string) scoredFile { return l.score(file, query) })
	scored = slices.DeleteFunc(scored, func(s scoredFile) bool { return !s.isDirect && s.score < leastScore })
	slices.SortStableFunc(scored, func(a, b scoredFile) int { return cmp.Compare(b.score, a.score) })
	var links []Likely
	for _, s := range scored {
		task := l.taskFor(s.file)
		if task == nil || links != nil && !s.goesWith(scored[0]) {
			continue
		}
		link := Likely{File: s.file, Task: coverage.Name(task.Task)}
		if task.tick != nil {
			link.Commit = task.tick.SHA
		}
		links = append(links, link)
	}
	return lists.First(links, maxLikely)
}

func (l *lead) score(file string, q query) scoredFile {
	inName, kind := q.inName(q.files[file]), q.files[file].kind
	if kind == repo.Skipped && isDocumentation(file) && !l.asksFor(q.files[file]) {
		return scoredFile{}
	}
	inText := q.inText(q.files[file])
	s := scoredFile{file: file, kind: kind, score: inText + pathBonus*inName}
	var named, ticked float64
	for i, task := range l.tasks {
		isBest := l.isSure && i == 0
		if slices.Contains(task.named, file) {
			named = max(named, namedBonus/math.Sqrt(float64(len(task.named)+i)))
			s.isDirect = s.isDirect || isBest && (kind != repo.Skipped || len(task.named) == 1)
		}
		if task.changes(file) {
			ticked = max(ticked, tickBonus/math.Sqrt(float64(len(task.changed))))
			s.isDirect = s.isDirect || isBest && task.named == nil && !task.isGone && len(task.changed) <= smallCommit
		}
	}
	s.score += named + ticked
	s.isDirect = s.isDirect && (inText >= leastEcho || q.files[file].isShort || l.isForeign)
	switch kind {
	case repo.Test:
		s.score -= testPenalty
	case repo.Skipped:
		s.score -= prosePenalty * (1 - inName)
	}
	if named == 0 && l.tasks != nil && l.tasks[0].isGone {
		s.score -= gonePenalty
	}
	return s
}

// isDocumentation reports whether prose describes the product. Elsewhere it may be part of it, as a prompt is.
func isDocumentation(file string) bool {
	return path.Dir(file) == "." || strs.HasAnyPrefix(file, "docs/", "doc/")
}

var documentation = termsOf("docs; documentation")

// asksFor reports whether the requirement speaks of documentation, or of this page by its name.
func (l *lead) asksFor(page *echoFile) bool {
	return slices.ContainsFunc(slices.Concat(page.name, documentation), func(term similar.Term) bool { return slices.Contains(l.words, term) })
}

func (t *doneTask) changes(file string) bool {
	_, found := slices.BinarySearch(t.changed, file)
	return found
}

// taskFor returns the task by which a file is linked: one that names it or was ticked with
// it, the requirement's own if it has any. It is nil if no task leads to the file.
func (l *lead) taskFor(file string) *doneTask {
	tasks := l.tasks
	if tasks == nil {
		tasks = l.allTasks
	}
	if task, ok := lists.Find(tasks, func(t *doneTask) bool { return slices.Contains(t.named, file) }); ok {
		return task
	}
	if task, ok := lists.Find(tasks, func(t *doneTask) bool { return t.changes(file) }); ok || l.tasks == nil {
		return task
	}
	return l.tasks[0]
}
