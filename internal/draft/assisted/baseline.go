package assisted

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Baseline writes a new feature's spec from the code at or under source. Each
// requirement points at lines that the model was shown, or has an open question
// that says it does not.
func (d *Drafter) Baseline(ctx context.Context, req draft.Request, source string) (draft.Result, error) {
	w := newWriter(req, draft.Request.Unspecified)
	input := w.input
	w.setTarget("spec.md", nil, req.SpecOutline)
	source = path.Clean(strings.TrimLeft(source, "/"))
	var files []string
	if b, err := input.browser(); err == nil { // addEvidence reports the error
		files = sourceFiles(b.Survey(), source)
	}
	about := source + "\n" + req.Guidance
	read := input.addEvidence(ctx, d.job, about, func(b *browse.Browser) ([]string, error) {
		ranked, err := b.Rank(ctx, related.Query{Text: about, Under: source, Limit: maxEvidenceFiles})
		best := lists.Filter(input.pathsOf(ranked.Files), func(file string) bool { return slices.Contains(files, file) })
		return append(best, files...), err
	})
	if len(read) == 0 {
		input.fail(draft.Refusal(fmt.Sprintf("There is no source code that can be read at %q. Give a file or folder from the repository's root.", excerpt(source))))
	}
	lines := shownLines{&input.shown}
	w.finish, w.require, w.advise, w.afterRepairs = addOrigin, hasRequirements, lines.findUnsourced, lines.markUnsourced
	result, err := d.write(ctx, w, promptData{name: "baseline", purpose: "Describing the code"})
	if err != nil {
		return result, err
	}
	if partial := lists.Filter(files, func(file string) bool { return !input.shown.File(file).Whole }); len(partial) > 0 {
		result.Notes = append(result.Notes, fmt.Sprintf("Of the %d source files there, the model read %d only in part or not at all, starting with %s. Run /baseline on a smaller folder for those.", len(files), len(partial), partial[0]))
	}
	return result, nil
}

// sourceFiles lists the code at source. Tests come last, so that they are the first to be
// left out.
func sourceFiles(layout *survey.Repository, source string) []string {
	if layout.Has(source) {
		return []string{source}
	}
	var code, tests []string
	for _, file := range layout.Under(source) {
		if layout.IsTest(file) {
			tests = append(tests, file)
		} else if layout.IsSource(file) {
			code = append(code, file)
		}
	}
	return append(code, tests...)
}

// shownLines checks references against what the model has been shown so far.
type shownLines struct{ *browse.Reading }

var sourceReference = lazy.MustCompile("`([^`\\s]+\\.\\w+|[^`\\s]+/[^`\\s]+)(?::|#L)(\\d[\\d, L–-]*)`|([\\pL\\pN_./@+-]+\\.[A-Za-z]\\w*)(?::|#L)(\\d+(?:[-–]L?\\d+)?)")

var number = lazy.MustCompile(`\d+`)

// holds reports whether a match of sourceReference points at lines that were shown.
func (c shownLines) holds(reference string) bool {
	m := sourceReference.FindStringSubmatch(reference)
	return !slices.ContainsFunc(number.FindAllString(m[2]+m[4], -1), func(digits string) bool {
		line, err := strconv.Atoi(digits)
		return err != nil || !c.File(m[1]+m[3]).Has(line)
	})
}

const unsourcedMarker = "[NEEDS CLARIFICATION: which lines of code does this come from?]"

// findUnsourced returns a finding for each requirement that does not point at lines that
// were shown.
func (c shownLines) findUnsourced(f *spec.Feature) []check.Finding {
	var findings []check.Finding
	for _, r := range f.Requirements {
		references := sourceReference.FindAllString(r.Text, -1)
		wrong := slices.ContainsFunc(references, func(reference string) bool { return !c.holds(reference) })
		if wrong || len(references) == 0 && !strings.Contains(r.Text, unsourcedMarker) {
			findings = append(findings, advice(r.Place, r.ID+" does not point at lines that were read.", "End it with the path and line numbers that it comes from, or delete it."))
		}
	}
	return findings
}

// markUnsourced removes the references that are still wrong, and adds an open question to
// their requirements.
func (c shownLines) markUnsourced(v *version) error {
	f, err := v.feature()
	if err != nil {
		return err
	}
	findings := c.findUnsourced(f)
	if len(findings) == 0 {
		return nil
	}
	editor := edit.New(f.Specs[0])
	for _, finding := range findings {
		text := sourceReference.ReplaceAllStringFunc(strings.Join(linesAt(f, finding.Place), "\n"), func(reference string) string {
			if c.holds(reference) {
				return reference
			}
			return ""
		})
		text = strings.TrimRight(emptyBrackets.ReplaceAllString(text, ""), " ") + " " + unsourcedMarker
		editor.Replace(finding.Place, text)
	}
	v.Apply(editor)
	v.note("Requirements that could not be traced to lines of code are marked with an open question: %d.", len(findings))
	return nil
}

var emptyBrackets = lazy.MustCompile(` \([, ]*\)`)
