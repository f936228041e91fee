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

// TemplateName is the spec outline that was asked for.
func (r Request) TemplateName() string {
	name := strings.ToLower(strings.TrimSpace(r.Template))
	if name == "spec" {
		return DefaultTemplate
	}
	return cmp.Or(name, DefaultTemplate)
}

// SpecOutline is Outline for the template that was asked for. An unknown name
// is a Refusal that lists the valid ones.
func (r Request) SpecOutline() (text string, own bool, err error) {
	name := r.TemplateName()
	if !slices.Contains([]string{"plan", "tasks", "checklist", "constitution", "agent-file"}, name) {
		if text, own, err = r.Outline(name); !errors.Is(err, templates.ErrUnknown) {
			return text, own, err
		}
	}
	names, err := templates.Names(r.Trusted, r.Dir)
	if err != nil {
		return "", false, err
	}
	return "", false, Refusal(fmt.Sprintf("There is no spec template called %.40q. Use one of: %s.", name, strings.Join(names, ", ")))
}

// Outline is templates.Lookup for this feature, with a fault in the
// repository's own files turned into a Refusal.
func (r Request) Outline(name string) (text string, own bool, err error) {
	text, own, err = templates.Lookup(r.Trusted, r.Dir, name)
	if errors.Is(err, templates.ErrUnusable) {
		return "", false, Refusal(fmt.Sprintf("The default branch has an %v.", err))
	}
	return text, own, err
}

// WithTasks adds to a spec's result the tasks that d drafts from it, if its
// template is the one that asks for both at once.
func WithTasks(ctx context.Context, d Drafter, req Request, result Result) (Result, error) {
	if req.TemplateName() != SmallTemplate {
		return result, nil
	}
	req.Repo, req.Guidance = req.Overlay(result.Files), ""
	tasks, err := d.Tasks(ctx, req)
	if err != nil {
		return Result{}, err
	}
	return Result{Files: append(result.Files, tasks.Files...), Notes: append(result.Notes, tasks.Notes...)}, nil
}
