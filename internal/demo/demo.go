// Package demo runs the real server against the sandbox and plays the people
// around it, so that specbot can be tried with no account, key or service.
//
// It starts from the user's issue and checkout, or from a sample. script.go plays the people,
// transcript.go prints each event as it happens, and page.go writes the threads as HTML afterwards.
// docs/guide.md quotes the sample's run; go test ./internal/demo -update refreshes it.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

// fetchPatience is long, so that the demo shows the same on a large checkout or a slow machine.
const fetchPatience = 5 * time.Minute

// Options choose what the demo runs on. Each may be left empty.
type Options struct {
	IssueFile string // Markdown; its first line is the title
	RepoDir   string // a checkout, which is only read
	OutDir    string // new or empty; a temporary folder by default

	// Environ is searched for the model's settings and nothing else, so the demo
	// cannot reach a real GitHub, Redis or queue file.
	Environ []string
	Out     io.Writer
	Log     *slog.Logger
}

// Run plays the demo, and leaves a git repository and a page of the threads.
func Run(ctx context.Context, opts Options) error {
	s, err := newScript()
	if err != nil {
		return err
	}
	defer s.gh.Close()
	return s.run(ctx, opts)
}

func newScript() (*script, error) {
	s := &script{}
	gh, err := sandbox.New(sandbox.Options{Fail: s.fail})
	s.gh = gh
	return s, err
}

func (s *script) run(ctx context.Context, opts Options) error {
	request, err := loadIssue(opts.IssueFile)
	if err != nil {
		return err
	}
	if err := checkOutDir(opts.OutDir); err != nil {
		return err
	}
	s.sample = opts.IssueFile == "" && opts.RepoDir == ""
	s.repo, err = createRepo(s.gh, opts.RepoDir)
	if err != nil {
		return err
	}
	queueDir, err := os.MkdirTemp("", "specbot-queue-")
	if err != nil {
		return fmt.Errorf("making a folder for the demo's queue and mirror: %w", err)
	}
	defer os.RemoveAll(queueDir)
	cfg, err := config.Load(settings(s.gh, queueDir, opts.Environ))
	if err != nil {
		return err
	}
	s.bot, err = server.Start(ctx, cfg, server.Options{Log: opts.Log, FetchPatience: fetchPatience})
	if err != nil {
		return err
	}
	s.gh.SetWebhookURL(s.bot.URL() + "/webhook")
	s.transcript = newTranscript(opts.Out, s.gh.App().Login, request.body)
	s.transcript.begin(cfg.Model)
	s.gh.Observe(s.transcript.show)

	// The results are written even after a failure, to show what led to it.
	return errors.Join(s.play(ctx, request), s.bot.Stop(), s.writeResults(opts.OutDir))
}

// settings returns the server's environment: the sandbox's App, and the user's model if any.
func settings(gh *sandbox.Server, queueDir string, environ []string) []string {
	app := gh.App()
	model := slices.DeleteFunc(slices.Clone(environ), func(setting string) bool { return !strings.HasPrefix(setting, "SPECBOT_MODEL") })
	return append(model,
		"SPECBOT_LISTEN=127.0.0.1:0", "SPECBOT_DATA_DIR="+queueDir, "SPECBOT_GITHUB_API_URL="+gh.URL(),
		fmt.Sprint("SPECBOT_APP_ID=", app.ID), "SPECBOT_PRIVATE_KEY="+string(app.PrivateKey), "SPECBOT_WEBHOOK_SECRET="+app.WebhookSecret,
		"SPECBOT_WRITES_PER_MINUTE=0", "SPECBOT_WRITES_PER_HOUR=0")
}

func checkOutDir(dir string) error {
	if dir == "" {
		return nil
	}
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 || err != nil && !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("--out %s is not an empty folder; name a new one, so that nothing is written over", dir)
	}
	return nil
}

// writeResults exports the repository and writes the page, in dir or a temporary folder.
func (s *script) writeResults(dir string) (err error) {
	if dir == "" {
		dir, err = os.MkdirTemp("", "specbot-demo-")
	} else {
		err = os.MkdirAll(dir, 0o755)
	}
	if err != nil {
		return fmt.Errorf("making a folder for the demo's results: %w", err)
	}
	repo, page := filepath.Join(dir, "repo"), filepath.Join(dir, "threads.html")
	if err := s.repo.Export(repo, s.branch); err != nil {
		return fmt.Errorf("writing the repository: %w", err)
	}
	html, err := renderPage(s.repo, s.gh.App().Login, s.branch, s.dir)
	if err == nil {
		err = os.WriteFile(page, html, 0o644)
	}
	if err != nil {
		return fmt.Errorf("writing the page: %w", err)
	}
	s.transcript.end(page, repo, s.dir, s.sample && s.err == nil)
	return nil
}
