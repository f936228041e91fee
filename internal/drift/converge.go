package drift

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

const (
	// maxNamedFiles is how many of the files that tasks name are searched for references, where each costs a request.
	maxNamedFiles = 20
	// maxRelatedFiles is how many of the ranker's files, and of its tests, are searched besides.
	maxRelatedFiles = 20
)

// quoteLength is how much of a requirement or of a model's words goes into a task.
const quoteLength = 240

// Remark is one plain sentence about a place.
type Remark struct {
	spec.Place
	Text string
}

// Gap is work that is left and that no task holds yet.
type Gap struct {
	Remark       // the evidence
	Requirements []string
	Task         string // its id, once it is appended to a list that has ids

	task edit.Task
}

// Comparison is a feature set against a commit.
type Comparison struct {
	Counted []Gap
	Advised []Gap // by a model
	// Doubts are for a person to look at: the evidence is too weak for a task, or one was added before.
	Doubts []Remark
	Open   int // tasks that were open already
	// Read are the files that were searched, out of the Named that tasks name.
	Read  []string
	Named int
	// Related counts the other files that were searched, as the most related to the spec.
	Related int

	feature *spec.Feature
	tree    *tree
	earlier []spec.Task // those that a convergence added
	// guesses is the coverage without the earlier tasks, so that it is the same on every run.
	guesses coverage.Report
	citedAt map[string]spec.Place // where code cites each requirement
}

var convergenceHeading = lazy.MustCompile(`(?i)^(phase \d+\W+|\d+\.? +)?convergence\b`)

// Compare counts the gaps between a feature that has a task list and the files
// of fsys. Open tasks are not gaps, and neither is code that cites no requirement.
func Compare(ctx context.Context, fsys fs.FS, f *spec.Feature) (*Comparison, error) {
	c := &Comparison{feature: f, tree: newTree(fsys), citedAt: map[string]spec.Place{}}
	phases := lists.Filter(f.TaskList.Sections(), func(s spec.Section) bool { return s.Level > 1 && convergenceHeading.MatchString(s.Title) })
	isConvergence := func(task spec.Task) bool {
		return slices.ContainsFunc(phases, func(s spec.Section) bool { return s.Line <= task.Line && task.Line <= s.EndLine })
	}
	original := *f
	original.Tasks = slices.DeleteFunc(slices.Clone(f.Tasks), isConvergence)
	c.earlier, c.guesses, c.Open = lists.Filter(f.Tasks, isConvergence), coverage.Of(&original), lists.Count(f.Tasks, isOpen)

	index, err := related.Open(fsys)
	if err != nil {
		return nil, err
	}
	if err := c.readNamedFiles(index); err != nil {
		return nil, err
	}
	if err := c.readRelatedFiles(ctx, index); err != nil {
		return nil, err
	}
	c.findUncited()
	for _, task := range original.Tasks {
		if task.Done && !task.Retired {
			c.checkTick(task)
		}
	}
	c.findRetired()
	return c, c.tree.index.Err()
}

func isOpen(task spec.Task) bool { return !task.Done && !task.Retired }

func (c *Comparison) readNamedFiles(index *related.Index) error {
	var named []string
	for _, task := range c.feature.Tasks {
		named = strs.AppendNew(named, lists.Filter(c.tree.locateAll(c.feature.Dir, pathsOf(task)), repo.IsSource)...)
	}
	c.Read, c.Named = named, len(named)
	if index.NamesOnly() {
		c.Read = lists.First(named, maxNamedFiles)
	}
	for _, file := range c.Read {
		refs, err := c.tree.references(file)
		if err != nil {
			return err
		}
		for _, ref := range refs {
			c.addReference(file, ref)
		}
	}
	return nil
}

