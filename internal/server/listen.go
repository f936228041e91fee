package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"
)

const (
	// GitHub gives up after 10 seconds, and Enterprise Server after 30.
	headerTimeout = 10 * time.Second
	readTimeout   = 30 * time.Second
	writeTimeout  = 45 * time.Second
	// Longer than most load balancers keep a connection, so that they close it first.
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 64 << 10
	closeTimeout   = 3 * time.Second
)

// listen opens every port and the control socket, but serves none yet.
func (s *Server) listen(ctx context.Context) error {
	var network net.ListenConfig
	listener, err := network.Listen(ctx, "tcp", s.config.Listen)
	if err != nil {
		return fmt.Errorf("SPECBOT_LISTEN cannot be used: %w; set it to a free address of this machine", err)
	}
	s.url = localURL(listener.Addr().(*net.TCPAddr))
	s.endpoints.add(listener, s.routes(), s.opts.Log)

	if s.config.MetricsListen != "" {
		listener, err := network.Listen(ctx, "tcp", s.config.MetricsListen)
		if err != nil {
			return fmt.Errorf("SPECBOT_METRICS_LISTEN cannot be used: %w; set it to a free address of this machine", err)
		}
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", s.metrics.Handler())
		s.endpoints.add(listener, mux, s.opts.Log)
	}

	if s.config.RedisURL == "" {
		if listener, err := listenForControl(ctx, s.config); err != nil {
			s.opts.Log.Warn("the jobs and doctor commands can reach the store only while this server is stopped", "error", err)
		} else {
			s.endpoints.add(listener, controlRoutes(s.store), s.opts.Log)
		}
	}
	return nil
}

func localURL(address *net.TCPAddr) string {
	host := address.IP.String()
	if address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, strconv.Itoa(address.Port))
}

type endpoint struct {
	listener net.Listener
	server   *http.Server
}

type endpoints []endpoint

func (e *endpoints) add(listener net.Listener, handler http.Handler, log *slog.Logger) {
	*e = append(*e, endpoint{listener, &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelError),
	}})
}

func (e *endpoints) serve(fail func(error)) {
	for _, end := range *e {
		go func() {
			if err := end.server.Serve(end.listener); !errors.Is(err, http.ErrServerClosed) {
				fail(fmt.Errorf("serving on %s: %w", end.listener.Addr(), err))
			}
		}()
	}
}

// close stops serving, after a moment for requests under way to be answered.
func (e *endpoints) close() {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	var closing sync.WaitGroup
	for _, end := range *e {
		closing.Go(func() {
			if end.server.Shutdown(ctx) != nil {
				end.server.Close()
			}
			end.listener.Close() // in case it was never served
		})
	}
	closing.Wait()
}
