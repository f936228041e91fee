package trace

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// Step is a document that is written from the requirements. Its value is the name of the command that writes it.
type Step string

// The steps.
const (
	Plan  Step = "plan"
	Tasks Step = "tasks"
)

// Stale is a document that is older than a change to the requirements.
type Stale struct {
	Step Step
	File string
}

// Basis records the requirements that a version of a document was written from,
// or confirmed against. Kept from one push to the next, it tells which of the two
// changed last without reading any history.
type Basis struct {
	Dir          string `json:"dir"`
	Step         Step   `json:"step"`
	Document     string `json:"document"` // a digest; empty while there is none
	Requirements string `json:"requirements"`
}

// BasisOf returns the basis that says a feature's document is up to date with its requirements.
func BasisOf(f *spec.Feature, step Step) Basis {
	basis := Basis{Dir: f.Dir, Step: step}
	var meanings []string
	for _, req := range f.Requirements {
		if !req.Retired || f.Format == spec.OpenSpec {
			meanings = append(meanings, fmt.Sprint(req.ID, " ", strings.TrimSuffix(req.Text, "."), " ", req.Scenarios))
		}
	}
	slices.Sort(meanings)
	basis.Requirements = digest(meanings...)
	switch {
	case step == Plan && f.Plan != nil:
		basis.Document = digest(withoutTicks(f.Plan.Text))
	case step == Tasks && f.TaskList != nil:
		// Only the tasks themselves: ticking one, or adding a coverage table, refreshes nothing.
		var tasks []string
		for _, task := range f.Tasks {
			tasks = append(tasks, task.ID, withoutTicks(task.Text))
		}
		basis.Document = digest(tasks...)
	}
	return basis
}

var (
	tick     = lazy.MustCompile(`(?m)^([ \t>]*(?:[-*+]|\d+[.)])[ \t]+)\[[xX~✓-]\]`)
	emphasis = strings.NewReplacer("**", "", "`", "")
)

func withoutTicks(text string) string { return tick.ReplaceAllString(text, "$1[ ]") }

// digest hashes texts, ignoring wrapping, line ends and bold type.
func digest(texts ...string) string {
	sum := sha256.New()
	for _, text := range texts {
		fmt.Fprintln(sum, strings.Fields(emphasis.Replace(text)))
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
}

// findStale reports the documents that are older than the change's requirements,
// and returns the bases to keep for the next trace.
func (p *pull) findStale(pf *pullFeature) []Basis {
	f := pf.Feature.Feature
	if pf.deleted || f.Current || hasProblem(f, isNotChecklist) {
		return nil
	}
	var bases []Basis
	for _, step := range []struct {
		Step
		doc *spec.Document
	}{{Plan, f.Plan}, {Tasks, f.TaskList}} {
		now := BasisOf(f, step.Step)
		basis := now
		// Requirements that changed on the base branch are not this change's doing.
		if step.doc != nil && (pf.before == nil || len(pf.Edits) > 0) {
			basis = p.writtenFrom(pf, now, step.doc.Path)
		}
		if basis != now {
			pf.Stale = append(pf.Stale, Stale{step.Step, step.doc.Path})
			p.add(rule.Stale, lineOf(step.doc.Path, 1), fmt.Sprintf("%s is stale: the requirements changed after it was written.", path.Base(step.doc.Path)),
				fmt.Sprintf("Run `%s`, or bring it up to date by hand.", p.command(step.Step)))
		}
		bases = append(bases, basis)
	}
	return bases
}

// command spells the slash command for a step as the policy allows.
func (p *pull) command(step Step) string {
	if p.rules.Commands.Bare {
		return "/" + string(step)
	}
	return "/specbot " + string(step)
}

// writtenFrom returns the basis of a document as it is now. Where that cannot
// be told, the document counts as up to date.
func (p *pull) writtenFrom(pf *pullFeature, now Basis, file string) Basis {
	if slices.Contains(p.Bases, now) {
		return now
	}
	seen := false
	for _, basis := range p.Bases {
		// A basis from a version that read no unnumbered requirements says nothing of them.
		predates := basis.Requirements == digest() && slices.ContainsFunc(pf.Requirements, func(r spec.Requirement) bool { return r.Unnumbered })
		if basis.Dir == now.Dir && basis.Step == now.Step && !predates {
			seen = true
			if basis.Document == now.Document {
				return basis
			}
		}
	}
	if pf.before != nil {
		if basis := BasisOf(pf.before, now.Step); basis.Document == now.Document {
			basis.Dir = now.Dir
			return basis
		}
	}
	if seen || p.History == nil {
		return now
	}
	return p.fromHistory(now, file)
}

// versions is [Change.History] from git.
func (c Change) versions(ctx context.Context) func(file string) iter.Seq2[fs.FS, error] {
	return func(file string) iter.Seq2[fs.FS, error] {
		return func(yield func(fs.FS, error) bool) {
			repository := c.CheckedOut.Repo()
			commits, err := repository.Log(ctx, git.LogOptions{From: c.CheckedOut.Commit(), Not: c.MergeBase, Paths: []string{file}})
			if err != nil {
				yield(nil, err)
			}
			for _, commit := range commits {
				if !yield(repository.Tree(ctx, commit.SHA)) {
					return
				}
			}
		}
	}
}

// fromHistory returns the basis at the commit that wrote the document, going back past those that only ticked it.
func (p *pull) fromHistory(now Basis, file string) Basis {
	written := now
	for files, err := range p.History(file) {
		var then *spec.Feature
		if err == nil {
			then, err = readFeature(files, now.Dir)
		}
		p.fail(err)
		if then == nil || hasProblem(then, isNotChecklist) {
			break
		}
		basis := BasisOf(then, now.Step)
		if basis.Document != now.Document {
			break
		}
		written = basis
		if len(then.Specs) == 0 {
			return now // the commits split one piece of work by file
		}
	}
	return written
}
