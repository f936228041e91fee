package trace

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Change is a pull request. Its functions may cost requests, so each is called
// only when its answer matters. All but Base may be nil.
type Change struct {
	Head    fs.FS
	Base    func() (fs.FS, error) // the merge base
	Merged  fs.FS                 // the default branch
	Touched []check.Touched       // the features whose files it changes

	Files                []File
	Commits              []Commit
	FilesCut, CommitsCut bool // the list is incomplete
	Branch, Description  string
	Waived               bool // it has the label that waives spec first

	Closes func() ([]Issue, error) // the task issues that it closes
	Issues func() ([]Issue, error) // the repository's task issues

	// Bases are what the last report on this change returned, and what has been confirmed since.
	Bases []Basis
	// History yields the files after each of its commits that changed a path, newest first.
	History func(path string) iter.Seq2[fs.FS, error]

	// Reads is how many requests may go to features' files before the search for
	// further features stops. 0 is for a checkout, where reading is free.
	Reads int
}

// Commit is one commit of a change.
type Commit struct{ SHA, Message string }

// Issue is the issue of a task, or of a story and its tasks.
type Issue struct {
	Number int      `json:"n"`
	Dir    string   `json:"dir"`
	Tasks  []string `json:"tasks"`
}

// Pull traces what one change does, and nothing that it leaves alone.
func Pull(ctx context.Context, c Change, rules policy.Policy) (*Report, error) {
	c.Base = sync.OnceValues(c.Base)
	p := &pull{Change: c, rules: rules, diff: newDiff(c.Files), concerned: map[string]*concern{}, specs: map[string]*spec.Feature{}}
	if c.Reads == 0 {
		var err error
		if p.listed, err = list(ctx, c.Head); err != nil {
			return nil, err
		}
		c.Head = p.listed
	}
	p.resolver = resolver{
		catalog:  newCatalog(c.Head, rules.Includes),
		findings: &findings{severities: rules.Rules}, definers: p.searchSpecs, ambiguous: map[string]bool{},
	}
	for _, touched := range c.Touched {
		p.admit(touched)
	}
	// A change to specs alone concerns the features that it changes, so there is nothing to look for.
	if len(c.Touched) == 0 || slices.ContainsFunc(c.Files, p.isSource) {
		p.findFeatures()
	}
	report := &Report{}
	for _, dir := range slices.Sorted(maps.Keys(p.concerned)) {
		on := p.concerned[dir]
		if on.Touched {
			p.compare(ctx, on)
			report.Bases = append(report.Bases, p.findStale(on)...)
			p.guardFrozen(on)
		}
		if !on.deleted {
			p.traceWork(on)
		}
		report.Features = append(report.Features, on.Feature)
	}
	p.attachIssues()
	if unmet := p.specFirst(); c.Waived {
		report.Waived = unmet
	} else {
		p.list = append(p.list, unmet...)
	}
	report.Findings, report.Gaps = p.sorted(), slices.Concat(p.capGaps(), p.gaps, p.unreadable())
	return report, cmp.Or(p.err, p.index.Err())
}

type pull struct {
	Change
	resolver
	rules       policy.Policy
	diff        *diff
	concerned   map[string]*concern
	mentions    []mention
	mentionsCut bool
	gaps        []string

	specs    map[string]*spec.Feature // those opened in search of an id
	tests    *companions              // see companions
	listed   *listing                 // of a checkout; nil on GitHub
	checkout []mention                // every reference in a checkout, once swept
}

// evidence is how surely a change belongs to a feature.
type evidence int

const (
	byDoneTask evidence = iota + 1 // it changes a file that was once built for the feature
	byOpenTask
	byAuthor // a branch, an issue, a reference or the spec's own files say so
)

// concern is a feature that the change concerns.
type concern struct {
	*Feature
	evidence evidence
	closes   map[string]int // issue numbers, by task

	deleted  bool
	before   *spec.Feature // of a touched feature; nil if it is new
	mentions []mention     // see mentionsOf
	purposes purposes
}

