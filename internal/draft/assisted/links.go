package assisted

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// Links returns the tasks that serve each requirement that no task cites yet,
// in the spec's order. Ids that the feature does not define are dropped.
func (d *Drafter) Links(ctx context.Context, req draft.Request) ([]edit.Link, error) {
	f, err := req.Specified()
	if err != nil {
		return nil, err
	}
	report := coverage.Of(f)
	var uncited []item
	for i, r := range f.Requirements {
		if state := report.Requirements[i].State; state == coverage.Likely || state == coverage.None {
			uncited = append(uncited, item{id: r.ID, text: r.Text})
		}
	}
	var tasks []item
	for _, t := range f.Tasks {
		if t.ID != "" {
			tasks = append(tasks, item{id: t.ID, text: t.Text, retired: t.Retired})
		}
	}
	if len(uncited) == 0 || len(tasks) == 0 {
		return nil, nil
	}
	input := newPromptContext(req)
	input.addWhole("requirements", listing(uncited))
	input.addWhole("tasks", listing(tasks))
	return askForJSON(ctx, d, input, promptData{name: "links", purpose: "Linking requirements to tasks"}, "links",
		func(reply struct{ Links []edit.Link }) ([]edit.Link, error) {
			return knownPairs(reply.Links, uncited, tasks), nil
		})
}

func knownPairs(links []edit.Link, requirements, tasks []item) []edit.Link {
	named := map[string][]string{}
	for _, link := range links {
		for _, id := range knownIDs([]string{link.Requirement}, requirements) {
			named[id] = slices.Concat(named[id], link.Tasks)
		}
	}
	var pairs []edit.Link
	for _, r := range requirements {
		if ids := knownIDs(named[r.id], tasks); len(ids) > 0 {
			pairs = append(pairs, edit.Link{Requirement: r.id, Tasks: ids})
		}
	}
	return pairs
}
