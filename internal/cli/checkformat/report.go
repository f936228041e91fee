// Package checkformat prints the result of "specbot check", with one file for each format.
package checkformat

import (
	"io/fs"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/cli/format"
)

// Report is everything that one run found.
type Report struct {
	Repositories []*Repository
	Target       Target
	Base         string // the revision that --base named, or ""
	Version      string // specbot's
	Color        bool   // for the text format
}

// Target is what a run was asked to check. It explains a report without features.
type Target int

// The targets.
const (
	Folders Target = iota
	ChangedFiles
	PolicyAlone
)

// Repository is what was found in one repository.
type Repository struct {
	FS      fs.FS
	Display func(name string) string // a name in FS as the user would type it
	Policy  []check.Finding          // mistakes in the policy file
	Results []*check.Result
	Skipped []string // feature folders that are archived or left out by policy
	// OldErrors counts the errors that were left out because the base has them too.
	OldErrors int
}

// Formats are the ways to print a report.
var Formats = format.Choices[Report]{
	{Name: "text", Print: writeText},
	{Name: "json", Print: writeJSON},
	{Name: "markdown", Print: writeMarkdown},
	{Name: "sarif", Print: writeSARIF},
	{Name: "github", Print: writeGitHub},
}

// Findings lists every finding that was not waived.
func (r Report) Findings() []check.Finding {
	var all []check.Finding
	for _, repo := range r.Repositories {
		all = append(all, repo.Policy...)
		for _, result := range repo.Results {
			all = append(all, result.Findings...)
		}
	}
	return all
}
