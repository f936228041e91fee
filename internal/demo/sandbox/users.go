package sandbox

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
)

// Role is what a person may do in a repository.
type Role string

// GitHub's roles. None is someone with no part in the repository, who can still read a public one.
const (
	None     Role = "none"
	Read     Role = "read"
	Triage   Role = "triage"
	Write    Role = "write"
	Maintain Role = "maintain"
	Admin    Role = "admin"
)

func (r Role) atLeast(other Role) bool {
	order := []Role{None, Read, Triage, Write, Maintain, Admin}
	return slices.Index(order, r) >= slices.Index(order, other)
}

// permission is the coarser, older name for a role.
func (r Role) permission() Role {
	switch r {
	case Triage:
		return Read
	case Maintain:
		return Write
	}
	return r
}

// user is a person, an organisation or an App's bot.
type user struct {
	id          int64
	login, kind string
	email       string
	app         *app // of a bot
	json        json.RawMessage
}

const (
	kindPerson = "User"
	kindOrg    = "Organization"
	kindBot    = "Bot"
)

type userJSON struct {
	identityJSON
	addressJSON
	Login      string `json:"login"`
	Type       string `json:"type"`
	AvatarURL  string `json:"avatar_url"`
	GravatarID string `json:"gravatar_id"`
	SiteAdmin  bool   `json:"site_admin"`
}

var userLinks = map[string]string{
	"events": "/events{/privacy}", "followers": "/followers", "following": "/following{/other_user}",
	"gists": "/gists{/gist_id}", "organizations": "/orgs", "received_events": "/received_events",
	"repos": "/repos", "starred": "/starred{/owner}{/repo}", "subscriptions": "/subscriptions",
}

// account finds a user, or creates one of the given kind.
func (s *Server) account(login, kind string) *user {
	if u := s.users[strings.ToLower(login)]; u != nil {
		return u
	}
	u := &user{id: s.nextID(), login: login, kind: kind}
	u.email = fmt.Sprintf("%d+%s@users.noreply.example.com", u.id, strings.TrimSuffix(login, "[bot]"))
	address := addressJSON{s.api + "/users/" + url.PathEscape(login), s.web + "/" + url.PathEscape(login)}
	view := userJSON{identityJSON: identity(u.id), addressJSON: address, Login: login, Type: kind, AvatarURL: address.HTMLURL + ".png"}
	u.json = withLinks(view, address.URL, userLinks)
	s.users[strings.ToLower(login)], s.emails[u.email] = u, u
	return u
}

// view returns the user's JSON, which is null for a nil user.
func (u *user) view() json.RawMessage {
	if u == nil {
		return nil
	}
	return u.json
}

func (u *user) name() string {
	if u == nil {
		return ""
	}
	return u.login
}

func (s *Server) signature(u *user) gitstore.Signature {
	return gitstore.Signature{Name: u.login, Email: u.email, When: s.now()}
}

// webFlow is the committer of whatever GitHub itself commits and signs.
func (s *Server) webFlow() gitstore.Signature {
	signature := s.signature(s.account("web-flow", kindPerson))
	signature.Name = "GitHub"
	return signature
}

func (r *Repo) role(u *user) Role {
	switch role := r.roles[u]; {
	case u == r.owner:
		return Admin
	case role.atLeast(Read):
		return role
	case r.settings.Private || u.kind == kindBot:
		return None
	}
	return Read
}

func (r *Repo) collaborator(u *user) bool { return u == r.owner || r.roles[u].atLeast(Read) }

// association returns author_association. It says nothing of permission: an invited reader is a COLLABORATOR too.
func (r *Repo) association(u *user) string {
	switch {
	case u == r.owner:
		return "OWNER"
	case r.collaborator(u):
		return "COLLABORATOR"
	}
	return "NONE"
}

func getPermission(c *call) (reply, error) {
	u := c.users[strings.ToLower(c.param("login"))]
	if u == nil || u.kind == kindOrg {
		return reply{}, refuse(http.StatusNotFound, c.param("login")+" is not a user")
	}
	type roleJSON struct {
		RoleName Role `json:"role_name"`
	}
	role := roleJSON{c.repo.role(u)}
	return ok(struct {
		roleJSON
		Permission Role            `json:"permission"`
		User       json.RawMessage `json:"user"`
	}{role, role.RoleName.permission(), joinObjects(u.view(), encode(role))})
}
