package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var implementationDetailRule = rule{
	name:     "implementation-detail",
	severity: Notice,
	summary:  "A requirement or criterion names a technology.",
	find:     findImplementationDetails,
}

// findImplementationDetails applies only to Spec Kit, which keeps technology for the
// plan. It skips a technology that the title or the request names, since that is the
// feature's subject.
func findImplementationDetails(in *input) []Finding {
	if in.Format != spec.SpecKit || in.Template == "rfc" || !isEnglish(in) || len(in.Specs) == 0 {
		return nil
	}
	var findings []Finding
	subject := strings.ToLower(in.Title + " " + in.Dir + " " + in.Specs[0].Field("Input"))
	for _, s := range slices.Concat(statementsOf(in).requirements, statementsOf(in).criteria) {
		family := spec.Family(s.id)
		constraint := family != "SC" && strings.HasSuffix(family, "C") // such as TC-001, which exists to name a technology
		if s.technology != "" && !constraint && !strings.Contains(subject, strings.ToLower(s.technology)) && choosesTechnology(s.prose, s.technology) {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s names %s, which is a choice for the plan.", in.displayID(s.id), s.technology),
				"Say what users need here, and move the technology to plan.md."))
		}
	}
	return findings
}
