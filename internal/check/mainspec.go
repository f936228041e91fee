package check

import (
	"fmt"
	"path"
	"strings"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/spec"
)

// mainSpec holds a capability's current requirements by name.
type mainSpec map[string]spec.Requirement

// mainSpecOf is nil where there is nothing to compare with: an archived change
// has been applied already, and a capability may be on its way in another change.
func (r *review) mainSpecOf(capability string) mainSpec {
	root, _, ok := spec.OpenSpecRoot(r.Dir)
	if !ok || spec.Archived(r.Dir) {
		return nil
	}
	main, read := r.mainSpecs[capability]
	if read {
		return main
	}
	if d := r.open(path.Join(root, "specs", capability, "spec.md")); d != nil {
		main = mainSpec{}
		for _, req := range d.NamedRequirements() {
			main[req.ID] = req
		}
	}
	r.mainSpecs[capability] = main
	return main
}

// formerNames maps a capability and a new name to the name that it replaces.
func (r *review) formerNames() map[[2]string]string {
	former := map[[2]string]string{}
	for _, d := range r.Deltas {
		for _, pair := range d.Renames {
			former[[2]string{d.Capability, pair.To}] = pair.From
		}
	}
	return former
}

func droppedScenarios(r *review) []Finding {
	var findings []Finding
	former := r.formerNames()
	for _, d := range r.Deltas {
		if d.Operation != spec.Modified {
			continue
		}
		main := r.mainSpecOf(d.Capability)
		for _, req := range d.Requirements {
			current, ok := main[req.ID]
			if !ok {
				current = main[former[[2]string{d.Capability, req.ID}]]
			}
			kept := map[string]bool{}
			for _, s := range req.Scenarios {
				kept[s.Name] = true
			}
			for _, s := range current.Scenarios {
				if !kept[s.Name] {
					findings = append(findings, finding(opening(req.Place), req.ID+": "+s.Name,
						fmt.Sprintf("%s leaves out the scenario %s, which archiving would delete from the main spec.", quote(req.ID), quote(s.Name)),
						"Copy the scenario here: MODIFIED replaces the whole requirement."))
				}
			}
		}
	}
	return findings
}

func unknownDeltaTargets(r *review) []Finding {
	var findings []Finding
	former := r.formerNames()
	need := func(d spec.Delta, at spec.Place, name, otherName string) {
		main := r.mainSpecOf(d.Capability)
		_, has := main[name]
		if _, hasOther := main[otherName]; main != nil && name != "" && !has && !hasOther {
			findings = append(findings, finding(opening(at), name,
				fmt.Sprintf("The main spec of %s has no requirement named %s, so archiving would stop.", d.Capability, quote(name)),
				"Spell the name as the main spec does, or move the requirement under ADDED."))
		}
	}
	for _, d := range r.Deltas {
		for _, pair := range d.Renames {
			need(d, pair.Place, pair.From, pair.To)
		}
		for _, req := range d.Requirements {
			if d.Operation == spec.Modified {
				need(d, req.Place, req.ID, former[[2]string{d.Capability, req.ID}])
			}
		}
	}
	return findings
}

// purpose returns the text of a main spec's Purpose section.
func (r *review) purpose() (at spec.Place, text string) {
	for _, s := range r.outline {
		if s.title == "purpose" || s.title == "目的" {
			var all strings.Builder
			for _, b := range s.blocks {
				all.WriteString(b.Text)
			}
			return s.Place, all.String()
		}
	}
	return at, ""
}

func incompleteMainSpec(r *review) []Finding {
	if !r.Current || len(r.Specs) == 0 {
		return nil
	}
	var findings []Finding
	if _, text := r.purpose(); text == "" {
		findings = append(findings, finding(top(r.Specs[0]), "Purpose", "This main spec has no purpose.", `Say what the capability is for under "## Purpose".`))
	}
	if len(r.Requirements) == 0 {
		findings = append(findings, finding(top(r.Specs[0]), "Requirements", "This main spec has no requirement.",
			`Add a "### Requirement: Name" block under "## Requirements".`))
	}
	return findings
}

func shortPurpose(r *review) []Finding {
	if !r.Current || !r.english {
		return nil
	}
	if at, text := r.purpose(); text != "" && utf8.RuneCountInString(text) < 50 {
		return []Finding{finding(opening(at), "Purpose", "The purpose is under 50 characters.", "Say what the capability is for, and for whom.")}
	}
	return nil
}
