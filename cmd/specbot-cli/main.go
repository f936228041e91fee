// Command specbot-cli has specbot's commands that work on a checkout, without the
// server, so that it builds and starts quickly.
package main

import (
	"os"

	"github.com/specbot-dev/specbot/internal/cli"
)

// version is set by release builds: -ldflags "-X main.version=v1.2.3".
var version string

func main() {
	os.Exit(cli.Program{Name: "specbot-cli", Version: cli.Version(version)}.Run())
}
