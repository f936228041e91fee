package main

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const startTimeout = 30 * time.Second

// rig is what both servers are given: an App's key, and a stand-in for GitHub.
type rig struct {
	options
	key    string
	github *httptest.Server
}

func newRig(opts options) (*rig, error) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return nil, err
	}
	// By default GitHub never answers. Workers then wait, and the trial measures intake alone.
	github := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err == nil && !opts.failingGitHub {
			<-r.Context().Done()
		}
		w.WriteHeader(http.StatusBadGateway)
	}))
	encoded := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})
	return &rig{options: opts, key: string(encoded), github: github}, nil
}

// disk is where stores go: beside the binary, since the temporary folder may be in memory.
func (r *rig) disk() string { return filepath.Dir(r.specbot) }

func (r *rig) close() { r.github.Close() }

// process is a server that was started for one trial.
type process struct {
	cmd          *exec.Cmd
	address, dir string
	store        *process // its Redis, if it has one
}

func startSpecbot(ctx context.Context, r *rig) (*process, error) { return startSpecbotOn(ctx, r, "") }

// startSpecbotOn uses the embedded store if redisURL is empty.
func startSpecbotOn(ctx context.Context, r *rig, redisURL string) (*process, error) {
	return start(ctx, r.disk(), func(port string) (command, env []string) {
		return []string{r.specbot, "serve"}, []string{
			"SPECBOT_LISTEN=127.0.0.1:" + port, "SPECBOT_DATA_DIR=.", "SPECBOT_REDIS_URL=" + redisURL, "SPECBOT_GITHUB_API_URL=" + r.github.URL,
			"SPECBOT_APP_ID=1", "SPECBOT_WEBHOOK_SECRET=" + secret, "SPECBOT_PRIVATE_KEY=" + r.key, "SPECBOT_BACKLOG_LIMIT=10000000",
		}
	})
}

func startSpecbotWithRedis(ctx context.Context, r *rig) (*process, error) {
	redis, err := start(ctx, r.disk(), func(port string) (command, env []string) {
		return []string{"redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--appendonly", "yes", "--appendfsync", "always"}, []string{}
	})
	if err != nil {
		return nil, err
	}
	p, err := startSpecbotOn(ctx, r, "redis://"+redis.address)
	if err != nil {
		redis.stop()
		return nil, err
	}
	p.store = redis
	return p, nil
}

func startProbot(ctx context.Context, r *rig) (*process, error) {
	return start(ctx, r.probot, func(port string) (command, env []string) {
		return []string{"node", filepath.Join(r.probot, "node_modules/probot/bin/probot.js"), "run", filepath.Join(r.probot, "app.mjs")}, []string{
			"HOST=127.0.0.1", "PORT=" + port, "WEBHOOK_PATH=/webhook", "NODE_ENV=production", "LOG_LEVEL=warn",
			"GHE_PROTOCOL=http", "GHE_HOST=" + r.github.Listener.Addr().String(),
			"APP_ID=1", "WEBHOOK_SECRET=" + secret, "PRIVATE_KEY=" + r.key,
		}
	})
}

// start runs a server in a new folder under parent, with no environment but the one described.
func start(ctx context.Context, parent string, describe func(port string) (command, env []string)) (*process, error) {
	free, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	free.Close()
	address := free.Addr().String()
	command, env := describe(strings.TrimPrefix(address, "127.0.0.1:"))
	p := &process{address: address, cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
	if p.dir, err = os.MkdirTemp(parent, "run"); err != nil {
		return nil, err
	}
	log, err := os.Create(filepath.Join(p.dir, "log"))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = p.dir, env, log, log
	if err := p.cmd.Start(); err != nil {
		return nil, errors.Join(err, os.RemoveAll(p.dir))
	}
	for began := time.Now(); time.Since(began) < startTimeout && ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if conn, err := new(net.Dialer).DialContext(ctx, "tcp", p.address); err == nil {
			conn.Close()
			return p, nil
		}
	}
	output, _ := os.ReadFile(log.Name()) // it only adds detail
	p.stop()
	return nil, fmt.Errorf("the server did not start listening:\n%s", output)
}

func (p *process) stop() {
	_ = p.cmd.Process.Kill() // it may have ended by itself
	_ = p.cmd.Wait()
	os.RemoveAll(p.dir)
	if p.store != nil {
		p.store.stop()
	}
}

// peakMiB is the most resident memory that the process has had, mapped files included.
func (p *process) peakMiB() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	kiB, err := numberAfter(string(status), "\nVmHWM:")
	return kiB / 1024, err
}

// cpuTime is the processor time used so far, which a busy machine changes less than the rate.
func (p *process) cpuTime() (time.Duration, error) {
	const userField, tick = 13, 10 * time.Millisecond
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	var user, system time.Duration
	_, err = fmt.Sscan(strings.Join(strings.Fields(string(stat))[userField:], " "), &user, &system)
	return (user + system) * tick, err
}

// confirmStored fails unless specbot holds a job for each command that it acknowledged.
func (p *process) confirmStored(ctx context.Context, sent int64) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+p.address+"/metrics", http.NoBody)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	metrics, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	stored, err := numberAfter(string(metrics), "\nspecbot_backlog_jobs ")
	if err == nil && int64(stored) != sent {
		err = fmt.Errorf("%d commands were acknowledged, but %.0f are stored", sent, stored)
	}
	return err
}

func numberAfter(text, label string) (n float64, err error) {
	_, rest, _ := strings.Cut(text, label)
	if _, err := fmt.Sscan(rest, &n); err != nil {
		return 0, fmt.Errorf("reading %s: %w", strings.TrimSpace(label), err)
	}
	return n, nil
}
