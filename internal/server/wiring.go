package server

import (
	"context"
	"encoding/json"
	"net/http"
	"time"

	"github.com/specbot-dev/specbot/handlers"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/metrics"
	"github.com/specbot-dev/specbot/workflow"
)

// NewModel returns the model that the settings choose, or nil if they choose none.
func NewModel(cfg config.Config) (model.Client, error) {
	if cfg.ModelProvider == "" {
		return nil, nil
	}
	return model.New(model.Config{Provider: cfg.ModelProvider, Model: cfg.Model, URL: cfg.ModelURL.Reveal(), APIKey: cfg.ModelAPIKey.Reveal()})
}

// NewApp returns the GitHub App that the settings and credentials name, with any further options.
func NewApp(cfg config.Config, credentials config.Credentials, options github.Config) (*github.App, error) {
	key, err := credentials.Key()
	if err != nil {
		return nil, err
	}
	options.AppID, options.PrivateKey, options.APIURL = credentials.AppID, key, cfg.GitHubAPIURL
	return github.NewApp(options)
}

func (s *Server) openMirrors(ctx context.Context) *mirror.Cache {
	mirrors := mirror.Open(ctx, mirror.Config{
		URL: s.config.GitURL(), Dir: s.config.CacheDir, Size: s.config.CacheSize, Patience: s.opts.FetchPatience, Log: s.opts.Log,
		Observe: s.metrics.MirrorEvent,
	})
	s.metrics.WatchMirrors(mirrors)
	if why := mirrors.Off(); why != nil && s.config.CacheSize > 0 {
		s.opts.Log.Warn("reading repositories through the API alone; run specbot doctor", "why", why)
	}
	return mirrors
}

func (s *Server) routes() http.Handler {
	opts := handlers.Options{
		Store:         drainingStore{s.store, s.running},
		Credentials:   s.credentials.Load,
		IsCommand:     workflow.IsCommand,
		AllowedOwners: s.config.AllowedOwners,
		Log:           s.opts.Log,
		Observe:       s.metrics.Webhook,
		OnLostAccess:  s.removeMirrors,
		Setup:         s.setup,
	}
	if s.config.MetricsListen == "" {
		opts.Metrics = s.metrics.Handler()
	}
	return handlers.New(opts)
}

// drainingStore is the store as the routes see it.
type drainingStore struct {
	queue.Store
	running context.Context
}

// Ping fails while the server drains, so that a load balancer moves on. Put
// still takes what arrives.
func (d drainingStore) Ping(ctx context.Context) error {
	if d.running.Err() != nil {
		return errStopping
	}
	return d.Store.Ping(ctx)
}

// signIn learns the App's name before the first job needs it, and shows a bad key at once.
func (s *Server) signIn(app *github.App) {
	login, err := app.Login(s.running)
	switch {
	case err == nil:
		s.opts.Log.Info("signed in to GitHub", "as", login)
	case s.running.Err() == nil:
		s.opts.Log.Warn("could not sign in to GitHub; if this lasts, run specbot doctor", "error", err)
	}
}

func (s *Server) newPool(app *github.App) *queue.Pool {
	flow := workflow.Options{
		GitHub: app, Mirrors: s.mirrors, Store: s.store, Log: s.opts.Log,
		Limits:           queueLimits(s.config),
		TokensPerCommand: s.config.TokensPerCommand, TokensPerDay: s.config.TokensPerDay,
	}
	if s.model != nil {
		flow.Model = countedModel{s.model, s.metrics}
	}
	return &queue.Pool{
		Store: s.store, Handler: takeTurns(workflow.New(flow), s.mirrors.Objects), Log: s.opts.Log,
		Workers: s.config.Workers, Drain: s.config.Drain, FirstRetry: s.opts.FirstRetry,
		Where: where,
		Observe: func(item queue.Item, outcome queue.Outcome, took time.Duration) {
			j, _ := decodeJob(item)
			s.metrics.Job(string(j.Kind), outcome, took)
		},
	}
}

// where names a job's repository and thread. An unreadable job has only its key in the queue.
func where(item queue.Item) string {
	if j, ok := decodeJob(item); ok {
		return j.Where()
	}
	return item.Thread
}

func decodeJob(item queue.Item) (j job.Job, ok bool) {
	err := json.Unmarshal(item.Payload, &j)
	return j, err == nil
}

// countedModel adds each answer's tokens to the metrics.
type countedModel struct {
	model.Client
	metrics *metrics.Metrics
}

func (m countedModel) Complete(ctx context.Context, prompt model.Prompt) (model.Answer, error) {
	endTurn(ctx) // a model may take minutes
	answer, err := m.Client.Complete(ctx, prompt)
	m.metrics.ModelTokens(answer.InputTokens, answer.OutputTokens)
	return answer, err
}
