package github

import (
	"context"

	gh "github.com/google/go-github/v60/github"
)

// InstalledRepo is a repository that an installation can read.
type InstalledRepo struct {
	ID          int64
	Owner, Name string
	Size        int64 // in bytes, as GitHub estimates it
}

// InstalledRepos lists an installation's repositories. The error is [ErrInstallationGone] if it is suspended or removed.
func (a *App) InstalledRepos(ctx context.Context, installation int64) ([]InstalledRepo, error) {
	var repos []InstalledRepo
	req := get("listing an installation's repositories", "installation/repositories")
	err := pages(ctx, a.installation(installation), req, func(page gh.ListRepositories) bool {
		for _, r := range page.Repositories {
			repos = append(repos, InstalledRepo{r.GetID(), r.GetOwner().GetLogin(), r.GetName(), int64(r.GetSize()) << 10})
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	return repos, nil
}
