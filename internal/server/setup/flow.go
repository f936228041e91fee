// Package setup registers the App through GitHub's manifest flow, and keeps the credentials that come of it.
package setup

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/registration"
)

const conversionTimeout = 30 * time.Second

// The errors that callers tell apart.
var (
	ErrDone       = errors.New("the App is already set up")
	ErrWrongState = errors.New("this registration was not begun with the server's current setup link")
	ErrReplicas   = errors.New("setup is off while SPECBOT_REDIS_URL is set, since each replica would register an App of its own; " +
		"set SPECBOT_APP_ID, SPECBOT_WEBHOOK_SECRET and SPECBOT_PRIVATE_KEY_FILE, or run setup once without SPECBOT_REDIS_URL")
)

// Flow is one run of setup. Whoever holds its link may choose the App that the server works for.
type Flow struct {
	config config.Config
	start  func(config.Credentials) error
	token  string

	mu   sync.Mutex
	done bool
	// converted holds GitHub's answers by code, because it gives each only once.
	converted map[string]github.Credentials
}

// New returns a flow that calls start once the credentials are saved.
func New(cfg config.Config, start func(config.Credentials) error) *Flow {
	return &Flow{config: cfg, start: start, token: rand.Text(), converted: map[string]github.Credentials{}}
}

// Available returns ErrReplicas where setup cannot be used.
func (f *Flow) Available() error {
	if f.config.RedisURL != "" {
		return ErrReplicas
	}
	return nil
}

// Link is the page to open. It is on localURL if the settings have no public address.
func (f *Flow) Link(localURL string) (string, error) {
	if err := f.Available(); err != nil {
		return "", err
	}
	return cmp.Or(f.PublicURL(), localURL) + "/setup?token=" + f.token, nil
}

// PublicURL is the address in the settings, if any.
func (f *Flow) PublicURL() string { return f.config.PublicURL }

// ValidToken reports whether token is the link's.
func (f *Flow) ValidToken(token string) bool { return hmac.Equal([]byte(token), []byte(f.token)) }

// state returns the value that GitHub hands back in its redirect. It is derived from the token,
// so it proves the link without revealing it.
func (f *Flow) state() string {
	mac := hmac.New(sha256.New, []byte(f.token))
	mac.Write([]byte("state"))
	return hex.EncodeToString(mac.Sum(nil))
}

// UnsavedError is an App that GitHub has registered, and whose credentials could not be written.
// Finish can be called again with the same code.
type UnsavedError struct {
	cause error
	app   savedApp
}

func (e *UnsavedError) Error() string { return "saving the App's credentials: " + e.cause.Error() }

// Settings are the credentials as lines of an environment file.
func (e *UnsavedError) Settings() string {
	return fmt.Sprintf("SPECBOT_APP_ID=%d\nSPECBOT_WEBHOOK_SECRET=%s\nSPECBOT_PRIVATE_KEY=%s\n",
		e.app.AppID, e.app.WebhookSecret, base64.StdEncoding.EncodeToString([]byte(e.app.PrivateKey)))
}

// Finish exchanges the code in GitHub's redirect for the App's credentials, saves them and starts the bot.
// It returns the page on which the App is installed.
func (f *Flow) Finish(ctx context.Context, state, code string) (installURL string, err error) {
	if !hmac.Equal([]byte(state), []byte(f.state())) {
		return "", ErrWrongState
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.done {
		return "", ErrDone
	}
	issued, err := f.convert(ctx, code)
	if err != nil {
		return "", err
	}
	app := savedApp{format, f.config.GitHubAPIURL, issued.AppID, issued.WebhookSecret, issued.PrivateKey}
	if err := save(savedPath(f.config), app); err != nil {
		return "", &UnsavedError{err, app}
	}
	if err := f.start(app.credentials()); err != nil {
		return "", fmt.Errorf("the credentials are saved in %s, but the bot could not start: %w", savedPath(f.config), err)
	}
	f.done, f.converted = true, nil
	return registration.InstallURL(issued.URL), nil
}

func (f *Flow) convert(ctx context.Context, code string) (github.Credentials, error) {
	if issued, ok := f.converted[code]; ok {
		return issued, nil
	}
	// A browser that hangs up must not cost the only copy of the key.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), conversionTimeout)
	defer cancel()
	issued, err := github.ConvertManifest(ctx, f.config.GitHubAPIURL, code)
	switch {
	case github.Transient(err):
		return issued, fmt.Errorf("%w; reload this page to try again", err)
	case err != nil:
		return issued, fmt.Errorf("%w; GitHub's code works once and for an hour, so delete the unfinished App on GitHub and open the setup link again", err)
	}
	f.converted[code] = issued
	return issued, nil
}
