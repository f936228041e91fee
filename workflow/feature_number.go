package workflow

import (
	"context"
	"io/fs"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/internal/bot/numbering"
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

// numberedRefs lists the refs and then looks at the default branch again. In
// that order, a feature merged and deleted meanwhile is seen in one or the other.
func (a *attempt) numberedRefs(ctx context.Context) (refs numberedRefs, err error) {
	var listing errgroup.Group
	listing.Go(func() (err error) { refs.branches, err = a.repo.BranchNames(ctx); return err })
	listing.Go(func() (err error) { refs.reserved, err = a.repo.RefNames(ctx, reservations); return err })
	if err := listing.Wait(); err != nil {
		return refs, err
	}
	tip, err := a.defaultBranch(ctx)
	if err == nil {
		_, err = a.trustAt(ctx, tip)
	}
	return refs, err
}

// nextName counts the given refs and the folders of the workspace and the default branch.
func (a *attempt) nextName(ws *workspace, slug string, refs []string) (string, error) {
	root := a.trust.policy.NewRoot()
	scheme, err := numbering.SchemeOf(a.trust.files, root)
	if err != nil {
		return "", err
	}
	taken := slices.Clone(refs)
	for _, files := range []fs.FS{a.trust.files, ws.files} {
		folders, err := numbering.Folders(files, root)
		if err != nil {
			return "", err
		}
		taken = append(taken, folders...)
	}
	return scheme.Next(taken, a.job.Trigger.At) + "-" + slug, nil
}
