package git

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/charset"
)

// Comparison is what a head adds to its merge base with another commit.
type Comparison struct {
	BaseSHA   string // the commit that base stood for
	MergeBase string
	Commits   []Commit // oldest first
	Files     []ChangedFile
	// FromGit is false where GitHub's API made the comparison.
	FromGit bool
	// FilesCut and CommitsCut say that the API's caps may have left some out. git has none.
	FilesCut, CommitsCut bool
}

// MergeBase returns the newest ancestor that two commits share, or [ErrNoMergeBase].
func (r *Repo) MergeBase(ctx context.Context, a, b string) (string, error) {
	if err := requireIDs(a, b); err != nil {
		return "", err
	}
	base, err := r.line(ctx, "merge-base", a, b)
	if exitCode(err) == 1 {
		return "", ErrNoMergeBase
	}
	return base, r.noteDamage(err)
}

// Compare compares two commits as a pull request does.
func (r *Repo) Compare(ctx context.Context, base, head string) (Comparison, error) {
	change, err := r.compareCommits(ctx, base, head)
	if err != nil {
		return change, err
	}
	change.Files, err = r.Diff(ctx, change.MergeBase, head)
	return change, err
}

func (r *Repo) compareCommits(ctx context.Context, base, head string) (Comparison, error) {
	mergeBase, err := r.MergeBase(ctx, base, head)
	if err != nil {
		return Comparison{}, err
	}
	commits, err := r.Log(ctx, LogOptions{From: head, Not: base})
	slices.Reverse(commits)
	return Comparison{BaseSHA: base, MergeBase: mergeBase, Commits: commits, FromGit: true}, err
}

// CompareWorkTree is [Repo.Compare] with a checkout's files for the head, whether
// or not they are committed or added. files shows them.
func (r *Repo) CompareWorkTree(ctx context.Context, base string, files fs.FS) (Comparison, error) {
	head, err := r.Resolve(ctx, "HEAD")
	if err != nil {
		return Comparison{}, err
	}
	change, err := r.compareCommits(ctx, base, head)
	if err != nil {
		return change, err
	}
	noFilters, err := r.filtersOff(ctx)
	if err != nil {
		return change, err
	}
	change.Files, err = r.diff(ctx, noFilters, change.MergeBase, "--")
	if err != nil {
		return change, err
	}
	untracked, err := r.untracked(ctx, files)
	change.Files = sortByPath(append(change.Files, untracked...))
	return change, err
}

// filtersOff returns settings that empty each configured filter, since git has no switch for all of them.
func (r *Repo) filtersOff(ctx context.Context) ([]setting, error) {
	keys, err := r.output(ctx, call{args: []string{"config", "-z", "--name-only", "--get-regexp", `^filter\.`}})
	if err != nil && exitCode(err) != 1 {
		return nil, err
	}
	var settings []setting
	for _, key := range fields(keys) {
		settings = append(settings, setting{key, ""})
	}
	return settings, nil
}

// untracked returns the new files that have not been added yet, each with a patch that adds it whole.
func (r *Repo) untracked(ctx context.Context, files fs.FS) ([]ChangedFile, error) {
	names, err := r.output(ctx, call{args: []string{"ls-files", "-z", "--others", "--exclude-standard"}})
	if err != nil {
		return nil, err
	}
	var added []ChangedFile
	room := maxAllPatches
	for _, name := range fields(names) {
		info, err := fs.Stat(files, name)
		if err != nil || !info.Mode().IsRegular() {
			continue // a link, or another repository
		}
		file := ChangedFile{Path: name, Status: Added}
		if info.Size() <= int64(min(maxPatch, room)) {
			raw, err := fs.ReadFile(files, name)
			if err != nil {
				return nil, fmt.Errorf("reading %s: %w", name, err)
			}
			file.Patch, file.Additions = wholePatch(charset.Text(raw))
			room -= len(raw)
		}
		added = append(added, file)
	}
	return added, nil
}

func wholePatch(text string) (patch string, lines int) {
	var added strings.Builder
	for line := range strings.Lines(text) {
		added.WriteString("+" + line)
		lines++
	}
	return fmt.Sprintf("@@ -0,0 +1,%d @@\n%s", lines, added.String()), lines
}

// Merge is what merging two commits would give.
type Merge struct {
	Tree      string   // for [Repo.Tree]; a file in conflict holds git's markers
	Conflicts []string // paths
}

// TrialMerge merges head into base, and moves no branch. It needs git 2.38.
func (r *Repo) TrialMerge(ctx context.Context, base, head string) (Merge, error) {
	if err := requireIDs(base, head); err != nil {
		return Merge{}, err
	}
	out, err := r.output(ctx, call{args: []string{"merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", base, head}})
	// git exits with 1 for a conflict, but also for some failures, which print no tree.
	if printed := fields(out); len(printed) > 0 && (err == nil || exitCode(err) == 1) {
		return Merge{Tree: printed[0], Conflicts: printed[1:]}, nil
	}
	return Merge{}, err
}
