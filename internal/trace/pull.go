package trace

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo"
)

// Change is a pull request. Its functions are called only when their answers
// matter, and all but Base may be nil.
type Change struct {
	git.Comparison
	Head    fs.FS
	Base    func() (fs.FS, error) // the merge base
	Merged  fs.FS                 // the default branch
	Touched []check.Touched       // the features whose files it changes
	// CheckedOut is the last commit where Head is a checkout. A Head that is a [git.Tree] brings its own history.
	CheckedOut *git.Tree

	Branch, Description string
	Waived              bool // it has the label that waives spec first

	Closes func() ([]Issue, error) // the task issues that it closes
	Issues func() ([]Issue, error) // the repository's task issues

	// Bases are what the last report on this change returned, and what has been confirmed since.
	Bases []Basis
	// History yields the files after each of its commits that changed a path, newest first.
	// It is used only where there is no git to ask.
	History func(path string) iter.Seq2[fs.FS, error]

	// Partial says that there is no git behind the files, so that each one costs a request.
	// Only the features that the change touches or names are then read.
	Partial bool
}

// Issue is the issue of a task, or of a story and its tasks.
type Issue struct {
	Number int      `json:"n"`
	Dir    string   `json:"dir"`
	Tasks  []string `json:"tasks"`
}

// Pull traces what one change does, and nothing that it leaves alone.
func Pull(ctx context.Context, c Change, rules policy.Policy) (*Report, error) {
	c.Base = sync.OnceValues(c.Base)
	if tree, ok := c.Head.(*git.Tree); ok && tree.Repo() != nil {
		c.CheckedOut = tree
	}
	if c.CheckedOut != nil {
		c.History = c.versions(ctx)
	}
	head, err := withoutIgnored(ctx, c.Head)
	if err != nil {
		return nil, err
	}
	p := &pull{Change: c, rules: rules, diff: newDiff(c.Files), concerned: map[string]*pullFeature{}}
	p.resolver = newResolver(newCatalog(head, rules.Includes), rules)
	p.partial = c.Partial
	for _, touched := range c.Touched {
		p.addTouched(touched)
	}
	// A change to specs alone concerns the features that it changes, so there is nothing to look for.
	if len(c.Touched) == 0 || slices.ContainsFunc(c.Files, p.mayCite) {
		p.findFeatures(ctx)
	}
	report := &Report{}
	for _, dir := range slices.Sorted(maps.Keys(p.concerned)) {
		pf := p.concerned[dir]
		if pf.Touched {
			p.compare(pf)
			report.Bases = append(report.Bases, p.findStale(pf)...)
			p.checkFrozen(pf)
		}
		if !pf.deleted {
			p.traceWork(pf)
		}
		report.Features = append(report.Features, pf.Feature)
	}
	p.linkEdits(ctx)
	p.attachIssues()
	if c.Waived {
		report.Waived = p.specFirst()
	} else {
		p.list = append(p.list, p.specFirst()...)
	}
	report.Findings, report.Gaps = p.sorted(), append(p.notSearched(), p.unreadable()...)
	return report, cmp.Or(p.err, p.index.Err(), ctx.Err())
}

// pull is the state of one call of Pull.
type pull struct {
	Change
	resolver
	rules       policy.Policy
	diff        *diff
	concerned   map[string]*pullFeature
	mentions    []mention
	mentionsCut bool

	tests     *namedTests // made on first use
	histories []*history  // those that have been read
}

// maxHistory is how many commits a pull request's trace goes back.
const maxHistory = 10_000

// historyOf returns a function that reads some of the head's history on first use.
func (p *pull) historyOf(ctx context.Context, features *catalog, opts git.LogOptions) func() *history {
	return sync.OnceValue(func() *history {
		h := readHistory(ctx, p.CheckedOut, opts).findFeatures(features)
		p.histories = append(p.histories, h)
		return h
	})
}

// mayCite reports whether a changed file may hold references.
func (p *pull) mayCite(file git.ChangedFile) bool {
	return repo.KindOf(file.Path) != repo.Skipped && !p.isDocument(file.Path)
}

// isDocument reports whether a file belongs to a feature whose files are changed.
func (p *pull) isDocument(file string) bool {
	return slices.ContainsFunc(p.Touched, func(t check.Touched) bool {
		return partOfFeature(t.Dir, file) || t.PreviousDir != "" && partOfFeature(t.PreviousDir, file)
	})
}

// attachIssues sets the issue numbers on the tasks of changed requirements.
func (p *pull) attachIssues() {
	if p.Issues == nil || p.err != nil {
		return
	}
	issues := sync.OnceValues(p.Issues)
	for _, pf := range p.concerned {
		for _, edit := range pf.Edits {
			for i, task := range edit.Tasks {
				all, err := issues()
				p.fail(err)
				for _, issue := range all {
					if issue.Dir == pf.before.Dir && slices.Contains(issue.Tasks, task.ID) {
						edit.Tasks[i].Issue = issue.Number
					}
				}
			}
		}
	}
}

// notSearched says in one line what the trace left out, if anything.
func (p *pull) notSearched() []string {
	if p.FilesCut {
		p.skip(fmt.Sprintf("the changed files after the first %d", len(p.Files)))
	}
	if p.CommitsCut {
		p.skip(fmt.Sprintf("all but %d of the commits", len(p.Commits)))
	}
	if slices.ContainsFunc(p.histories, func(h *history) bool { return h.err != nil }) {
		p.skip("the history, which git could not read")
	}
	var unread []string
	for _, file := range p.Files {
		if p.lacksPatch(file) && !p.isDocument(file.Path) {
			unread = append(unread, file.Path)
		}
	}
	if len(unread) > 0 {
		p.skip("the large changes to " + listSome(unread))
	}
	switch what := strings.Join(p.skipped, "; "); {
	case what == "":
		return nil
	case p.Partial:
		return []string{"Not searched, for lack of a git mirror: " + what + "."}
	default:
		return []string{"Not searched: " + what + "."}
	}
}

// lacksPatch reports whether source code has changed and no patch shows how.
// For a very large diff GitHub gives neither a patch nor a count of lines.
func (p *pull) lacksPatch(file git.ChangedFile) bool {
	const large = 64 << 10
	if file.Patch != "" || file.Status == git.Removed || !repo.IsSource(file.Path) {
		return false
	}
	info, exists := p.stat(file.Path)
	return file.Additions+file.Deletions > 0 || exists && file.Status != git.Renamed && info.Size() > large
}
