package trace

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
)

// findings collects what rules find, at the severities that policy gives them.
type findings struct {
	severities map[string]check.Severity
	list       []check.Finding
}

func (f *findings) add(r check.Rule, at spec.Place, message, fix string) {
	if severity := cmp.Or(f.severities[r.Name], r.Default); severity != check.Off {
		f.list = append(f.list, check.Finding{Place: at, Rule: r.Name, Severity: severity, Message: message, Fix: fix})
	}
}

// sorted returns the findings, the most severe first, without repeats.
func (f *findings) sorted() []check.Finding {
	slices.SortStableFunc(f.list, func(a, b check.Finding) int { return cmp.Or(check.Compare(a, b), cmp.Compare(a.Message, b.Message)) })
	return slices.CompactFunc(f.list, func(a, b check.Finding) bool { return a.Place == b.Place && a.Message == b.Message })
}

func lineOf(file string, line int) spec.Place {
	return spec.Place{File: file, Line: line, EndLine: line}
}

// listSome joins up to three names, or two and how many more there are.
func listSome(names []string) string {
	switch len(names) {
	case 1:
		return names[0]
	case 2:
		return names[0] + " and " + names[1]
	case 3:
		return names[0] + ", " + listSome(names[1:])
	}
	return fmt.Sprintf("%s, %s and %d more", names[0], names[1], len(names)-2)
}

// nameOf is how a finding speaks of a requirement.
func nameOf(req spec.Requirement) string {
	if req.Unnumbered {
		return `"` + req.ID + `"`
	}
	return req.ID
}

// markWith ends a fix that asks for a reference to a requirement.
func markWith(dir string, req spec.Requirement, what string) string {
	if req.Unnumbered {
		return fmt.Sprintf("give the requirement an id and cite that in %s.", what)
	}
	return fmt.Sprintf("mark %s with `%s`.", what, tagFor(dir, req.ID))
}
