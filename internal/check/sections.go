package check

import (
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// part is something that a spec must have.
type part struct {
	name, fix string
	filled    bool // it was found, with something in it
	empty     bool // it has a heading and nothing more
	absent    bool // it is surely not there
}

// parts lists what the feature's format and template call for.
func (r *review) parts() []part {
	// An unnumbered section counts, and under a heading in another language one cannot tell.
	look := func(name string, n int, fix string, words ...string) part {
		if n > 0 {
			return part{name: name, fix: fix, filled: true}
		}
		s, found := r.outline.find(words)
		filled := s.filled()
		return part{name, fix, filled, found && !filled, !found && r.english}
	}
	requirements := look("requirements", len(r.Requirements), `Add a "Requirements" section with lines such as "- **FR-001**: …".`, "requirement")
	criteria := look("success criteria", len(r.Criteria), `Add a "Success Criteria" section with lines such as "- **SC-001**: …".`, successWords...)
	stories := look("user stories", len(r.Stories), `Add a "User Scenarios & Testing" section with a "User Story 1" heading.`, storyWords...)
	switch {
	case r.Current: // incomplete-main-spec reports what is absent
		return []part{{name: "requirements", filled: len(r.Requirements) > 0}}
	case r.Format == spec.OpenSpec:
		return []part{
			look("reason for the change", 0, `Add a "Why" section to proposal.md.`, "why", "motivation", "problem", "summary", "intent", "overview", "background"),
			look("list of what changes", 0, `Add a "What Changes" section to proposal.md.`, "what", "change", "solution", "scope", "approach"),
		}
	case r.Format == spec.Kiro:
		requirements.fix = `Add a "Requirement 1" heading with numbered acceptance criteria.`
		return []part{requirements}
	case r.Template == "rfc":
		return []part{requirements, look("design", 0, `Add a "Design" section.`, "design", "proposal")}
	case r.Template != "" && r.Template != "product" && r.Template != "spec": // small, or the repository's own
		return []part{requirements}
	case r.predatesCriteria():
		return []part{stories, requirements}
	}
	return []part{stories, requirements, criteria}
}

// predatesCriteria reports whether the spec follows Spec Kit's 2025 template,
// which had no success criteria.
func (r *review) predatesCriteria() bool {
	return slices.ContainsFunc(r.Specs[0].Blocks, func(b spec.Block) bool {
		return b.Kind == spec.Heading && strs.ContainsAny(b.Text, "Primary User Story", "Execution Flow", "Acceptance Checklist", "Execution Status")
	})
}

func missingSections(r *review) []Finding {
	docs := r.Documents()
	if len(r.Problems) > 0 || len(docs) == 0 {
		return nil
	}
	if len(r.Specs) == 0 || path.Dir(r.Specs[0].Path) != r.Dir {
		name := map[spec.Format]string{spec.SpecKit: "spec.md", spec.Kiro: "requirements.md", spec.OpenSpec: "proposal.md"}[r.Format]
		return []Finding{finding(top(docs[0]), name, "This feature has no "+name+".", "Add "+name+", saying what is wanted and why.")}
	}
	var findings []Finding
	for _, p := range r.parts() {
		if p.absent {
			findings = append(findings, finding(top(r.Specs[0]), p.name, "The spec has no "+p.name+".", p.fix))
		}
	}
	if r.isChange() && r.finished() && r.lacksDeltaSpecs() {
		findings = append(findings, finding(top(r.Specs[0]), "delta spec", "This change was finished without a delta spec, so no main spec records it.", addDeltaSpec))
	}
	return findings
}

func storiesWithoutScenario(r *review) []Finding {
	hasOwn := func(s spec.Story) bool { return len(s.Scenarios) > 0 }
	// Some specs keep every story's scenarios in one section of their own.
	if _, apart := r.scenariosApart(); apart || !r.english && !slices.ContainsFunc(r.Stories, hasOwn) {
		return nil
	}
	var findings []Finding
	for _, s := range r.Stories {
		if !hasOwn(s) && !s.Retired {
			findings = append(findings, finding(opening(s.Place), s.ID, s.ID+" has no acceptance scenario.",
				"Add at least one: Given a situation, When someone acts, Then what they observe."))
		}
	}
	return findings
}

// scenariosApart finds a section of scenarios that belongs to no one story.
func (r *review) scenariosApart() (section, bool) {
	if slices.ContainsFunc(r.Stories, func(s spec.Story) bool { return len(s.Scenarios) > 0 }) {
		return section{}, false
	}
	for _, s := range r.outline {
		if strs.ContainsAny(s.title, "acceptance", "test scenario") && s.filled() {
			return s, true
		}
	}
	return section{}, false
}

func openQuestions(r *review) []Finding {
	var findings []Finding
	for _, q := range r.OpenQuestions {
		findings = append(findings, finding(q.Place, clip(q.Text), "Open question: "+clipTo(q.Text, 200),
			"Answer it with /clarify, or write the answer in place of the marker."))
	}
	return findings
}

func unreadableFiles(r *review) []Finding {
	var findings []Finding
	for _, p := range r.Problems {
		findings = append(findings, finding(p.Place, "", "This file cannot be read: "+p.Cause+".", p.Fix))
	}
	return findings
}
