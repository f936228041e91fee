package setup

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/specbot-dev/specbot/internal/server/config"
)

// format is raised when an older release could misread the file. Each has a fixture in testdata.
const format = 1

type savedApp struct {
	Format        int    `json:"format"`
	APIURL        string `json:"github_api_url"`
	AppID         int64  `json:"app_id"`
	WebhookSecret string `json:"webhook_secret"`
	PrivateKey    string `json:"private_key"`
}

func (a savedApp) credentials() config.Credentials {
	return config.Credentials{AppID: a.AppID, WebhookSecret: config.Secret(a.WebhookSecret), PrivateKey: config.Secret(a.PrivateKey)}
}

// savedPath is where the credentials are saved. The file has a folder of its own, since the data
// folder may be a volume that others can enter.
func savedPath(cfg config.Config) string {
	return filepath.Join(cfg.DataDir, "app", "credentials.json")
}

// Credentials returns those in the settings, or else those that setup saved. It reports false if there are neither.
func Credentials(cfg config.Config) (config.Credentials, bool, error) {
	if credentials, ok := cfg.Credentials(); ok || cfg.DataDir == "" {
		return credentials, ok, nil
	}
	path := savedPath(cfg)
	app, err := load(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return config.Credentials{}, false, nil
	case err != nil:
		return config.Credentials{}, false, fmt.Errorf("the credentials saved in %s cannot be used: %w", path, err)
	case !strings.EqualFold(strings.TrimRight(app.APIURL, "/"), strings.TrimRight(cfg.GitHubAPIURL, "/")):
		return config.Credentials{}, false, fmt.Errorf("the App saved in %s is registered at %s; set SPECBOT_GITHUB_API_URL to that, or correct the file if the server has moved", path, app.APIURL)
	}
	return app.credentials(), true, nil
}

func load(path string) (app savedApp, err error) {
	const restore = "restore the file, or set SPECBOT_APP_ID, SPECBOT_WEBHOOK_SECRET and SPECBOT_PRIVATE_KEY_FILE, or move it away to register a new App"
	content, err := os.ReadFile(path)
	if err != nil {
		return app, fmt.Errorf("%w; check SPECBOT_DATA_DIR, and run specbot as the user that ran setup", err)
	}
	// The decoder's own error is left out, since it may quote a secret.
	err = json.Unmarshal(bytes.TrimPrefix(content, []byte("\ufeff")), &app)
	switch {
	case app.Format > format:
		return app, fmt.Errorf("the file has format %d, and this release reads up to %d; upgrade specbot", app.Format, format)
	case err != nil || app.Format < 1 || app.AppID <= 0 || app.WebhookSecret == "":
		return app, errors.New("the file is damaged or incomplete; " + restore)
	}
	if _, err := app.credentials().Key(); err != nil {
		return app, fmt.Errorf("%w; %s", err, restore)
	}
	return app, nil
}

// save writes the file atomically, and only its owner can ever read it.
func save(path string, app savedApp) error {
	content, err := json.MarshalIndent(app, "", "  ")
	if err != nil {
		return err
	}
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, "credentials-*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(append(content, '\n'))
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	syncFolder(dir)
	syncFolder(filepath.Dir(dir))
	return nil
}

// syncFolder makes a new name survive a power cut, on the systems that allow it.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}
