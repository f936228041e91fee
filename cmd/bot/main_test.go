package main

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/cli/clitest"
)

func TestMain(m *testing.M) {
	version = "v1.2.3"
	clitest.Main(m, main)
}

func TestScripts(t *testing.T) { clitest.RunScripts(t, "specbot") }

// The demo needs only go-git's storage. The root package brings SSH and every other transport.
func TestItLinksNoGitTransport(t *testing.T) {
	const goGit = "github.com/go-git/go-git/v5"
	for _, pkg := range clitest.Linked(t, ".") {
		if pkg == goGit || strings.HasPrefix(pkg, goGit+"/plumbing/transport") {
			t.Errorf("specbot links %s", pkg)
		}
	}
}
