package doctor

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/alicebob/miniredis/v2"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

// patient is a running server in good health, until a test changes something.
type patient struct {
	*testing.T
	gh   *sandbox.Server
	repo *sandbox.Repo
	bot  *server.Server
	cfg  config.Config
}

func newPatient(t *testing.T) *patient {
	t.Helper()
	if _, err := git.Version(t.Context()); err != nil {
		t.Skipf("a healthy server has git: %v", err)
	}
	gh, err := sandbox.New(sandbox.Options{})
	qt.Must(t, err)
	t.Cleanup(gh.Close)
	conform.Check(t, gh)
	dir, err := os.MkdirTemp("", "specbot") //nolint:usetesting // t.TempDir can be too long for a socket's path.
	qt.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	app := gh.App()
	cfg, err := config.Load([]string{
		"SPECBOT_LISTEN=127.0.0.1:0", "SPECBOT_DATA_DIR=" + dir, "SPECBOT_GITHUB_API_URL=" + gh.URL(),
		fmt.Sprint("SPECBOT_APP_ID=", app.ID), "SPECBOT_PRIVATE_KEY=" + string(app.PrivateKey), "SPECBOT_WEBHOOK_SECRET=" + app.WebhookSecret,
	})
	qt.Must(t, err)
	bot, err := server.Start(t.Context(), cfg, server.Options{})
	qt.Must(t, err)
	t.Cleanup(func() { qt.Must(t, bot.Stop()) })
	cfg.PublicURL = bot.URL()
	gh.SetWebhookURL(bot.URL() + "/webhook")
	return &patient{t, gh, gh.CreateRepo("acme/library", sandbox.Files{"README.md": "# Library\n"}), bot, cfg}
}

// answering starts a server that gives every request one status, and returns its address.
func (p *patient) answering(status int) string {
	stub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", p.bot.URL()+"/webhook")
		w.WriteHeader(status)
	}))
	p.Cleanup(stub.Close)
	return stub.URL
}

// missDelivery has GitHub's latest delivery get a status that is not the bot's.
func (p *patient) missDelivery(status int) {
	qt.Must(p, p.gh.WaitDelivered(p.Context()))
	p.gh.FailNext("POST .*/attempts$", 1, http.StatusUnprocessableEntity)
	p.gh.SetWebhookURL(p.answering(status))
	p.repo.User("maintainer", sandbox.Write).OpenIssue("Renew a loan", "/help")
	qt.Must(p, p.gh.WaitDelivered(p.Context()))
	p.gh.SetWebhookURL(p.bot.URL() + "/webhook")
}

func (p *patient) useModel(reply modeltest.Reply) {
	m := modeltest.New(p.T, model.OpenAI, reply).Config
	p.cfg.ModelProvider, p.cfg.Model, p.cfg.ModelURL, p.cfg.ModelAPIKey = m.Provider, m.Model, config.Secret(m.URL), config.Secret(m.APIKey)
}

func (p *patient) useRedis() *miniredis.Miniredis {
	redis := miniredis.RunT(p)
	p.cfg.RedisURL = config.Secret("redis://" + redis.Addr())
	return redis
}

func readOnlyContents() sandbox.Permissions {
	permissions := sandbox.DefaultPermissions()
	permissions["contents"] = "read"
	return permissions
}

