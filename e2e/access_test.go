package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/git/mirror"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

// withThreeMirrors has the bot mirror two repositories of one owner and one of another. It returns the cache's folder.
func withThreeMirrors(t *testing.T) (w *world, first *sandbox.Repo, cache string) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	cache = t.TempDir()
	w = newWorld(t, nil, "SPECBOT_CACHE_DIR="+cache)
	first = w.repo
	for _, repo := range []*sandbox.Repo{first, w.gh.CreateRepo("acme/shop", project()), w.gh.CreateRepo("other/shop", project())} {
		w.use(repo)
		w.handWritten(nil)
	}
	w.wantCount("mirrors", len(mirror.Stored(cache)), 3)
	return w, first, cache
}

// waitForMirrors waits until the cache's folder holds the mirrors of these repositories, and nothing else.
func waitForMirrors(t *testing.T, cache, want string) {
	t.Helper()
	qt.Eventually(t, "only the mirrors of "+want, func() bool {
		var names []string
		for _, m := range mirror.Stored(cache) {
			names = append(names, m.Repo)
		}
		folders, _ := os.ReadDir(cache)
		return strings.Join(names, " ") == want && len(folders) == len(names)
	})
}

var losses = map[string]struct {
	lose func(*sandbox.Repo)
	left string
}{
	"removed":     {(*sandbox.Repo).RemoveFromInstallation, "acme/shop other/shop"},
	"suspended":   {(*sandbox.Repo).Suspend, "other/shop"},
	"uninstalled": {(*sandbox.Repo).Uninstall, "other/shop"},
}

func TestAMirrorIsDeletedWhenAccessIsLost(t *testing.T) {
	for name, loss := range losses {
		t.Run(name, func(t *testing.T) {
			_, repo, cache := withThreeMirrors(t)
			loss.lose(repo)
			waitForMirrors(t, cache, loss.left)
		})
	}
}

func TestAReplicaThatGetsNoWebhookDeletesItsMirrorToo(t *testing.T) {
	for name, loss := range losses {
		t.Run(name, func(t *testing.T) {
			w, repo, cache := withThreeMirrors(t)
			w.must(w.bot.Stop())
			w.gh.SetWebhookURL()
			w.gh.ResetRequests()
			// An outage is no loss of access.
			mend := w.gh.Inject(sandbox.Fault{Match: "/installation/repositories", Status: http.StatusBadGateway})
			cfg, err := config.Load(w.env)
			w.must(err)
			replica, err := server.Start(t.Context(), cfg, server.Options{AccessCheck: 50 * time.Millisecond})
			w.must(err)
			defer func() { w.must(replica.Stop()) }()
			w.until(func() bool { return strings.Count(fmt.Sprint(w.gh.Requests()), "/installation/repositories") > 8 })
			w.wantCount("mirrors after an outage", len(mirror.Stored(cache)), 3)

			mend()
			loss.lose(repo)
			waitForMirrors(t, cache, loss.left)
		})
	}
}

func TestTheBotWorksWhereItsCacheCannotBeWritten(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	qt.Must(t, os.WriteFile(file, nil, 0o600))
	w := newWorld(t, nil, "SPECBOT_CACHE_DIR="+filepath.Join(file, "repos"))
	w.wantCheck(w.specify().pull, specCheck, "success")
	w.wantCount("fetches", w.repo.Fetches(), 0)
}
