package branch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Default is the default branch: the only source of policy, templates and the
// constitution, so that no pull request sets the rules that it is checked by.
// Until it is loaded, it has only its name and the default policy.
type Default struct {
	github.Branch // its SHA is empty in an empty repository
	Files         *git.Tree
	Policy        policy.Policy
	Mistakes      []policy.Mistake // in the policy file

	github GitHub
	loaded bool
}

// NewDefault makes no request. name is the branch's as the webhook gave it.
func NewDefault(gh GitHub, name string) *Default {
	return &Default{Branch: github.Branch{Name: name}, Policy: policy.Default(), github: gh}
}

// Load reads the branch and its policy, unless that is done.
func (d *Default) Load(ctx context.Context) error {
	if d.loaded {
		return nil
	}
	err := d.Reload(ctx)
	if errors.Is(err, github.ErrEmptyRepo) {
		d.loaded = true
		return nil
	}
	return err
}

// LoadWith is [Default.Load] for a caller that has just learned where some
// branch is. If that is the default branch, it saves a request.
func (d *Default) LoadWith(ctx context.Context, known github.Branch) error {
	if !d.loaded && known.Name == d.Name && known.SHA != "" {
		return d.loadAt(ctx, known)
	}
	return d.Load(ctx)
}

// Reload reads the branch as it is now.
func (d *Default) Reload(ctx context.Context) error {
	tip, err := d.github.Branch(ctx, d.Name)
	if errors.Is(err, github.ErrNotFound) && !errors.Is(err, github.ErrEmptyRepo) {
		// It may have been replaced since the webhook was sent.
		var info github.RepoInfo
		info, err = d.github.Info(ctx)
		if err == nil {
			tip, err = d.github.Branch(ctx, info.DefaultBranch)
		}
	}
	if err != nil {
		return err
	}
	return d.loadAt(ctx, tip)
}

func (d *Default) loadAt(ctx context.Context, tip github.Branch) error {
	if d.loaded && d.SHA == tip.SHA {
		d.Name = tip.Name
		return nil
	}
	files, err := d.github.Tree(ctx, tip.SHA)
	if err != nil {
		return err
	}
	rules, mistakes, err := policy.Load(files)
	if err != nil {
		return fmt.Errorf("reading the policy: %w", err)
	}
	d.Branch, d.Files, d.Policy, d.Mistakes, d.loaded = tip, files, rules, mistakes, true
	return nil
}

// Reopen reads the same commit's files from the mirror, if they came from the API and it is ready now.
func (d *Default) Reopen(ctx context.Context) (err error) {
	if d.Files != nil && d.Files.Repo() == nil {
		d.Files, err = d.github.Tree(ctx, d.SHA)
	}
	return err
}

// RequireCommits returns a user error in an empty repository.
func (d *Default) RequireCommits() error {
	if d.SHA == "" {
		return usererr.New(usererr.EmptyRepository)
	}
	return nil
}

// Prefix is what commands start with under the policy.
func (d *Default) Prefix() slash.Prefix {
	if d.Policy.Commands.Bare {
		return slash.Bare
	}
	return slash.Long
}

// CheckOptions are the policy's options for the checker.
func (d *Default) CheckOptions() check.Options {
	opts := d.Policy.CheckOptions()
	opts.Trusted = d.Files
	return opts
}

// Has reports whether the feature in dir is on the branch. A tree that cannot
// be read is taken to have it, so that the error is met where it is opened.
func (d *Default) Has(dir string) bool {
	if dir == "" {
		return false
	}
	_, err := fs.Stat(d.Files, dir)
	return !errors.Is(err, fs.ErrNotExist)
}

// Features lists the branch's features, less those that are archived or that policy ignores. It opens no file.
func (d *Default) Features() ([]string, error) {
	dirs, err := spec.Discover(d.Files, ".")
	return slices.DeleteFunc(dirs, func(dir string) bool { return spec.Archived(dir) || !d.Policy.Includes(dir) }), err
}

// UsesSpecbot reports whether the branch has a policy file or a feature.
func (d *Default) UsesSpecbot() bool {
	if d.Files == nil {
		return false
	}
	_, hasPolicy := d.Files.BlobSHA(policy.Path)
	if hasPolicy {
		return true
	}
	dirs, _ := spec.Discover(d.Files, ".")
	return len(dirs) > 0
}

// Workspace opens a feature on the branch, for reading.
func (d *Default) Workspace(dir string, issue int) *Workspace {
	return &Workspace{Dir: dir, Issue: issue, Head: d.Branch, Files: d.Files, ReadOnly: usererr.New(usererr.OnDefault)}
}