// ailments each have a pattern for the one warning or failure that doctor should print, if any.
var ailments = []struct {
	name, want string
	cause      func(p *patient)
}{
	{"healthy", "", func(*patient) {}},
	{"no App", "FAIL key .*specbot serve", func(p *patient) { p.cfg.AppID = 0 }},
	{"another App's id", "FAIL key .*same App", func(p *patient) { p.cfg.AppID++ }},
	{"wrong API path", "FAIL key .*/api/v3", func(p *patient) { p.cfg.GitHubAPIURL = p.answering(http.StatusNotFound) }},
	{"App lacks a permission", `FAIL permissions .*Contents \(write\)`, func(p *patient) {
		p.gh.SetAppPermissions(readOnlyContents())
		p.repo.Grant(readOnlyContents())
	}},
	{"App lacks an event", "FAIL permissions .*the event Push", func(p *patient) {
		p.gh.SetAppEvents(slices.DeleteFunc(p.gh.App().Events, func(e string) bool { return e == "push" })...)
	}},
	{"not accepted", "FAIL installations acme has not accepted the permission Contents", func(p *patient) { p.repo.Grant(readOnlyContents()) }},
	{"not installed", "FAIL installations .*/installations/new", func(p *patient) { p.repo.Uninstall() }},
	{"suspended", "warn installations .*acme is suspended", func(p *patient) { p.repo.Suspend() }},
	{"stranger", "warn installations acme .*SPECBOT_ALLOWED_OWNERS", func(p *patient) { p.cfg.AllowedOwners = []string{"other"} }},
	{"no webhook", "FAIL webhook The App has no webhook", func(p *patient) { p.gh.SetWebhookURL() }},
	{"webhook elsewhere", `FAIL webhook .*/old/webhook .*URL to http://[\d.:]+/webhook,`, func(p *patient) { p.gh.SetWebhookURL(p.bot.URL() + "/old/webhook") }},
	{"webhook without its path", "warn webhook .*followed by /webhook", func(p *patient) {
		p.cfg.PublicURL = ""
		p.gh.SetWebhookURL(p.bot.URL())
	}},
	{"other secret", "FAIL public address .*SPECBOT_WEBHOOK_SECRET", func(p *patient) { p.cfg.WebhookSecret += "x" }},
	{"redirect", "FAIL public address .*with 308", func(p *patient) {
		p.cfg.PublicURL = p.answering(http.StatusPermanentRedirect)
		p.gh.SetWebhookURL(p.cfg.PublicURL + "/webhook")
	}},
	{"stopped", "warn public address .*Start the server", func(p *patient) { qt.Must(p, p.bot.Stop()) }},
	{"missed delivery", "warn deliveries 1 missed .*502", func(p *patient) { p.missDelivery(http.StatusBadGateway) }},
	{"refused delivery", "FAIL deliveries .*SPECBOT_WEBHOOK_SECRET", func(p *patient) { p.missDelivery(http.StatusUnauthorized) }},
	{"data folder in a file", "FAIL store .*SPECBOT_DATA_DIR", func(p *patient) { p.cfg.DataDir = filepath.Join(p.cfg.DataDir, "queue.db", "x") }},
	{"server without its socket", "warn store .*stop the server", func(p *patient) { qt.Must(p, os.RemoveAll(filepath.Join(p.cfg.DataDir, "run"))) }},
	{"cache folder in a file", "warn reader The REST API.*SPECBOT_CACHE_DIR", func(p *patient) { p.cfg.CacheDir = filepath.Join(p.cfg.DataDir, "queue.db", "x") }},
	{"no cache folder", "warn reader .*no folder.*SPECBOT_CACHE_DIR", func(p *patient) { p.cfg.CacheDir = "" }},
	{"git's host down", "warn reader .*git cannot read acme/library .*502", func(p *patient) { p.gh.Inject(sandbox.Fault{Git: true, Status: http.StatusBadGateway}) }},
	{"large repository", "warn reader .*for acme/library .*SPECBOT_CACHE_SIZE", func(p *patient) { p.repo.Configure(sandbox.Settings{Size: 11 << 20}) }},
	{"Redis", "", func(p *patient) { p.useRedis() }},
	{"Redis cannot write", "FAIL store .*MISCONF.*SPECBOT_REDIS_URL", func(p *patient) { p.useRedis().SetError("MISCONF the disk is full") }},
	{"a job gave up", "warn store .*jobs retry", func(p *patient) {
		p.useRedis()
		store, err := server.OpenStore(p.Context(), p.cfg)
		qt.Must(p, err)
		defer store.Close()
		qt.Put(p, store, "a", "thread", "tenant")
		qt.Must(p, qt.Claim(p, store, "a").Fail(p.Context(), queue.Progress{}))
	}},
	{"model cut short", "", func(p *patient) { p.useModel(modeltest.Reply{Stop: model.CutOff}) }},
	{"model's key", "FAIL model .*SPECBOT_MODEL_API_KEY", func(p *patient) { p.useModel(modeltest.Reply{Status: http.StatusUnauthorized}) }},
	{"model down", "FAIL model .*SPECBOT_MODEL_URL", func(p *patient) { p.useModel(modeltest.Reply{Status: http.StatusServiceUnavailable}) }},
}