func (p *pull) concern(dir string, sure evidence, because string) *concern {
	on := p.concerned[dir]
	if on == nil {
		on = &concern{Feature: &Feature{Feature: p.feature(dir)}, closes: map[string]int{}}
		p.concerned[dir] = on
	}
	on.evidence, on.Because = max(on.evidence, sure), strs.AppendNew(on.Because, because)
	return on
}

// admit takes in a feature whose files are changed, and reads it as it was.
func (p *pull) admit(touched check.Touched) {
	p.features[touched.Dir] = &spec.Feature{Dir: touched.Dir}
	if touched.Result != nil {
		p.features[touched.Dir] = touched.Result.Feature
	}
	on := p.concern(touched.Dir, byAuthor, "its files change")
	on.Touched, on.deleted = true, touched.Result == nil
	if p.err != nil || p.isNew(touched) {
		return
	}
	base, err := p.Base()
	if err == nil {
		on.before, err = readPart(base, cmp.Or(touched.PreviousDir, touched.Dir), allButChecklists)
	}
	p.fail(err)
}

// isNew tells from the list of files, which spares reading the merge base.
func (p *pull) isNew(touched check.Touched) bool {
	if touched.Result == nil || touched.PreviousDir != "" || p.FilesCut {
		return false
	}
	f := touched.Result.Feature
	older := func(doc *spec.Document) bool { return p.diff.files[doc.Path].Status != Added }
	altered := func(file File) bool {
		return file.Status != Added && (partOfFeature(f.Dir, file.Path) || file.Previous != "" && partOfFeature(f.Dir, file.Previous))
	}
	return len(f.Problems) == 0 && !slices.ContainsFunc(f.Documents(), older) && !slices.ContainsFunc(p.Files, altered)
}

// isSource reports whether a changed file may hold references.
func (p *pull) isSource(file File) bool {
	return repo.KindOf(file.Path) != repo.Skipped && !p.isDocument(file.Path)
}

func (p *pull) isDocument(file string) bool {
	return slices.ContainsFunc(p.Touched, func(t check.Touched) bool {
		return partOfFeature(t.Dir, file) || t.PreviousDir != "" && partOfFeature(t.PreviousDir, file)
	})
}

// attachIssues numbers the tasks of changed requirements.
func (p *pull) attachIssues() {
	if p.Issues == nil || p.err != nil {
		return
	}
	issues := sync.OnceValues(p.Issues)
	for _, on := range p.concerned {
		for _, edit := range on.Edits {
			for i, task := range edit.Tasks {
				all, err := issues()
				p.fail(err)
				for _, issue := range all {
					if issue.Dir == on.before.Dir && slices.Contains(issue.Tasks, task.ID) {
						edit.Tasks[i].Issue = issue.Number
					}
				}
			}
		}
	}
}

func (p *pull) capGaps() []string {
	var gaps, unread []string
	if p.FilesCut {
		gaps = append(gaps, fmt.Sprintf("GitHub lists only the first %d changed files, so the rest are not traced.", len(p.Files)))
	}
	if p.CommitsCut {
		gaps = append(gaps, fmt.Sprintf("GitHub lists only %d of the commits, so the other messages were not read.", len(p.Commits)))
	}
	for _, file := range p.Files {
		if p.withheld(file) && !p.isDocument(file.Path) {
			unread = append(unread, file.Path)
		}
	}
	if len(unread) > 0 {
		gaps = append(gaps, fmt.Sprintf("No patch is available for %s, so references there are not traced.", some(unread)))
	}
	return gaps
}

// withheld reports whether source code has changed in ways that are not shown.
// For a very large diff GitHub gives neither a patch nor a count of lines.
func (p *pull) withheld(file File) bool {
	const large = 64 << 10
	if file.Patch != "" || file.Status == Removed || !repo.IsSource(file.Path) {
		return false
	}
	info, exists := p.stat(file.Path)
	return file.Lines > 0 || exists && file.Status != Renamed && info.Size() > large
}
