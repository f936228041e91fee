// Package config reads the server's settings from the environment.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/caarlos0/env/v11"
	"github.com/dustin/go-humanize"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Config is every setting. A field's want tag ends the sentence "set it to …".
type Config struct {
	Listen        string `env:"SPECBOT_LISTEN" envDefault:"127.0.0.1:3000" want:"a host and port, such as 127.0.0.1:3000 or :3000"`
	MetricsListen string `env:"SPECBOT_METRICS_LISTEN" want:"a host and port of its own, such as :9090"`
	PublicURL     string `env:"SPECBOT_PUBLIC_URL" want:"the address at which GitHub reaches the bot, such as https://specbot.example.com"`
	GitHubAPIURL  string `env:"SPECBOT_GITHUB_API_URL" envDefault:"https://api.github.com" want:"an address such as https://github.example.com/api/v3"`

	AppID         int64  `env:"SPECBOT_APP_ID" want:"the number shown as App ID on the App's settings page"`
	WebhookSecret Secret `env:"SPECBOT_WEBHOOK_SECRET" want:"the webhook secret from the App's settings page"`
	// Once loaded, PrivateKey also stands for the content of PrivateKeyFile.
	PrivateKey     Secret `env:"SPECBOT_PRIVATE_KEY" want:"the whole .pem file from the App's settings page, as it is or in base64"`
	PrivateKeyFile string `env:"SPECBOT_PRIVATE_KEY_FILE" want:"the path of the .pem file from the App's settings page"`
	AllowedOwners  Owners `env:"SPECBOT_ALLOWED_OWNERS" want:"user or organisation names with commas between, such as acme,acme-labs"`

	DataDir      string        `env:"SPECBOT_DATA_DIR" want:"a folder that the bot can write to"`
	RedisURL     Secret        `env:"SPECBOT_REDIS_URL" want:"an address such as redis://localhost:6379/0"`
	Lease        time.Duration `env:"SPECBOT_LEASE" envDefault:"30s" want:"a duration of at least 100ms, such as 30s"`
	Workers      int           `env:"SPECBOT_WORKERS" envDefault:"64" want:"a whole number from 1 to 10000"`
	BacklogLimit int           `env:"SPECBOT_BACKLOG_LIMIT" envDefault:"100000" want:"a whole number of jobs, at least 1"`
	Drain        time.Duration `env:"SPECBOT_DRAIN" envDefault:"20s" want:"a duration such as 20s"`

	// CacheDir is empty only with Redis and no data folder. There are no mirrors then, nor with a CacheSize of 0.
	CacheDir  string `env:"SPECBOT_CACHE_DIR" want:"a folder that the bot can write to"`
	CacheSize int64  `env:"SPECBOT_CACHE_SIZE" envDefault:"10GiB" want:"a size such as 10GiB or 500MB, or 0 to keep no mirrors"`

	WritesPerMinute int `env:"SPECBOT_WRITES_PER_MINUTE" envDefault:"75" want:"a whole number, or 0 for no limit"`
	WritesPerHour   int `env:"SPECBOT_WRITES_PER_HOUR" envDefault:"480" want:"a whole number, or 0 for no limit"`

	// The model package validates the next four, when the server starts.
	ModelProvider    string `env:"SPECBOT_MODEL_PROVIDER" want:"anthropic or openai"`
	Model            string `env:"SPECBOT_MODEL"`
	ModelURL         Secret `env:"SPECBOT_MODEL_URL"`
	ModelAPIKey      Secret `env:"SPECBOT_MODEL_API_KEY"`
	TokensPerCommand int    `env:"SPECBOT_MODEL_TOKENS_PER_COMMAND" envDefault:"400000" want:"a whole number, or 0 for no limit"`
	TokensPerDay     int    `env:"SPECBOT_MODEL_TOKENS_PER_DAY" envDefault:"5000000" want:"a whole number, or 0 for no limit"`

	LogLevel slog.Level `env:"SPECBOT_LOG_LEVEL" envDefault:"info" want:"debug, info, warn or error"`
}

