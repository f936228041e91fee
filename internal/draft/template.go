package draft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/templates"
)

const (
	// DefaultTemplate is the outline that a spec has unless another is asked for.
	DefaultTemplate = "feature"
	// SmallTemplate is the outline whose spec comes with its tasks.
	SmallTemplate = "small"
)

// TemplateName returns the name of the spec template that was asked for.
func (r Request) TemplateName() string {
	name := strings.ToLower(strings.TrimSpace(r.Template))
	if name == "spec" {
		return DefaultTemplate
	}
	return cmp.Or(name, DefaultTemplate)
}

// SpecOutline is [Request.Outline] for the spec template that was asked for. An unknown
// name is a Refusal that lists the valid ones.
func (r Request) SpecOutline() (text string, own bool, err error) {
	name := r.TemplateName()
	if !slices.Contains([]string{"plan", "tasks", "checklist", "constitution", "agent-file"}, name) {
		text, own, err = r.Outline(name)
		if !errors.Is(err, templates.ErrUnknown) {
			return text, own, err
		}
	}
	names, err := templates.Names(r.Trusted, r.Dir)
	if err != nil {
		return "", false, err
	}
	return "", false, Refusal(fmt.Sprintf("There is no spec template called %.40q. Use one of: %s.", name, strings.Join(names, ", ")))
}

// Outline returns the named template, and whether it is the repository's own. One that
// cannot be used is a Refusal.
func (r Request) Outline(name string) (text string, own bool, err error) {
	text, own, err = templates.Lookup(r.Trusted, r.Dir, name)
	if errors.Is(err, templates.ErrUnusable) {
		return "", false, Refusal(fmt.Sprintf("The default branch has an %v.", err))
	}
	return text, own, err
}

// WithTasks adds to result the tasks that d drafts from its spec, if the request is for
// SmallTemplate.
func WithTasks(ctx context.Context, d Drafter, req Request, result Result) (Result, error) {
	if req.TemplateName() != SmallTemplate {
		return result, nil
	}
	req = req.With(result.Files)
	req.Guidance = ""
	tasks, err := d.Tasks(ctx, req)
	if err != nil {
		return Result{}, err
	}
	return Result{Files: append(result.Files, tasks.Files...), Notes: append(result.Notes, tasks.Notes...)}, nil
}
