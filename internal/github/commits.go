package github

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"unicode/utf8"

	gh "github.com/google/go-github/v60/github"

	"github.com/specbot-dev/specbot/internal/git"
)

// MaxComparedFiles is where GitHub stops listing a comparison's files, without saying so.
const MaxComparedFiles = 300

// GitCommit reads a commit. One that this App has made or seen listed costs no request.
func (r *Repo) GitCommit(ctx context.Context, sha string) (git.Commit, error) {
	if commit, ok := r.app.objects.commits.get(r.key(sha)); ok {
		commit.Parents = slices.Clone(commit.Parents)
		return commit, nil
	}
	return one(ctx, r.client, get("reading the commit "+sha, r.path("git/commits/%s", segment(sha))), r.gitCommit)
}

// Compare compares two commits or branches in one request.
func (r *Repo) Compare(ctx context.Context, base, head string) (git.Comparison, error) {
	req := get("comparing "+base+" with "+head, r.path("compare/%s...%s", segments(base), segments(head)))
	return one(ctx, r.client, req, func(c *gh.CommitsComparison) git.Comparison {
		return git.Comparison{
			BaseSHA:    r.listedCommit(c.GetBaseCommit()).SHA,
			MergeBase:  r.listedCommit(c.GetMergeBaseCommit()).SHA,
			Commits:    each(c.Commits, r.listedCommit),
			Files:      each(c.Files, changedFile),
			FilesCut:   len(c.Files) >= MaxComparedFiles,
			CommitsCut: c.GetTotalCommits() > len(c.Commits),
		}
	})
}

// MaxPullCommits is how many of a pull request's commits GitHub lists.
const MaxPullCommits = 250

// PullCommits lists a pull request's commits, oldest first, up to [MaxPullCommits].
func (r *Repo) PullCommits(ctx context.Context, n int) ([]git.Commit, error) {
	return list(ctx, r.client, get(fmt.Sprintf("listing the commits of #%d", n), r.path("pulls/%d/commits", n)), r.listedCommit)
}

// History lists up to limit commits that sha descends from and that changed path, newest first.
// An empty path stands for the whole repository.
func (r *Repo) History(ctx context.Context, sha, path string, limit int) ([]git.Commit, error) {
	if limit <= 0 {
		return nil, nil
	}
	query := url.Values{"sha": {sha}, "per_page": {strconv.Itoa(min(limit, pageSize))}}
	if path != "" {
		query.Set("path", path)
	}
	var commits []git.Commit
	err := pages(ctx, r.client, get("reading the history of "+sha, r.path("commits")).with(query), func(page []*gh.RepositoryCommit) bool {
		commits = append(commits, each(page, r.listedCommit)...)
		return len(commits) < limit
	})
	if err != nil {
		return nil, err
	}
	return commits[:min(limit, len(commits))], nil
}

// NewCommit is a commit to make.
type NewCommit struct {
	Parent   string
	BaseTree string // the parent's tree; looked up if empty
	Message  string
	Files    []File // added or replaced; all others stay
}

// File is a regular file's whole content.
type File struct {
	Path    string
	Content []byte
}

// CreateCommit makes a commit that no branch points at yet. It names no author, so that GitHub
// signs it as the App.
func (r *Repo) CreateCommit(ctx context.Context, c NewCommit) (git.Commit, error) {
	const activity = "creating a commit"
	if c.BaseTree == "" {
		parent, err := r.GitCommit(ctx, c.Parent)
		if err != nil {
			return git.Commit{}, err
		}
		c.BaseTree = parent.Tree
	}
	if c.BaseTree == "" { // without one, the commit would delete every other file
		return git.Commit{}, fmt.Errorf("%s: GitHub named no tree for the parent %s", activity, c.Parent)
	}
	if err := r.pace(ctx); err != nil {
		return git.Commit{}, fmt.Errorf("%s: %w", activity, err)
	}
	tree, err := r.createTree(ctx, c.BaseTree, c.Files)
	if err != nil {
		return git.Commit{}, err
	}
	body := struct {
		Message string   `json:"message"`
		Tree    string   `json:"tree"`
		Parents []string `json:"parents"`
	}{c.Message, tree, []string{c.Parent}}
	return one(ctx, r.client, post(activity, r.path("git/commits"), body).idempotent(), r.gitCommit)
}

func (r *Repo) createTree(ctx context.Context, base string, files []File) (string, error) {
	body := struct {
		Base    string          `json:"base_tree"`
		Entries []*gh.TreeEntry `json:"tree"`
	}{Base: base}
	for _, file := range files {
		entry := &gh.TreeEntry{Path: &file.Path, Mode: new("100644"), Type: new("blob")}
		// JSON carries only UTF-8, and empty content could be taken for none.
		if len(file.Content) > 0 && utf8.Valid(file.Content) {
			entry.Content = new(string(file.Content))
		} else {
			blob := gh.Blob{Content: new(base64.StdEncoding.EncodeToString(file.Content)), Encoding: new("base64")}
			sha, err := one(ctx, r.client, post("storing "+file.Path, r.path("git/blobs"), blob).idempotent(), (*gh.Blob).GetSHA)
			if err != nil {
				return "", err
			}
			entry.SHA = &sha
		}
		body.Entries = append(body.Entries, entry)
		r.keepBlob(string(file.Content))
	}
	return one(ctx, r.client, post("creating a tree", r.path("git/trees"), body).idempotent(), (*gh.Tree).GetSHA)
}

// gitCommit converts a commit of the Git Data API, and caches it.
func (r *Repo) gitCommit(c *gh.Commit) git.Commit {
	commit := git.Commit{
		SHA: c.GetSHA(), Tree: c.GetTree().GetSHA(), Message: c.GetMessage(), Parents: each(c.Parents, (*gh.Commit).GetSHA),
	}
	if commit.Tree != "" {
		r.app.objects.commits.add(r.key(commit.SHA), commit, len(commit.Message))
		commit.Parents = slices.Clone(commit.Parents)
	}
	return commit
}

// listedCommit is gitCommit for the shape that the rest of the API uses.
func (r *Repo) listedCommit(c *gh.RepositoryCommit) git.Commit {
	if c.GetCommit() == nil {
		return git.Commit{SHA: c.GetSHA()}
	}
	c.Commit.SHA, c.Commit.Parents = c.SHA, c.Parents
	commit := r.gitCommit(c.Commit)
	commit.Author = c.GetAuthor().GetLogin()
	return commit
}

func changedFile(f *gh.CommitFile) git.ChangedFile {
	return git.ChangedFile{
		Path: f.GetFilename(), Previous: f.GetPreviousFilename(), Status: git.Status(f.GetStatus()), SHA: f.GetSHA(),
		Patch: f.GetPatch(), Additions: f.GetAdditions(), Deletions: f.GetDeletions(),
	}
}