// readRelatedFiles looks where the work may have gone in place of the files that tasks name.
// A bare id there may be any feature's, so only one that names this feature counts.
func (c *Comparison) readRelatedFiles(ctx context.Context, index *related.Index) error {
	if index.NamesOnly() {
		return nil
	}
	texts := lists.Map(c.feature.Specs, func(doc *spec.Document) string { return doc.Text })
	ranked, err := index.Rank(ctx, related.Query{Text: strings.Join(texts, "\n"), Feature: c.feature.Dir, Limit: maxRelatedFiles})
	if err != nil {
		return err
	}
	for _, file := range slices.Concat(ranked.Files, ranked.Tests) {
		if slices.Contains(c.Read, file.Path) {
			continue
		}
		refs, err := c.tree.references(file.Path)
		if err != nil {
			return err
		}
		c.Related++
		for _, ref := range refs {
			if ref.Feature != "" {
				c.addReference(file.Path, ref)
			}
		}
	}
	return nil
}

func pathsOf(task spec.Task) []string { return slices.Concat(task.Paths, spec.Paths(task.Verify)) }

// addReference records the first place where code cites each requirement.
func (c *Comparison) addReference(file string, ref trace.Reference) {
	cited := ref.In(c.feature)
	for _, r := range cited {
		// A bare id may be another feature's, and a range steps over what is retired.
		unsure := r.Retired && (ref.Feature == "" || len(cited) > 1)
		if _, seen := c.citedAt[r.ID]; !seen && !unsure {
			c.citedAt[r.ID] = spec.Place{File: file, Line: ref.Line}
		}
	}
}

func (c *Comparison) addDoubt(at spec.Place, format string, args ...any) {
	c.Doubts = append(c.Doubts, Remark{at, fmt.Sprintf(format, args...)})
}

// findUncited adds a gap, or a doubt, for each requirement that no task cites. Where
// tasks usually cite, shared words are chance; elsewhere they are the only evidence.
func (c *Comparison) findUncited() {
	usuallyCite := 2*c.guesses.Count(coverage.Cited) >= c.guesses.Live()
	tasked := coverage.Of(c.feature)
	for i, r := range c.feature.Requirements {
		guess := c.guesses.Requirements[i]
		at, inCode := c.citedAt[r.ID]
		switch {
		case r.Retired || tasked.Requirements[i].State == coverage.Cited:
		case inCode:
			c.addDoubt(at, "No task cites %s, but the code does.", r.ID)
		case !usuallyCite && guess.State == coverage.Likely:
			c.addDoubt(r.Place, "No task cites %s, but %s seems to serve it.", r.ID, guess.Likely[0].Task)
		case !usuallyCite && c.guesses.Translated:
			c.addDoubt(r.Place, "No task cites %s, and the tasks are in another language than the spec, so their words cannot be compared.", r.ID)
		default:
			c.addGap(Remark{r.Place, "No task was found for it."}, edit.Task{
				Text: "Implement and test, unless the code does it already: " + quote(prose.Plain(r.Text)), Cites: []string{r.ID},
			})
		}
	}
}

var openMarker = lazy.MustCompile(`\s*\[NEEDS CLARIFICATION[^\]]*\]`)

// quote escapes and shortens a requirement's or a model's words for use in a task.
func quote(plain string) string {
	return prose.Escape(strs.TrimPunctuation(markdown.ClipWords(openMarker.ReplaceAllString(plain, " …"), quoteLength)))
}

func (c *Comparison) addGap(evidence Remark, task edit.Task) {
	c.Counted = append(c.Counted, Gap{Remark: evidence, Requirements: task.Cites, task: task})
}

