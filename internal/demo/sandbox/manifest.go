package sandbox

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	manifestLifetime = time.Hour
	maxAppName       = 34
)

type manifest struct {
	Name string `json:"name"`
	URL  string `json:"url"`
	Hook struct {
		URL string `json:"url"`
	} `json:"hook_attributes"`
	RedirectURL string      `json:"redirect_url"`
	Public      bool        `json:"public"`
	Permissions Permissions `json:"default_permissions"`
	Events      []string    `json:"default_events"`
}

// registration is an App that a person has confirmed, and whose credentials nobody has fetched yet.
type registration struct {
	manifest
	owner   *user
	key     *rsa.PrivateKey
	expires time.Time
}

// page is what the browser is shown: a heading, some lines and perhaps a button, whose id is "submit".
type page struct {
	Title    string
	Lines    []string
	Button   string
	Manifest string
}

var pageTemplate = template.Must(template.New("page").Parse(`<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{{.Title}} · sandbox</title><link rel="icon" href="data:,">
<h1>{{.Title}}</h1>
{{range .Lines}}<p>{{.}}</p>
{{end}}{{if .Button}}<form method="post">
{{with .Manifest}}<input type="hidden" name="manifest" value="{{.}}">{{end}}
<button id="submit" name="confirm" value="yes">{{.Button}}</button>
</form>{{end}}
</html>`))

func (p page) show(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_ = pageTemplate.Execute(w, p) // the browser may be gone
}

func (s *Server) addPages(mux *http.ServeMux) {
	mux.HandleFunc("POST /settings/apps/new", s.serveRegistration)
	mux.HandleFunc("POST /organizations/{org}/settings/apps/new", s.serveRegistration)
	mux.HandleFunc("/apps/{slug}/installations/new", s.serveInstallation)
	mux.HandleFunc("/github-apps/{slug}/installations/new", s.serveInstallation) // Enterprise Server's spelling
}

func parseManifest(text string) (m manifest, err error) {
	if err := json.Unmarshal([]byte(text), &m); err != nil {
		return m, fmt.Errorf("the manifest is not valid JSON: %w", err)
	}
	if m.URL == "" || m.RedirectURL == "" || len(m.Events) > 0 && m.Hook.URL == "" {
		return m, errors.New("the manifest needs url, redirect_url and, for any event, hook_attributes.url")
	}
	for _, event := range m.Events {
		if need, known := eventAccess[event]; known && !m.Permissions.allow(need, "read") {
			return m, fmt.Errorf("the event %s needs the %s permission", event, need)
		}
		if strings.HasPrefix(event, "installation") {
			return m, fmt.Errorf("the event %s is sent to every App, and cannot be subscribed to", event)
		}
	}
	m.Name = cmp.Or(m.Name, "Unnamed App")
	return m, checkLength("App", "name", m.Name, maxAppName)
}

// serveRegistration shows a manifest for confirmation, then sends the browser back with a code.
func (s *Server) serveRegistration(w http.ResponseWriter, r *http.Request) {
	m, err := parseManifest(r.PostFormValue("manifest"))
	back, urlErr := url.Parse(m.RedirectURL)
	if err := cmp.Or(err, urlErr); err != nil {
		page{Title: "Invalid GitHub App configuration", Lines: []string{err.Error()}}.show(w, http.StatusUnprocessableEntity)
		return
	}
	if r.PostFormValue("confirm") == "" {
		page{Title: "Create " + m.Name, Lines: m.Permissions.lines(), Button: "Create GitHub App", Manifest: r.PostFormValue("manifest")}.show(w, http.StatusOK)
		return
	}
	key, err := newKey()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	code := rand.Text()
	s.update(func() {
		owner := s.account(cmp.Or(r.PathValue("org"), "operator"), kindOrg)
		s.manifests[code] = &registration{m, owner, key, s.now().Add(manifestLifetime)}
	})
	query := back.Query()
	query.Set("code", code)
	if state := r.FormValue("state"); state != "" {
		query.Set("state", state)
	}
	back.RawQuery = query.Encode()
	http.Redirect(w, r, back.String(), http.StatusFound)
}

func (p Permissions) lines() []string {
	return lists.Map(slices.Sorted(maps.Keys(p)), func(name string) string { return name + ": " + p[name] })
}

var notInSlug = regexp.MustCompile(`[^a-z0-9]+`)

// convertManifest replaces the server's App with the new one, which is installed nowhere.
func convertManifest(c *call) (reply, error) {
	r := c.manifests[c.param("code")]
	delete(c.manifests, c.param("code"))
	if r == nil || c.now().After(r.expires) {
		return reply{}, notFound()
	}
	for _, in := range c.installations {
		c.uninstall(in)
	}
	a := c.newApp(r.Name, strings.Trim(notInSlug.ReplaceAllString(strings.ToLower(r.Name), "-"), "-"), r.owner)
	a.key, a.public, a.permissions, a.events = r.key, r.Public, r.Permissions.clone(), append(a.events, r.Events...)
	a.hook = hook{urls: without([]string{r.Hook.URL}, ""), secret: rand.Text()}
	c.app = a
	return created(struct {
		*appJSON
		PEM           string `json:"pem"`
		WebhookSecret string `json:"webhook_secret"`
		ClientSecret  string `json:"client_secret"`
	}{c.appView(a), string(a.pem()), a.hook.secret, rand.Text()})
}

// serveInstallation installs the App on all of its owner's repositories.
func (s *Server) serveInstallation(w http.ResponseWriter, r *http.Request) {
	shown, status := page{Title: "No such App"}, http.StatusNotFound
	s.update(func() {
		a := s.app
		if a.slug != r.PathValue("slug") {
			return
		}
		shown, status = page{Title: "Install " + a.name, Lines: a.permissions.lines(), Button: "Install"}, http.StatusOK
		if r.Method == http.MethodPost {
			all := slices.SortedFunc(maps.Values(s.reposByID), func(a, b *Repo) int { return cmp.Compare(a.id, b.id) })
			repos := lists.Filter(all, func(r *Repo) bool { return r.owner == a.owner })
			s.install(a.owner, repos...)
			shown = page{Title: a.name + " is installed", Lines: lists.Map(repos, (*Repo).fullName)}
		}
	})
	shown.show(w, status)
}
