package feature

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	// numberLock is held from choosing a feature's number until a ref shows it.
	numberLock = "number"
	// reservations is where refs hold the numbers that no branch's name does.
	reservations = "specbot/"
)

// numberedRefs are the refs that can hold a number.
type numberedRefs struct{ branches, reserved []string }

func (r numberedRefs) all() []string { return slices.Concat(r.branches, r.reserved) }

// listRefs lists the refs and then reloads the default branch. In that order, a
// feature that is merged and deleted meanwhile is seen in one or the other.
func (c *Creator) listRefs(ctx context.Context) (refs numberedRefs, err error) {
	var listing errgroup.Group
	listing.Go(func() (err error) {
		refs.branches, err = c.GitHub.BranchNames(ctx)
		return err
	})
	listing.Go(func() (err error) {
		refs.reserved, err = c.GitHub.RefNames(ctx, reservations)
		return err
	})
	if err := listing.Wait(); err != nil {
		return refs, err
	}
	return refs, c.Default.Reload(ctx)
}

// nextName returns slug with a prefix that no ref has, nor any folder in files or on the default branch.
func (c *Creator) nextName(files fs.FS, slug string, refs []string) (string, error) {
	root := c.Default.Policy.NewRoot()
	scheme, err := SchemeOf(c.Default.Files, root)
	if err != nil {
		return "", err
	}
	taken := slices.Clone(refs)
	for _, fsys := range []fs.FS{c.Default.Files, files} {
		folders, err := Folders(fsys, root)
		if err != nil {
			return "", err
		}
		taken = append(taken, folders...)
	}
	return scheme.Next(taken, c.Job.Trigger.At) + "-" + slug, nil
}

// OnPull opens the feature that /specify on a pull request means: one that the
// pull request changes, or else a new one. If the slug was given with --name,
// only a feature with that slug is taken. hasSpec reports whether the spec is there.
func (c *Creator) OnPull(ctx context.Context, pull github.Pull, slug string, slugGiven bool) (ws *branch.Workspace, hasSpec bool, err error) {
	ws, err = c.Workspaces.ForPull(ctx, pull)
	if err != nil || ws.ReadOnly != nil {
		return nil, false, cmp.Or(err, ws.ReadOnly)
	}
	dirs, err := changedFeatures(ws.Files, ws.Change.Files, c.Default.Policy)
	if err != nil {
		return nil, false, err
	}
	at := slices.IndexFunc(dirs, func(dir string) bool { return HasSlug(path.Base(dir), slug) })
	if at >= 0 || len(dirs) > 0 && !slugGiven {
		ws.Dir = dirs[max(at, 0)]
		f, err := spec.Read(ws.Files, ws.Dir)
		if err != nil {
			return nil, false, readError(ws, c.Default, err)
		}
		hasSpec = len(f.Specs) > 0 || len(f.Problems) > 0
	} else {
		name, err := c.reserveName(ctx, ws, slug, slugGiven)
		if err != nil {
			return nil, false, err
		}
		ws.Dir = path.Join(c.Default.Policy.NewRoot(), name)
	}
	if slices.ContainsFunc(dirs, func(dir string) bool { return dir != ws.Dir }) {
		ws.Selector = slash.Selector(ws.Dir, dirs)
	}
	return ws, hasSpec, nil
}

// reserveName numbers a feature on someone else's branch. Unless the branch's
// name holds the number, a ref outside the branches does, until the merge.
func (c *Creator) reserveName(ctx context.Context, ws *branch.Workspace, slug string, slugGiven bool) (string, error) {
	unlock, err := c.Job.Lock(ctx, numberLock)
	if err != nil {
		return "", err
	}
	defer unlock()
	refs, err := c.listRefs(ctx)
	if err != nil {
		return "", err
	}
	ours := fmt.Sprintf("%spull-%d/", reservations, ws.Pull.Number)
	for _, ref := range refs.reserved {
		if strings.HasPrefix(ref, ours) && HasSlug(path.Base(ref), slug) {
			return path.Base(ref), nil
		}
	}
	if !slugGiven {
		folders, err := Folders(c.Default.Files, c.Default.Policy.NewRoot())
		if err != nil || holdsOwnNumber(ws.Head.Name, append(folders, refs.all()...)) {
			return path.Base(ws.Head.Name), err
		}
	}
	name, err := c.nextName(ws.Files, slug, refs.all())
	if err != nil {
		return "", err
	}
	err = c.GitHub.CreateRef(ctx, "refs/"+ours+name, ws.Head.SHA)
	if _, rejected := errors.AsType[*github.Rejected](err); rejected {
		// The check still reports a clash, should one come of it.
		c.Job.Log.Warn("could not reserve a feature's number", "error", err)
		return name, nil
	}
	return name, err
}

// holdsOwnNumber reports whether a branch is named like 012-loan-renewal, with a number that nothing else has taken.
func holdsOwnNumber(branchName string, taken []string) bool {
	own := spec.ParseFeatureName(branchName)
	return own.Numbered && !notInBranchName.MatchString(path.Base(branchName)) && !slices.ContainsFunc(taken, func(name string) bool {
		other := spec.ParseFeatureName(name)
		return other.Numbered && other.Number == own.Number && name != branchName
	})
}
