package feature

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Check reads and checks a workspace's feature, by the default branch's policy.
func Check(ws *branch.Workspace, def *branch.Default) (*check.Result, error) {
	result, err := check.Feature(ws.Files, ws.Dir, def.CheckOptions())
	if err != nil {
		return nil, readError(ws, def, err)
	}
	return result, nil
}

// Read reads a workspace's feature to build on. A file that cannot be read is
// an error, since it would look like an empty one and be written over.
func Read(ws *branch.Workspace, def *branch.Default) (*spec.Feature, error) {
	f, err := spec.Read(ws.Files, ws.Dir)
	if err != nil {
		return nil, readError(ws, def, err)
	}
	if len(f.Problems) > 0 {
		problem := f.Problems[0]
		return nil, &usererr.Error{Reason: usererr.Unreadable, Name: problem.File, Cause: problem.Cause, Fix: problem.Fix}
	}
	return f, nil
}

func readError(ws *branch.Workspace, def *branch.Default, err error) error {
	if errors.Is(err, spec.ErrNoFeature) {
		return &usererr.Error{Reason: usererr.FeatureGone, Name: ws.Dir, Branch: cmp.Or(ws.Pull.HeadRef, def.Name)}
	}
	return fmt.Errorf("reading %s: %w", ws.Dir, err)
}

// ReadSpec is [Read] for a feature that must have its spec.
func ReadSpec(ws *branch.Workspace, def *branch.Default) (*spec.Feature, error) {
	f, err := Read(ws, def)
	if err == nil && len(f.Specs) == 0 {
		return nil, UserError(ws, usererr.NoSpec)
	}
	return f, err
}

// ReadTasks is [Read] for a feature that must have tasks. A list in which none
// can be read would look as if every task were gone.
func ReadTasks(ws *branch.Workspace, def *branch.Default) (*taskissue.List, error) {
	f, err := Read(ws, def)
	switch {
	case err != nil:
		return nil, err
	case f.TaskList == nil:
		return nil, UserError(ws, usererr.NoTaskList)
	case len(f.Tasks) == 0:
		return nil, &usererr.Error{Reason: usererr.NoTaskRead, Name: f.TaskList.Path, Commit: ws.Head.SHA}
	}
	return taskissue.Read(f), nil
}

// UserError returns an error about a workspace's feature that the sender can fix.
func UserError(ws *branch.Workspace, reason usererr.Reason) error {
	return &usererr.Error{Reason: reason, Name: ws.Dir, Selector: ws.Selector}
}
