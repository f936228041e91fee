package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

func commands() []*cobra.Command {
	return []*cobra.Command{
		checkCommand(),
		traceCommand(),
		relatedCommand(),
		versionCommand(),
	}
}

// Exit codes, which users' scripts rely on.
const (
	exitOK     = 0
	exitFailed = 1
	exitError  = 2
)

// ErrFailed gives exit status 1 with no further message. A command returns it after
// it has printed what failed. Any other error means that the command could not run.
var ErrFailed = errors.New("findings at the failing level")

// Program describes a binary.
type Program struct {
	Name    string           // as the help shows it
	Version string           // see [Version]
	Extra   []*cobra.Command // its commands besides this package's
}

// Run runs the command that the process's arguments name, and returns the exit code.
func (p Program) Run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to stop; a second one kills it.
	context.AfterFunc(ctx, stop)

	err := p.rootCommand().ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, ErrFailed):
		return exitFailed
	default:
		fmt.Fprintln(os.Stderr, "specbot:", err)
		return exitError
	}
}

func (p Program) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           p.Name,
		Short:         "Spec-driven development in GitHub issues and pull requests",
		Version:       p.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("specbot {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	for _, cmd := range append(commands(), p.Extra...) {
		cmd.Example = strings.ReplaceAll(cmd.Example, "specbot ", p.Name+" ")
		root.AddCommand(cmd)
	}
	return root
}
