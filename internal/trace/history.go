package trace

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
)

// history is what one pass over git's log tells. Without git it is empty, and
// after a failure it holds what was read by then.
type history struct {
	repo    *git.Repo
	commits []*commit // newest first
	shallow bool
	bounded bool // only some of the commits were asked for
	err     error

	versions map[string][]version // oldest first, by the path that the file has now
	renamed  map[string]string    // the path that a file has now, by one that it had
	paths    func() *repo.Index   // every path that a file has had

	born map[string]*commit   // the first commit of each feature
	work map[string][]*commit // the commits that worked on each feature and no other
}

// commit is a git commit, whose files go by the paths that they have now.
type commit struct {
	*git.Commit
	order   int // a later commit has a greater one
	parents []*commit

	// features are those that it, or else its branch, worked on. They may have been deleted since.
	features []string
	// around are the features of the commits on either side, where it has none itself.
	around []string
}

// A version is a file as one commit left it.
type version struct {
	commit *commit // nil for what it was before the oldest commit that was read
	blob   string
}

// readHistory reads the commits that lead to head, within the bounds that opts set. head may be nil.
func readHistory(ctx context.Context, head *git.Tree, opts git.LogOptions) *history {
	h := &history{versions: map[string][]version{}, renamed: map[string]string{}}
	h.paths = sync.OnceValue(func() *repo.Index {
		return repo.IndexOf(slices.Sorted(maps.Keys(h.everyPath())))
	})
	if head == nil {
		return h
	}
	h.repo = head.Repo()
	opts.From, opts.Files, opts.Renames = head.Commit(), true, true
	log, logErr := h.repo.Log(ctx, opts)
	h.shallow, h.err = h.repo.IsShallow(ctx)
	h.err, h.bounded = cmp.Or(logErr, h.err), opts.Not != "" || len(log) == opts.Limit

	byID, before := map[string]*commit{}, map[string]string{}
	for i := range log {
		c := &commit{Commit: &log[i], order: len(log) - i}
		h.commits, byID[c.SHA] = append(h.commits, c), c
		h.addFiles(c, before)
	}
	for _, c := range h.commits {
		for _, id := range c.Parents {
			if parent := byID[id]; parent != nil {
				c.parents = append(c.parents, parent)
			}
		}
	}
	for file, versions := range h.versions {
		if blob := before[file]; blob != "" {
			versions = append(versions, version{blob: blob})
		}
		slices.Reverse(versions)
		h.versions[file] = versions
	}
	return h
}

// addFiles records a commit's files, after those of all later commits. It keeps in before the blob that each replaced.
func (h *history) addFiles(c *commit, before map[string]string) {
	for i := range c.Files {
		file := &c.Files[i]
		file.Path = h.pathNow(file.Path)
		versions := h.versions[file.Path]
		if file.Status != git.Removed {
			versions, before[file.Path] = append(versions, version{c, file.SHA}), file.PreviousSHA
		}
		h.versions[file.Path] = versions
	}
	// Only now, since one commit may give a file's old name to another file.
	for _, file := range c.Files {
		if file.Status == git.Renamed {
			h.renamed[file.Previous] = file.Path
		}
	}
}

// pathNow follows a path through its renames.
func (h *history) pathNow(file string) string { return cmp.Or(h.renamed[file], file) }

func (h *history) everyPath() map[string]bool {
	all := make(map[string]bool, len(h.versions)+len(h.renamed))
	for file := range h.versions {
		all[file] = true
	}
	for file := range h.renamed {
		all[file] = true
	}
	return all
}

// isWhole reports whether the history goes back to the repository's first commit.
func (h *history) isWhole() bool { return len(h.commits) > 0 && !h.shallow && !h.bounded }

// isCutOff reports whether a commit is the oldest of a shallow clone, and so stands for all before it.
func (h *history) isCutOff(c *commit) bool { return h.shallow && len(c.Parents) == 0 }

// gaps says why there may be fewer links than a whole history would give.
func (h *history) gaps() []string {
	switch {
	case h.err != nil:
		return []string{fmt.Sprintf("The history could not all be read, so there may be fewer links (%v).", h.err)}
	case h.shallow:
		return []string{"This clone is shallow, so there may be fewer links; `git fetch --unshallow` brings the rest of the history."}
	}
	return nil
}

// A search looks for something in a file's versions, which it is given oldest first.
type search struct {
	versions []version
	look     func(v version, content []byte)
}

// run does all the searches with one run of git.
func (h *history) run(ctx context.Context, searches []search) {
	var blobs []string
	var looks []func(content []byte)
	for _, s := range searches {
		for _, v := range s.versions {
			blobs, looks = append(blobs, v.blob), append(looks, func(content []byte) { s.look(v, content) })
		}
	}
	if len(blobs) == 0 || h.err != nil {
		return
	}
	h.err = h.repo.EachBlob(ctx, blobs, func(i int, content []byte) error {
		looks[i](content)
		return nil
	})
}
