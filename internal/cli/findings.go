package cli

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

// failingSeverities returns the severity that --fail-on names, and those above it.
func (f *findingsFlags) failingSeverities() ([]check.Severity, error) {
	if f.failOn == "never" {
		return nil, nil
	}
	highestFirst := check.Severities()
	lowest := slices.Index(highestFirst, check.Severity(f.failOn))
	if lowest < 0 {
		return nil, fmt.Errorf("unknown level %q for --fail-on; use one of: error, warning, notice, never", f.failOn)
	}
	return highestFirst[:lowest+1], nil
}

// failIfAny returns ErrFailed if a finding has one of the severities.
func failIfAny(findings []check.Finding, severities []check.Severity) error {
	if slices.ContainsFunc(findings, func(f check.Finding) bool { return slices.Contains(severities, f.Severity) }) {
		return ErrFailed
	}
	return nil
}