// checkTick looks for the files that a ticked task says are there.
func (c *Comparison) checkTick(task spec.Task) {
	name := coverage.Name(task)
	subject := name
	if c.feature.Format != spec.SpecKit || task.ID == "" {
		subject = "task " + name
	}
	if task.ID == "" {
		subject = "the task on " + name
	}
	missing := c.missing(task.Paths)
	switch {
	case len(missing) == 0 || coverage.IsRemoval(task):
		missing = nil
	case slices.ContainsFunc(task.Paths, func(file string) bool { return repo.IsSource(file) && !slices.Contains(missing, file) }):
		c.addDoubt(task.Place, "%s is ticked and some of its files exist, but not %s.", prose.Capital(subject), code(missing...))
		missing = nil
	default:
		c.addMissingFiles(task, missing, fmt.Sprintf("%s is ticked, but there is no %s.", prose.Capital(subject), code(missing...)),
			fmt.Sprintf("Finish %s in %s, or correct its path", subject, code(missing...)))
	}
	// An open task may be the one that writes the test.
	unverified := slices.DeleteFunc(c.missing(spec.Paths(task.Verify)), func(file string) bool {
		return slices.Contains(missing, file) || slices.ContainsFunc(c.feature.Tasks, func(other spec.Task) bool {
			return isOpen(other) && slices.Contains(other.Paths, file)
		})
	})
	if len(unverified) > 0 {
		c.addMissingFiles(task, unverified, fmt.Sprintf("The Verify line of %s names %s, which does not exist.", subject, code(unverified...)),
			fmt.Sprintf("Add %s, which verifies %s, or correct its path", code(unverified...), subject))
	}
}

func (c *Comparison) missing(names []string) []string {
	return lists.Filter(names, func(name string) bool {
		return repo.IsSource(name) && len(c.tree.index.Locate(c.feature.Dir, name)) == 0
	})
}

func (c *Comparison) addMissingFiles(task spec.Task, files []string, evidence, work string) {
	c.addGapOnce(Remark{task.Place, evidence}, files, edit.Task{Text: work, Cites: task.Cites, Stories: task.Stories})
}

// addGapOnce adds a gap unless an earlier run added its task. That task is found
// by its files and requirements, since people may reword it.
func (c *Comparison) addGapOnce(evidence Remark, files []string, task edit.Task) {
	at := slices.IndexFunc(c.earlier, func(old spec.Task) bool {
		return containsAll(old.Paths, spec.Paths(code(files...))) && containsAll(old.Cites, task.Cites)
	})
	switch {
	case at < 0:
		c.addGap(evidence, task)
	case c.earlier[at].Done:
		c.addDoubt(evidence.Place, "%s %s was added for that and is ticked: clear its box if the work is not done.", evidence.Text, coverage.Name(c.earlier[at]))
	}
}

// findRetired adds a gap for each retired requirement that code still cites.
func (c *Comparison) findRetired() {
	for _, r := range c.feature.Requirements {
		planned := func(task spec.Task) bool { return isOpen(task) && slices.Contains(task.Cites, r.ID) }
		if at, cited := c.citedAt[r.ID]; cited && r.Retired && !slices.ContainsFunc(c.feature.Tasks, planned) {
			c.addGapOnce(Remark{at, fmt.Sprintf("%s is retired, but %s still cites it.", r.ID, code(at.File))}, []string{at.File}, edit.Task{
				Text: "Remove what " + code(at.File) + " still does for a retired requirement, or cite the one that replaced it", Cites: []string{r.ID},
			})
		}
	}
}

// ErrListShape means that new tasks would not be read back as they were written.
const ErrListShape = draft.Refusal("The task list is laid out in a way that appended checkboxes would upset, or ends inside a code block or a comment.")

// Append returns the task list with a phase that holds the gaps, and gives them
// their ids. It returns no file if there is no gap.
func (c *Comparison) Append() ([]draft.File, error) {
	var tasks []edit.Task
	for _, gap := range slices.Concat(c.Counted, c.Advised) {
		tasks = append(tasks, gap.task)
	}
	if len(tasks) == 0 {
		return nil, nil
	}
	file, ids, err := edit.AppendPhase(c.feature, "Convergence", tasks)
	if err != nil {
		return nil, ErrListShape
	}
	for i := range c.Counted {
		c.Counted[i].Task = ids[i]
	}
	for i := range c.Advised {
		c.Advised[i].Task = ids[len(c.Counted)+i]
	}
	return []draft.File{file}, nil
}
