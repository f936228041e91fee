package drift

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/trace"
)

// What one search may open.
const (
	maxFrames    = 5  // source files, for their references
	maxTaskLists = 30 // task lists, for the files that they name
	maxFeatures  = 10 // features, for their specs and task lists
)

// Findings are the features that a bug report may concern.
type Findings struct {
	Bug    Bug
	Frames []Frame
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
func Search(fsys fs.FS, dirs []string, bug Bug) (*Findings, error) {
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
	dirs, err := f.shortlist(dirs)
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

// shortlist chooses the features to read: those that a reference names, then
// those whose tasks mention a frame's file, then by their names, then the newest.
func (f *Findings) shortlist(dirs []string) ([]string, error) {
	const referenced, mentioned = 4, 2 // above any similarity, which is at most 1
	dirs = slices.Clone(dirs)
	slices.Reverse(dirs)
	if len(dirs) <= maxFeatures {
		return dirs, nil
	}
	names, query := make([]string, len(dirs)), withoutFrames(f.Bug.text())
	score := map[string]float64{}
	refs := append(slices.Concat(f.refs...), f.named...)
	for i, dir := range dirs {
		names[i] = path.Base(dir)
		if slices.ContainsFunc(refs, func(ref trace.Reference) bool { return namesFolder(ref, dir) }) {
			score[dir] = referenced
		}
	}
	for _, frame := range f.Frames {
		query += "\n" + frame.File
	}
	for _, match := range similar.New(names).Rank(query) {
		score[dirs[match.Doc]] += match.Score
	}
	best := func(a, b string) int { return cmp.Compare(score[b], score[a]) }
	slices.SortStableFunc(dirs, best)
	if len(f.Frames) == 0 {
		return dirs[:maxFeatures], nil
	}
	for _, dir := range lists.First(dirs, maxTaskLists) {
		tasks, err := f.tree.text(path.Join(dir, "tasks.md"))
		if err != nil {
			return nil, err
		}
		named := f.tree.locateAll(dir, lists.Filter(pathsIn(tasks), repo.IsSource))
		if depth := slices.IndexFunc(f.Frames, func(frame Frame) bool { return slices.Contains(named, frame.File) }); depth >= 0 {
			score[dir] += mentioned * (1 + frameWeight(depth)) / 2
		}
	}
	slices.SortStableFunc(dirs, best)
	return dirs[:maxFeatures], nil
}

// pathsIn returns all the paths in a text. It goes line by line, since spec.Paths stops at a hundred.
func pathsIn(text string) []string {
	var paths []string
	for line := range strings.Lines(text) {
		paths = append(paths, spec.Paths(line)...)
	}
	return paths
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
