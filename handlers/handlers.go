// Package handlers is the bot's HTTP side. It verifies a webhook, reduces it
// to a small job and stores that before it answers.
//
// A payload may be JSON or a form. A body of 1 MB or more is answered "busy" if four others keep it waiting for
// 5 s.
package handlers

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/setup"
)

const readyTimeout = 2 * time.Second

// Store is where acknowledged work is kept.
type Store interface {
	Put(ctx context.Context, item queue.Item) error
	Ping(ctx context.Context) error
}

// Options are what the routes need. Only AllowedOwners, OnLostAccess, Metrics and Setup may be left out.
type Options struct {
	Store Store
	// Credentials returns nil until the App is set up.
	Credentials func() *config.Credentials
	// IsCommand reports whether a lower-case name, without its slash, is a command.
	IsCommand     func(name string) bool
	AllowedOwners config.Owners
	Log           *slog.Logger
	// Observe is told of each delivery. Both names come from short, fixed lists.
	Observe func(event, outcome string, took time.Duration)
	// OnLostAccess, if set, is called before the delivery is answered, so it must be quick.
	OnLostAccess func(LostAccess)
	// Metrics, if set, is served at /metrics.
	Metrics http.Handler
	// Setup, if set, is served at /setup until there are credentials.
	Setup *setup.Flow
}

// New returns the bot's routes.
func New(opts Options) http.Handler {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.HandleMethodNotAllowed = true
	router.POST("/webhook", newWebhook(opts).serve)

	probe := []string{http.MethodGet, http.MethodHead}
	router.Match(probe, "/healthz", func(c *gin.Context) { c.String(http.StatusOK, "ok\n") })
	router.Match(probe, "/readyz", ready(opts.Store, opts.Log))
	if opts.Metrics != nil {
		router.GET("/metrics", gin.WrapH(opts.Metrics))
	}
	if opts.Setup != nil {
		addSetup(router, opts)
	}
	return router
}

// ready answers the readiness probe. It does not wait for credentials, since setup
// must be reachable through a load balancer.
func ready(store Store, log *slog.Logger) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx, cancel := context.WithTimeout(c.Request.Context(), readyTimeout)
		defer cancel()
		if err := store.Ping(ctx); err != nil {
			log.Warn("not ready", "error", err)
			c.String(http.StatusServiceUnavailable, "not ready; the log says why\n")
			return
		}
		c.String(http.StatusOK, "ok\n")
	}
}
