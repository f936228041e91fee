package github

import (
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	gh "github.com/google/go-github/v60/github"
)

// emptyTree is the tree of a commit with no files. GitHub answers 404 for it.
const emptyTree = "4b825dc642cb6eb9a060e54bf8d69288fbee4904"

var objectID = regexp.MustCompile(`^([0-9a-f]{40}|[0-9a-f]{64})$`)

// listing is what a git tree holds. It is never changed once built.
type listing struct {
	dirs map[string][]*entry // by the folder's path, "." for the top; sorted by name
	// shallow marks a tree too large to list at once. Only its top is here.
	shallow bool
}

// commitListing lists a commit's tree. GitHub takes the commit's id for the tree's, which saves
// looking that up; but this is not documented, so a refusal falls back on reading the commit.
func (r *Repo) commitListing(ctx context.Context, sha string) (*listing, error) {
	if cached, ok := r.app.objects.listings.get(r.key(sha)); ok {
		return cached, nil
	}
	if commit, ok := r.app.objects.commits.get(r.key(sha)); ok {
		return r.listing(ctx, commit.Tree)
	}
	direct, err := r.listing(ctx, sha)
	if !hasStatus(err, http.StatusNotFound, http.StatusUnprocessableEntity) {
		return direct, err
	}
	commit, err := r.GitCommit(ctx, sha)
	if err != nil {
		return nil, err
	}
	return r.listing(ctx, commit.Tree)
}

func (r *Repo) listing(ctx context.Context, sha string) (*listing, error) {
	if sha == emptyTree {
		return &listing{}, nil
	}
	if cached, ok := r.app.objects.listings.get(r.key(sha)); ok {
		return cached, nil
	}
	req := get("listing the tree "+sha, r.path("git/trees/%s", segments(sha)))
	var tree gh.Tree
	if err := r.client.do(ctx, req.with(url.Values{"recursive": {"1"}}), &tree); err != nil {
		return nil, err
	}
	shallow := tree.GetTruncated()
	if shallow {
		tree = gh.Tree{}
		if err := r.client.do(ctx, req, &tree); err != nil {
			return nil, err
		}
		if tree.GetTruncated() {
			return nil, fmt.Errorf("%s: one folder holds more entries than GitHub will list", req.activity)
		}
	}
	built, size := newListing(tree.Entries, shallow)
	if objectID.MatchString(sha) { // a branch's name would go stale
		r.app.objects.listings.add(r.key(sha), built, size)
	}
	return built, nil
}

// newListing builds a listing, and returns about how many bytes it takes.
func newListing(entries []*gh.TreeEntry, shallow bool) (*listing, int) {
	const perEntry = 128
	l, size := &listing{dirs: map[string][]*entry{}, shallow: shallow}, 0
	for _, e := range entries {
		name := e.GetPath()
		if !fs.ValidPath(name) || name == "." { // git can store names that no checkout accepts
			continue
		}
		dir := path.Dir(name)
		l.dirs[dir] = append(l.dirs[dir], &entry{name: path.Base(name), sha: e.GetSHA(), size: int64(e.GetSize()), mode: fileMode(e)})
		size += perEntry + len(name)
	}
	for _, dir := range l.dirs {
		slices.SortFunc(dir, func(a, b *entry) int { return strings.Compare(a.name, b.name) })
	}
	return l, size
}

// find returns the entry at a path that the listing covers, or nil.
func (l *listing) find(name string) *entry {
	dir := l.dirs[path.Dir(name)]
	i, ok := slices.BinarySearchFunc(dir, path.Base(name), func(e *entry, name string) int { return strings.Compare(e.name, name) })
	if !ok {
		return nil
	}
	return dir[i]
}

func fileMode(e *gh.TreeEntry) fs.FileMode {
	switch {
	case e.GetType() == "tree":
		return fs.ModeDir | 0o555
	case e.GetType() == "commit":
		return fs.ModeIrregular | 0o444
	case e.GetMode() == "120000":
		return fs.ModeSymlink | 0o444
	case e.GetMode() == "100755":
		return 0o555
	}
	return 0o444
}

// entry is a name in a tree, as both an fs.DirEntry and an fs.FileInfo.
type entry struct {
	name, sha string
	size      int64
	mode      fs.FileMode
}

func (e *entry) Name() string               { return e.name }
func (e *entry) Size() int64                { return e.size }
func (e *entry) Mode() fs.FileMode          { return e.mode }
func (e *entry) Type() fs.FileMode          { return e.mode.Type() }
func (e *entry) IsDir() bool                { return e.mode.IsDir() }
func (e *entry) Info() (fs.FileInfo, error) { return e, nil }
func (e *entry) ModTime() time.Time         { return time.Time{} }
func (e *entry) Sys() any                   { return nil }
