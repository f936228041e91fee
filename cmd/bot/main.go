// Command bot is specbot: the GitHub App, and its checks on the command line.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit codes, which users' scripts rely on.
const (
	exitFine     = 0
	exitFindings = 1
	exitTrouble  = 2
)

// errFindings is what a command returns when it ran and has already printed
// findings at the failing level. Any other error means that it could not run.
var errFindings = errors.New("findings at the failing level")

func main() {
	os.Exit(run())
}

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to wind down; a second one kills it.
	context.AfterFunc(ctx, stop)

	err := rootCommand().ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitFine
	case errors.Is(err, errFindings):
		return exitFindings
	default:
		fmt.Fprintln(os.Stderr, "specbot:", err)
		return exitTrouble
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "specbot",
		Short:         "Spec-driven development in GitHub issues and pull requests",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("specbot {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	root.AddCommand(commands()...)
	return root
}
