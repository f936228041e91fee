package config

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var testKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

func asPEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

func pkcs1() string { return asPEM("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(testKey())) }

func load(vars ...string) (Config, error) {
	return Load(append([]string{"SPECBOT_DATA_DIR=data"}, vars...))
}

func loadApp(vars ...string) (Config, error) {
	return load(append([]string{"SPECBOT_APP_ID=12", "SPECBOT_WEBHOOK_SECRET=hunter2"}, vars...)...)
}

func TestDefaults(t *testing.T) {
	state := t.TempDir()
	c, err := Load([]string{"XDG_STATE_HOME=" + state, "SPECBOT_LISTEN=", "SPECBOT_WORKERS= ", "SPECBOT_APP_ID="})
	if err != nil || c.Listen != "127.0.0.1:3000" || c.GitHubAPIURL != "https://api.github.com" || c.Lease != 30*time.Second ||
		c.WritesPerMinute >= 80 || c.WritesPerHour >= 500 || c.DataDir != filepath.Join(state, "specbot") {
		t.Errorf("Load = %+v, %v", c, err)
	}
	if _, ok := c.Credentials(); ok {
		t.Error("credentials came from nowhere")
	}
	if c, err := Load([]string{"HOME=" + state}); err != nil || !strings.HasPrefix(c.DataDir, state) {
		t.Errorf("the data folder is %q, %v", c.DataDir, err)
	}
	if _, err := Load(nil); err == nil || !strings.Contains(err.Error(), "SPECBOT_DATA_DIR") {
		t.Errorf("with no home folder: %v", err)
	}
	if _, err := Load([]string{"SPECBOT_REDIS_URL=redis://127.0.0.1"}); err != nil {
		t.Errorf("Redis needs no folder, but: %v", err)
	}
}

func TestThePublicURLMayBeTheWebhooks(t *testing.T) {
	for _, end := range []string{"", "/", "/webhook", "/webhook/"} {
		if c, err := load("SPECBOT_PUBLIC_URL=https://example.com/bot" + end); err != nil || c.PublicURL != "https://example.com/bot" {
			t.Errorf("ending in %q, it is read as %q, %v", end, c.PublicURL, err)
		}
	}
}

func TestValuesAsPeopleSetThem(t *testing.T) {
	c, err := load("SPECBOT_APP_ID=12\n", "SPECBOT_WEBHOOK_SECRET= two $words \r\n", "SPECBOT_PRIVATE_KEY="+pkcs1(),
		"SPECBOT_ALLOWED_OWNERS=acme, @Acme-Labs,,octo_corp other", "SPECBOT_LOG_LEVEL=DEBUG", "SPECBOT_WRITES_PER_HOUR=0")
	if err != nil || c.AppID != 12 || c.WebhookSecret.Reveal() != " two $words " || c.LogLevel != slog.LevelDebug || c.WritesPerHour != 0 ||
		!slices.Equal(c.AllowedOwners, []string{"acme", "Acme-Labs", "octo_corp", "other"}) {
		t.Errorf("Load = %+v, %v", c, err)
	}
}

func TestCacheSettings(t *testing.T) {
	for size, want := range map[string]int64{
		"": 10 << 30, "10GiB": 10 << 30, "10Gi": 10 << 30, "1.5 gib": 3 << 29, "500MB": 500e6, "2G": 2e9, "4096": 4096, "0": 0, "0Gi": 0,
	} {
		if c, err := load("SPECBOT_CACHE_SIZE=" + size); err != nil || c.CacheSize != want || c.CacheDir != filepath.Join("data", "repos") {
			t.Errorf("%q gives %d in %q, %v", size, c.CacheSize, c.CacheDir, err)
		}
	}
	for _, size := range []string{"-1", "-1GiB", "1,5GB", "lots", "10 parsecs", "9EiB", "GiB"} {
		if _, err := load("SPECBOT_CACHE_SIZE=" + size); err == nil || !strings.Contains(err.Error(), "such as 10GiB") {
			t.Errorf("%q gives %v", size, err)
		}
	}
	if c, err := Load([]string{"SPECBOT_REDIS_URL=redis://localhost"}); err != nil || c.CacheDir != "" {
		t.Errorf("with Redis and no home, the cache is in %q, %v", c.CacheDir, err)
	}
}

func TestGitIsOnGitHubsOwnHost(t *testing.T) {
	for api, want := range map[string]string{
		"https://api.github.com/":              "https://github.com",
		"https://api.acme.ghe.com":             "https://acme.ghe.com",
		"https://api.example.com:8443/api/v3/": "https://api.example.com:8443",
		"http://127.0.0.1:4000":                "http://127.0.0.1:4000",
	} {
		if got := must(load("SPECBOT_GITHUB_API_URL=" + api)).GitURL(); got != want {
			t.Errorf("%s has git at %s, want %s", api, got, want)
		}
	}
}

func TestABadSettingIsNamedWithItsFix(t *testing.T) {
	for _, setting := range []string{
		"SPECBOT_LISTEN=3000", "SPECBOT_LISTEN=:99999", "SPECBOT_METRICS_LISTEN=hunter2",
		"SPECBOT_PUBLIC_URL=example.com", "SPECBOT_GITHUB_API_URL=https://me:hunter2@example.com", "SPECBOT_GITHUB_API_URL=ftp://example.com",
		"SPECBOT_APP_ID=hunter2", "SPECBOT_APP_ID=-1", "SPECBOT_APP_ID=", "SPECBOT_WEBHOOK_SECRET=", "SPECBOT_WEBHOOK_SECRET= \n",
		"SPECBOT_PRIVATE_KEY=", "SPECBOT_PRIVATE_KEY=hunter2", "SPECBOT_ALLOWED_OWNERS=acme/shop",
		"SPECBOT_LEASE=30", "SPECBOT_LEASE=0s", "SPECBOT_DRAIN=-1s", "SPECBOT_WORKERS=0", "SPECBOT_WORKERS=many", "SPECBOT_BACKLOG_LIMIT=0",
		"SPECBOT_WRITES_PER_MINUTE=-1", "SPECBOT_WRITES_PER_HOUR=1.5", "SPECBOT_MODEL_TOKENS_PER_COMMAND=-1", "SPECBOT_MODEL_TOKENS_PER_DAY=1M",
		"SPECBOT_LOG_LEVEL=loud",
	} {
		name, _, _ := strings.Cut(setting, "=")
		_, err := loadApp("SPECBOT_PRIVATE_KEY="+pkcs1(), setting)
		if err == nil || !regexp.MustCompile(`^`+name+` .+; set it to \w.+$`).MatchString(err.Error()) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s gave %v", setting, err)
		}
	}
}

func TestAllMistakesAreReportedAtOnce(t *testing.T) {
	_, err := load("SPECBOT_LEASE=soon", "SPECBOT_APP_ID=12", "SPECBOT_MODEL=large")
	for _, name := range []string{"SPECBOT_LEASE", "SPECBOT_WEBHOOK_SECRET", "SPECBOT_PRIVATE_KEY", "SPECBOT_MODEL_PROVIDER"} {
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s is not named in: %v", name, err)
		}
	}
}

