package sandbox

import (
	"encoding/json"
	"time"
)

type briefRepoJSON struct {
	identityJSON
	Name     string `json:"name"`
	FullName string `json:"full_name"`
	Private  bool   `json:"private"`
}

type repoJSON struct {
	briefRepoJSON
	addressJSON
	Owner           json.RawMessage `json:"owner"`
	DefaultBranch   string          `json:"default_branch"`
	Visibility      string          `json:"visibility"`
	Fork            bool            `json:"fork"`
	Archived        bool            `json:"archived"`
	HasIssues       bool            `json:"has_issues"`
	Size            int             `json:"size"`
	OpenIssues      int             `json:"open_issues"`
	OpenIssuesCount int             `json:"open_issues_count"`
	CreatedAt       time.Time       `json:"created_at"`
	UpdatedAt       time.Time       `json:"updated_at"`
	PushedAt        time.Time       `json:"pushed_at"`
	CloneURL        string          `json:"clone_url"`
	GitURL          string          `json:"git_url"`
	SSHURL          string          `json:"ssh_url"`
	SVNURL          string          `json:"svn_url"`
}

// unmodelledRepoFields are required of every repository, and mean nothing in the sandbox.
const unmodelledRepoFields = `{"description":null,"homepage":null,"language":null,"license":null,"mirror_url":null,"topics":[],
"disabled":false,"has_discussions":false,"has_downloads":false,"has_pages":false,"has_projects":false,"has_wiki":false,
"forks":0,"forks_count":0,"network_count":0,"stargazers_count":0,"subscribers_count":0,"watchers":0,"watchers_count":0}`

var repoLinks = map[string]string{
	"archive": "/{archive_format}{/ref}", "assignees": "/assignees{/user}", "blobs": "/git/blobs{/sha}",
	"branches": "/branches{/branch}", "collaborators": "/collaborators{/collaborator}", "comments": "/comments{/number}",
	"commits": "/commits{/sha}", "compare": "/compare/{base}...{head}", "contents": "/contents/{+path}",
	"contributors": "/contributors", "deployments": "/deployments", "downloads": "/downloads", "events": "/events",
	"forks": "/forks", "git_commits": "/git/commits{/sha}", "git_refs": "/git/refs{/sha}", "git_tags": "/git/tags{/sha}",
	"hooks": "/hooks", "issue_comment": "/issues/comments{/number}", "issue_events": "/issues/events{/number}",
	"issues": "/issues{/number}", "keys": "/keys{/key_id}", "labels": "/labels{/name}", "languages": "/languages",
	"merges": "/merges", "milestones": "/milestones{/number}", "notifications": "/notifications{?since,all,participating}",
	"pulls": "/pulls{/number}", "releases": "/releases{/id}", "stargazers": "/stargazers", "statuses": "/statuses/{sha}",
	"subscribers": "/subscribers", "subscription": "/subscription", "tags": "/tags", "teams": "/teams", "trees": "/git/trees{/sha}",
}

func (r *Repo) briefView() briefRepoJSON {
	return briefRepoJSON{identity(r.id), r.name, r.fullName(), r.settings.Private}
}

// view returns the repository's JSON. It is cached, because every webhook carries it and a pull request's carries it three times.
func (r *Repo) view() json.RawMessage {
	if r.cachedView != nil {
		return r.cachedView
	}
	clone := r.webURL() + ".git"
	view := repoJSON{
		briefRepoJSON: r.briefView(), addressJSON: addressJSON{r.apiURL(), r.webURL()}, Owner: r.owner.view(),
		DefaultBranch: r.defaultBranch, Visibility: "public", Fork: r.parent != nil, Archived: r.settings.Archived,
		Size: r.settings.Size, HasIssues: !r.settings.IssuesDisabled, OpenIssues: r.openIssues, OpenIssuesCount: r.openIssues,
		CreatedAt: r.created, UpdatedAt: r.created, PushedAt: r.created, CloneURL: clone, GitURL: clone, SSHURL: clone, SVNURL: r.webURL(),
	}
	if view.Private {
		view.Visibility = "private"
	}
	r.cachedView = joinObjects(withLinks(view, r.apiURL(), repoLinks), []byte(unmodelledRepoFields))
	return r.cachedView
}

func getRepo(c *call) (reply, error) { return ok(c.repo.view()) }
