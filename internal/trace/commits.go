package trace

import (
	"path"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	// maxBranchFeatures is how many features a branch may work on before it counts as a line of releases.
	maxBranchFeatures = 3
	// sitting is how long work on a feature is taken to go on after a commit that shows it.
	sitting = 24 * time.Hour
)

// findFeatures works out which features each commit was working on.
func (h *history) findFeatures(features *catalog) *history {
	h.born, h.work = map[string]*commit{}, map[string][]*commit{}
	if len(h.commits) == 0 {
		return h
	}
	owners := map[string]string{}
	for _, c := range h.commits {
		var changed, tasked []string
		for _, file := range c.Files {
			dir, known := owners[file.Path]
			if !known {
				dir = features.pastOwner(file.Path)
				owners[file.Path] = dir
			}
			if dir == "" {
				continue
			}
			h.born[dir] = c
			// To move or delete a feature is not to work on it.
			if file.Status != git.Removed && file.SHA != file.PreviousSHA {
				changed = strs.AppendNew(changed, dir)
				if isTaskList(file.Path) {
					tasked = strs.AppendNew(tasked, dir)
				}
			}
		}
		c.features = features.workedOn(c, changed, tasked)
	}
	h.followBranch(features, h.commits[0], nil, map[*commit]bool{})
	for _, c := range h.commits {
		if dirs := slices.Concat(c.features, c.around); len(dirs) == 1 && len(c.Parents) > 0 {
			h.work[dirs[0]] = append(h.work[dirs[0]], c)
		}
	}
	return h
}

// hadBegun reports whether a feature was there when a commit was made. It may have been, if the history is cut short.
func (h *history) hadBegun(dir string, c *commit) bool {
	first := h.born[dir]
	return !h.isWhole() || first != nil && first.order <= c.order
}

// workedOn returns the features that a commit itself shows work on. changed are
// those whose files it changes, and tasked those whose task lists it does.
func (c *catalog) workedOn(commit *commit, changed, tasked []string) []string {
	if len(commit.Parents) == 0 {
		return changed // it holds all earlier work too, whatever its message says
	}
	subject, body, _ := strings.Cut(commit.Message, "\n")
	named := c.namedInSubject(subject)
	if both := common(named, changed); both != nil {
		return both
	}
	for _, dirs := range [][]string{named, tasked, changed} {
		if len(dirs) > 0 {
			return dirs
		}
	}
	return c.namedIn(body)
}

// pastOwner returns the feature that a file of some commit is part of, or "". The
// feature may be gone, or be left out by policy.
func (c *catalog) pastOwner(file string) string {
	if dir := c.owner(file); dir != "" || !isSpecOrTasks(file) {
		return dir
	}
	dir := path.Dir(file)
	// Git sees no rename where a folder is archived or renumbered and rewritten at once.
	if moved := c.aliases()[strings.ToLower(spec.ParseFeatureName(dir).Slug)]; len(moved) == 1 {
		return moved[0]
	}
	if strings.Contains(path.Dir(dir), "spec") {
		return dir
	}
	return ""
}

// followBranch passes the features of the branch that ends at tip to those of its commits
// that show none, and does so for each branch that it merges. merge is nil for the trunk.
func (h *history) followBranch(features *catalog, tip, merge *commit, seen map[*commit]bool) {
	var branch []*commit
	for c := tip; !seen[c]; c = c.parents[0] {
		branch, seen[c] = append(branch, c), true
		if len(c.parents) == 0 {
			break
		}
	}
	slices.Reverse(branch)
	for _, c := range branch {
		for _, merged := range c.parents[min(1, len(c.parents)):] {
			h.followBranch(features, merged, c, seen)
		}
	}
	branch = slices.DeleteFunc(branch, func(c *commit) bool { return len(c.Parents) > 1 })
	dirs := features.ofBranch(branch, merge)
	if dirs == nil {
		fillGaps(branch)
		return
	}
	for _, c := range branch {
		if c.features == nil {
			c.features = dirs
		}
	}
}

// ofBranch returns the features that a merged branch worked on: those that the merge names, or else its commits'.
func (c *catalog) ofBranch(branch []*commit, merge *commit) []string {
	if merge == nil {
		return nil
	}
	subject, _, _ := strings.Cut(merge.Message, "\n")
	source, _, _ := strings.Cut(subject, " into ")
	if named := c.namedInSubject(source); named != nil {
		return named
	}
	var dirs []string
	for _, commit := range branch {
		dirs = strs.AppendNew(dirs, commit.features...)
		if len(dirs) > maxBranchFeatures {
			return nil
		}
	}
	return dirs
}

// fillGaps sets what is around each commit that shows no feature. A branch that was
// rebased, or work done on the trunk, leaves only a run of commits on one feature.
func fillGaps(line []*commit) {
	var last *commit
	var gap []*commit
	fill := func() {
		for _, c := range gap {
			if c.Time.Sub(last.Time) < sitting {
				c.around = last.features
			}
		}
	}
	for _, c := range line {
		if c.features == nil {
			gap = append(gap, c)
			continue
		}
		if last != nil && len(last.features) == 1 && slices.Equal(last.features, c.features) {
			fill()
		}
		last, gap = c, nil
	}
	if last != nil && len(last.features) == 1 {
		fill()
	}
}

// common returns the features that are in both lists, or nil.
func common(some, others []string) []string {
	return lists.Filter(some, func(dir string) bool { return slices.Contains(others, dir) })
}

// workedOn reports whether a commit that worked on a feature changed a file.
func (h *history) workedOn(dir, file string) bool {
	return slices.ContainsFunc(h.versions[file], func(v version) bool {
		return v.commit != nil && (slices.Contains(v.commit.features, dir) || slices.Contains(v.commit.around, dir))
	})
}
