package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/cli/traceformat"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo/checkout"
	"github.com/specbot-dev/specbot/internal/trace"
)

type traceFlags struct {
	findingsFlags
	base string
	all  bool
}

func traceCommand() *cobra.Command {
	var flags traceFlags
	cmd := &cobra.Command{
		Use:   "trace [PATH]",
		Short: "Follow requirements to tasks, code and tests",
		Long: `Show the tasks, code and tests of every requirement, and the references that lead nowhere.
Code cites a requirement with a comment such as "@req 012/FR-003".

PATH is a repository, a feature folder, or a folder of code. The default is the working directory.
With --base, show what a pull request against that revision would, uncommitted work included;
PATH then only says which repository.

Exit status: 0 fine, 1 findings at the failing level, 2 could not run.`,
		Example: `  specbot trace
  specbot trace --base origin/main --fail-on warning
  specbot trace --format html > trace.html`,
		RunE: flags.run,
	}
	flags.addTo(cmd, traceformat.Formats)
	cmd.Flags().StringVar(&flags.base, "base", "", "trace only what has changed since `REV` (needs git)")
	cmd.Flags().BoolVar(&flags.all, "all", false, "also show features that are archived or left out by policy")
	return cmd
}

func (f *traceFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return errors.New("trace takes one PATH; name a folder that holds them all")
	}
	format, formatErr := traceformat.Formats.Lookup(f.format)
	failOn, levelErr := f.failingSeverities()
	if err := errors.Join(formatErr, levelErr); err != nil {
		return err
	}
	repo, err := checkout.Open(append(args, ".")[0])
	if err != nil {
		return err
	}
	defer repo.Close()

	run := f.traceAll
	if cmd.Flags().Changed("base") {
		run = f.traceChange
	}
	report, err := run(cmd.Context(), repo)
	if err != nil {
		return err
	}
	view := traceformat.View{Report: report, Name: filepath.Base(repo.Root), Base: f.base, Display: repo.Display}
	if err := format.Write(cmd.OutOrStdout(), view); err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return failIfAny(report.Findings, failOn)
}

func (f *traceFlags) traceAll(ctx context.Context, local *checkout.Checkout) (*trace.Report, error) {
	var head *git.Tree
	repo, gitErr := git.Open(ctx, local.Root)
	if gitErr == nil {
		defer repo.Close()
		repo.StayOffline()
		head, gitErr = headOf(ctx, repo)
	}
	report, err := withPolicy(local.FS, func(rules policy.Policy) (*trace.Report, error) {
		return trace.Matrix(ctx, quickFS{local.FS, os.DirFS(local.Root)}, head, rules, trace.Scope{Path: local.Path, All: f.all})
	})
	// A folder that is no repository, or has no commit yet, has no history to miss.
	_, notCheckout := os.Lstat(filepath.Join(local.Root, ".git"))
	if err == nil && gitErr != nil && notCheckout == nil && !errors.Is(gitErr, git.ErrUnknownRevision) {
		report.Gaps = append(report.Gaps, fmt.Sprintf("The history was not read, so there may be fewer links: %v.", gitErr))
	}
	return report, err
}

func (f *traceFlags) traceChange(ctx context.Context, local *checkout.Checkout) (*trace.Report, error) {
	change, err := openChange(ctx, local, f.base)
	if err != nil {
		return nil, err
	}
	defer change.Close()
	return withPolicy(change.target, func(rules policy.Policy) (*trace.Report, error) {
		touched, err := change.touched(rules, rules.Includes)
		if err != nil {
			return nil, err
		}
		return trace.Pull(ctx, trace.Change{
			Comparison: change.Comparison, Branch: change.branch, Touched: touched,
			Head: local.FS, CheckedOut: change.head, Base: change.base, Merged: change.target,
		}, rules)
	})
}

// withPolicy loads the policy in fsys and calls run with it. If the policy has
// mistakes, it adds a note to the report.
func withPolicy(fsys fs.FS, run func(policy.Policy) (*trace.Report, error)) (*trace.Report, error) {
	rules, mistakes, err := policy.Load(fsys)
	if err != nil {
		return nil, err
	}
	report, err := run(rules)
	if err == nil && len(mistakes) > 0 {
		report.Gaps = append(report.Gaps, mistakes[0].File+" has mistakes, so some settings keep their defaults; `specbot check` shows where.")
	}
	return report, err
}

// quickFS opens and lists files without the checkout's test of each parent folder
// for symbolic links, which takes longer than the reading. That is safe because
// [trace.Matrix] opens only what a listing has just shown to be a folder or a
// regular file. It passes paths from people's documents to Stat, which is guarded.
type quickFS struct{ guarded, direct fs.FS }

func (q quickFS) Open(name string) (fs.File, error)          { return q.direct.Open(name) }
func (q quickFS) Stat(name string) (fs.FileInfo, error)      { return fs.Stat(q.guarded, name) }
func (q quickFS) ReadDir(name string) ([]fs.DirEntry, error) { return fs.ReadDir(q.direct, name) }
