package workflow

import (
	"context"
	"log/slog"

	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

// Options are what the workflow is wired to.
type Options struct {
	GitHub *github.App
	// Mirrors is nil to read everything through the API.
	Mirrors *mirror.Cache
	Store   job.Store
	Limits  queue.Limits // the store's, to say when long work will end
	Log     *slog.Logger

	// Model is nil for the built-in drafter.
	Model model.Client
	// Token caps; 0 is no cap. The daily one is per installation.
	TokensPerCommand, TokensPerDay int
}

// New returns the handler of jobs whose payload is a job.Job in JSON.
func New(opts Options) queue.Handler {
	if opts.Mirrors == nil {
		opts.Mirrors = mirror.Open(context.Background(), mirror.Config{})
	}
	return bot.NewHandler(bot.Config{
		App: opts.GitHub, Mirrors: opts.Mirrors, Store: opts.Store, Limits: opts.Limits, Log: opts.Log, Commands: commands, Events: events,
		Drafting: drafting.Config{Model: opts.Model, TokensPerCommand: opts.TokensPerCommand, TokensPerDay: opts.TokensPerDay},
	})
}

// IsCommand reports whether name, in lower case and without its slash, is a command.
func IsCommand(name string) bool { return commands.Has(name) }
