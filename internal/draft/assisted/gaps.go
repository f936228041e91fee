package assisted

import (
	"context"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Gap is work that the model finds left between a requirement and the code.
type Gap struct {
	Requirement string
	Kind        string // missing, partial or contradicts
	Task        string // what to do, as one plain line
	Path        string // the file to change or add; empty if the model gave none that is usable
	Evidence    *Quote // the code that shows it; nil only for missing
}

// Reading is what the model made of the code.
type Reading struct {
	Gaps  []Gap    // at most one for each requirement
	Files []string // those that it was shown, whole or in part
}

type gapReply struct{ Requirement, Kind, Task, Path, Quote string }

// Gaps compares the requirements with the code: first the given files, then
// those that tasks name, then related ones. With no code to read it asks nothing.
func (d *Drafter) Gaps(ctx context.Context, req draft.Request, files ...string) (Reading, error) {
	f, err := req.Specified()
	if err != nil {
		return Reading{}, err
	}
	input := newPromptContext(req)
	input.addWhole("requirements", listing(requirementsOf(f)))
	input.addReferences(referenceBudget, f.TaskList)
	about := subjectOf(req, f)
	read := input.addEvidence(ctx, d.job, about, func(b *browse.Browser) ([]string, error) {
		all := slices.Clone(files)
		for _, t := range f.Tasks {
			all = append(all, t.Paths...)
		}
		ranked, err := b.Rank(ctx, related.Query{Text: about, Feature: req.Dir, Limit: forPlan.opened})
		return slices.DeleteFunc(append(all, input.pathsOf(ranked.Files)...), input.inFeature), err
	})
	if len(read) == 0 || len(f.Requirements) == 0 {
		return Reading{Files: read}, input.err
	}
	return askForJSON(ctx, d, input, promptData{name: "gaps", purpose: "Comparing the spec with the code"}, "gaps",
		func(reply struct{ Gaps []gapReply }) (Reading, error) {
			reading := Reading{Files: lists.Map(input.shown.Of(browse.File), func(s browse.Source) string { return s.Name })}
			for _, r := range reply.Gaps {
				code, err := input.shownText(r.Path)
				if err != nil {
					return Reading{}, err
				}
				gap, ok := r.gap(f, code)
				if ok && !slices.ContainsFunc(reading.Gaps, func(g Gap) bool { return g.Requirement == gap.Requirement }) {
					reading.Gaps = append(reading.Gaps, gap)
				}
			}
			return reading, nil
		})
}

// shownText returns a file with only those lines filled in that the model was shown.
func (c *promptContext) shownText(file string) (string, error) {
	shown := c.shown.File(file)
	if len(shown.Ranges) == 0 {
		return "", nil
	}
	b, err := c.browser()
	if err != nil {
		return "", err
	}
	text, err := b.Read(file)
	lines := strings.Split(text, "\n")
	for i := range lines {
		if !shown.Has(i + 1) {
			lines[i] = ""
		}
	}
	return joinLines(lines), err
}

// lineNumber is what stands before each line of code in a prompt.
var lineNumber = lazy.MustCompile(`(?m)^\s*\d+\| ?`)

var plainPath = lazy.MustCompile(`^[\pL\pN_./@+\[\]()-]+$`)

func (r gapReply) gap(f *spec.Feature, code string) (Gap, bool) {
	ids := knownIDs([]string{r.Requirement}, requirementsOf(f))
	gap := Gap{Kind: oneOf(r.Kind, []string{"missing", "partial", "contradicts"}, ""), Task: cleanField(r.Task)}
	if len(ids) == 0 || gap.Kind == "" || gap.Task == "" {
		return gap, false
	}
	gap.Requirement = ids[0]
	if fs.ValidPath(r.Path) && plainPath.MatchString(r.Path) {
		gap.Path = r.Path
	}
	if quote, found := findQuote(r.Path, code, lineNumber.ReplaceAllString(r.Quote, "")); found {
		gap.Evidence = &quote
	}
	return gap, gap.Evidence != nil || gap.Kind == "missing"
}
