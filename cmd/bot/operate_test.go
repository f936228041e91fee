package main

import (
	"context"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/specbot-dev/specbot/internal/cli/clitest"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

func TestOperate(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/operate",
		Setup: func(env *testscript.Env) error {
			address := "127.0.0.1:" + qt.FreePort(t)
			env.Setenv("SPECBOT_LISTEN", address)
			env.Setenv("SPECBOT_GITHUB_API_URL", "http://"+address) // never asked: there is no App
			env.Setenv("SPECBOT_DATA_DIR", "data")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": clitest.Exits, "ready": waitUntilReady},
	})
}

func waitUntilReady(ts *testscript.TestScript, _ bool, _ []string) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	for askReady(ctx, ts.Getenv("SPECBOT_LISTEN")) != nil {
		ts.Check(ctx.Err())
		time.Sleep(20 * time.Millisecond)
	}
}
