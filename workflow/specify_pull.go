package workflow

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/numbering"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

// specifyOnPull drafts the spec on a branch that someone else made.
func (c *call) specifyOnPull(ctx context.Context) (*workspace, outcome, error) {
	pull, err := c.repo.Pull(ctx, c.job.Number)
	switch {
	case err != nil:
		return nil, outcome{}, err
	case !pull.Open:
		return nil, outcome{}, refuse("This pull request is closed. Run %s on an issue or on an open pull request.", c.slash("specify"))
	case c.has(baseFlag):
		return nil, outcome{}, refuse("`--base` chooses where a new branch starts, and this pull request has its branch. Leave it out here.")
	}
	ws, err := c.pullWorkspace(ctx, pull)
	if err != nil {
		return nil, outcome{}, err
	}
	if ws.readOnly != nil {
		return nil, outcome{}, ws.readOnly
	}
	dirs, err := c.featureDirs(ws.files, ws.change.Files)
	if err != nil {
		return nil, outcome{}, err
	}
	specified, err := c.folderOnPull(ctx, ws, dirs)
	if err != nil {
		return nil, outcome{}, err
	}
	oneOfSeveral := slices.ContainsFunc(dirs, func(dir string) bool { return dir != ws.dir })
	if oneOfSeveral {
		ws.selector = report.Selector(ws.dir, dirs)
	}
	if specified && !c.committedStep(ws.change.Commits, "spec") {
		c.checkAfterReply(ws)
		return ws, outcome{}, nil
	}
	done, err := c.commitStep(ctx, ws, "spec", edit{
		subject: "Specify " + ws.name(), drafter: c.drafterName(),
		write: func() (draft.Result, error) {
			if _, appeared := ws.files.BlobSHA(path.Join(ws.dir, "spec.md")); appeared {
				return draft.Result{}, nil
			}
			req, err := c.request(ws)
			if err != nil {
				return draft.Result{}, err
			}
			if oneOfSeveral && c.text != "" {
				// The thread is about another feature.
				req.Issue, req.Discussion = draft.Issue{Title: strings.ReplaceAll(numbering.Slug(ws.dir), "-", " ")}, nil
			}
			return c.draftSpec(ctx, req)
		},
	})
	return ws, done, err
}

// folderOnPull sets the workspace's folder: one of dirs, which the pull request
// is already about, or a new one. specified says whether it has a spec.
func (c *call) folderOnPull(ctx context.Context, ws *workspace, dirs []string) (specified bool, err error) {
	// With --name, a pull request that touches other features can have its own.
	if len(dirs) > 0 {
		slug, err := c.slug()
		if err != nil {
			return false, err
		}
		at := slices.IndexFunc(dirs, func(dir string) bool { return strings.HasSuffix(dir, "-"+slug) })
		if at >= 0 || !c.has(nameFlag) {
			ws.dir = dirs[max(at, 0)]
			result, err := c.inspectFeature(ws)
			if err != nil {
				return false, err
			}
			return len(result.Feature.Specs) > 0 || len(result.Feature.Problems) > 0, nil
		}
	}
	name, err := c.reserveName(ctx, ws)
	ws.dir = path.Join(c.trust.policy.NewRoot(), name)
	return false, err
}

// reserveName numbers a feature whose branch does not hold its number. Until
// the merge nothing else would, so a ref outside the branches does.
func (c *call) reserveName(ctx context.Context, ws *workspace) (string, error) {
	slug, err := c.slug()
	if err != nil {
		return "", err
	}
	unlock, err := c.lock(ctx, numberLock)
	if err != nil {
		return "", err
	}
	defer unlock()
	refs, err := c.numberedRefs(ctx)
	if err != nil {
		return "", err
	}
	ours := fmt.Sprintf("%spull-%d/", reservations, ws.pull.Number)
	for _, ref := range refs.reserved {
		if strings.HasPrefix(ref, ours) && strings.HasSuffix(ref, "-"+slug) {
			return path.Base(ref), nil
		}
	}
	if name, ok, err := c.branchsOwnName(ws, refs); ok || err != nil {
		return name, err
	}
	name, err := c.nextName(ws, slug, refs.all())
	if err != nil {
		return "", err
	}
	err = c.repo.CreateRef(ctx, "refs/"+ours+name, ws.head.SHA)
	if _, rejected := errors.AsType[*github.Rejected](err); rejected {
		// The check still reports a clash, should one come of it.
		c.Log.Warn("could not reserve a feature's number", "error", err)
		return name, nil
	}
	return name, err
}

// branchsOwnName is the name of a branch like 012-loan-renewal, if nothing else has its number.
func (c *call) branchsOwnName(ws *workspace, refs numberedRefs) (name string, ok bool, err error) {
	name = path.Base(ws.head.Name)
	number, ok := spec.Number(name)
	if !ok || c.has(nameFlag) || notInBranchName.MatchString(name) {
		return "", false, nil
	}
	folders, err := numbering.Folders(c.trust.files, c.trust.policy.NewRoot())
	clash := slices.ContainsFunc(append(folders, refs.all()...), func(other string) bool {
		n, numbered := spec.Number(path.Base(other))
		return numbered && n == number && other != ws.head.Name
	})
	return name, !clash, err
}
