// Package bot runs jobs. It builds the services that one attempt at a job works
// with ([Bot]), calls the job's [Event], and answers each [Command] once.
//
// GitHub holds the state: every job reads what is true now and changes only the
// difference, so it can be run again from any point. The services are in the
// packages beneath this one, and none of them knows of [Bot].
package bot

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/checks"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/tasksync"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

// Config is what the bot is wired to.
type Config struct {
	App      *github.App
	Mirrors  *mirror.Cache
	Store    job.Store
	Limits   queue.Limits
	Log      *slog.Logger
	Drafting drafting.Config

	Commands Commands
	Events   map[job.Kind]Event
}

// Event is what to do for one kind of job.
type Event struct {
	Run func(ctx context.Context, b *Bot) error
	// GiveUp tells people that Run failed for good. Nil means [PostFailure].
	GiveUp func(ctx context.Context, b *Bot, cause error) error
}

// Bot is the services of one attempt at one job. They cache what they read, so
// nothing is asked of GitHub twice; the next attempt starts afresh.
type Bot struct {
	Job         *job.Context
	GitHub      *job.GitHub
	Default     *branch.Default // loaded before any command runs
	Threads     *thread.Cache
	Workspaces  *branch.Workspaces
	Features    *feature.Finder
	NewFeatures *feature.Creator
	Checks      *checks.Runner
	Tasks       *tasksync.Syncer
	Commands    Commands

	drafting drafting.Config
}

func newBot(ctx context.Context, cfg Config, run queue.Run) (*Bot, error) {
	login, err := cfg.App.Login(ctx)
	if err != nil {
		return nil, err
	}
	j, err := job.NewContext(run, cfg.Store, login, cfg.Log)
	if err != nil {
		return nil, err
	}
	var (
		gh         = job.NewGitHub(cfg.App, cfg.Mirrors, j)
		def        = branch.NewDefault(gh, j.Repo.DefaultBranch)
		threads    = thread.NewCache(gh, j)
		workspaces = &branch.Workspaces{GitHub: gh, Job: j, Default: def}
		features   = &feature.Finder{GitHub: gh, Job: j, Default: def, Threads: threads, Workspaces: workspaces}
		runner     = &checks.Runner{GitHub: gh, Job: j, Default: def, Threads: threads, Workspaces: workspaces, Features: features}
	)
	return &Bot{
		Job: j, GitHub: gh, Default: def, Threads: threads, Workspaces: workspaces, Checks: runner, Features: features,
		NewFeatures: &feature.Creator{GitHub: gh, Job: j, Default: def, Workspaces: workspaces},
		Tasks: &tasksync.Syncer{
			GitHub: gh, Bulk: gh.Bulk(), Limits: cfg.Limits, Job: j, Default: def, Threads: threads, Workspaces: workspaces, Recheck: runner.Recheck,
		},
		Commands: cfg.Commands, drafting: cfg.Drafting,
	}, nil
}

// HasModel reports whether a model is configured.
func (b *Bot) HasModel() bool { return b.drafting.Model != nil }

// Drafting returns a command's use of the drafter.
func (b *Bot) Drafting(args slash.Args) *drafting.Session {
	session := &drafting.Session{
		Config: b.drafting, GitHub: b.GitHub, Job: b.Job, Default: b.Default, Threads: b.Threads, IsCommand: b.Commands.Has,
		Key: args.Key, Guidance: args.Text,
	}
	session.Progress = func(ctx context.Context, purpose string) error {
		step := comments.Format("⏳ %s: %s with %s…", b.Slash(args.Command), purpose, comments.Code(session.Name()))
		return postReply(ctx, b, args, thread.ReplyMarker{State: thread.Working}, step)
	}
	return session
}

// Slash is how to type a command in this repository.
func (b *Bot) Slash(command string) comments.Markdown { return b.Default.Prefix().Code(command) }

// SlashOn is how to type a command so that it reaches a workspace's feature from this thread.
func (b *Bot) SlashOn(ws *branch.Workspace, command string) comments.Markdown {
	return b.Default.Prefix().On(ws.Selector, command)
}

// Hints returns what is needed to explain a command's errors. command is empty for an event.
func (b *Bot) Hints(command string) usererr.Hints {
	return usererr.Hints{Command: command, Prefix: b.Default.Prefix(), DefaultBranch: b.Default.Name, RepoURL: b.Job.Repo.URL}
}

// NewHandler returns the queue's handler of jobs whose payload is a [job.Job] in JSON.
func NewHandler(cfg Config) queue.Handler { return handler{cfg} }

type handler struct{ cfg Config }

func (h handler) Handle(ctx context.Context, run queue.Run) error {
	b, err := newBot(ctx, h.cfg, run)
	if err != nil {
		return failure.ForQueue(err)
	}
	defer b.GitHub.Close()
	event, ok := h.cfg.Events[b.Job.Kind]
	if !ok {
		return queue.Permanent(fmt.Errorf("this version does not know jobs of the kind %q", b.Job.Kind))
	}
	return failure.ForQueue(event.Run(ctx, b))
}

func (h handler) GiveUp(ctx context.Context, run queue.Run, cause error) error {
	b, err := newBot(ctx, h.cfg, run)
	if err != nil {
		return failure.ForQueue(err)
	}
	defer b.GitHub.Close()
	if errors.Is(cause, github.ErrInstallationGone) || errors.Is(cause, github.ErrArchived) {
		return nil // there is nowhere to say it, and the log has it
	}
	giveUp := h.cfg.Events[b.Job.Kind].GiveUp
	if giveUp == nil {
		giveUp = PostFailure
	}
	return failure.ForQueue(giveUp(ctx, b, cause))
}
