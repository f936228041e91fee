package github

import (
	"context"
	"crypto/rsa"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bradleyfalzon/ghinstallation/v2"
	gh "github.com/google/go-github/v60/github"
	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// maxInstallations bounds the tokens kept. An installation that falls out gets a new one.
const maxInstallations = 4096

// Config says which App to act as, and where.
type Config struct {
	AppID      int64
	PrivateKey *rsa.PrivateKey
	// APIURL is used exactly as given: an Enterprise Server's ends in /api/v3.
	APIURL string
	// Pacer spaces out writes. Nil leaves them unpaced.
	Pacer Pacer
	// LateWrite is how long to look for a comment or an issue whose request failed. Zero is 10 s.
	LateWrite time.Duration
	// Observe, if set, is told of every request sent. It is called concurrently.
	Observe func(Observation)
}

// App is a GitHub App. It is safe for concurrent use.
type App struct {
	config  Config
	self    *client // signed in as the App rather than as an installation
	network http.RoundTripper
	objects *objectCache
	login   atomic.Pointer[string]

	mu            sync.Mutex
	installations *simplelru.LRU[int64, *client]
}

// NewApp checks the configuration and returns the App. It makes no request.
func NewApp(config Config) (*App, error) {
	if config.AppID <= 0 || config.PrivateKey == nil {
		return nil, errors.New("a GitHub App needs its id and its private key; both are on the App's settings page")
	}
	base, err := parseAPIURL(config.APIURL)
	if err != nil {
		return nil, err
	}
	installations, err := simplelru.NewLRU[int64, *client](maxInstallations, nil)
	if err != nil {
		return nil, err
	}
	a := &App{config: config, network: newNetwork(config.Observe), objects: newObjectCache(), installations: installations}
	a.self = newClient(base, a.signer())
	return a, nil
}

func parseAPIURL(raw string) (*url.URL, error) {
	base, err := url.Parse(strings.TrimRight(raw, "/") + "/")
	if err != nil || base.Host == "" || (base.Scheme != "https" && base.Scheme != "http") ||
		base.User != nil || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New("GitHub's API address must look like https://api.github.com or https://HOST/api/v3")
	}
	return base, nil
}

// signer returns a new transport that signs requests with the App's key. Minting a token writes to
// the transport that it uses, so they are never shared.
func (a *App) signer() *ghinstallation.AppsTransport {
	return ghinstallation.NewAppsTransportFromPrivateKey(a.network, a.config.AppID, a.config.PrivateKey)
}

func (a *App) installation(id int64) *client {
	a.mu.Lock()
	defer a.mu.Unlock()
	c, ok := a.installations.Get(id)
	if !ok {
		c = newClient(a.self.base, &tokenTransport{app: a, installation: id, grace: tokenGrace})
		a.installations.Add(id, c)
	}
	return c
}

// AppInfo is an App's registration.
type AppInfo struct {
	ID          int64
	Slug        string
	Owner, URL  string
	Permissions map[string]string // "contents": "write"
	Events      []string
}

// Info reads the App's registration, which also proves that GitHub accepts the id and key.
func (a *App) Info(ctx context.Context) (AppInfo, error) {
	// go-github's struct of permissions would drop those that it does not know.
	var app struct {
		gh.App
		Permissions map[string]string `json:"permissions"`
	}
	if err := a.self.do(ctx, get("reading the App's registration", "app"), &app); err != nil {
		return AppInfo{}, err
	}
	return AppInfo{
		ID: app.GetID(), Slug: app.GetSlug(), Owner: app.GetOwner().GetLogin(),
		URL: app.GetHTMLURL(), Permissions: app.Permissions, Events: app.Events,
	}, nil
}

// Login is the name that the App writes under, "slug[bot]". Only the first success costs a request.
func (a *App) Login(ctx context.Context) (string, error) {
	if login := a.login.Load(); login != nil {
		return *login, nil
	}
	info, err := a.Info(ctx)
	if err != nil {
		return "", err
	}
	login := info.Slug + "[bot]"
	a.login.Store(&login)
	return login, nil
}

// Installation is the App as one account has installed it. Its permissions and events lag behind
// the App's until the account approves a change.
type Installation struct {
	ID          int64
	Account     string
	Suspended   bool
	Permissions map[string]string
	Events      []string
}

// Installations lists every installation of the App.
func (a *App) Installations(ctx context.Context) ([]Installation, error) {
	type installation struct {
		gh.Installation
		Permissions map[string]string `json:"permissions"`
	}
	return list(ctx, a.self, get("listing installations", "app/installations"), func(i *installation) Installation {
		return Installation{
			ID: i.GetID(), Account: i.GetAccount().GetLogin(), Suspended: i.SuspendedAt != nil,
			Permissions: i.Permissions, Events: i.Events,
		}
	})
}

// Credentials are those of a newly registered App.
type Credentials struct {
	AppID         int64
	URL           string
	PrivateKey    string // PEM
	WebhookSecret string
}

// ConvertManifest ends the manifest flow: it trades the code in GitHub's redirect, which works
// once, for the new App's credentials.
func ConvertManifest(ctx context.Context, apiURL, code string) (Credentials, error) {
	base, err := parseAPIURL(apiURL)
	if err != nil {
		return Credentials{}, err
	}
	var app gh.AppConfig
	req := post("registering the App", "app-manifests/"+segment(code)+"/conversions", nil)
	if err := newClient(base, http.DefaultTransport).do(ctx, req, &app); err != nil {
		return Credentials{}, err
	}
	return Credentials{
		AppID: app.GetID(), URL: app.GetHTMLURL(),
		PrivateKey: app.GetPEM(), WebhookSecret: app.GetWebhookSecret(),
	}, nil
}