func TestEachAilmentIsNamedWithItsFix(t *testing.T) {
	for _, ailment := range ailments {
		t.Run(ailment.name, func(t *testing.T) {
			t.Parallel()
			p := newPatient(t)
			ailment.cause(p)
			findings, err := Examine(t.Context(), p.cfg)
			qt.Must(t, err)
			var printed strings.Builder
			qt.Must(t, Print(&printed, findings))
			text := strings.Join(strings.Fields(printed.String()), " ")
			wantFixes := min(len(ailment.want), 1)
			if !regexp.MustCompile(ailment.want).MatchString(text) || strings.Count(text, "Fix: ") != wantFixes || strings.Contains(text, p.gh.App().WebhookSecret) {
				t.Errorf("want only %q, got:\n%s", ailment.want, &printed)
			}
		})
	}
}

func TestTheAccountsThatAreServedAreNamed(t *testing.T) {
	_, findings := examineApp(t.Context(), newPatient(t).cfg)
	if want := installationsCheck.ok("At work for acme")[0]; !slices.Contains(findings, want) {
		t.Errorf("found %v, want %v among them", findings, want)
	}
}

func TestTheReaderIsNamed(t *testing.T) {
	p := newPatient(t)
	app, _ := examineApp(t.Context(), p.cfg)
	want := func(pattern string) {
		t.Helper()
		if found := fmt.Sprint(examineReader(t.Context(), p.cfg, app)); !regexp.MustCompile(pattern).MatchString(found) {
			t.Errorf("found %s, want %s", found, pattern)
		}
	}
	want(`{ok reader git \d.*repos \(0 B of 10 GiB used\)`)
	path := t.TempDir()
	t.Setenv("PATH", path)
	want("{warn reader The REST API.*no git on the PATH Install git")
	if runtime.GOOS != "windows" {
		qt.Must(t, os.WriteFile(filepath.Join(path, "git"), []byte("#!/bin/sh\necho git version 2.20.1\n"), 0o700))
		want("{warn reader The REST API.*2.20.1.*Install a current git")
	}
	p.cfg.CacheSize = 0
	want("{ok reader The REST API.*SPECBOT_CACHE_SIZE is 0")
}

func TestWhatIsTooLargeFollowsWhatTheServerFound(t *testing.T) {
	stored := []mirror.Info{{ID: 1, Repo: "a/found", TooLargeFor: 100}, {ID: 2, Repo: "a/raised", TooLargeFor: 50}, {ID: 3, Repo: "a/fits", Bytes: 90}}
	repos := []servedRepo{{InstalledRepo: github.InstalledRepo{ID: 3, Owner: "a", Name: "fits", Size: 500}}}
	if got := tooLarge(100, stored, repos); !slices.Equal(got, []string{"a/found"}) {
		t.Errorf("got %q", got)
	}
}

func TestANewDataFolderIsLeftUnmade(t *testing.T) {
	parent := t.TempDir()
	findings := examineStore(t.Context(), config.Config{DataDir: filepath.Join(parent, "state", "specbot")})
	if left, err := os.ReadDir(parent); findings[0].Status != OK || len(left) > 0 {
		t.Errorf("found %v, and left %v (%v)", findings, left, err)
	}
}
