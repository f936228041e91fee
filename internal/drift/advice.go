package drift

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// Advice is a model's claim that the code falls short of a requirement.
type Advice struct {
	Requirement string
	Kind        string // missing, partial or contradicts
	Work        string // one plain line
	File        string // may be empty
	Evidence    spec.Place
}

// Advise adds a model's gap, unless its requirement has an open task or has had
// a convergence task: a model words the same gap differently each time.
func (c *Comparison) Advise(a Advice) {
	at := slices.IndexFunc(c.feature.Requirements, func(r spec.Requirement) bool { return r.ID == a.Requirement && !r.Retired })
	if at < 0 || slices.ContainsFunc(c.Advised, func(g Gap) bool { return g.Requirements[0] == a.Requirement }) {
		return
	}
	if a.Evidence.File == "" {
		a.Evidence = c.feature.Requirements[at].Place
	}
	if existing, worthSaying := c.existingTask(at, a.Kind); existing != "" {
		if worthSaying {
			c.addDoubt(a.Evidence, "The model reads %s as “%s”: %s %s", a.Requirement, a.Kind, prose.Sentence(a.Work), existing)
		}
		return
	}
	text := quote(a.Work)
	if a.File != "" && !strings.Contains(a.Work, a.File) {
		text += ", in " + code(a.File)
	}
	cites := []string{a.Requirement}
	c.Advised = append(c.Advised, Gap{
		Remark: Remark{a.Evidence, prose.Capital(a.Kind) + ": " + prose.Sentence(a.Work)}, Requirements: cites,
		task: edit.Task{Text: text + " (a model's reading: " + a.Kind + ")", Cites: cites},
	})
}

// existingTask returns a sentence about the task that already holds a requirement's
// remaining work, or "". That code is missing while its task is open is not worth saying.
func (c *Comparison) existingTask(requirement int, kind string) (sentence string, worthSaying bool) {
	id, likely := c.feature.Requirements[requirement].ID, c.guesses.Requirements[requirement].Likely
	if slices.ContainsFunc(c.Counted, func(g Gap) bool { return slices.Contains(g.Requirements, id) }) {
		return "A counted gap holds that work.", kind != "missing"
	}
	for _, task := range c.feature.Tasks {
		serves := slices.Contains(task.Cites, id) || len(likely) > 0 && likely[0].Task == coverage.Name(task)
		if serves && isOpen(task) {
			return coverage.Name(task) + " is open for it.", kind != "missing"
		}
	}
	for _, task := range slices.Backward(c.earlier) {
		if slices.Contains(task.Cites, id) {
			return coverage.Name(task) + " was added for it earlier: clear its box if the model is right.", !task.Retired
		}
	}
	return "", false
}
