package check

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var missingSectionRule = rule{
	name:      "missing-section",
	severity:  Warning,
	summary:   "A part that the format requires is absent.",
	find:      findMissingSections,
	wholeFile: true,
}

// findMissingSections warns only of a spec that follows its outline and lacks the
// requirements, which all else hangs on. A spec in an outline of its own gets one notice.
func findMissingSections(in *input) []Finding {
	docs := in.Documents()
	if len(in.Problems) > 0 || len(docs) == 0 {
		return nil
	}
	if len(in.Specs) == 0 || path.Dir(in.Specs[0].Path) != in.Dir {
		name := map[spec.Format]string{spec.SpecKit: "spec.md", spec.Kiro: "requirements.md", spec.OpenSpec: "proposal.md"}[in.Format]
		return []Finding{finding(topOf(docs[0]), name, "This feature has no "+name+".", "Add "+name+", saying what is wanted and why.").noticeIf(in.Format != spec.OpenSpec)}
	}
	absent := lists.Filter(requiredParts(in), func(p requiredPart) bool { return p.absent })
	if len(absent) == 0 {
		return nil
	}
	names := enumerate(absent, func(p requiredPart) string { return p.name })
	fixes := lists.Map(absent, func(p requiredPart) string { return p.fix })
	onlyRequirements := names == "requirements" && (len(in.Stories) > 0 || in.Template != "")
	message := "The spec has no " + strings.Replace(names, " and ", " or ", 1) + "."
	return []Finding{finding(topOf(in.Specs[0]), names, message, strings.Join(fixes, " ")).noticeIf(!onlyRequirements)}
}

// requiredPart is something that a spec must have.
type requiredPart struct {
	name, fix string
	filled    bool // it was found, with something in it
	empty     bool // it has a heading and nothing more
	absent    bool // it is certainly missing
}

// requiredParts lists the parts that the feature's format and template require, and
// whether each was found.
func requiredParts(in *input) []requiredPart {
	// look finds a part by its n numbered entries, or else by its heading. In another
	// language, finding no heading proves nothing.
	look := func(name string, n int, fix string, words ...string) requiredPart {
		if n > 0 {
			return requiredPart{name: name, fix: fix, filled: true}
		}
		s, found := outlineOf(in).find(words)
		filled := s.filled()
		return requiredPart{name, fix, filled, found && !filled, !found && isEnglish(in)}
	}
	requirements := look("requirements", len(in.Requirements), `Add a "Requirements" section with lines such as "- **FR-001**: …".`, "requirement")
	criteria := look("success criteria", len(in.Criteria), `Add a "Success Criteria" section with lines such as "- **SC-001**: …".`, successWords...)
	stories := look("user stories", len(in.Stories), `Add a "User Scenarios & Testing" section with a "User Story 1" heading.`, storyWords...)
	switch {
	case in.Current: // incomplete-main-spec reports what is absent
		return []requiredPart{{name: "requirements", filled: len(in.Requirements) > 0}}
	case in.Format == spec.OpenSpec:
		return []requiredPart{
			look("reason for the change", 0, `Add a "Why" section to proposal.md.`, "why", "motivation", "problem", "summary", "intent", "overview", "background"),
			look("list of what changes", 0, `Add a "What Changes" section to proposal.md.`, "what", "change", "solution", "scope", "approach"),
		}
	case in.Format == spec.Kiro:
		requirements.fix = `Add a "Requirement 1" heading with numbered acceptance criteria.`
		return []requiredPart{requirements}
	case in.Template == "rfc":
		return []requiredPart{requirements, look("design", 0, `Add a "Design" section.`, "design", "proposal")}
	case in.Template != "" && in.Template != "product" && in.Template != "spec": // small, or the repository's own
		return []requiredPart{requirements}
	case predatesSuccessCriteria(in):
		return []requiredPart{stories, requirements}
	}
	return []requiredPart{stories, requirements, criteria}
}
