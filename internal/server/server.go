// Package server wires the settings into a running bot: the store, the routes,
// GitHub, the model and the workers. serve, demo and the tests all run this one.
//
// "specbot jobs" reaches a running server's embedded store through the socket run/sock in the data folder. If
// that path is over about 100 characters, the command works only while the server is stopped.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/metrics"
	"github.com/specbot-dev/specbot/internal/server/redeliver"
	"github.com/specbot-dev/specbot/internal/server/setup"
)

const (
	// idleHorizon is longer than any pause between a job's first eight attempts.
	idleHorizon = 20 * time.Second
	idlePoll    = 5 * time.Millisecond
)

var errStopping = errors.New("the server is stopping")

// Options are the choices that are not the operator's. The zero value works.
type Options struct {
	// Log is nil to log nothing.
	Log *slog.Logger
	// FirstRetry is the delay before a job's first retry. A small one makes a failing job give up sooner.
	FirstRetry time.Duration
	// LateWrite is how long to look for a comment or an issue whose request failed.
	LateWrite time.Duration
	// FetchPatience is the longest that a job waits for a fetch.
	FetchPatience time.Duration
	// AccessCheck is how often the mirrors are checked against their installations.
	AccessCheck time.Duration
}

// Server is a running bot.
type Server struct {
	config  config.Config
	opts    Options
	store   queue.Store
	mirrors *mirror.Cache
	model   model.Client // nil for the built-in drafter
	metrics *metrics.Metrics

	credentials atomic.Pointer[config.Credentials]
	setup       *setup.Flow // nil if the server started with credentials
	url         string
	endpoints   endpoints

	// running ends when the server begins to stop. Its cause is what went wrong, if anything did.
	running   context.Context
	beginStop context.CancelCauseFunc
	mu        sync.Mutex // orders Configure and Stop
	workers   sync.WaitGroup
	stop      func() error
}

// Start opens the store and listens. Without credentials, in cfg or saved, the
// server refuses webhooks and runs no job until setup or Configure gives it
// some. ctx covers the start alone; the server runs until Stop.
func Start(ctx context.Context, cfg config.Config, opts Options) (*Server, error) {
	if opts.Log == nil {
		opts.Log = slog.New(slog.DiscardHandler)
	}
	s := &Server{config: cfg, opts: opts}
	credentials, configured, err := setup.Credentials(cfg)
	if err != nil {
		return nil, err
	}
	if !configured {
		s.setup = setup.New(cfg, s.Configure)
	}
	s.model, err = NewModel(cfg)
	if err != nil {
		return nil, err
	}
	s.store, err = OpenStore(ctx, cfg)
	if err != nil {
		return nil, err
	}
	s.metrics = metrics.New(s.store.Stats)
	s.mirrors = s.openMirrors(ctx)
	s.running, s.beginStop = context.WithCancelCause(context.WithoutCancel(ctx))
	s.stop = sync.OnceValue(s.shutDown)
	s.logStoreProblems(ctx)

	// Ports come first, so that a start that fails has run no job.
	err = s.listen(ctx)
	if configured && err == nil {
		err = s.Configure(credentials)
	}
	if err != nil {
		return nil, errors.Join(err, s.Stop())
	}
	s.endpoints.serve(s.beginStop)
	return s, nil
}

// Configure gives the server its App, once, and starts the workers.
func (s *Server) Configure(credentials config.Credentials) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.running.Err() != nil:
		return errStopping
	case s.credentials.Load() != nil:
		return errors.New("the server already has its credentials")
	case credentials.WebhookSecret == "":
		return errors.New("the App has no webhook secret; give it one on its settings page")
	}
	app, err := NewApp(s.config, credentials, github.Config{
		Pacer: s.store, LateWrite: s.opts.LateWrite,
		Observe: func(o github.Observation) { s.metrics.GitHubRequest(o.Method, o.Status, o.Remaining, o.Duration) },
	})
	if err != nil {
		return err
	}
	s.credentials.Store(&credentials)
	s.workers.Go(func() { s.newPool(app).Run(s.running) })
	s.workers.Go(func() { s.signIn(app) })
	s.workers.Go(func() { s.watchAccess(app) })
	s.workers.Go(func() { redeliver.Sweeper{GitHub: app, Store: s.store, Log: s.opts.Log}.Run(s.running) })
	return nil
}

// SetupLink is the one-time link to the setup page, or empty if the server has its
// credentials. The error says why there is no such page.
func (s *Server) SetupLink() (string, error) {
	if s.credentials.Load() != nil {
		return "", nil
	}
	return s.setup.Link(s.url)
}

// URL is where the routes are served, such as http://127.0.0.1:3000.
func (s *Server) URL() string { return s.url }

// Store is the queue that the server works on.
func (s *Server) Store() queue.Store { return s.store }

// Idle waits until no fetch is running, and no job is running, due, or about to be
// tried again. Jobs that are postponed for longer, as on a rate limit, may still be pending.
func (s *Server) Idle(ctx context.Context) error {
	for {
		// A fetch may queue a job as it ends, and a job may start a fetch.
		fetching := s.mirrors.Busy()
		stats, err := s.store.Stats(ctx)
		if err == nil && !fetching && !s.mirrors.Busy() && stats.Active == 0 && (stats.NextDue.IsZero() || time.Until(stats.NextDue) > idleHorizon) {
			return nil
		}
		select {
		case <-time.After(idlePoll):
		case <-s.running.Done():
			return context.Cause(s.running)
		case <-ctx.Done():
			return fmt.Errorf("waiting for %d pending jobs: %w", stats.Pending, errors.Join(ctx.Err(), err))
		}
	}
}

// Done is closed when the server begins to stop, or when a port fails and it should.
func (s *Server) Done() <-chan struct{} { return s.running.Done() }

// Stop lets running jobs finish and closes everything, within the drain time
// plus five seconds. Webhooks are stored until the last job has ended, since
// GitHub would not send them again.
func (s *Server) Stop() error { return s.stop() }

func (s *Server) shutDown() error {
	s.mu.Lock()
	s.beginStop(errStopping)
	s.mu.Unlock()
	s.workers.Wait()
	s.mirrors.Close()
	s.endpoints.close()
	err := s.store.Close()
	if cause := context.Cause(s.running); !errors.Is(cause, errStopping) {
		err = errors.Join(cause, err)
	}
	return err
}
