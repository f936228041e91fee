package check

import (
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// section is a heading of a spec, or a bold line that stands for one.
type section struct {
	spec.Place
	title  string // in lower case
	blocks []spec.Block
}

type outline []section

func outlineOf(f *spec.Feature) outline {
	// "User Story 2 - Narrow the scope" is no section on scope.
	isEntry := make(map[spec.Place]bool, len(f.Stories)+len(f.Requirements))
	for _, s := range f.Stories {
		isEntry[opening(s.Place)] = true
	}
	for _, req := range f.Requirements {
		isEntry[opening(req.Place)] = true
	}
	var o outline
	for _, d := range f.Specs {
		for i := range d.Blocks {
			b := &d.Blocks[i]
			s := section{Place: spec.Place{File: d.Path, Line: b.Line, EndLine: b.Last}}
			switch {
			case b.Kind != spec.Heading && b.Kind != spec.Paragraph || !b.Authored() || isEntry[line(d.Path, b.Line)]:
			case b.Kind == spec.Heading && (b.Level > 1 || i > 0) && !strings.HasPrefix(b.Text, "Scenario:"):
				s.title, s.blocks = strings.ToLower(b.Text), d.Within(s.Place)[1:]
				o = append(o, s)
			case b.Kind == spec.Paragraph && len(b.Text) < 40 && strings.HasPrefix(b.Text, "**") && strings.HasSuffix(strings.TrimSuffix(b.Text, ":"), "**"):
				end := i + 1
				for end < len(d.Blocks) && d.Blocks[end].Kind == spec.Item {
					end++
				}
				s.title, s.blocks = strings.ToLower(strings.Trim(b.Text, "*: ")), d.Blocks[i+1:end]
				o = append(o, s)
			}
		}
	}
	return o
}

// Words that name a section, in the languages that specs are most often written in.
var (
	storyWords   = []string{"scenario", "stories", "story", "use case", "journey", "acceptance"}
	successWords = []string{"success", "outcome", "acceptance criteria", "metric", "definition of done"}
	edgeWords    = []string{"edge case", "edge-case", "corner case", "failure", "error handling", "error case", "error scenario", "boundary cond",
		"エッジ", "境界", "边界", "邊界", "边缘", "邊緣", "엣지", "예외", "randf", "grenzf", "cas limite", "casos límite", "casos de borda", "casos extremos", "гранич"}
	scopeWords = []string{"scope", "non-goal", "non goal", "nongoal", "exclusion", "not included", "スコープ", "対象外", "范围", "範圍", "範囲", "범위",
		"abgrenzung", "nicht-ziel", "périmètre", "alcance", "escopo"}
	assumptionWords = []string{"assumption", "dependenc", "prerequisite", "前提", "依存", "假设", "假設", "依赖", "가정", "의존", "annahme", "hypothèse",
		"supuesto", "premissa", "suposi", "допущен"}
)

// find returns the first section with one of the words in its title, one that
// states something before one that does not.
func (o outline) find(words []string) (first section, found bool) {
	for _, s := range o {
		switch {
		case !containsAny(s.title, words...):
		case s.entries() > 0:
			return s, true
		case !found:
			first, found = s, true
		}
	}
	return first, found
}

// entries counts what a section states, leaving out questions and placeholders.
func (s section) entries() int {
	n := 0
	for i := range s.blocks {
		b := &s.blocks[i]
		text := strings.ToLower(strings.Trim(clip(b.Text), "*_(). "))
		empty := text == "" || text == "none" || text == "n/a" || text == "tbd" || hasAnyPrefix(text, "none stated", "none yet", "not stated", "[needs clarification")
		if b.Kind != spec.Heading && b.Kind != spec.HeaderRow && !b.Quoted && !empty && blankIn(b.Text) == "" {
			n++
		}
	}
	return n
}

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
		s, found := r.outline.find(words)
		filled := n > 0 || s.entries() > 0
		return part{name, fix, filled, found && !filled, n == 0 && !found && r.english}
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
		return b.Kind == spec.Heading && containsAny(b.Text, "Primary User Story", "Execution Flow", "Acceptance Checklist", "Execution Status")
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
		if containsAny(s.title, "acceptance", "test scenario") && s.entries() > 0 {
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
