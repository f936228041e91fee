package setup

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/specbot-dev/specbot/internal/server/config"
)

// key stands in for KEY in the fixtures, so that the repository holds nothing that looks like a secret.
var key = sync.OnceValue(func() string {
	made, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		panic(err)
	}
	return base64.StdEncoding.EncodeToString(x509.MarshalPKCS1PrivateKey(made))
})

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// withFixture saves the first format's fixture, after replacing old in it.
func withFixture(t *testing.T, old, replacement string) config.Config {
	t.Helper()
	fixture, err := os.ReadFile("testdata/format-1.json")
	must(t, err)
	text := strings.Replace(strings.Replace(string(fixture), old, replacement, 1), "KEY", key(), 1)
	cfg := config.Config{DataDir: t.TempDir(), GitHubAPIURL: "https://git.example.com/api/v3/"}
	must(t, os.Mkdir(filepath.Join(cfg.DataDir, "app"), 0o700))
	must(t, os.WriteFile(filepath.Join(cfg.DataDir, "app", "credentials.json"), []byte(text), 0o600))
	return cfg
}

func TestTheFirstFormatIsRead(t *testing.T) {
	want := config.Credentials{AppID: 4294967301, WebhookSecret: "an-invented-secret", PrivateKey: config.Secret(key())}
	for _, start := range []string{"{", "\ufeff{\r"} {
		if got, ok, err := Credentials(withFixture(t, "{", start)); !ok || got != want {
			t.Errorf("Credentials = %v, %v, %v", got, ok, err)
		}
	}
}

func TestSettingsWinOverEvenADamagedFile(t *testing.T) {
	cfg := withFixture(t, "}", "")
	cfg.AppID = 7
	if got, ok, err := Credentials(cfg); !ok || got.AppID != 7 {
		t.Errorf("Credentials = %v, %v, %v", got, ok, err)
	}
}

func TestAFileThatCannotBeUsedIsNotTakenForNone(t *testing.T) {
	for _, c := range []struct{ old, replacement, want string }{
		{`"format": 1`, `"format": 2`, "upgrade specbot"},
		{"}", "", "damaged"},
		{"webhook_secret", "secret", "incomplete"},
		{"KEY", "cut short", "complete RSA private key"},
		{"git.example.com", "old.example.com", "set SPECBOT_GITHUB_API_URL"},
	} {
		cfg := withFixture(t, c.old, c.replacement)
		_, _, err := Credentials(cfg)
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), savedPath(cfg)) || strings.Contains(err.Error(), "invented") {
			t.Errorf("with %q for %q: %v, want %q", c.replacement, c.old, err, c.want)
		}
	}
}

func TestOnlyTheOwnerCanReadWhatIsSaved(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	path := savedPath(config.Config{DataDir: t.TempDir()})
	must(t, save(path, savedApp{}))
	for name, want := range map[string]os.FileMode{path: 0o600, filepath.Dir(path): 0o700} {
		info, err := os.Stat(name)
		must(t, err)
		if info.Mode().Perm() != want {
			t.Errorf("%s has mode %v, want %v", name, info.Mode().Perm(), want)
		}
	}
	if files, err := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the folder holds %v (%v)", files, err)
	}
}

func TestFormAddresses(t *testing.T) {
	const bot, local = "https://example.com/bot", "http://127.0.0.1:3000"
	for _, c := range []struct{ setting, typed, origin, wantReturn string }{
		{bot, "https://other.example.com", local, bot},
		{"", " " + bot + "/webhook/ ", "", bot},
		{"", bot, "https://example.com", bot},
		{"", bot, "null", bot},
		{"", bot, local, local},
	} {
		form, err := New(config.Config{PublicURL: c.setting}, nil).Form(Choices{PublicURL: c.typed, Origin: c.origin})
		if err != nil || form.PublicURL != bot || form.ReturnURL != c.wantReturn+"/setup/callback" {
			t.Errorf("%+v gave %+v, %v", c, form, err)
		}
	}
	for _, typed := range []string{"", "example.com", "ftp://example.com", "https://a:b@example.com", "https://example.com/?", "https://example.com/#a"} {
		if _, err := New(config.Config{}, nil).Form(Choices{PublicURL: typed}); err == nil {
			t.Errorf("%q was taken for an address", typed)
		}
	}
}

func TestFormOwners(t *testing.T) {
	flow, long := New(config.Config{PublicURL: "https://example.com"}, nil), strings.Repeat("a", 39)
	form, err := flow.Form(Choices{Organisation: " @" + long, Teams: true})
	if err != nil || form.Organisation != long || len(form.Name) != maxAppName || !form.Teams {
		t.Errorf("for an organisation: %+v, %v", form, err)
	}
	if form, err := flow.Form(Choices{Teams: true}); err != nil || form.Teams {
		t.Errorf("for a user: %+v, %v", form, err)
	}
}
