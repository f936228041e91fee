package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// examineReader says whether repositories are read with git or through the REST API, and why.
// app is nil if the App cannot sign in.
func examineReader(ctx context.Context, cfg config.Config, app *github.App) []Finding {
	const (
		rest      = "The REST API, which searches less, because "
		folderFix = "Run this as the server's user, set SPECBOT_CACHE_DIR to a folder that it can write to, and restart the server"
	)
	if cfg.CacheSize == 0 {
		return readerCheck.ok(rest + "SPECBOT_CACHE_SIZE is 0. A size such as 10GiB turns mirrors on")
	}
	version, err := git.Version(ctx)
	switch {
	case errors.Is(err, git.ErrNotInstalled):
		return readerCheck.warn(rest+"there is no git on the PATH", "Install git, and restart the server")
	case err != nil:
		return readerCheck.warn(rest+err.Error(), "Install a current git, and restart the server")
	case cfg.CacheDir == "":
		return readerCheck.warn(rest+"there is no folder for mirrors", folderFix)
	}
	if err := tryWriting(cfg.CacheDir); err != nil {
		return readerCheck.warn(rest+cfg.CacheDir+" cannot be written to: "+err.Error(), folderFix)
	}

	stored, repos := mirror.Stored(cfg.CacheDir), servedRepos(ctx, app, cfg.AllowedOwners)
	text := fmt.Sprintf("git %s, with mirrors in %s (%s of %s used)", version, cfg.CacheDir, size(totalBytes(stored)), size(cfg.CacheSize))
	findings := readerCheck.skip(text + "; there is no repository to try it on")
	if len(repos) > 0 {
		if err := reach(ctx, app, cfg.GitURL(), repos[0]); err != nil {
			return readerCheck.warn(fmt.Sprintf("%sgit cannot read %s from %s: %v", rest, repos[0].fullName(), cfg.GitURL(), err),
				"Let the server reach that host as well as the API; git follows HTTPS_PROXY and SSL_CERT_FILE")
		}
		findings = readerCheck.ok(text)
	}
	if names := tooLarge(cfg.CacheSize, stored, repos); len(names) > 0 {
		findings = append(findings, readerCheck.warn(
			fmt.Sprintf("%sthey are larger than the cache, for %s", rest, strs.Clip(strings.Join(names, ", "), maxNamesLength)),
			"If they use specbot, raise SPECBOT_CACHE_SIZE and restart the server")...)
	}
	return findings
}

type servedRepo struct {
	github.InstalledRepo
	installation int64
}

func (r servedRepo) fullName() string { return r.Owner + "/" + r.Name }

// servedRepos lists the repositories of the first few installations that are at work.
// Errors are left to the check of installations.
func servedRepos(ctx context.Context, app *github.App, allowed config.Owners) (served []servedRepo) {
	const maxInstallations = 10
	if app == nil {
		return nil
	}
	all, _ := app.Installations(ctx)
	atWork := lists.Filter(all, func(in github.Installation) bool { return !in.Suspended && allowed.Allow(in.Account) })
	for _, in := range lists.First(atWork, maxInstallations) {
		repos, _ := app.InstalledRepos(ctx, in.ID)
		for _, r := range repos {
			served = append(served, servedRepo{r, in.ID})
		}
	}
	return served
}

func reach(ctx context.Context, app *github.App, host string, r servedRepo) error {
	token, err := app.Repo(r.installation, r.Owner, r.Name).Token(ctx)
	if err != nil {
		return err
	}
	return git.Reach(ctx, git.Remote{URL: mirror.RemoteURL(host, r.Owner, r.Name), Token: token})
}

// tooLarge names the repositories that do not fit, by GitHub's estimate or as the server found on fetching them.
func tooLarge(limit int64, stored []mirror.Info, repos []servedRepo) (names []string) {
	mirrored := map[int64]bool{}
	for _, m := range stored {
		mirrored[m.ID] = m.TooLargeFor == 0 && m.Bytes <= limit
		if m.TooLargeFor >= limit || m.Bytes > limit && m.TooLargeFor == 0 {
			names = append(names, m.Repo)
		}
	}
	for _, r := range repos {
		if r.Size > limit && !mirrored[r.ID] {
			names = append(names, r.fullName())
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func totalBytes(mirrors []mirror.Info) (total int64) {
	for _, m := range mirrors {
		total += m.Bytes
	}
	return total
}

func size(bytes int64) string { return humanize.IBytes(uint64(max(bytes, 0))) }
