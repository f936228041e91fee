package sandbox

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"maps"
	"slices"
	"sync"
	"time"
)

// App is what the bot needs in order to act as the sandbox's App, and how that App is registered.
type App struct {
	ID            int64
	Slug          string
	Login         string // of its bot user: the slug and "[bot]"
	PrivateKey    []byte // PKCS#1 in PEM, as GitHub issues it
	WebhookSecret string
	WebhookURL    string
	Public        bool
	Permissions   Permissions
	Events        []string
}

// Permissions maps a permission's name to "read" or "write".
type Permissions map[string]string

func (p Permissions) allow(name access, level string) bool {
	granted := p[string(name)]
	return name == metadata || granted == level || granted == "write"
}

// DefaultPermissions are those of the App that a new server has.
func DefaultPermissions() Permissions {
	return Permissions{
		"checks": "write", "contents": "write", "issues": "write", "pull_requests": "write",
		"members": "read", "merge_queues": "read", "metadata": "read",
	}
}

// app is the App under test, or the owner of another bot. Its maps and slices are replaced, never changed.
type app struct {
	id          int64
	name, slug  string
	owner, bot  *user
	created     time.Time
	public      bool
	key         *rsa.PrivateKey
	permissions Permissions
	events      []string
	hook        hook
}

type appJSON struct {
	identityJSON
	Slug        string          `json:"slug"`
	Name        string          `json:"name"`
	ClientID    string          `json:"client_id"`
	Description string          `json:"description"`
	Owner       json.RawMessage `json:"owner"`
	ExternalURL string          `json:"external_url"`
	HTMLURL     string          `json:"html_url"`
	CreatedAt   time.Time       `json:"created_at"`
	UpdatedAt   time.Time       `json:"updated_at"`
	Permissions Permissions     `json:"permissions"`
	Events      []string        `json:"events"`
}

func newKey() (*rsa.PrivateKey, error) { return rsa.GenerateKey(rand.Reader, 2048) }

// sharedKey serves every server in the process, because making one takes longer than most tests.
var sharedKey = sync.OnceValues(newKey)

func (s *Server) newApp(name, slug string, owner *user) *app {
	a := &app{
		id: s.nextID(), name: name, slug: slug, owner: owner, bot: s.account(slug+"[bot]", kindBot),
		created: s.now(), permissions: Permissions{}, events: []string{},
	}
	a.bot.app = a
	return a
}

func (s *Server) defaultApp(key *rsa.PrivateKey) *app {
	a := s.newApp("specbot", "specbot", s.account("operator", kindPerson))
	a.key, a.permissions, a.hook.secret = key, DefaultPermissions(), rand.Text()
	a.events = slices.Sorted(maps.Keys(eventAccess))
	return a
}

// App describes the App. Registering one through the manifest flow replaces it.
func (s *Server) App() App {
	return locked(s, func() App {
		a := s.app
		return App{
			ID: a.id, Slug: a.slug, Login: a.bot.login, PrivateKey: a.pem(), WebhookSecret: a.hook.secret, WebhookURL: a.hook.url(),
			Public: a.public, Permissions: maps.Clone(a.permissions), Events: slices.Clone(a.events),
		}
	})
}

// SetAppPermissions changes what the App asks for. Existing installations keep what they granted: see [Repo.Grant].
func (s *Server) SetAppPermissions(p Permissions) {
	s.update(func() { s.app.permissions = p.clone() })
}

// SetAppEvents changes the webhook events that the App subscribes to. At first it has all that the sandbox sends.
func (s *Server) SetAppEvents(events ...string) {
	s.update(func() { s.app.events = append([]string{}, events...) })
}

// clone returns a copy, and never nil, which would encode as null.
func (p Permissions) clone() Permissions {
	clone := Permissions{}
	maps.Copy(clone, p)
	return clone
}

func (a *app) pem() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(a.key)})
}

func (a *app) clientID() string { return "Iv1." + identity(a.id).NodeID }

func (s *Server) appView(a *app) *appJSON {
	if a == nil {
		return nil
	}
	page := s.web + "/apps/" + a.slug
	return &appJSON{
		identityJSON: identity(a.id), Slug: a.slug, Name: a.name, ClientID: a.clientID(), Owner: a.owner.view(),
		ExternalURL: page, HTMLURL: page, CreatedAt: a.created, UpdatedAt: a.created, Permissions: a.permissions, Events: a.events,
	}
}

func getApp(c *call) (reply, error) {
	return ok(struct {
		*appJSON
		Installations int `json:"installations_count"`
	}{c.appView(c.app), len(c.installations)})
}
