package check

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func (r *review) isChange() bool { return r.Format == spec.OpenSpec && !r.Current }

func missingDeltas(r *review) []Finding {
	if !r.isChange() || len(r.Problems) > 0 {
		return nil
	}
	var findings []Finding
	entries := map[string]int{} // by file
	for _, d := range r.Deltas {
		entries[d.File] += len(d.Requirements) + len(d.Renames)
	}
	for _, d := range r.Deltas {
		// Beside real deltas, a section that says "None" is not empty by mistake.
		if len(d.Requirements)+len(d.Renames) == 0 && (entries[d.File] == 0 || d.EndLine == d.Line) {
			findings = append(findings, finding(opening(d.Place), string(d.Operation), fmt.Sprintf("The %s section holds no requirement.", d.Operation),
				`Add a "### Requirement: Name" block (for RENAMED, a FROM and a TO line), or remove the section.`))
		}
	}
	for _, d := range r.deltaSpecs() {
		if _, has := entries[d.Path]; !has {
			findings = append(findings, finding(top(d), "", "This delta spec has no ADDED, MODIFIED, REMOVED or RENAMED section.",
				`Put its requirements under a heading such as "## ADDED Requirements".`))
		}
	}
	if docs := r.Documents(); len(docs) > 0 && !r.finished() && r.lacksDeltaSpecs() {
		findings = append(findings, finding(top(docs[0]), "", "This change has no delta spec.", addDeltaSpec))
	}
	return findings
}

const addDeltaSpec = `Add specs/CAPABILITY/spec.md to the change, or set "skip_specs: true" in its .openspec.yaml.`

func (r *review) deltaSpecs() []*spec.Document {
	return slices.DeleteFunc(slices.Clone(r.Specs), func(d *spec.Document) bool { return path.Dir(d.Path) == r.Dir })
}

// finished reports whether the work is over, and so past being held up.
func (r *review) finished() bool {
	return spec.Archived(r.Dir) || len(r.Tasks) > 0 && !slices.ContainsFunc(r.Tasks, func(t spec.Task) bool { return !t.Done })
}

// lacksDeltaSpecs reports whether a change has none and has not opted out of them.
func (r *review) lacksDeltaSpecs() bool {
	if len(r.deltaSpecs()) > 0 {
		return false
	}
	d := r.open(path.Join(r.Dir, ".openspec.yaml"))
	var settings struct {
		SkipSpecs bool `yaml:"skip_specs"`
	}
	return d == nil || yaml.Unmarshal([]byte(d.Text), &settings) != nil || !settings.SkipSpecs
}

// stated returns the requirements that must be written out in full.
func (r *review) stated() []spec.Requirement {
	if r.Current {
		return r.Requirements
	}
	var all []spec.Requirement
	for _, d := range r.Deltas {
		if d.Operation == spec.Added || d.Operation == spec.Modified {
			all = append(all, d.Requirements...)
		}
	}
	return all
}

func incompleteRequirements(r *review) []Finding {
	var findings []Finding
	for _, req := range r.stated() {
		if req.Text == "" {
			findings = append(findings, finding(opening(req.Place), req.ID+": text", quote(req.ID)+" has no text.",
				"Say what the system SHALL do, between the heading and the first scenario."))
		}
		if len(req.Scenarios) == 0 {
			findings = append(findings, finding(opening(req.Place), req.ID, quote(req.ID)+" has no scenario.",
				`Add a "#### Scenario: Name" heading under it, with WHEN and THEN lines.`))
		}
	}
	return findings
}

func missingKeywords(r *review) []Finding {
	var findings []Finding
	for _, req := range r.stated() {
		if r.english && req.Text != "" && !strs.ContainsAny(req.Text, "SHALL", "MUST") {
			findings = append(findings, finding(opening(req.Place), req.ID, quote(req.ID)+" says neither SHALL nor MUST.", "State it with SHALL or MUST."))
		}
	}
	return findings
}

func conflictingDeltas(r *review) []Finding {
	type use struct {
		verb string
		line int
	}
	var findings []Finding
	uses := map[[2]string][]use{}
	// Renaming to a name and modifying it is the way to do both; so is reusing a name that was renamed away.
	compatible := map[[2]string]bool{{"renamed to", "modified"}: true, {"renamed", "added"}: true, {"renamed", "renamed to"}: true}
	note := func(at spec.Place, name, verb string) {
		key := [2]string{at.File, name}
		for _, u := range uses[key] {
			if u.verb == verb && !strings.HasPrefix(verb, "renamed") { // duplicate-id has it
				return
			}
			if !compatible[[2]string{u.verb, verb}] && !compatible[[2]string{verb, u.verb}] {
				findings = append(findings, finding(opening(at), name, fmt.Sprintf("%s is %s here and %s on line %d.", quote(name), verb, u.verb, u.line),
					"Keep one operation for it. To rename and modify it, modify it under its new name."))
				return
			}
		}
		uses[key] = append(uses[key], use{verb, at.Line})
	}
	for _, d := range r.Deltas {
		for _, req := range d.Requirements {
			note(req.Place, req.ID, strings.ToLower(string(d.Operation)))
		}
		for _, pair := range d.Renames {
			if pair.From == "" || pair.To == "" {
				findings = append(findings, finding(pair.Place, pair.From+pair.To, "This rename lacks its FROM or its TO line.", "Write both lines."))
				continue
			}
			note(pair.Place, pair.From, "renamed")
			note(pair.Place, pair.To, "renamed to")
		}
	}
	return findings
}

func misnumberedTasks(r *review) []Finding {
	if r.Format != spec.OpenSpec {
		return nil
	}
	var findings []Finding
	for _, d := range r.Duplicates {
		findings = append(findings, finding(d.Place, d.ID, fmt.Sprintf("Task number %s is already used on line %d.", d.ID, d.First.Line), "Give it the next free number."))
	}
	for _, t := range r.Tasks {
		group, _, grouped := strings.Cut(t.Phase, ". ")
		own, _, dotted := strings.Cut(t.ID, ".")
		if grouped && dotted && strings.Trim(group+own, "0123456789") == "" && own != group {
			findings = append(findings, finding(opening(t.Place), t.ID, fmt.Sprintf("Task %s stands in group %s.", t.ID, group), "Renumber it, or move it to its own group."))
		}
	}
	return findings
}
