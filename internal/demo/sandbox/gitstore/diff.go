package gitstore

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff"
)

const (
	maxPatchBytes   = 500 << 10 // GitHub shows no more of one file's diff
	maxPatchLines   = 20_000
	maxRenamePairs  = 10_000 // past this many comparisons, only exact renames are found
	renameThreshold = 0.5
)

// FileDiff is one changed file. Old is zero for an added file, New for a removed one.
type FileDiff struct {
	Old, New             Entry
	Additions, Deletions int
	Patch                string // hunks only; empty for a binary, very large or merely renamed file
}

// Path is the file's new path, or its last one.
func (d FileDiff) Path() string { return cmp.Or(d.New.Path, d.Old.Path) }

// Status is GitHub's word for the change.
func (d FileDiff) Status() string {
	switch {
	case d.Old.SHA == "":
		return "added"
	case d.New.SHA == "":
		return "removed"
	case d.Old.Path != d.New.Path:
		return "renamed"
	}
	return "modified"
}

// Diff lists the files that differ between two trees, by path, with renames found. The caller must not change the result.
func (s *Store) Diff(before, after string) []FileDiff {
	key := [2]string{before, after}
	if diffs, ok := s.diffs[key]; ok {
		return diffs
	}
	diffs := s.pairRenames(s.changes(before, after, ""))
	for i := range diffs {
		s.addPatch(&diffs[i])
	}
	s.diffs[key] = diffs
	return diffs
}

// changes compares two trees path by path, skipping folders that are the same.
func (s *Store) changes(before, after, prefix string) []FileDiff {
	var diffs []FileDiff
	add := func(name string, was, now Entry) {
		if was == now {
			return
		}
		wasFile, wasDir := fileOrDir(was, prefix)
		nowFile, nowDir := fileOrDir(now, prefix)
		if wasFile != nowFile {
			diffs = append(diffs, FileDiff{Old: wasFile, New: nowFile})
		}
		if wasDir != nowDir {
			diffs = append(diffs, s.changes(wasDir, nowDir, prefix+name+"/")...)
		}
	}
	old := s.byName(before)
	for _, e := range s.entries(after) {
		add(e.Path, old[e.Path], e)
		delete(old, e.Path)
	}
	for name, e := range old {
		add(name, e, Entry{})
	}
	slices.SortFunc(diffs, func(a, b FileDiff) int { return strings.Compare(a.Path(), b.Path()) })
	return diffs
}

func fileOrDir(e Entry, prefix string) (file Entry, dir string) {
	if e.SHA == "" || e.Mode == Dir {
		return Entry{}, e.SHA
	}
	e.Path = prefix + e.Path
	return e, ""
}

// pairRenames joins each added file to a removed one with the same, or else much the same, content.
func (s *Store) pairRenames(diffs []FileDiff) []FileDiff {
	removed := map[string][]*FileDiff{}
	var sources, targets []*FileDiff
	for i := range diffs {
		if d := &diffs[i]; d.New.SHA == "" {
			removed[d.Old.SHA] = append(removed[d.Old.SHA], d)
			sources = append(sources, d)
		}
	}
	for i := range diffs {
		d := &diffs[i]
		if d.Old.SHA != "" || d.New.SHA == "" {
			continue
		}
		if same := removed[d.New.SHA]; len(same) > 0 {
			d.Old, same[0].Old = same[0].Old, Entry{}
			removed[d.New.SHA] = same[1:]
		} else {
			targets = append(targets, d)
		}
	}
	if len(sources)*len(targets) <= maxRenamePairs {
		for _, d := range targets {
			if source := s.closest(d.New, sources); source != nil {
				d.Old, source.Old = source.Old, Entry{}
			}
		}
	}
	return slices.DeleteFunc(diffs, func(d FileDiff) bool { return d.Path() == "" })
}

func (s *Store) closest(added Entry, sources []*FileDiff) (best *FileDiff) {
	var bestScore float64
	for _, source := range sources {
		if score := similarity(s.text(source.Old), s.text(added)); score >= renameThreshold && score > bestScore {
			best, bestScore = source, score
		}
	}
	return best
}

// similarity is the share of the longer text that lies in lines which both have.
func similarity(a, b string) float64 {
	lines := map[string]int{}
	for line := range strings.Lines(a) {
		lines[line]++
	}
	shared := 0
	for line := range strings.Lines(b) {
		if lines[line] > 0 {
			lines[line]--
			shared += len(line)
		}
	}
	return float64(shared) / float64(max(len(a), len(b), 1))
}

func (s *Store) text(e Entry) string {
	if e.Mode == Submodule {
		return "Subproject commit " + e.SHA + "\n"
	}
	return string(s.object(e.SHA).data)
}

// binary applies git's test: a NUL among the first 8,000 bytes.
func (s *Store) binary(e Entry) bool {
	data := s.object(e.SHA).data
	return bytes.IndexByte(data[:min(len(data), 8000)], 0) >= 0
}

func (s *Store) addPatch(d *FileDiff) {
	if s.binary(d.Old) || s.binary(d.New) {
		return
	}
	before := s.text(d.Old)
	// The edits were made from this very text, so they always apply.
	unified, _ := udiff.ToUnified("a", "b", before, udiff.Lines(before, s.text(d.New)), udiff.DefaultContextLines)
	patch := strings.TrimSuffix(strings.TrimPrefix(unified, "--- a\n+++ b\n"), "\n")
	d.Additions, d.Deletions = strings.Count(patch, "\n+"), strings.Count(patch, "\n-")
	if len(patch) <= maxPatchBytes && d.Additions+d.Deletions <= maxPatchLines {
		d.Patch = patch
	}
}
