package assisted

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/draft/recall"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A scope says how much of the repository a prompt shows.
type scope struct {
	code  int // the budget of the source files
	files int // how many share it, at most
	// opened replaces files where each one costs a request to GitHub.
	opened   int
	tests    int      // how many of the files are tests
	features int      // earlier ones
	first    []string // files to show before those that are ranked, if they exist
}

// A plan needs the most code. Tasks need little of each file that the plan names.
var (
	forSpec     = scope{code: 12_000, files: 8, opened: 4, features: 3}
	forPlan     = scope{code: 18_000, files: 16, opened: 6, tests: 2, features: 3}
	forTasks    = scope{code: 6_000, files: 10, opened: 4, tests: 1}
	forRevision = scope{code: 6_000, files: 4, opened: 2}
	forAdvice   = scope{code: 12_000, files: 8, opened: 4}
)

// within returns the scope, narrowed if each file that b opens costs a request.
func (s scope) within(b *browse.Browser) scope {
	if b.NamesOnly() {
		s.files, s.tests, s.features = min(s.files, s.opened), min(s.tests, s.opened/5), min(s.features, 1)
	}
	return s
}

// following returns the scope for work that follows a plan. If that names files, those are the ones to show.
func (s scope) following(plan []string) scope {
	if len(plan) > 0 {
		s.first, s.files = plan, min(s.files, max(len(plan), s.opened))
	}
	return s
}

const (
	maxManifests     = 2
	maxEvidenceFiles = 20
	maxRunnersUp     = 15  // files that are named but not shown
	minRecalled      = 0.1 // the least likeness of an earlier feature that is shown
)

// manifestWords choose the parts of a long manifest: a plan needs its versions, not its likeness to the spec.
const manifestWords = "module version toolchain edition engines python framework scripts test lint dependencies"

// The repository's instructions for agents.
var instructionFiles = []string{"AGENTS.md", "CLAUDE.md", ".github/copilot-instructions.md", "GEMINI.md", ".cursorrules"}

// addView adds what look finds in the repository about a text, or what it found in an earlier
// attempt. look is given the tokens that are left, so this is the last thing to add.
func (c *promptContext) addView(ctx context.Context, job Job, about string, droppable bool, look func(b *browse.Browser, room int) ([]browse.Part, error)) {
	if c.err != nil {
		return
	}
	said := append(lists.Map(c.blocks, block.fenced), about)
	view, err := c.viewOnce(ctx, job, said, func() (browse.View, error) {
		b, err := c.browser()
		if err != nil {
			return browse.View{}, err
		}
		parts, err := look(b, totalBudget-c.used)
		return browse.View{Parts: parts, NamesOnly: b.NamesOnly()}, err
	})
	c.err, c.about, c.browsed, c.namesOnly = err, about, true, view.NamesOnly
	for _, b := range blocksOf(view.Parts, droppable) {
		b.droppable = b.droppable || b.source.Kind != browse.File
		c.addUpTo(b, totalBudget)
	}
}

// addRepository adds the repository's instructions for agents, its tree and manifests, the
// earlier features most like about, and the relevant parts of the files that it concerns.
func (c *promptContext) addRepository(ctx context.Context, job Job, about string, s scope) {
	c.addInstructions()
	c.addView(ctx, job, about, true, func(b *browse.Browser, room int) ([]browse.Part, error) {
		ranked, err := b.Rank(ctx, related.Query{Text: about, Feature: c.req.Dir, Limit: s.files + maxRunnersUp})
		if err != nil {
			return nil, err
		}
		s = s.within(b)
		best := c.pathsOf(ranked.Files)
		parts := []browse.Part{b.Tree(c.req.Dir, best, min(treeBudget, room))}
		manifests := lists.First(manifestsOf(b.Survey().Manifests(), lists.First(best, s.files)), maxManifests)
		background, err := b.Excerpts(manifests, manifestWords, maxManifests, min(len(manifests)*manifestBudget, room-sizeOf(parts)))
		if err != nil {
			return nil, err
		}
		parts = append(parts, background...)
		earlier, err := c.earlierFeatures(lists.First(ranked.Features, s.features), about, room-sizeOf(parts))
		if err != nil {
			return nil, err
		}
		parts = append(parts, earlier...)
		isManifest := func(file string) bool { return slices.Contains(manifests, file) }
		ranked.Others, s.first = slices.DeleteFunc(ranked.Others, isManifest), slices.DeleteFunc(slices.Clone(s.first), isManifest)
		code, err := c.bestFiles(b, ranked, about, s, min(s.code, room-sizeOf(parts)))
		return append(parts, code...), err
	})
}

