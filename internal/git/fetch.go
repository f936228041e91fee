package git

import (
	"context"
	"encoding/base64"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// fetchTimeout bounds a fetch or a repack, however well it is going.
const fetchTimeout = 30 * time.Minute

// Version returns the installed git's version, or says why that git cannot keep a mirror.
func Version(ctx context.Context) (string, error) {
	const major, minor = 2, 31 // the first to take settings from the environment
	if _, err := exec.LookPath("git"); err != nil {
		return "", ErrNotInstalled
	}
	out, err := newRepo("", bareEnv(), nil).line(ctx, "version")
	if err != nil {
		return "", err
	}
	version := strings.TrimPrefix(out, "git version ")
	var a, b int
	_, _ = fmt.Sscanf(version, "%d.%d", &a, &b) // what is not a version counts as too old
	if a < major || a == major && b < minor {
		return version, fmt.Errorf("git is version %s, and a mirror needs %d.%d", version, major, minor)
	}
	return version, nil
}

// Remote is a repository on GitHub's host.
type Remote struct {
	URL   string // http or https, with no credentials
	Token string // an installation's
}

// settings make the remote "origin" for one call, so that neither its address nor its token is stored.
func (m Remote) settings() []setting {
	credentials := base64.StdEncoding.EncodeToString([]byte("x-access-token:" + m.Token))
	settings := []setting{
		{"remote.origin.url", m.URL}, {"protocol.http.allow", "always"}, {"protocol.https.allow", "always"}, {"protocol.version", "2"},
		{"http.extraHeader", "Authorization: Basic " + credentials},
		{"http.followRedirects", "false"},                        // git would send the header along
		{"http.lowSpeedLimit", "1"}, {"http.lowSpeedTime", "60"}, // a minute's silence ends the call
	}
	if isLoopback(m.URL) { // Go's client takes no proxy there, and git would
		settings = append(settings, setting{"http.proxy", ""})
	}
	return append(settings, partial...)
}

func isLoopback(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback())
}

// largeBlobs is the filter that leaves out what a [Tree] would not read.
var largeBlobs = "blob:limit=" + strconv.Itoa(MaxFileSize+1)

// partial tells git that blobs may be missing. It is given only to the calls that
// write, since a call that reads would try to download them.
var partial = []setting{{"remote.origin.promisor", "true"}, {"remote.origin.partialCloneFilter", largeBlobs}, {"pack.threads", "1"}}

// Init makes the empty bare repository, in a folder that exists.
func (r *Repo) Init(ctx context.Context) error {
	// Some versions read attributes from a bare repository's HEAD, so it names no real branch.
	_, err := r.line(ctx, "init", "--quiet", "--bare", "--template=", "--initial-branch=specbot/no-branch")
	return err
}

// Fetch brings every branch up to date, and a pull request's head if pull is not 0.
func (r *Repo) Fetch(ctx context.Context, from Remote, pull int) error {
	refspecs := []string{"+refs/heads/*:refs/heads/*"}
	if pull > 0 {
		// As a pattern, it may match nothing.
		refspecs = append(refspecs, fmt.Sprintf("+refs/pull/%d/head*:refs/pull/%[1]d/head*", pull))
	}
	return r.fetch(ctx, from, refspecs)
}

// FetchCommits fetches commits by id, such as those that a force-push left on no branch.
func (r *Repo) FetchCommits(ctx context.Context, from Remote, ids []string) error {
	if err := requireIDs(ids...); err != nil {
		return err
	}
	return r.fetch(ctx, from, ids)
}

func (r *Repo) fetch(ctx context.Context, from Remote, what []string) error {
	args := strings.Fields("fetch --quiet --prune --no-tags --no-recurse-submodules --no-write-fetch-head --no-auto-gc --filter=" + largeBlobs + " origin")
	_, err := r.output(ctx, call{args: append(args, what...), settings: from.settings(), timeout: fetchTimeout, hasChildren: true})
	return err
}

// Reach checks that a remote answers and accepts the token. It needs no repository on disk.
func Reach(ctx context.Context, remote Remote) error {
	nowhere := newRepo("", append(bareEnv(), "GIT_DIR="+os.DevNull), bareSettings)
	_, err := nowhere.output(ctx, call{args: []string{"ls-remote", "origin", "HEAD"}, settings: remote.settings(), hasChildren: true})
	return err
}

// CheckRefs fails if a branch points at a commit that cannot be read.
func (r *Repo) CheckRefs(ctx context.Context) error {
	_, err := r.line(ctx, "rev-list", "--all", "--no-walk", "--quiet")
	return r.noteDamage(err)
}

// Repack joins the packs and the refs that fetches have left, which slow every read as they pile up.
func (r *Repo) Repack(ctx context.Context) error {
	settings := append([]setting{{"pack.windowMemory", "32m"}, {"pack.deltaCacheSize", "16m"}, {"repack.writeBitmaps", "false"}}, partial...)
	for _, args := range [][]string{{"repack", "-a", "-d", "-n", "-q"}, {"pack-refs", "--all"}} {
		if _, err := r.output(ctx, call{args: args, settings: settings, timeout: fetchTimeout, hasChildren: true}); err != nil {
			return r.noteDamage(err)
		}
	}
	return nil
}
