package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/cli/clitest"
)

func TestMain(m *testing.M) {
	version = "v1.2.3"
	clitest.Main(m, main)
}

func TestScripts(t *testing.T) { clitest.RunScripts(t, "specbot-cli") }

func TestItLinksNoneOfTheServersPackages(t *testing.T) {
	linked, server := clitest.Linked(t, "."), clitest.Linked(t, "../bot")
	for _, prefix := range []string{
		"github.com/gin-gonic/",
		"github.com/redis/",
		"github.com/google/go-github/",
		"go.etcd.io/bbolt",
		"github.com/prometheus/",
		"github.com/anthropics/",
		"github.com/sashabaranov/go-openai",
		"github.com/specbot-dev/specbot/internal/bot/",
		"net/http",
	} {
		matches := func(pkg string) bool { return strings.HasPrefix(pkg, prefix) }
		if i := slices.IndexFunc(linked, matches); i >= 0 {
			t.Errorf("specbot-cli links %s", linked[i])
		}
		if !slices.ContainsFunc(server, matches) {
			t.Errorf("the server does not link %s either; correct this list", prefix)
		}
	}
}
