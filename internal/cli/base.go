package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo/checkout"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// localChange is a checkout, with its uncommitted work, as a pull request against
// the revision that --base names. It must be closed.
type localChange struct {
	git.Comparison
	repo   *git.Repo
	files  fs.FS
	branch string

	head, mergeBase *git.Tree
	// target is the revision itself. As on GitHub the policy comes from there, so a change cannot relax its own rules.
	target *git.Tree
}

func openChange(ctx context.Context, local *checkout.Checkout, rev string) (*localChange, error) {
	if rev == "" {
		return nil, errors.New("--base is empty; name a revision, such as origin/main")
	}
	repo, err := git.Open(ctx, local.Root)
	if errors.Is(err, git.ErrNotInstalled) {
		return nil, errors.New("--base needs git, which is not on the PATH; install it, or leave --base out")
	} else if err != nil {
		return nil, fmt.Errorf("--base needs a git checkout: %w", err)
	}
	c := &localChange{repo: repo, files: local.FS}
	if err := c.compare(ctx, rev); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *localChange) Close() { c.repo.Close() }

func (c *localChange) compare(ctx context.Context, rev string) error {
	target, err := c.repo.Resolve(ctx, rev)
	if errors.Is(err, git.ErrUnknownRevision) {
		fix := "fetch it first"
		if !strings.HasPrefix(rev, "origin/") {
			fix += ", or try origin/" + rev
		}
		return fmt.Errorf("--base %q is not a branch, tag or commit here; %s", rev, fix)
	} else if err != nil {
		return err
	}
	c.Comparison, err = c.repo.CompareWorkTree(ctx, target, c.files)
	if errors.Is(err, git.ErrNoMergeBase) {
		return fmt.Errorf("%s and HEAD have no commit in common; in a shallow clone, run \"git fetch --unshallow\"", rev)
	} else if err != nil {
		return err
	}
	var errs [4]error
	c.head, errs[0] = headOf(ctx, c.repo)
	c.mergeBase, errs[1] = c.repo.Tree(ctx, c.MergeBase)
	c.target, errs[2] = c.repo.Tree(ctx, target)
	c.branch, errs[3] = c.repo.CurrentBranch(ctx)
	// A CI job checks out a commit, and names its branch only in the environment.
	c.branch = cmp.Or(c.branch, os.Getenv("GITHUB_HEAD_REF"))
	return cmp.Or(errs[:]...)
}

// headOf returns the commit that is checked out.
func headOf(ctx context.Context, repo *git.Repo) (*git.Tree, error) {
	head, err := repo.Resolve(ctx, "HEAD")
	if err != nil {
		return nil, err
	}
	return repo.Tree(ctx, head)
}

func (c *localChange) base() (fs.FS, error) { return c.mergeBase, nil }

// touched checks the features that the change touches, of those that include accepts.
func (c *localChange) touched(rules policy.Policy, include func(dir string) bool) ([]check.Touched, error) {
	paths := lists.Map(c.Files, func(file git.ChangedFile) check.ChangedPath {
		return check.ChangedPath{Path: file.Path, Previous: file.Previous}
	})
	opts := rules.CheckOptions()
	opts.Trusted = c.target
	return check.Pull(check.Change{Base: c.base, Head: c.files, Paths: paths, Include: include}, opts)
}
