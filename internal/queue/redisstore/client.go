package redisstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// dialTries leaves retrying to each command. go-redis's own five multiply with those,
// and would report a bad certificate so late that Open took it for an outage.
const dialTries = 1

// newClient returns a client that connects on first use. Its errors never quote
// the address, which may hold a password.
func newClient(address string) (redis.UniversalClient, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, errors.New("it is not a URL; percent-encode any special characters in the password")
	}
	scheme, topology, _ := strings.Cut(u.Scheme, "+")
	u.Scheme = scheme
	query := u.Query()
	switch {
	case scheme != "redis" && scheme != "rediss" && scheme != "unix":
		return nil, errors.New("it must begin with redis://, rediss:// or unix://")
	case topology == "sentinel" || topology == "" && query.Has("master_name"):
		return newSentinelClient(u)
	case topology == "cluster" || topology == "" && query.Has("addr"):
		return newClusterClient(u)
	case topology != "":
		return nil, errors.New("only +sentinel or +cluster may follow redis or rediss")
	}
	opts, err := redis.ParseURL(u.String())
	if err != nil {
		return nil, err
	}
	opts.ContextTimeoutEnabled, opts.DialerRetries = true, cmp.Or(opts.DialerRetries, dialTries)
	opts.MaintNotificationsConfig = noNotifications()
	return redis.NewClient(opts), nil
}

func newSentinelClient(u *url.URL) (redis.UniversalClient, error) {
	opts, err := redis.ParseFailoverURL(u.String())
	if err != nil {
		return nil, err
	}
	if opts.MasterName == "" {
		return nil, errors.New("a Sentinel address needs ?master_name=NAME")
	}
	if opts.TLSConfig != nil {
		opts.TLSConfig.ServerName = "" // check each server against its own name, not the first one's
	}
	opts.ContextTimeoutEnabled, opts.DialerRetries = true, cmp.Or(opts.DialerRetries, dialTries)
	return redis.NewFailoverClient(opts), nil
}

func newClusterClient(u *url.URL) (redis.UniversalClient, error) {
	opts, err := redis.ParseClusterURL(u.String())
	if err != nil {
		return nil, err
	}
	opts.ContextTimeoutEnabled, opts.DialerRetries = true, cmp.Or(opts.DialerRetries, dialTries)
	opts.MaintNotificationsConfig = noNotifications()
	return redis.NewClusterClient(opts), nil
}

// noNotifications turns off a handshake that only Redis Enterprise answers.
func noNotifications() *maintnotifications.Config {
	return &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
}

// LogTo sends go-redis's own messages, for the whole process, to log.
func LogTo(log *slog.Logger) { redis.SetLogger(clientLog{log}) }

type clientLog struct{ log *slog.Logger }

func (l clientLog) Printf(ctx context.Context, format string, args ...any) {
	l.log.DebugContext(ctx, "redis client", "detail", fmt.Sprintf(format, args...))
}

// Risks names the settings of the Redis server that can lose acknowledged work.
// What the server will not disclose, as hosted ones often do not, is skipped.
func (s *Store) Risks(ctx context.Context) []string {
	var risks []string
	for _, safe := range [][2]string{{"appendonly", "yes"}, {"appendfsync", "always"}, {"maxmemory-policy", "noeviction"}} {
		name, want := safe[0], safe[1]
		if got, known := s.client.ConfigGet(ctx, name).Val()[name]; known && got != want {
			risks = append(risks, fmt.Sprintf("Redis has %s %s, so it can lose acknowledged work; set it to %s", name, got, want))
		}
	}
	return risks
}
