package registration

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
)

// Manifest is a private App that GitHub is asked to register.
type Manifest struct {
	Name string
	// PublicURL is where GitHub reaches the bot, and ReturnURL where it sends the browser afterwards.
	PublicURL, ReturnURL string
	// Teams adds the permission [Members].
	Teams bool
}

// Permissions are those that the manifest asks for.
func (m Manifest) Permissions() []Permission {
	if m.Teams {
		return append(slices.Clip(Permissions), Members)
	}
	return Permissions
}

// JSON is the value of the form field that GitHub reads.
func (m Manifest) JSON() string {
	type hook struct {
		URL    string `json:"url"`
		Active bool   `json:"active"`
	}
	wire := struct {
		Name        string            `json:"name"`
		Description string            `json:"description"`
		URL         string            `json:"url"`
		Hook        hook              `json:"hook_attributes"`
		RedirectURL string            `json:"redirect_url"`
		Public      bool              `json:"public"`
		Permissions map[string]string `json:"default_permissions"`
		Events      []string          `json:"default_events"`
	}{
		Name: m.Name, Description: "Spec-driven development in issues and pull requests.",
		URL: m.PublicURL, Hook: hook{WebhookURL(m.PublicURL), true}, RedirectURL: m.ReturnURL, Permissions: map[string]string{},
	}
	for _, p := range m.Permissions() {
		wire.Permissions[p.Name] = p.Level
	}
	for _, e := range Events {
		wire.Events = append(wire.Events, e.Name)
	}
	encoded, _ := json.Marshal(wire) // strings and booleans always encode
	return string(encoded)
}

// WebhookURL is where a bot at publicURL takes webhooks.
func WebhookURL(publicURL string) string { return publicURL + "/webhook" }

// FormURL is the page that takes a manifest for an organisation or, with none, for the user's own account.
func FormURL(apiURL, organisation, state string) string {
	page := WebURL(apiURL)
	if organisation != "" {
		page += "/organizations/" + url.PathEscape(organisation)
	}
	return page + "/settings/apps/new?state=" + url.QueryEscape(state)
}

// InstallURL is the page that installs the App whose own page is appURL.
func InstallURL(appURL string) string { return strings.TrimRight(appURL, "/") + "/installations/new" }

// WebURL is the site that an API belongs to. GitHub's own clouds keep the API on a host of its own;
// Enterprise Server keeps it under a path.
func WebURL(apiURL string) string {
	api, err := url.Parse(apiURL)
	if err != nil {
		return apiURL
	}
	host := strings.ToLower(api.Host)
	if name := strings.ToLower(api.Hostname()); name == "api.github.com" || strings.HasSuffix(name, ".ghe.com") {
		host = strings.TrimPrefix(host, "api.")
	}
	return api.Scheme + "://" + host
}
