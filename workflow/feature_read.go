package workflow

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
)

// inspectFeature reads and checks the workspace's feature.
func (a *attempt) inspectFeature(ws *workspace) (*check.Result, error) {
	result, err := check.Feature(ws.files, ws.dir, a.trust.checkOptions())
	if errors.Is(err, spec.ErrNoFeature) {
		return nil, noFeature{hadOne: true, error: refuse("%s is no longer on %s.", comments.Code(ws.dir), comments.Code(cmp.Or(ws.pull.HeadRef, a.trust.branch.Name)))}
	}
	if err != nil {
		return nil, fmt.Errorf("checking %s: %w", ws.dir, err)
	}
	return result, nil
}

// readableFeature refuses to build on a file that could not be read, which
// would look like an empty one and be written over.
func (a *attempt) readableFeature(ws *workspace) (*check.Result, error) {
	result, err := a.inspectFeature(ws)
	if err == nil && len(result.Feature.Problems) > 0 {
		problem := result.Feature.Problems[0]
		return nil, refuse("%s cannot be read: %s %s", comments.Code(problem.File), problem.Cause, problem.Fix)
	}
	return result, err
}

// specifiedFeature is the workspace's feature, for commands that need its spec.
func (c *call) specifiedFeature(ws *workspace) (*spec.Feature, error) {
	result, err := c.readableFeature(ws)
	if err != nil {
		return nil, err
	}
	if len(result.Feature.Specs) == 0 {
		return nil, c.needsSpec(ws)
	}
	return result.Feature, nil
}

func (c *call) needsSpec(ws *workspace) error {
	return refuse("%s has no spec yet. Run %s first.", comments.Code(ws.dir), c.slash("specify"))
}

// taskList refuses a list that could not be read, which would look as if every task were gone.
func (a *attempt) taskList(ws *workspace) (*taskissue.List, error) {
	result, err := a.readableFeature(ws)
	if err != nil {
		return nil, err
	}
	switch feature := result.Feature; {
	case feature.TaskList == nil:
		return nil, refuse("%s has no task list yet. Run %s first.", comments.Code(ws.dir), a.slashOn(ws, "tasks"))
	case len(feature.Tasks) == 0:
		return nil, refuse("No task could be read in %s, so nothing was done. Write each as a checkbox, like `- [ ] T001 What to do`.",
			a.snapshot(ws.head.SHA).At(feature.TaskList.Path, 0))
	}
	return taskissue.Read(result.Feature), nil
}
