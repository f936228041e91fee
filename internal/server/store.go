package server

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/queue/boltstore"
	"github.com/specbot-dev/specbot/internal/queue/redisstore"
	"github.com/specbot-dev/specbot/internal/server/config"
)

// OpenStore opens Redis if the settings name one, and otherwise the embedded store.
func OpenStore(ctx context.Context, cfg config.Config) (queue.Store, error) {
	limits := queueLimits(cfg)
	if cfg.RedisURL != "" {
		store, err := redisstore.Open(ctx, cfg.RedisURL.Reveal(), cfg.Lease, limits)
		if err != nil {
			return nil, fmt.Errorf("SPECBOT_REDIS_URL cannot be used: %w", err)
		}
		return store, nil
	}
	store, err := boltstore.Open(queuePath(cfg), limits)
	switch {
	case errors.Is(err, boltstore.ErrInUse):
		return nil, fmt.Errorf("%w; stop that one, give this one its own SPECBOT_DATA_DIR, or set SPECBOT_REDIS_URL to run replicas", err)
	case err != nil:
		return nil, fmt.Errorf("SPECBOT_DATA_DIR cannot be used: %w", err)
	}
	return store, nil
}

func queueLimits(cfg config.Config) queue.Limits {
	return queue.Limits{Backlog: cfg.BacklogLimit, WritesPerMinute: cfg.WritesPerMinute, WritesPerHour: cfg.WritesPerHour, Grace: cfg.Lease}
}

func queuePath(cfg config.Config) string { return filepath.Join(cfg.DataDir, "queue.db") }

func (s *Server) logStoreProblems(ctx context.Context) {
	redis, ok := s.store.(*redisstore.Store)
	if !ok {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if err := redis.Ping(ctx); err != nil {
		s.opts.Log.Error("webhooks are refused until Redis answers; check SPECBOT_REDIS_URL", "error", err)
		return
	}
	for _, risk := range redis.Risks(ctx) {
		s.opts.Log.Warn(risk)
	}
}
