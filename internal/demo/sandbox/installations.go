package sandbox

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// installation is the App on one account.
type installation struct {
	id          int64
	owner       *user
	repos       []*Repo
	permissions Permissions
	created     time.Time
	suspended   time.Time
	usage       usage
}

type installationJSON struct {
	identityJSON
	Account         json.RawMessage `json:"account"`
	AppID           int64           `json:"app_id"`
	AppSlug         string          `json:"app_slug"`
	TargetID        int64           `json:"target_id"`
	TargetType      string          `json:"target_type"`
	Selection       string          `json:"repository_selection"`
	Permissions     Permissions     `json:"permissions"`
	Events          []string        `json:"events"`
	AccessTokensURL string          `json:"access_tokens_url"`
	RepositoriesURL string          `json:"repositories_url"`
	HTMLURL         string          `json:"html_url"`
	SingleFileName  *string         `json:"single_file_name"`
	CreatedAt       time.Time       `json:"created_at"`
	UpdatedAt       time.Time       `json:"updated_at"`
	SuspendedAt     *time.Time      `json:"suspended_at"`
	SuspendedBy     json.RawMessage `json:"suspended_by"`
}

// InstallationID is the App's installation on this repository, or 0. An owner's repositories share one.
func (r *Repo) InstallationID() int64 {
	return locked(r.s, func() int64 {
		if r.installation == nil {
			return 0
		}
		return r.installation.id
	})
}

// Grant sets the permissions of the repository's installation. Older tokens lose what is taken away, and gain nothing.
func (r *Repo) Grant(p Permissions) {
	r.onInstallation(func(in *installation) {
		in.permissions = p.clone()
		r.s.emitInstallation(in, "new_permissions_accepted")
	})
}

// Suspend suspends the repository's installation.
func (r *Repo) Suspend() {
	r.onInstallation(func(in *installation) {
		in.suspended = r.s.now()
		r.s.emitInstallation(in, "suspend")
	})
}

// Unsuspend undoes Suspend.
func (r *Repo) Unsuspend() {
	r.onInstallation(func(in *installation) {
		in.suspended = time.Time{}
		r.s.emitInstallation(in, "unsuspend")
	})
}

// Uninstall removes the repository's installation, from the owner's other repositories too.
func (r *Repo) Uninstall() {
	r.onInstallation(func(in *installation) {
		r.s.emitInstallation(in, "deleted")
		r.s.uninstall(in)
	})
}

// RemoveFromInstallation takes this one repository away from the App.
func (r *Repo) RemoveFromInstallation() {
	r.onInstallation(func(in *installation) {
		r.installation, in.repos = nil, without(in.repos, r)
		r.s.emitSelection(in, "removed", nil, []*Repo{r})
	})
}

func (r *Repo) onInstallation(change func(*installation)) {
	r.s.attempt(func() error {
		if r.installation == nil {
			return fmt.Errorf("the App is not installed on %s", r.fullName())
		}
		change(r.installation)
		return nil
	})
}

func (s *Server) install(owner *user, repos ...*Repo) {
	in := find(s.installations, func(in *installation) bool { return in.owner == owner })
	isNew := in == nil
	if isNew {
		in = &installation{id: s.nextID(), owner: owner, permissions: s.app.permissions, created: s.now()}
		s.installations = append(s.installations, in)
	}
	added := lists.Filter(repos, func(r *Repo) bool { return r.installation == nil })
	for _, r := range added {
		r.installation = in
	}
	in.repos = append(in.repos, added...)
	if isNew {
		s.emitInstallation(in, "created")
	} else if len(added) > 0 {
		s.emitSelection(in, "added", added, nil)
	}
}

func (s *Server) emitSelection(in *installation, action string, added, removed []*Repo) {
	s.post(in, nil, "installation_repositories", payload{
		Action: action, Installation: s.installationView(in), Sender: in.owner.view(),
		selectionJSON: &selectionJSON{Selection: "selected", Added: lists.Map(added, (*Repo).briefView), Removed: lists.Map(removed, (*Repo).briefView)},
	})
}

func (s *Server) uninstall(in *installation) {
	for _, r := range in.repos {
		r.installation = nil
	}
	s.installations = without(s.installations, in)
}

func (s *Server) emitInstallation(in *installation, action string) {
	s.post(in, nil, "installation", payload{
		Action: action, Installation: s.installationView(in), Sender: in.owner.view(), Repositories: lists.Map(in.repos, (*Repo).briefView),
	})
}

func (s *Server) installationView(in *installation) installationJSON {
	view := installationJSON{
		identityJSON: identity(in.id), Account: in.owner.view(), AppID: s.app.id, AppSlug: s.app.slug,
		TargetID: in.owner.id, TargetType: in.owner.kind, Selection: "selected", Permissions: in.permissions, Events: s.app.events,
		AccessTokensURL: fmt.Sprintf("%s/app/installations/%d/access_tokens", s.api, in.id),
		RepositoriesURL: s.api + "/installation/repositories",
		HTMLURL:         fmt.Sprintf("%s/settings/installations/%d", s.web, in.id),
		CreatedAt:       in.created, UpdatedAt: in.created, SuspendedAt: orNull(in.suspended),
	}
	if view.SuspendedAt != nil {
		view.SuspendedBy = in.owner.view()
	}
	return view
}

func (s *Server) installed(in *installation) bool { return slices.Contains(s.installations, in) }

func (c *call) installation() *installation {
	id := c.id("id")
	return find(c.installations, func(in *installation) bool { return in.id == id })
}

func listInstalledRepos(c *call) (reply, error) {
	repos := c.token.installation.repos
	return ok(struct {
		Total        int               `json:"total_count"`
		Repositories []json.RawMessage `json:"repositories"`
	}{len(repos), paged(c, repos, (*Repo).view)})
}

func listInstallations(c *call) (reply, error) {
	return ok(paged(c, c.installations, c.installationView))
}
