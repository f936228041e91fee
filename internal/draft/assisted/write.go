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

// write asks for a draft, has the model repair it, and returns the files with notes on
// what remains.
func (d *Drafter) write(ctx context.Context, w *writer, data promptData) (draft.Result, error) {
	input := w.input
	data.File, data.Revising, data.NextIDs = input.nameOf(w.main), w.revising(), w.nextIDs()
	conv, err := d.open(ctx, input, data)
	if err != nil {
		return draft.Result{}, err
	}
	existing, err := w.existingFindings()
	if err != nil {
		return draft.Result{}, err
	}
	best, err := repair(ctx, conv, &version{Buffer: w.files.Clone(), writer: w}, existing)
	if err != nil {
		return draft.Result{}, err
	}
	if w.afterRepairs != nil {
		if err := w.afterRepairs(best.version); err != nil {
			return draft.Result{}, err
		}
		best, err = best.runChecks(existing)
		if err != nil {
			return draft.Result{}, err
		}
	}

	result := draft.Result{Files: best.Files(), Notes: slices.Concat(input.notes, best.notes, best.remaining())}
	if conv.reduced {
		result.Notes = append(result.Notes, "The model's context window is small, so it was not shown the repository's files.")
	}
	if w.needsChecklist(result.Files) {
		result.Files, err = draft.WithChecklist(w.req, result.Files)
	}
	return result, err
}

// needsChecklist reports whether the quality checklist must be written or refreshed along
// with files.
func (w *writer) needsChecklist(files []draft.File) bool {
	if w.editsOnly && !slices.ContainsFunc(w.before.Checklists, func(list spec.Checklist) bool { return list.File == draft.QualityFile }) {
		return false
	}
	return w.before.Format == spec.SpecKit && slices.ContainsFunc(files, func(f draft.File) bool { return f.Path == path.Join(w.req.Dir, "spec.md") })
}

// repair asks until a draft causes no new finding, the model stops making progress, or the
// repairs run out. It returns the best draft seen.
func repair(ctx context.Context, conv *conversation, current *version, existing findingCounts) (*checkedVersion, error) {
	var best *checkedVersion
	for {
		var next *version
		answer, err := conv.askUntil(ctx, func(answer string) (err error) {
			next, err = current.with(answer)
			return err
		})
		if _, failed := errors.AsType[fatalAnswer](err); failed && best != nil {
			best.note("A repair failed, so the draft before it stands. %v", err)
			return best, nil
		}
		if errors.Is(err, ErrOverCap) && best != nil {
			best.note("The cap on model tokens left no room for a repair, so the draft stands as it is.")
			return best, nil
		}
		if err != nil {
			return nil, err
		}
		if best != nil && next.Equal(current.Buffer) {
			return best, nil
		}
		latest, err := next.runChecks(existing)
		if err != nil {
			return nil, err
		}
		if best == nil || latest.penalty() <= best.penalty() {
			best = latest
		}
		if len(latest.findings) == 0 || conv.repairs == maxRepairs {
			return best, nil
		}
		current = next
		if err := conv.reply(answer, "repair", latest.forRepair()...); err != nil {
			return nil, err
		}
	}
}

// checkedVersion is a version with the findings that the model caused and could fix.
type checkedVersion struct {
	*version
	result   *check.Result
	findings []check.Finding
}

// penalty scores a draft, lower being better. One error outweighs any number of warnings.
func (r *checkedVersion) penalty() int {
	total := 0
	for _, f := range r.findings {
		total++
		if f.Severity == check.Error {
			total += 1000
		}
	}
	return total
}

func (r *checkedVersion) describe(f check.Finding) string {
	return fmt.Sprintf("%s:%d: %s", strings.TrimPrefix(f.File, r.writer.req.Dir+"/"), f.Line, f.Message)
}

// forRepair returns the blocks of a repair prompt: the files as code has corrected them,
// which the model's edits must match, and the findings.
func (r *checkedVersion) forRepair() []block {
	const most = 30
	var blocks []block
	var problems strings.Builder
	for _, file := range r.Written() {
		blocks = append(blocks, block{name: strings.TrimPrefix(file, r.writer.req.Dir+"/"), text: r.Text(file)})
	}
	for _, f := range lists.First(r.findings, most) {
		fmt.Fprintf(&problems, "- %s\n  Fix: %s\n", r.describe(f), f.Fix)
		if line := linesAt(r.result.Feature, f.Place)[0]; line != "" {
			fmt.Fprintf(&problems, "  The line: %s\n", excerpt(line))
		}
	}
	return append(blocks, block{name: "problems", text: problems.String()})
}

// remaining returns notes about the findings that the model did not fix.
func (r *checkedVersion) remaining() []string {
	const most = 5
	var notes []string
	isMissingFile := func(f check.Finding) bool { return f.Rule == missingFileRule }
	if missing := lists.Filter(r.findings, isMissingFile); len(missing) > 0 {
		notes = append(notes, missingFilesNote(missing))
	}
	others := slices.DeleteFunc(slices.Clone(r.findings), isMissingFile)
	for _, f := range lists.First(others, most) {
		notes = append(notes, fmt.Sprintf("The model did not fix this %s: %s", f.Severity, r.describe(f)))
	}
	if more := len(others) - most; more > 0 {
		notes = append(notes, fmt.Sprintf("Further findings that remain: %d.", more))
	}
	return notes
}