// bestFiles returns excerpts of the best files and tests, and a list of the next best.
func (c *promptContext) bestFiles(b *browse.Browser, ranked related.Result, about string, s scope, budget int) ([]browse.Part, error) {
	sources, tests := c.pathsOf(ranked.Files), c.pathsOf(ranked.Tests)
	if len(sources) == 0 {
		sources = []string{"README.md"}
	}
	named := slices.DeleteFunc(slices.Clone(ranked.Others), c.inFeature) // such as configuration
	besides := slices.Concat(lists.First(tests, s.tests), lists.First(named, min(2, s.files/4)))
	best := lists.First(sources, s.files-len(besides))
	files := slices.Concat(s.first, best, besides, sources[len(best):])
	parts, err := b.Excerpts(files, about, s.files, budget*19/20) // the rest is for the list

	var others strings.Builder
	for _, f := range slices.Concat(ranked.Files, lists.First(ranked.Tests, maxRunnersUp/2)) {
		if !slices.ContainsFunc(parts, func(p browse.Part) bool { return p.Source.Name == f.Path }) {
			fmt.Fprintln(&others, f.Path)
		}
	}
	list, _ := model.FitLines(others.String(), budget-sizeOf(parts))
	return append(parts, browse.Part{Name: "other files that may be concerned", Text: list}), err
}

// pathsOf returns the paths of files outside the feature's own folder.
func (c *promptContext) pathsOf(files []related.File) []string {
	return slices.DeleteFunc(lists.Map(files, func(f related.File) string { return f.Path }), c.inFeature)
}

func (c *promptContext) inFeature(file string) bool { return strings.HasPrefix(file, c.req.Dir+"/") }

// earlierFeatures returns what some features required and decided, but for those far behind the first.
func (c *promptContext) earlierFeatures(features []related.Feature, about string, room int) ([]browse.Part, error) {
	var parts []browse.Part
	for _, f := range features {
		if f.Score < max(minRecalled, features[0].Score/2) {
			break
		}
		summary, err := recall.Summary(c.req.Committed(), f.Dir, about)
		if err != nil {
			return nil, err
		}
		budget := recallBudget
		if !f.Overlaps {
			budget /= 2
		}
		if text, _ := model.FitLines(summary, min(budget, room-sizeOf(parts))); text != "" {
			parts = append(parts, browse.Part{Name: "earlier feature " + f.Dir, Text: text, Source: browse.Source{Kind: browse.Feature, Name: f.Dir}})
		}
	}
	return parts, nil
}

// addEvidence adds the files that an answer must be based on, and the tree. choose lists them, the
// most important first. It returns those of which the model sees at least a part.
func (c *promptContext) addEvidence(ctx context.Context, job Job, about string, choose func(*browse.Browser) ([]string, error)) []string {
	c.addView(ctx, job, about, false, func(b *browse.Browser, room int) ([]browse.Part, error) {
		files, err := choose(b)
		if err != nil {
			return nil, err
		}
		parts, err := b.Excerpts(files, about, maxEvidenceFiles, min(evidenceBudget, room))
		return append(parts, b.Tree(c.req.Dir, files, min(treeBudget, room-sizeOf(parts)))), err
	})
	var read []string
	for _, b := range c.blocks {
		if b.source.Kind == browse.File {
			read = append(read, b.source.Name)
		}
	}
	return read
}

// addInstructions adds the default branch's instructions for agents, from as many files as fit:
// one often does no more than point at another.
func (c *promptContext) addInstructions() {
	if c.req.Trusted == nil || c.err != nil {
		return
	}
	room, added := instructionsBudget, ""
	for _, file := range instructionFiles {
		if room < instructionsBudget/2 {
			return
		}
		doc, err := spec.Open(c.req.Trusted, file)
		if _, unreadable := errors.AsType[*spec.UnreadableError](err); !unreadable && !errors.Is(err, fs.ErrNotExist) {
			c.fail(err)
		}
		if err != nil || repo.HoldsSecret(doc.Text) {
			continue
		}
		if text := prose.Visible(doc.Text); !strings.Contains(added, text) {
			source := browse.Source{Kind: browse.File, Name: file, Whole: model.EstimateTokens(text) <= room}
			added += c.addUpTo(block{name: "repository file " + file, text: text, droppable: true, source: source}, room)
			room = instructionsBudget - model.EstimateTokens(added)
		}
	}
}

// manifestsOf returns the manifests of the projects that hold some files, the innermost of the
// first file's first. If none holds any, it returns them all.
func manifestsOf(manifests, files []string) []string {
	innermostFirst := slices.SortedStableFunc(slices.Values(manifests), func(a, b string) int { return cmp.Compare(len(path.Dir(b)), len(path.Dir(a))) })
	var own []string
	for _, file := range files {
		own = strs.AppendNew(own, lists.Filter(innermostFirst, func(manifest string) bool { return repo.Within(path.Dir(manifest), file) })...)
	}
	if len(own) == 0 {
		return manifests
	}
	return own
}

// requestText returns the issue, the guidance and the discussion as one text, for finding
// related files.
func requestText(req draft.Request) string {
	parts := []string{req.Issue.Title, prose.Visible(req.Issue.Body), prose.Visible(req.Guidance)}
	for _, remark := range req.Discussion {
		parts = append(parts, prose.Visible(remark.Body))
	}
	return strings.Join(parts, "\n")
}

// subjectOf returns a feature's documents as one text, for finding related files. The plan
// comes before the specs, since the files that it names are the best evidence.
func subjectOf(req draft.Request, f *spec.Feature) string {
	parts := []string{req.Guidance, cmp.Or(f.Plan, &spec.Document{}).Text, f.Title}
	for _, doc := range f.Specs {
		parts = append(parts, doc.Text)
	}
	return strings.Join(parts, "\n")
}