func TestPrivateKeyForms(t *testing.T) {
	der8 := must(x509.MarshalPKCS8PrivateKey(testKey()))
	encode := func(s string) string { return base64.StdEncoding.EncodeToString([]byte(s)) }
	for name, text := range map[string]string{
		"PKCS#1":                  pkcs1(),
		"PKCS#8":                  asPEM("PRIVATE KEY", der8),
		"base64":                  encode(pkcs1()),
		"wrapped base64":          regexp.MustCompile(`.{76}`).ReplaceAllString(encode(pkcs1()), "$0\n"),
		"base64 of DER":           encode(string(der8)),
		"typed line ends":         strings.ReplaceAll(pkcs1(), "\n", `\n`),
		"typed, in quotes":        `"` + strings.ReplaceAll(pkcs1(), "\n", `\r\n`) + `"`,
		"spaces for line ends":    strings.ReplaceAll(pkcs1(), "\n", " "),
		"saved by Windows":        "\ufeff" + strings.ReplaceAll(pkcs1(), "\n", "\r\n"),
		"indented in a YAML file": strings.ReplaceAll(pkcs1(), "\n", "\n    "),
	} {
		file := filepath.Join(t.TempDir(), "app.pem")
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, setting := range []string{"SPECBOT_PRIVATE_KEY=" + text, "SPECBOT_PRIVATE_KEY_FILE=" + file} {
			c, err := loadApp(setting)
			credentials, _ := c.Credentials()
			if key, keyErr := credentials.Key(); err != nil || keyErr != nil || !key.Equal(testKey()) {
				t.Errorf("%s: %v, %v", name, err, keyErr)
			}
		}
	}
}

