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

// fakeGitHub is the API that both servers are pointed at, and the key of their App.
type fakeGitHub struct {
	*httptest.Server
	key string
}

// startGitHub starts an API that never answers. Workers then wait, and a trial measures intake alone.
func startGitHub() (fakeGitHub, error) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return fakeGitHub{}, err
	}
	api := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err == nil {
			<-r.Context().Done()
		}
	}))
	encoded := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})
	return fakeGitHub{api, string(encoded)}, nil
}

// server says how to run specbot or Probot.
type server struct {
	command      []string
	env          []string // its whole environment, but for the port
	listenPrefix string   // with the port after it, the variable that says where to listen
	parentDir    string   // where its working folder is made
}

func (g fakeGitHub) specbot(binary string) server {
	return server{
		command: []string{binary, "serve"},
		env: []string{
			"SPECBOT_DATA_DIR=.", "SPECBOT_GITHUB_API_URL=" + g.URL, "SPECBOT_BACKLOG_LIMIT=10000000",
			"SPECBOT_APP_ID=1", "SPECBOT_WEBHOOK_SECRET=" + secret, "SPECBOT_PRIVATE_KEY=" + g.key,
		},
		listenPrefix: "SPECBOT_LISTEN=127.0.0.1:",
		parentDir:    filepath.Dir(binary), // the temporary folder may be in memory, where a sync is free
	}
}

func (g fakeGitHub) probot(dir string) server {
	return server{
		command: []string{"node", filepath.Join(dir, "node_modules/probot/bin/probot.js"), "run", filepath.Join(dir, "app.mjs")},
		env: []string{
			"HOST=127.0.0.1", "WEBHOOK_PATH=/webhook", "NODE_ENV=production", "LOG_LEVEL=warn",
			"GHE_PROTOCOL=http", "GHE_HOST=" + g.Listener.Addr().String(),
			"APP_ID=1", "WEBHOOK_SECRET=" + secret, "PRIVATE_KEY=" + g.key,
		},
		listenPrefix: "PORT=",
		parentDir:    dir,
	}
}

// process is a running server.
type process struct {
	cmd     *exec.Cmd
	address string
}

// start runs the server in a new folder, and waits until it listens.
func (s server) start(ctx context.Context) (*process, error) {
	free, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	free.Close()
	address := free.Addr().String()
	dir, err := os.MkdirTemp(s.parentDir, "run")
	if err != nil {
		return nil, err
	}
	log, err := os.Create(filepath.Join(dir, "log"))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	p := &process{address: address, cmd: exec.CommandContext(ctx, s.command[0], s.command[1:]...)}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = dir, log, log
	p.cmd.Env = append([]string{s.listenPrefix + strings.TrimPrefix(address, "127.0.0.1:")}, s.env...)
	if err := p.cmd.Start(); err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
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
	os.RemoveAll(p.cmd.Dir)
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
	if !strings.Contains(string(metrics), fmt.Sprintf("\nspecbot_backlog_jobs %g\n", float64(sent))) {
		return fmt.Errorf("%d commands were acknowledged, but specbot_backlog_jobs differs:\n%s", sent, metrics)
	}
	return nil
}
