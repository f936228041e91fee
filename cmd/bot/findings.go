package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/check"
)

// findingsFlags are the flags of the commands that print findings.
type findingsFlags struct {
	format, failOn string
}

func (f *findingsFlags) addTo(cmd *cobra.Command, formats fmt.Stringer) {
	cmd.Flags().StringVar(&f.format, "format", "text", "how to print the result: "+formats.String())
	cmd.Flags().StringVar(&f.failOn, "fail-on", "error", "the least severity that gives exit status 1: error, warning, notice or never")
}

// failing is the severities that give exit status 1.
type failing []check.Severity

func (f *findingsFlags) failing() (failing, error) {
	gravestFirst := check.Severities()
	least := slices.Index(gravestFirst, check.Severity(f.failOn))
	if least < 0 && f.failOn != "never" {
		return nil, fmt.Errorf("unknown level %q for --fail-on; use one of: error, warning, notice, never", f.failOn)
	}
	return gravestFirst[:least+1], nil
}

// verdict is errFindings if one of the findings fails, and otherwise nil.
func (levels failing) verdict(findings []check.Finding) error {
	if slices.ContainsFunc(findings, func(f check.Finding) bool { return slices.Contains(levels, f.Severity) }) {
		return errFindings
	}
	return nil
}
