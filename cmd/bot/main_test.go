package main

import (
	"testing"

	"github.com/specbot-dev/specbot/internal/cli/clitest"
)

func TestMain(m *testing.M) {
	version = "v1.2.3"
	clitest.Main(m, main)
}

func TestScripts(t *testing.T) { clitest.RunScripts(t, "specbot") }