// Load reads settings given as os.Environ gives them. An empty variable counts
// as unset. The error has one line for each bad setting, and holds no secret.
func Load(environ []string) (Config, error) {
	vars := env.ToMap(environ)
	for name, value := range vars {
		// Secret stores and editors add a line end. A space in the webhook's
		// secret may be meant.
		vars[name] = strings.TrimSpace(value)
		if name == "SPECBOT_WEBHOOK_SECRET" && vars[name] != "" {
			vars[name] = strings.TrimRight(value, "\r\n")
		}
	}
	var c Config
	var found problems
	vars["SPECBOT_CACHE_SIZE"] = inBytes(cmp.Or(vars["SPECBOT_CACHE_SIZE"], setting("CacheSize").Default))
	if err := env.ParseWithOptions(&c, env.Options{Environment: vars}); err != nil {
		found.addUnreadable(err)
	}
	c.AllowedOwners = ownerNames(c.AllowedOwners)
	if public, ok := ParsePublicURL(c.PublicURL); ok {
		c.PublicURL = public.String()
	}
	if c.DataDir == "" {
		c.DataDir = defaultDataDir(vars)
	}
	if c.CacheDir == "" && c.DataDir != "" {
		c.CacheDir = filepath.Join(c.DataDir, "repos")
	}
	c.loadPrivateKey(&found)
	c.check(&found)
	return c, found.err()
}

// inBytes turns a size with a unit into a plain number. Anything else comes back as it is, for the parser to refuse.
func inBytes(size string) string {
	n, err := humanize.ParseBytes(size)
	if err != nil || strings.Contains(size, ",") { // humanize would read 1,5GB as 15GB
		return size
	}
	return strconv.FormatUint(n, 10)
}

// Setting describes one variable.
type Setting struct {
	Name    string
	Default string

	field, want string
}

// Settings lists every variable that Load reads.
func Settings() []Setting {
	var settings []Setting
	for f := range reflect.TypeFor[Config]().Fields() {
		settings = append(settings, Setting{f.Tag.Get("env"), f.Tag.Get("envDefault"), f.Name, f.Tag.Get("want")})
	}
	return settings
}

// setting describes the variable of a field of Config.
func setting(field string) Setting {
	all := Settings()
	return all[slices.IndexFunc(all, func(s Setting) bool { return s.field == field })]
}

// Unknown lists the variables that look like settings but are not: usually misspellings.
func Unknown(environ []string) []string {
	var unknown []string
	for name := range env.ToMap(environ) {
		// Kubernetes adds these for each Service whose name begins with specbot.
		injected := strings.Contains(name, "_SERVICE_") || strings.Contains(name, "_PORT")
		known := slices.ContainsFunc(Settings(), func(s Setting) bool { return s.Name == name })
		if strings.HasPrefix(name, "SPECBOT_") && !known && !injected {
			unknown = append(unknown, name)
		}
	}
	slices.Sort(unknown)
	return unknown
}

// Owners are the users and organisations whose repositories are served. None means everyone.
type Owners []string

// Allow reports whether an account's repositories are served.
func (o Owners) Allow(account string) bool {
	return len(o) == 0 || strs.ContainsFold(o, account)
}

func ownerNames(typed []string) Owners {
	var names Owners
	for _, name := range strings.Fields(strings.Join(typed, " ")) {
		names = append(names, strings.TrimPrefix(name, "@"))
	}
	return names
}

// defaultDataDir returns a folder in the user's state folder, or "" if there is none.
func defaultDataDir(vars map[string]string) string {
	switch home := vars["HOME"]; {
	case filepath.IsAbs(vars["XDG_STATE_HOME"]):
		return filepath.Join(vars["XDG_STATE_HOME"], "specbot")
	case runtime.GOOS == "windows" && vars["LOCALAPPDATA"] != "":
		return filepath.Join(vars["LOCALAPPDATA"], "specbot")
	case home == "":
		return ""
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Application Support", "specbot")
	default:
		return filepath.Join(home, ".local", "state", "specbot")
	}
}

func (c *Config) loadPrivateKey(found *problems) {
	field, text := "PrivateKey", c.PrivateKey.Reveal()
	if c.PrivateKeyFile != "" {
		field = "PrivateKeyFile"
		if text != "" {
			found.addMessage(field, "SPECBOT_PRIVATE_KEY and SPECBOT_PRIVATE_KEY_FILE are both set; unset one")
			return
		}
		content, err := os.ReadFile(c.PrivateKeyFile)
		if err != nil {
			// The path is left out, since people paste the key here by mistake.
			found.add(field, fmt.Sprintf("cannot be read (%v)", errors.Unwrap(err)))
			return
		}
		text = string(content)
	} else if text == "" {
		return
	}
	if _, err := parseKey(text); err != nil {
		found.add(field, err.Error())
	}
	c.PrivateKey = Secret(text)
}