func TestWrongKeysAreExplainedAndNotQuoted(t *testing.T) {
	other := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	for want, vars := range map[string][]string{
		"PUBLIC KEY":               {"SPECBOT_PRIVATE_KEY=" + asPEM("RSA PUBLIC KEY", x509.MarshalPKCS1PublicKey(&testKey().PublicKey))},
		"passphrase":               {"SPECBOT_PRIVATE_KEY=" + asPEM("ENCRYPTED PRIVATE KEY", []byte("x"))},
		"RSA":                      {"SPECBOT_PRIVATE_KEY=" + asPEM("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(other)))},
		"complete":                 {"SPECBOT_PRIVATE_KEY=" + pkcs1()[:500]},
		"KEY_FILE cannot be read":  {"SPECBOT_PRIVATE_KEY_FILE=" + pkcs1()},
		"KEY_FILE does not hold a": {"SPECBOT_PRIVATE_KEY_FILE=" + os.DevNull},
		"both set":                 {"SPECBOT_PRIVATE_KEY=" + pkcs1(), "SPECBOT_PRIVATE_KEY_FILE=app.pem"},
	} {
		_, err := loadApp(vars...)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), pkcs1()[40:80]) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestSecretsDoNotPrint(t *testing.T) {
	c := must(loadApp("SPECBOT_PRIVATE_KEY="+pkcs1(), "SPECBOT_REDIS_URL=redis://:hunter2@127.0.0.1", "SPECBOT_MODEL_PROVIDER=openai",
		"SPECBOT_MODEL_API_KEY=hunter2", "SPECBOT_MODEL_URL=http://me:hunter2@127.0.0.1"))
	credentials, _ := c.Credentials()
	var out bytes.Buffer
	for _, value := range []any{c, &c, credentials, c.WebhookSecret} {
		fmt.Fprintf(&out, "%v %+v %#v %s %q\n%s\n", value, value, value, value, value, must(json.Marshal(value)))
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "value", value)
		slog.New(slog.NewTextHandler(&out, nil)).Info("", "value", value)
	}
	if text := out.String(); strings.Contains(text, "hunter2") || strings.Contains(text, "PRIVATE KEY") || !strings.Contains(text, hidden) {
		t.Error(text)
	}
}

func TestMisspeltVariablesAreFound(t *testing.T) {
	got := Unknown([]string{"SPECBOT_REDIS_URI=x", "SPECBOT_LEASE=1s", "PATH=/bin", "SPECBOT_SERVICE_HOST=x", "SPECBOT_PORT_80_TCP=x"})
	if !slices.Equal(got, []string{"SPECBOT_REDIS_URI"}) {
		t.Errorf("Unknown = %v", got)
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	page := string(must(os.ReadFile("../../../docs/configuration.md")))
	for _, s := range Settings() {
		row := "| `" + s.Name + "` |"
		if s.Default != "" {
			row += " `" + s.Default + "` |"
		}
		if !strings.Contains(page, row) {
			t.Errorf("docs/configuration.md has no row that begins %s", row)
		}
	}
	if unknown := Unknown(regexp.MustCompile(`SPECBOT_\w+=`).FindAllString(strings.ReplaceAll(page, "`", "="), -1)); len(unknown) > 0 {
		t.Errorf("docs/configuration.md names %v, which are not settings", unknown)
	}
}
