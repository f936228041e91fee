package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/queue/boltstore"
	"github.com/specbot-dev/specbot/internal/server/config"
)

var (
	// ErrNoQueue means that no server has yet run on the data folder.
	ErrNoQueue = errors.New("there is no queue")
	// ErrNoSocket means that a server holds the embedded store, and cannot be asked about it.
	ErrNoSocket = errors.New("a running server holds the store, and does not answer on its socket")
)

// FailedJobs is the part of a store that the jobs and doctor commands use.
type FailedJobs interface {
	Failed(ctx context.Context) ([]queue.Failure, error)
	Retry(ctx context.Context, id string) error
	Ping(ctx context.Context) error
	Close() error
}

// OpenFailedJobs opens the store whether or not a server is running. Only one
// process can open the embedded store, so a server that holds it answers for it
// on a socket beside the file.
func OpenFailedJobs(ctx context.Context, cfg config.Config) (FailedJobs, error) {
	if cfg.RedisURL != "" {
		return OpenStore(ctx, cfg)
	}
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", controlPath(cfg))
	}
	if conn, err := dial(ctx, "", ""); err == nil {
		return controlClient{&http.Client{Transport: &http.Transport{DialContext: dial}, Timeout: writeTimeout}}, conn.Close()
	}
	if _, err := os.Stat(queuePath(cfg)); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w in %s; set SPECBOT_DATA_DIR or SPECBOT_REDIS_URL as the server has it", ErrNoQueue, cfg.DataDir)
	}
	store, err := OpenStore(ctx, cfg)
	if errors.Is(err, boltstore.ErrInUse) {
		return nil, fmt.Errorf("%w; stop it and try again, or see in its log why %s is missing", ErrNoSocket, controlPath(cfg))
	}
	return store, err
}

// controlPath is where the socket is. It has a folder of its own, so that other users can never reach it.
func controlPath(cfg config.Config) string { return filepath.Join(cfg.DataDir, "run", "sock") }

// listenForControl opens the socket. The caller holds the store, so an old socket is a dead server's and is removed.
func listenForControl(ctx context.Context, cfg config.Config) (net.Listener, error) {
	path := controlPath(cfg)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return new(net.ListenConfig).Listen(ctx, "unix", path)
}

func controlRoutes(store FailedJobs) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /failed", func(w http.ResponseWriter, r *http.Request) {
		failures, err := store.Failed(r.Context())
		if err == nil {
			err = json.NewEncoder(w).Encode(failures)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
	mux.HandleFunc("POST /retry", func(w http.ResponseWriter, r *http.Request) {
		if err := store.Retry(r.Context(), r.URL.Query().Get("id")); err != nil {
			http.Error(w, err.Error(), http.StatusConflict)
		}
	})
	mux.HandleFunc("GET /ping", func(w http.ResponseWriter, r *http.Request) {
		if err := store.Ping(r.Context()); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	})
	return mux
}

type controlClient struct{ http *http.Client }

func (c controlClient) Failed(ctx context.Context) (failures []queue.Failure, err error) {
	reply, err := c.send(ctx, http.MethodGet, "/failed")
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(reply, &failures)
	return failures, err
}

func (c controlClient) Retry(ctx context.Context, id string) error {
	_, err := c.send(ctx, http.MethodPost, "/retry?id="+url.QueryEscape(id))
	return err
}

func (c controlClient) Ping(ctx context.Context) error {
	_, err := c.send(ctx, http.MethodGet, "/ping")
	return err
}

func (c controlClient) Close() error {
	c.http.CloseIdleConnections()
	return nil
}

func (c controlClient) send(ctx context.Context, method, path string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://localhost"+path, http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, fmt.Errorf("asking the running server: %w", err)
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = errors.New(strings.TrimSpace(string(reply)))
	}
	return reply, err
}
