// Package doctor examines a server's settings against the things that they name, and says how to
// fix what is wrong. It contacts only the configured GitHub, store, model and public address.
//
// It fails on a bad key, a missing permission, event or installation, a wrong webhook address or secret, a
// refused ping, or a store or model that does not work. It warns of a suspended or disallowed installation, an
// address that does not answer from this machine, work missed in the last hour, Redis settings that can lose
// work, jobs that gave up, and whatever keeps git from reading a repository.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

// checkTimeout bounds each group of checks. A local model may have to be loaded first.
const checkTimeout = 2 * time.Minute

// Status is how a check ended.
type Status string

// Only Failed means that the bot cannot do its work.
const (
	OK      Status = "ok"
	Skipped Status = "skip"
	Warning Status = "warn"
	Failed  Status = "FAIL"
)

// Finding is one thing that a check found. Every warning and failure has a fix.
type Finding struct {
	Status Status
	Check  check
	Text   string
	Fix    string
}

type check string

const (
	keyCheck           check = "key"
	permissionsCheck   check = "permissions"
	installationsCheck check = "installations"
	webhookCheck       check = "webhook"
	addressCheck       check = "public address"
	deliveriesCheck    check = "deliveries"
	readerCheck        check = "reader"
	storeCheck         check = "store"
	modelCheck         check = "model"
)

func (c check) ok(text string) []Finding        { return []Finding{{OK, c, text, ""}} }
func (c check) skip(text string) []Finding      { return []Finding{{Skipped, c, text, ""}} }
func (c check) warn(text, fix string) []Finding { return []Finding{{Warning, c, text, fix}} }
func (c check) fail(text, fix string) []Finding { return []Finding{{Failed, c, text, fix}} }

// Examine runs every check. Its error is a setting that would stop the server from starting, or ctx's.
func Examine(ctx context.Context, cfg config.Config) ([]Finding, error) {
	client, err := server.NewModel(cfg)
	if err != nil {
		return nil, err
	}
	var (
		findings []Finding
		app      *github.App
	)
	for _, examine := range []func(context.Context) []Finding{
		func(ctx context.Context) (found []Finding) {
			app, found = examineApp(ctx, cfg)
			return found
		},
		func(ctx context.Context) []Finding { return examineReader(ctx, cfg, app) },
		func(ctx context.Context) []Finding { return examineStore(ctx, cfg) },
		func(ctx context.Context) []Finding { return examineModel(ctx, client) },
	} {
		timed, cancel := context.WithTimeout(ctx, checkTimeout)
		findings = append(findings, examine(timed)...)
		cancel()
	}
	return findings, ctx.Err()
}

// Print writes a line for each finding, and another for its fix.
func Print(w io.Writer, findings []Finding) error {
	const line = "%-4s  %-14s  %s\n"
	text := ""
	for _, f := range findings {
		text += fmt.Sprintf(line, f.Status, f.Check, f.Text)
		if f.Fix != "" {
			text += fmt.Sprintf(line, "", "", "Fix: "+f.Fix)
		}
	}
	_, err := io.WriteString(w, text)
	return err
}

func examineModel(ctx context.Context, client model.Client) []Finding {
	if client == nil {
		return modelCheck.ok("None is set, so the built-in drafter writes")
	}
	// An answer that is cut off proves the address, the key and the name as well as a whole one.
	_, err := client.Complete(ctx, model.Prompt{
		System: "This is a connection test.", Messages: []model.Message{{Role: model.User, Text: "Reply with the word ok."}}, MaxTokens: 16,
	})
	if refusal, ok := errors.AsType[*model.Error](err); ok {
		return modelCheck.fail(refusal.Cause, refusal.Fix)
	}
	if err != nil {
		return modelCheck.fail(err.Error(), "Check SPECBOT_MODEL_URL and that the model's server is up; if it is only busy, try again")
	}
	return modelCheck.ok(client.Name() + " answers")
}
