package github

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"path"
	"sync"

	gh "github.com/google/go-github/v60/github"
	"golang.org/x/sync/singleflight"

	"github.com/specbot-dev/specbot/internal/git"
)

// emptyTree is the tree of a commit with no files. GitHub answers 404 for it.
const emptyTree = "4b825dc642cb6eb9a060e54bf8d69288fbee4904"

// Tree lists a commit's files, in one request or none. All later reads are bound to ctx.
//
// Opening a file costs a request unless its content is cached. Names, modes and sizes are free,
// except in a tree too large for GitHub to list at once, whose folders are listed on first use.
func (r *Repo) Tree(ctx context.Context, commit string) (*git.Tree, error) {
	top, err := r.commitListing(ctx, commit)
	if err != nil {
		return nil, err
	}
	return git.NewTree(ctx, &treeObjects{repo: r, folders: maps.Clone(top.folders)}, commit, top.root), nil
}

// treeObjects is the [git.Objects] of one commit.
type treeObjects struct {
	repo      *Repo
	downloads singleflight.Group

	mu      sync.Mutex
	folders map[string][]git.Entry // held here so that the cache cannot drop one in use
}

func (t *treeObjects) Folder(ctx context.Context, id string) ([]git.Entry, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, ok := t.folders[id]; !ok {
		inner, err := t.repo.listing(ctx, id)
		if err != nil {
			return nil, err
		}
		maps.Copy(t.folders, inner.folders)
		t.folders[id] = inner.folders[inner.root]
	}
	return t.folders[id], nil
}

func (t *treeObjects) Blob(ctx context.Context, id string) ([]byte, error) {
	content, err, _ := t.downloads.Do(id, func() (any, error) { return t.repo.blob(ctx, id) })
	return []byte(content.(string)), err
}

func (t *treeObjects) BlobSize(ctx context.Context, id string) (int64, error) {
	content, err := t.Blob(ctx, id)
	return int64(len(content)), err
}

// listing is what one request says of a tree: its folder, and those below it
// unless they are too many. It is never changed once built.
type listing struct {
	root    string
	folders map[string][]git.Entry // by id
}

// commitListing lists a commit's tree. GitHub takes the commit's id for the tree's, which saves
// looking that up; but this is not documented, so a refusal falls back on reading the commit.
func (r *Repo) commitListing(ctx context.Context, sha string) (listing, error) {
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
		return listing{}, err
	}
	return r.listing(ctx, commit.Tree)
}

func (r *Repo) listing(ctx context.Context, sha string) (listing, error) {
	if sha == emptyTree {
		built, _ := newListing(sha, nil)
		return built, nil
	}
	if cached, ok := r.app.objects.listings.get(r.key(sha)); ok {
		return cached, nil
	}
	req := get("listing the tree "+sha, r.path("git/trees/%s", segments(sha)))
	var tree gh.Tree
	if err := r.client.do(ctx, req.with(url.Values{"recursive": {"1"}}), &tree); err != nil {
		return listing{}, err
	}
	if tree.GetTruncated() {
		tree = gh.Tree{}
		if err := r.client.do(ctx, req, &tree); err != nil {
			return listing{}, err
		}
		if tree.GetTruncated() {
			return listing{}, fmt.Errorf("%s: one folder holds more entries than GitHub will list", req.activity)
		}
	}
	built, size := newListing(sha, tree.Entries)
	if git.IsID(sha) { // a branch's name would go stale
		r.app.objects.listings.add(r.key(sha), built, size)
	}
	return built, nil
}

// newListing builds a listing, and returns about how many bytes it takes.
func newListing(root string, entries []*gh.TreeEntry) (built listing, size int) {
	const perEntry = 128
	ids, byPath := map[string]string{".": root}, map[string][]git.Entry{".": nil}
	for _, e := range entries {
		name := e.GetPath()
		if !fs.ValidPath(name) || name == "." { // git can store names that no checkout accepts
			continue
		}
		entry := git.Entry{Name: path.Base(name), ID: e.GetSHA(), Mode: git.ParseMode(e.GetMode()), Size: int64(e.GetSize())}
		dir := path.Dir(name)
		if entry.Mode.IsDir() {
			ids[name] = entry.ID
		}
		byPath[dir] = append(byPath[dir], entry)
		size += perEntry + len(name)
	}
	built = listing{root: root, folders: map[string][]git.Entry{}}
	for dir, inside := range byPath {
		built.folders[ids[dir]] = git.SortEntries(inside)
	}
	return built, size
}
