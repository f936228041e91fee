package checkformat

import (
	"bufio"
	"net/url"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// The part of SARIF 2.1.0 that code scanning tools read.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		Results []sarifResult `json:"results"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID               string    `json:"id"`
		ShortDescription sarifText `json:"shortDescription"`
		Default          struct {
			Level string `json:"level"`
		} `json:"defaultConfiguration"`
	}
	sarifResult struct {
		RuleID    string          `json:"ruleId"`
		Level     string          `json:"level"`
		Message   sarifText       `json:"message"`
		Locations []sarifLocation `json:"locations"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine int `json:"startLine"`
				EndLine   int `json:"endLine"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
)

var sarifLevels = map[check.Severity]string{check.Error: "error", check.Warning: "warning", check.Notice: "note"}

// escapeLinks keeps a user's "[text](target)" from becoming an embedded link.
func escapeLinks(message string) string {
	if !strings.Contains(message, "](") {
		return message
	}
	return strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`).Replace(message)
}

// writeSARIF prints the findings that were not waived. SARIF can mark one as
// suppressed, but GitHub's code scanning ignores the mark and opens an alert.
func writeSARIF(w *bufio.Writer, r Report) error {
	run := sarifRun{Results: lists.Map(r.Findings(), resultSARIF)}
	run.Tool.Driver = sarifDriver{Name: "specbot", Version: r.Version, Rules: lists.Map(append(check.Rules(), policy.Rule), ruleSARIF)}
	return format.JSONEncoder(w).Encode(sarifLog{Schema: "https://json.schemastore.org/sarif-2.1.0.json", Version: "2.1.0", Runs: []sarifRun{run}})
}

func ruleSARIF(rule check.Rule) sarifRule {
	out := sarifRule{ID: rule.Name, ShortDescription: sarifText{rule.Summary}}
	out.Default.Level = sarifLevels[rule.Default]
	return out
}

func resultSARIF(f check.Finding) sarifResult {
	var at sarifLocation
	at.Physical.Artifact.URI = (&url.URL{Path: f.File}).String()
	at.Physical.Region.StartLine = max(f.Line, 1)
	at.Physical.Region.EndLine = max(f.EndLine, f.Line, 1)
	return sarifResult{
		RuleID:    f.Rule,
		Level:     sarifLevels[f.Severity],
		Message:   sarifText{escapeLinks(f.Message + "\nFix: " + f.Fix)},
		Locations: []sarifLocation{at},
	}
}
