package assisted

import (
	"context"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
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
	files = slices.Clone(files)
	for _, t := range f.Tasks {
		files = append(files, t.Paths...)
	}
	for _, match := range input.scan().Related(subjectOf(req, f), filesForPlan) {
		files = append(files, match.Path)
	}
	files = slices.DeleteFunc(files, func(file string) bool { return strings.HasPrefix(file, req.Dir+"/") })
	reading := Reading{Files: input.addEvidence(files, false)}
	if len(reading.Files) == 0 || len(f.Requirements) == 0 {
		return reading, input.err
	}
	input.addTree(reading.Files)
	return askForJSON(ctx, d, input, promptData{name: "gaps", purpose: "Comparing the spec with the code"}, "gaps",
		func(reply struct{ Gaps []gapReply }) (Reading, error) {
			for _, r := range reply.Gaps {
				gap, ok := r.gap(f, input.shown)
				if ok && !slices.ContainsFunc(reading.Gaps, func(g Gap) bool { return g.Requirement == gap.Requirement }) {
					reading.Gaps = append(reading.Gaps, gap)
				}
			}
			return reading, nil
		})
}

var plainPath = lazy.MustCompile(`^[\pL\pN_./@+\[\]()-]+$`)

func (r gapReply) gap(f *spec.Feature, shown map[string]string) (Gap, bool) {
	ids := knownIDs([]string{r.Requirement}, requirementsOf(f))
	gap := Gap{Kind: oneOf(r.Kind, []string{"missing", "partial", "contradicts"}, ""), Task: cleanField(r.Task)}
	if len(ids) == 0 || gap.Kind == "" || gap.Task == "" {
		return gap, false
	}
	gap.Requirement = ids[0]
	if fs.ValidPath(r.Path) && plainPath.MatchString(r.Path) {
		gap.Path = r.Path
	}
	if quote, found := findQuote(r.Path, shown[r.Path], r.Quote); found {
		gap.Evidence = &quote
	}
	return gap, gap.Evidence != nil || gap.Kind == "missing"
}
