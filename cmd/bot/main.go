// Command bot is specbot: the GitHub App, the commands that operate it, and those
// of specbot-cli.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/cli"
)

// version is set by release builds: -ldflags "-X main.version=v1.2.3".
var version string

func buildVersion() string { return cli.Version(version) }

func main() {
	serverCommands := []*cobra.Command{
		serveCommand(),
		demoCommand(),
		doctorCommand(),
		jobsCommand(),
		healthCommand(),
	}
	os.Exit(cli.Program{Name: "specbot", Version: buildVersion(), Extra: serverCommands}.Run())
}
