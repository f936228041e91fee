package git

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// Why a repository or a revision cannot be read, for errors.Is.
var (
	ErrNotInstalled    = errors.New("git is not on the PATH")
	ErrNotRepository   = errors.New("not a git repository")
	ErrUnknownRevision = errors.New("no such branch, tag or commit")
	ErrNoMergeBase     = errors.New("the commits have no ancestor in common")
)

// Repo is a checkout or a bare repository. It is safe for concurrent use, and must be closed.
type Repo struct {
	// Intact, if set, is asked when a blob is missing. To git, one that is lost looks like one that was left out.
	Intact func() bool

	dir      string // where git runs
	gitDir   string
	isMirror bool
	env      []string
	settings []setting

	contents, sizes catFile
	damaged         atomic.Bool

	mu      sync.Mutex
	folders map[string][]Entry // by tree id, so that commits share what they have in common
}

// A setting is one line of git's configuration.
type setting struct{ key, value string }

// commonSettings keep git from running other programs, and fix the form of its output.
var commonSettings = []setting{
	{"core.hooksPath", os.DevNull}, {"core.fsmonitor", ""}, {"gc.auto", "0"}, {"maintenance.auto", "false"},
	{"color.ui", "false"}, {"core.quotePath", "true"}, {"i18n.logOutputEncoding", "UTF-8"}, {"diff.suppressBlankEmpty", "false"}, {"diff.autoRefreshIndex", "true"},
	{"log.showSignature", "false"}, {"log.showRoot", "true"}, {"log.follow", "false"},
}

// bareSettings keep a mirror off the network, and bound the memory of each process.
var bareSettings = []setting{
	{"protocol.allow", "never"},
	{"core.packedGitWindowSize", "16m"}, {"core.packedGitLimit", "64m"}, {"core.deltaBaseCacheLimit", "16m"},
}

// passedOn are the only variables that git inherits in a mirror: what it needs to start, and to reach GitHub.
var passedOn = strings.Fields("PATH SYSTEMROOT GIT_EXEC_PATH HTTPS_PROXY https_proxy HTTP_PROXY http_proxy NO_PROXY no_proxy")

// Open opens the checkout whose top folder is dir, or a bare repository of the user's own.
func Open(ctx context.Context, dir string) (*Repo, error) {
	if _, err := exec.LookPath("git"); err != nil {
		return nil, ErrNotInstalled
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	// The ceiling keeps git from taking a repository further up for this one.
	r := newRepo(dir, append(os.Environ(), "GIT_CEILING_DIRECTORIES="+filepath.Dir(dir)), nil)
	r.gitDir, err = r.line(ctx, "rev-parse", "--absolute-git-dir")
	if exitCode(err) > 0 {
		return nil, fmt.Errorf("%s is %w (%w)", dir, ErrNotRepository, err)
	}
	return r, err
}

// OpenBare opens the mirror in dir, an absolute path. It starts no process.
func OpenBare(dir string) *Repo {
	r := newRepo(dir, append(bareEnv(), "GIT_DIR="+dir), bareSettings)
	r.gitDir, r.isMirror = dir, true
	return r
}

// bareEnv is an environment with none of the user's or the system's configuration, and none of the server's secrets.
func bareEnv() []string {
	env := []string{"HOME=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_ATTR_NOSYSTEM=1", "GIT_NO_REPLACE_OBJECTS=1"}
	pass := func(name, as string) {
		if value := os.Getenv(name); value != "" {
			env = append(env, as+"="+value)
		}
	}
	for _, name := range passedOn {
		pass(name, name)
	}
	// git trusts the certificates that the server does.
	pass("SSL_CERT_FILE", "GIT_SSL_CAINFO")
	pass("SSL_CERT_DIR", "GIT_SSL_CAPATH")
	return env
}

func newRepo(dir string, env []string, settings []setting) *Repo {
	r := &Repo{dir: dir, settings: settings, folders: map[string][]Entry{}}
	r.env = slices.Concat(env, []string{"LC_ALL=C", "GIT_TERMINAL_PROMPT=0", "GIT_OPTIONAL_LOCKS=0", "GIT_LITERAL_PATHSPECS=0"})
	r.contents = catFile{repo: r, mode: "--batch"}
	r.sizes = catFile{repo: r, mode: "--batch-check"}
	return r
}

// Close ends the processes that read objects.
func (r *Repo) Close() {
	r.contents.close()
	r.sizes.close()
}

// Dir is the git folder: a checkout's .git, or the whole of a mirror.
func (r *Repo) Dir() string { return r.gitDir }

// IsMirror reports whether the repository is the server's own copy, in whose folder caches may be kept.
func (r *Repo) IsMirror() bool { return r.isMirror }

// Damaged reports whether git has failed to read an object that should be there.
func (r *Repo) Damaged() bool { return r.damaged.Load() }

// Resolve returns the commit that a branch, a tag or any other revision names.
func (r *Repo) Resolve(ctx context.Context, rev string) (string, error) {
	sha, err := r.line(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", rev+"^{commit}")
	if exitCode(err) > 0 || err == nil && !IsID(sha) {
		return "", fmt.Errorf("%q: %w", rev, ErrUnknownRevision)
	}
	return sha, err
}

// CurrentBranch returns the branch that is checked out, or "" if HEAD is detached.
func (r *Repo) CurrentBranch(ctx context.Context) (string, error) {
	branch, err := r.line(ctx, "symbolic-ref", "--quiet", "--short", "HEAD")
	if exitCode(err) == 1 {
		return "", nil
	}
	return branch, err
}

// IsShallow reports whether the history is cut short. Its oldest commits then seem to add every file.
func (r *Repo) IsShallow(ctx context.Context) (bool, error) {
	answer, err := r.line(ctx, "rev-parse", "--is-shallow-repository")
	return answer == "true", err
}

// StayOffline keeps git from fetching what a partial clone lacks, which it does
// one file at a time. Such reads fail instead. Call it before the first read.
func (r *Repo) StayOffline() {
	r.settings = append(r.settings, setting{"protocol.allow", "never"})
	r.env = append(r.env, "GIT_ALLOW_PROTOCOL=")
}

// IsID reports whether name is a full object id.
func IsID(name string) bool {
	return (len(name) == 40 || len(name) == 64) && strings.Trim(name, "0123456789abcdef") == ""
}

// requireIDs refuses anything but full object ids, which git cannot take for options or ranges.
func requireIDs(ids ...string) error {
	for _, id := range ids {
		if !IsID(id) {
			return fmt.Errorf("%q is not a commit's id: %w", id, ErrUnknownRevision)
		}
	}
	return nil
}
