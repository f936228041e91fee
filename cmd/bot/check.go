package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/output"
)

type checkFlags struct {
	format  string
	failOn  string
	all     bool
	changed bool
}

func checkCommand() *cobra.Command {
	var flags checkFlags
	cmd := &cobra.Command{
		Use:   "check [PATH...]",
		Short: "Check specs, plans and task lists on disk",
		Long: `Check Spec Kit, Kiro and OpenSpec features with the rules that the bot applies to pull requests.

PATH is a repository or a folder in it, a feature folder, or one of a feature's files.
The default is the working directory. It need not be a git checkout.

Exit status: 0 fine, 1 findings at the failing level, 2 could not run.`,
		Example: `  specbot check
  specbot check specs/012-loan-renewal --fail-on warning
  specbot check --format sarif > specbot.sarif`,
		RunE: flags.run,
	}
	cmd.Flags().StringVar(&flags.format, "format", "text", "how to print the result: "+strings.Join(output.Names(), ", "))
	cmd.Flags().StringVar(&flags.failOn, "fail-on", "error", "the least severity that gives exit status 1: error, warning, notice or never")
	cmd.Flags().BoolVar(&flags.all, "all", false, "also check features that are archived or left out by policy")
	cmd.Flags().BoolVar(&flags.changed, "changed", false, "take the PATHs as changed files, and pass over those that concern no feature")
	return cmd
}

func (f *checkFlags) run(cmd *cobra.Command, paths []string) error {
	format, err := output.Lookup(f.format)
	if err != nil {
		return err
	}
	failing, err := failingSeverities(f.failOn)
	if err != nil {
		return err
	}
	if len(paths) == 0 && !f.changed {
		paths = []string{"."}
	}

	selected := selection{all: f.all, changed: f.changed, notes: cmd.ErrOrStderr()}
	defer selected.close()
	for _, path := range paths {
		if err := selected.add(path); err != nil {
			return err
		}
	}
	report := output.Report{Target: selected.target(), Version: buildVersion(), Color: wantsColor(cmd.OutOrStdout())}
	for _, repo := range selected.repositories {
		checked, err := repo.check(cmd.Context())
		if err != nil {
			return err
		}
		report.Repositories = append(report.Repositories, checked)
	}
	if err := format.Write(cmd.OutOrStdout(), report); err != nil {
		return fmt.Errorf("writing the result: %w", err)
	}
	if slices.ContainsFunc(report.Findings(), func(f check.Finding) bool { return slices.Contains(failing, f.Severity) }) {
		return errFindings
	}
	return nil
}

// failingSeverities returns the given level and those above it.
func failingSeverities(level string) ([]check.Severity, error) {
	if level == "never" {
		return nil, nil
	}
	descending := []check.Severity{check.Error, check.Warning, check.Notice}
	i := slices.Index(descending, check.Severity(level))
	if i < 0 {
		return nil, fmt.Errorf("unknown level %q for --fail-on; use one of: error, warning, notice, never", level)
	}
	return descending[:i+1], nil
}

func wantsColor(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}
