package sandbox

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

type team struct {
	id      int64
	org     *user
	slug    string
	members []*user
}

type teamJSON struct {
	identityJSON
	addressJSON
	Name            string    `json:"name"`
	Slug            string    `json:"slug"`
	Description     string    `json:"description"`
	Type            string    `json:"type"`
	Privacy         string    `json:"privacy"`
	Permission      string    `json:"permission"`
	MembersURL      string    `json:"members_url"`
	RepositoriesURL string    `json:"repositories_url"`
	Parent          *teamJSON `json:"parent"`
}

// SetTeam creates the team "org/slug", or replaces its members. It gives them no role in any repository.
func (s *Server) SetTeam(name string, logins ...string) {
	s.update(func() {
		org, slug, _ := strings.Cut(name, "/")
		key := strings.ToLower(name)
		if s.teams[key] == nil {
			s.teams[key] = &team{id: s.nextID(), org: s.account(org, kindOrg), slug: slug}
		}
		s.teams[key].members = lists.Map(logins, func(login string) *user { return s.account(login, kindPerson) })
	})
}

func (s *Server) team(org, slug string) *team { return s.teams[strings.ToLower(org+"/"+slug)] }

func (s *Server) teamView(t *team) teamJSON {
	path := "/orgs/" + t.org.login + "/teams/" + t.slug
	return teamJSON{
		identityJSON: identity(t.id), addressJSON: addressJSON{s.api + path, s.web + path},
		Name: t.slug, Slug: t.slug, Type: "organization", Privacy: "closed", Permission: "pull",
		MembersURL: s.api + path + "/members{/member}", RepositoriesURL: s.api + path + "/repos",
	}
}

// listTeamMembers lists a team's members, if it is in the installation's organisation.
func listTeamMembers(c *call) (reply, error) {
	t := c.team(c.param("org"), c.param("team"))
	if t == nil || t.org != c.token.installation.owner {
		return reply{}, notFound()
	}
	return ok(paged(c, t.members, (*user).view))
}
