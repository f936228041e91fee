package doctor

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/specbot-dev/specbot/internal/queue/redisstore"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

func examineStore(ctx context.Context, cfg config.Config) []Finding {
	name, fix := "The embedded store in "+cfg.DataDir, "Run this as the server's user, and set SPECBOT_DATA_DIR to a folder with free space that it can write to"
	if cfg.RedisURL != "" {
		name, fix = "Redis", "Check SPECBOT_REDIS_URL, and that Redis is up and has room to write"
	}
	store, err := server.OpenFailedJobs(ctx, cfg)
	if errors.Is(err, server.ErrNoQueue) {
		// Making it now could leave it to the wrong user.
		err = tryWriting(cfg.DataDir)
		if err == nil {
			return storeCheck.ok(name + " will be made at the first start")
		}
	}
	if errors.Is(err, server.ErrNoSocket) {
		return storeCheck.warn(name+" cannot be examined: "+server.ErrNoSocket.Error(), "See why in the server's log, or stop the server and try again")
	}
	if err != nil {
		return storeCheck.fail(err.Error(), fix)
	}
	defer store.Close()
	if err := store.Ping(ctx); err != nil {
		return storeCheck.fail(name+" cannot be written to: "+err.Error(), fix)
	}
	findings := storeCheck.ok(name + " can be written to")
	if redis, ok := store.(*redisstore.Store); ok {
		for _, risk := range redis.Risks(ctx) {
			findings = append(findings, storeCheck.warn(risk, "Change it in redis.conf, or in your provider's settings")...)
		}
	}
	failures, err := store.Failed(ctx)
	switch {
	case err != nil:
		return storeCheck.fail(name+" cannot be read: "+err.Error(), fix)
	case len(failures) > 0:
		findings = append(findings, storeCheck.warn(fmt.Sprint("Jobs that gave up: ", len(failures)), "See why with specbot jobs list, then run specbot jobs retry")...)
	}
	return findings
}

// tryWriting writes in dir or, if that is yet to be made, in the nearest folder above it.
func tryWriting(dir string) error {
	file, err := os.CreateTemp(dir, ".specbot-doctor-")
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		return tryWriting(parent)
	}
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}
