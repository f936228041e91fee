package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/cli/checkformat"
)

type checkFlags struct {
	findingsFlags
	all, changed bool
	base         string
}

func checkCommand() *cobra.Command {
	var flags checkFlags
	cmd := &cobra.Command{
		Use:   "check [PATH...]",
		Short: "Check specs, plans and task lists on disk",
		Long: `Check Spec Kit, Kiro and OpenSpec features with the rules that the bot applies to pull requests.

PATH is a repository or a folder in it, a feature folder, or one of a feature's files.
The default is the working directory. It need not be a git checkout.
A finished feature gets errors only, unless PATH names it.

Exit status: 0 fine, 1 findings at the failing level, 2 could not run.`,
		Example: `  specbot check
  specbot check specs/012-loan-renewal --fail-on warning
  specbot check --base origin/main
  specbot check --format sarif > specbot.sarif`,
		RunE: flags.run,
	}
	flags.addTo(cmd, checkformat.Formats)
	cmd.Flags().BoolVar(&flags.all, "all", false, "show every finding of finished features, and check those that are archived or left out by policy")
	cmd.Flags().BoolVar(&flags.changed, "changed", false, "take the PATHs as changed files, and pass over those that concern no feature")
	cmd.Flags().StringVar(&flags.base, "base", "", "check only the features that changed since this revision, and leave out the errors that they had already")
	return cmd
}

func (f *checkFlags) run(cmd *cobra.Command, paths []string) error {
	format, err := checkformat.Formats.Lookup(f.format)
	if err != nil {
		return err
	}
	failOn, err := f.failingSeverities()
	if err != nil {
		return err
	}
	sinceBase := cmd.Flags().Changed("base")
	if sinceBase && f.changed {
		return errors.New("--base finds the changed files itself; leave out --changed")
	}
	if len(paths) == 0 && !f.changed {
		paths = []string{"."}
	}

	selected := selection{all: f.all, changed: f.changed, stderr: cmd.ErrOrStderr()}
	defer selected.close()
	for _, path := range paths {
		if err := selected.add(path); err != nil {
			return err
		}
	}
	report := checkformat.Report{Target: selected.target(), Base: f.base, Version: cmd.Root().Version, Color: wantsColor(cmd.OutOrStdout())}
	for _, repo := range selected.repositories {
		var checked *checkformat.Repository
		if sinceBase {
			checked, err = repo.checkSince(cmd.Context(), f.base)
		} else {
			checked, err = repo.check(cmd.Context())
		}
		if err != nil {
			return err
		}
		report.Repositories = append(report.Repositories, checked)
	}
	if err := format.Write(cmd.OutOrStdout(), report); err != nil {
		return fmt.Errorf("writing the result: %w", err)
	}
	return failIfAny(report.Findings(), failOn)
}

// wantsColor reports whether w is a terminal whose user has not turned colour off.
// Any character device counts as one, which spares the build golang.org/x/sys.
func wantsColor(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
