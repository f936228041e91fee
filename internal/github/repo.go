package github

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/bradleyfalzon/ghinstallation/v2"
	gh "github.com/google/go-github/v60/github"
)

// Repo is one repository, reached through one installation. It is safe for concurrent use.
type Repo struct {
	app          *App
	client       *client
	installation int64
	owner, name  string
	bulk         bool
}

// Repo returns a repository, with no request. Tokens, rate limits and cached objects belong to the
// App, so a Repo is cheap and need not be kept.
func (a *App) Repo(installation int64, owner, name string) *Repo {
	return &Repo{app: a, client: a.installation(installation), installation: installation, owner: owner, name: name}
}

// Bulk returns the same repository with its writes paced as background work.
func (r *Repo) Bulk() *Repo {
	bulk := *r
	bulk.bulk = true
	return &bulk
}

// path is an address under the repository's. Names among args must be escaped already.
func (r *Repo) path(format string, args ...any) string {
	return r.root() + "/" + fmt.Sprintf(format, args...)
}

func (r *Repo) root() string {
	return "repos/" + segment(r.owner) + "/" + segment(r.name)
}

// key names an object in the App's cache. No other repository or installation can read it.
func (r *Repo) key(name string) cacheKey {
	return cacheKey{installation: r.installation, owner: r.owner, repo: r.name, name: name}
}

// RepoInfo describes a repository, under its present name.
type RepoInfo struct {
	FullName      string // "owner/name"
	DefaultBranch string
}

// Info reads the repository's settings.
func (r *Repo) Info(ctx context.Context) (RepoInfo, error) {
	return one(ctx, r.client, get("reading the repository", r.root()), func(repo *gh.Repository) RepoInfo {
		return RepoInfo{FullName: repo.GetFullName(), DefaultBranch: repo.GetDefaultBranch()}
	})
}

// Size returns the bytes that GitHub says the repository takes, with its history.
func (r *Repo) Size(ctx context.Context) (int64, error) {
	return one(ctx, r.client, get("reading the repository", r.root()), func(repo *gh.Repository) int64 { return int64(repo.GetSize()) << 10 })
}

// Token returns the installation's token, for git.
func (r *Repo) Token(ctx context.Context) (string, error) {
	timed, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	token, err := r.client.http.Transport.(*tokenTransport).current().Token(timed)
	if refused, ok := errors.AsType[*ghinstallation.HTTPError](err); ok {
		return "", r.client.tokenError(ctx, refused)
	}
	if err != nil {
		return "", networkError(ctx, err)
	}
	return token, nil
}

// CanWrite reports whether a person may push to the repository. Someone unknown to GitHub may not.
func (r *Repo) CanWrite(ctx context.Context, login string) (bool, error) {
	if login == "" {
		return false, nil
	}
	req := get("reading the permission of "+login, r.path("collaborators/%s/permission", segment(login)))
	level, err := one(ctx, r.client, req, (*gh.RepositoryPermissionLevel).GetPermission)
	return level == "admin" || level == "maintain" || level == "write", ignoreNotFound(err)
}

// TeamMembers lists the logins in a team and its child teams. It needs the members permission.
func (r *Repo) TeamMembers(ctx context.Context, org, slug string) ([]string, error) {
	req := get("listing the team "+org+"/"+slug, "orgs/"+segment(org)+"/teams/"+segment(slug)+"/members")
	return list(ctx, r.client, req, (*gh.User).GetLogin)
}

// Dispatch sends a repository_dispatch event. The payload is an object of at most ten keys and 64 KB.
func (r *Repo) Dispatch(ctx context.Context, eventType string, payload json.RawMessage) error {
	body := gh.DispatchRequestOptions{EventType: eventType}
	if len(payload) > 0 {
		body.ClientPayload = &payload
	}
	return r.client.do(ctx, post("sending the "+eventType+" event", r.path("dispatches"), body), nil)
}

func ignoreNotFound(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func isBot(user *gh.User) bool {
	return user.GetType() == "Bot" || strings.HasSuffix(user.GetLogin(), "[bot]")
}
