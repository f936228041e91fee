package drift

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

// maxFrames is how many of a report's files are searched for references.
const maxFrames = 5

// What one search may open where each file costs a request.
const (
	maxTaskLists = 30
	maxFeatures  = 10 // for their specs and task lists
)

// maxLikely is how many likely files are shown for a report that names none.
const maxLikely = 3

// Findings are the features that a bug report may concern.
type Findings struct {
	Bug    Bug
	Frames []Frame
	// Likely are guesses at the failing files, where the report names none. They are no evidence against a feature.
	Likely []related.File
	// Suspects are the features that were read, the likeliest first. Some may have no evidence.
	Suspects []*Suspect
	Features int // how many there were to choose from

	tree *tree
	// refs are the references in each frame's file.
	refs [][]trace.Reference
	// named are the references in the report itself.
	named []trace.Reference
}

// Search ranks the requirements of the features in dirs by what ties them to a bug.
func Search(ctx context.Context, fsys fs.FS, dirs []string, bug Bug) (*Findings, error) {
	files, text := newTree(fsys), bug.text()
	f := &Findings{
		Bug: bug, Frames: lists.First(files.frames(text), maxFrames), Features: len(dirs), tree: files,
		named: trace.Scan("report.c", text), // as source code, where a bare id counts too
	}
	for _, frame := range f.Frames {
		refs, err := files.references(frame.File)
		if err != nil {
			return nil, err
		}
		f.refs = append(f.refs, refs)
	}
	index, err := related.Open(fsys)
	if err != nil {
		return nil, err
	}
	dirs, err = f.order(ctx, index, dirs)
	if err != nil {
		return nil, err
	}
	for _, dir := range dirs {
		feature, err := readSpecAndTasks(fsys, dir)
		if err != nil {
			return nil, err
		}
		f.Suspects = append(f.Suspects, newSuspect(feature))
	}
	f.rank()
	return f, files.index.Err()
}

// order returns the features to read, the likeliest first: all of them, unless each costs requests.
func (f *Findings) order(ctx context.Context, index *related.Index, dirs []string) ([]string, error) {
	text := strings.Join(append([]string{withoutFrames(f.Bug.text())}, f.Places()...), "\n")
	ranked, err := index.Rank(ctx, related.Query{Text: text, Limit: max(len(dirs), maxLikely)})
	if err != nil {
		return nil, err
	}
	if len(f.Frames) == 0 {
		f.Likely = lists.First(lists.Filter(ranked.Files, func(file related.File) bool { return file.Likely }), maxLikely)
	}
	score := map[string]float64{}
	for _, feature := range ranked.Features {
		score[feature.Dir] = feature.Score
	}
	dirs = slices.Clone(dirs)
	slices.Reverse(dirs) // the newest first, among equals
	if ranked.NamesOnly && len(dirs) > maxFeatures {
		return f.shortlist(dirs, score)
	}
	slices.SortStableFunc(dirs, highestIn(score))
	return dirs, nil
}

func highestIn(score map[string]float64) func(a, b string) int {
	return func(a, b string) int { return cmp.Compare(score[b], score[a]) }
}

// shortlist chooses the features to read: those that a reference names, then
// those whose tasks mention a frame's file, then by their score so far.
func (f *Findings) shortlist(dirs []string, score map[string]float64) ([]string, error) {
	const referenced, mentioned = 4, 2 // above any similarity, which is at most 1
	refs := append(slices.Concat(f.refs...), f.named...)
	for _, dir := range dirs {
		if slices.ContainsFunc(refs, func(ref trace.Reference) bool { return namesFolder(ref, dir) }) {
			score[dir] += referenced
		}
	}
	slices.SortStableFunc(dirs, highestIn(score))
	if len(f.Frames) == 0 {
		return dirs[:maxFeatures], nil
	}
	for _, dir := range lists.First(dirs, maxTaskLists) {
		tasks, err := f.tree.text(path.Join(dir, "tasks.md"))
		if err != nil {
			return nil, err
		}
		paths, _ := related.PathsIn(tasks)
		named := f.tree.locateAll(dir, lists.Filter(paths, repo.IsSource))
		if depth := slices.IndexFunc(f.Frames, func(frame Frame) bool { return slices.Contains(named, frame.File) }); depth >= 0 {
			score[dir] += mentioned * (1 + frameWeight(depth)) / 2
		}
	}
	slices.SortStableFunc(dirs, highestIn(score))
	return dirs[:maxFeatures], nil
}

// namesFolder reports whether a reference names the feature in dir, without reading it.
func namesFolder(ref trace.Reference, dir string) bool {
	return ref.Feature != "" && len(ref.In(&spec.Feature{Dir: dir, Requirements: []spec.Requirement{{ID: ref.ID}}})) > 0
}

// readSpecAndTasks reads a feature with its plan and checklists blank, which saves opening them.
func readSpecAndTasks(fsys fs.FS, dir string) (*spec.Feature, error) {
	brief, err := spec.Blank(fsys, dir, func(below string) bool {
		below = strings.ToLower(below)
		return below == "plan.md" || below == "design.md" || strings.HasPrefix(below, "checklists/")
	})
	var feature *spec.Feature
	if err == nil {
		feature, err = spec.Read(brief, dir)
	}
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", dir, err)
	}
	return feature, nil
}
