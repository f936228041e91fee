package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/specbot-dev/specbot/internal/queue/redisstore"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

// softMemoryLimit is where Go collects garbage sooner, rather than let the heap grow to twice what is in use.
const softMemoryLimit = 220 << 20

func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Run the GitHub App",
		Long: `Run the GitHub App: take webhooks, and work through them.

Settings are SPECBOT_* environment variables, listed in docs/configuration.md.
With no credentials, it prints a link to a page that registers the App.
SIGTERM or Ctrl-C lets running jobs finish; a second one stops at once.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return serve(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
}

func serve(ctx context.Context, out, logTo io.Writer) error {
	cfg, log, err := loadSettings(logTo)
	if err != nil {
		return err
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	bot, err := server.Start(ctx, cfg, server.Options{Log: log})
	if err != nil {
		return err
	}
	store := "embedded"
	if cfg.RedisURL != "" {
		store = "redis"
	}
	log.Info("listening", "url", bot.URL(), "version", buildVersion(), "store", store, "drafter", cmp.Or(cfg.Model, "built-in"))
	link, err := bot.SetupLink()
	switch {
	case err != nil:
		log.Error("the server has no credentials, and refuses webhooks", "error", err)
	case link != "":
		// The link is printed, not logged, so that no log level hides it.
		fmt.Fprintf(out, "specbot has no GitHub App yet. Open this link to register one, and keep it to yourself:\n\n  %s\n\n", link)
	}

	select {
	case <-ctx.Done():
	case <-bot.Done():
	}
	log.Info("stopping", "drain", cfg.Drain.String())
	return bot.Stop()
}

// loadSettings reads the environment and returns the process's JSON log.
func loadSettings(logTo io.Writer) (config.Config, *slog.Logger, error) {
	cfg, err := config.Load(os.Environ())
	log := slog.New(slog.NewJSONHandler(logTo, &slog.HandlerOptions{Level: cfg.LogLevel}))
	redisstore.LogTo(log)
	for _, name := range config.Unknown(os.Environ()) {
		log.Warn("this variable is not a setting; is it misspelt?", "name", name)
	}
	return cfg, log, err
}
