package handlers

import (
	"html"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/setup"
)

// firstRun is a bot with no credentials, and an Enterprise Server to register it on.
type firstRun struct {
	t           *testing.T
	gh          *sandbox.Server
	config      config.Config
	routes      http.Handler
	link        string
	credentials atomic.Pointer[config.Credentials]
}

func newFirstRun(t *testing.T, cfg config.Config) *firstRun {
	t.Helper()
	gh, err := sandbox.New(sandbox.Options{Enterprise: true})
	qt.Must(t, err)
	t.Cleanup(gh.Close)
	conform.Check(t, gh)
	cfg.GitHubAPIURL, cfg.DataDir = gh.URL(), t.TempDir()
	r := &firstRun{t: t, gh: gh, config: cfg}
	flow := setup.New(cfg, func(c config.Credentials) error {
		r.credentials.Store(&c)
		return nil
	})
	r.routes = New(Options{Credentials: r.credentials.Load, Log: slog.New(slog.DiscardHandler), Setup: flow})
	r.link, _ = flow.Link("http://127.0.0.1") // there is none for replicas
	return r
}

// visit hands a request straight to the routes, as a POST if there is a form.
func (r *firstRun) visit(address string, form url.Values, wantStatus int, wantText string) *httptest.ResponseRecorder {
	r.t.Helper()
	method, body := http.MethodGet, io.Reader(nil)
	if form != nil {
		method, body = http.MethodPost, strings.NewReader(form.Encode())
	}
	request := httptest.NewRequestWithContext(r.t.Context(), method, address, body)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	page := httptest.NewRecorder()
	r.routes.ServeHTTP(page, request)
	if page.Code != wantStatus || !strings.Contains(page.Body.String(), wantText) {
		r.t.Fatalf("%s gave %d, want %d with %q:\n%s", address, page.Code, wantStatus, wantText, page.Body)
	}
	return page
}

// register confirms the App on GitHub, and returns the address that the browser is sent back to.
func (r *firstRun) register() string {
	r.t.Helper()
	page := r.visit(r.link, nil, http.StatusOK, "My own account").Body.String()
	form := regexp.MustCompile(`(?s)action="(.*?)".*?name="manifest" value="(.*?)"`).FindStringSubmatch(page)
	values := url.Values{"manifest": {html.UnescapeString(form[2])}, "confirm": {"yes"}}
	request, err := http.NewRequestWithContext(r.t.Context(), http.MethodPost, html.UnescapeString(form[1]), strings.NewReader(values.Encode()))
	qt.Must(r.t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := http.DefaultTransport.RoundTrip(request)
	qt.Must(r.t, err)
	defer response.Body.Close()
	return response.Header.Get("Location")
}

var withAddress = config.Config{PublicURL: "https://specbot.example.com"}

func TestSetupNeedsItsLinkAndWorksOnce(t *testing.T) {
	r := newFirstRun(t, withAddress)
	for _, address := range []string{"/setup", "/setup?token=", r.link + "x"} {
		r.visit(address, nil, http.StatusForbidden, "needs the link")
		r.visit(address, url.Values{"organisation": {"acme"}}, http.StatusForbidden, "needs the link")
	}
	back := r.register()
	withoutState, state, _ := strings.Cut(back, "&state=")
	_, token, _ := strings.Cut(r.link, "=")
	r.visit("/setup?token="+state, nil, http.StatusForbidden, "needs the link")
	for _, wrong := range []string{"", token, state + "0"} {
		r.visit(withoutState+"&state="+wrong, nil, http.StatusForbidden, "current setup link")
	}
	r.visit("/setup/callback?code=expired&state="+state, nil, http.StatusInternalServerError, "open the setup link again")

	r.gh.FailNext("conversions", 1, http.StatusBadGateway)
	r.visit(back, nil, http.StatusInternalServerError, "reload this page")
	next := r.visit(back, nil, http.StatusSeeOther, "").Header().Get("Location")
	app := r.gh.App()
	if next != r.gh.WebURL()+"/apps/"+app.Slug+"/installations/new" || app.WebhookURL != "https://specbot.example.com/webhook" || app.Permissions["members"] != "" {
		t.Errorf("sent on to %s, with the webhook %s and %v", next, app.WebhookURL, app.Permissions)
	}
	for _, address := range []string{"/setup", r.link, back} {
		r.visit(address, nil, http.StatusNotFound, "")
	}
}

func TestSetupLosesNothingWhenSavingFails(t *testing.T) {
	r := newFirstRun(t, withAddress)
	obstacle := filepath.Join(r.config.DataDir, "app")
	qt.Must(t, os.WriteFile(obstacle, nil, 0o600))
	back := r.register()
	page := r.visit(back, nil, http.StatusInternalServerError, obstacle)
	shown := regexp.MustCompile(`(?s)<pre>(.*)</pre>`).FindStringSubmatch(page.Body.String())[1]
	fromPage, err := config.Load(append(strings.Fields(html.UnescapeString(shown)), "SPECBOT_DATA_DIR=unused"))
	qt.Must(t, err)
	if fromPage.AppID != r.gh.App().ID || page.Header().Get("Cache-Control") != "no-store" || r.credentials.Load() != nil {
		t.Errorf("the page shows App %d, with the headers %v", fromPage.AppID, page.Header())
	}

	qt.Must(t, os.Remove(obstacle))
	r.visit(back, nil, http.StatusSeeOther, "")
	saved, ok, err := setup.Credentials(r.config)
	if !ok || saved != *r.credentials.Load() || saved.PrivateKey.Reveal() != string(r.gh.App().PrivateKey) {
		t.Errorf("the credentials were not saved: %v", err)
	}
}

func TestSetupAsksAgainAfterAMistake(t *testing.T) {
	r := newFirstRun(t, config.Config{})
	r.visit(r.link, nil, http.StatusOK, "Where can GitHub reach")
	r.visit(r.link, url.Values{"public_url": {`"><b>`}}, http.StatusUnprocessableEntity, `value="&#34;&gt;&lt;b&gt;"`)
	r.visit(r.link, url.Values{"public_url": {"https://specbot.example.com"}, "organisation": {"Acme Labs"}}, http.StatusUnprocessableEntity, "such as acme-labs")
}

func TestSetupIsOffForReplicas(t *testing.T) {
	r := newFirstRun(t, config.Config{RedisURL: "redis://127.0.0.1"})
	r.visit("/setup", nil, http.StatusConflict, "each replica would register")
	r.visit("/setup/callback", nil, http.StatusConflict, "each replica would register")
	if r.link != "" {
		t.Errorf("there is a link: %s", r.link)
	}
}
