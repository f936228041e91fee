package assisted

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// write runs a job: it asks for a draft, has it repaired, and reports what remains.
func (d *Drafter) write(ctx context.Context, j *job, t task) (draft.Result, error) {
	material := j.material
	t.File, t.Revising, t.NextIDs = material.nameOf(j.main), j.revising(), j.nextIDs()
	talk, err := d.open(material, t)
	if err != nil {
		return draft.Result{}, err
	}
	standing, err := j.standingFindings()
	if err != nil {
		return draft.Result{}, err
	}
	best, err := repair(ctx, talk, &version{Buffer: j.files.Clone(), job: j}, standing)
	if err != nil {
		return draft.Result{}, err
	}
	if j.settle != nil {
		if err := j.settle(best.version); err != nil {
			return draft.Result{}, err
		}
		if best, err = best.review(standing); err != nil {
			return draft.Result{}, err
		}
	}

	result := draft.Result{Files: best.Files(), Notes: slices.Concat(material.notes, best.notes, best.remaining())}
	if talk.lean {
		result.Notes = append(result.Notes, "The model's context window is small, so it was not shown the repository's files.")
	}
	if j.needsChecklist(result.Files) {
		result.Files, err = draft.WithChecklist(j.req, result.Files)
	}
	return result, err
}

// needsChecklist reports whether the quality checklist must follow the files.
func (j *job) needsChecklist(files []draft.File) bool {
	if j.editsOnly && !slices.ContainsFunc(j.before.Checklists, func(list spec.Checklist) bool { return list.File == draft.QualityFile }) {
		return false
	}
	return j.before.Format == spec.SpecKit && slices.ContainsFunc(files, func(f draft.File) bool { return f.Path == path.Join(j.req.Dir, "spec.md") })
}

// repair asks until a draft has no finding of its own making, the model makes
// no headway, or the repairs are used up. It returns the best draft seen.
func repair(ctx context.Context, talk *conversation, current *version, standing tally) (*reviewed, error) {
	var best *reviewed
	for {
		var next *version
		answer, err := talk.until(ctx, func(answer string) (err error) {
			next, err = current.with(answer)
			return err
		})
		if _, failed := errors.AsType[spoiled](err); failed && best != nil {
			best.note("A repair failed, so the draft before it stands. %v", err)
			return best, nil
		}
		if err != nil {
			return nil, err
		}
		if best != nil && next.Equal(current.Buffer) {
			return best, nil
		}
		latest, err := next.review(standing)
		if err != nil {
			return nil, err
		}
		if best == nil || latest.demerits() <= best.demerits() {
			best = latest
		}
		if len(latest.findings) == 0 || talk.repairs == maxRepairs {
			return best, nil
		}
		current = next
		if err := talk.reply(answer, "repair", latest.forRepair()...); err != nil {
			return nil, err
		}
	}
}

// reviewed is a version and the findings that the model caused and could fix.
type reviewed struct {
	*version
	result   *check.Result
	findings []check.Finding
}

// demerits ranks drafts: one error is worse than any number of warnings.
func (r *reviewed) demerits() int {
	total := 0
	for _, f := range r.findings {
		if total++; f.Severity == check.Error {
			total += 1000
		}
	}
	return total
}

func (r *reviewed) describe(f check.Finding) string {
	return fmt.Sprintf("%s:%d: %s", strings.TrimPrefix(f.File, r.job.req.Dir+"/"), f.Line, f.Message)
}

// forRepair shows the draft as code has left it, since edits must match that.
func (r *reviewed) forRepair() []block {
	const most = 30
	var blocks []block
	var problems strings.Builder
	for _, file := range r.Written() {
		blocks = append(blocks, block{name: strings.TrimPrefix(file, r.job.req.Dir+"/"), text: r.Text(file)})
	}
	for _, f := range lists.First(r.findings, most) {
		fmt.Fprintf(&problems, "- %s\n  Fix: %s\n", r.describe(f), f.Fix)
		if line := linesAt(r.result.Feature, f.Place)[0]; line != "" {
			fmt.Fprintf(&problems, "  The line: %s\n", shorten(line))
		}
	}
	return append(blocks, block{name: "problems", text: problems.String()})
}

func (r *reviewed) remaining() []string {
	const most = 5
	var notes []string
	for _, f := range lists.First(r.findings, most) {
		notes = append(notes, fmt.Sprintf("The model did not fix this %s: %s", f.Severity, r.describe(f)))
	}
	if more := len(r.findings) - most; more > 0 {
		notes = append(notes, fmt.Sprintf("Further findings that remain: %d.", more))
	}
	return notes
}
