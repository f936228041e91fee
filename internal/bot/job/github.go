package job

import (
	"context"
	"errors"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/git/mirror"
	"github.com/specbot-dev/specbot/internal/github"
)

// GitHub is the job's repository. Its files and history come from the mirror, and
// the answers that one attempt needs several times are cached. It must be closed.
type GitHub struct {
	*github.Repo
	content *content

	mu      sync.Mutex
	writers map[string]bool
	pulls   map[int]github.Pull
}

// NewGitHub opens a job's repository, with empty caches.
func NewGitHub(app *github.App, mirrors *mirror.Cache, j *Context) *GitHub {
	api := app.Repo(j.Installation, j.Repo.Owner, j.Repo.Name)
	source := mirror.Source{ID: j.Repo.ID, Installation: j.Installation, Owner: j.Repo.Owner, Name: j.Repo.Name, GitHub: api}
	return &GitHub{
		Repo: api, content: &content{mirrors: mirrors, source: source, pull: j.Number, log: j.Log},
		writers: map[string]bool{}, pulls: map[int]github.Pull{},
	}
}

// CanWrite reports whether someone has write permission.
func (g *GitHub) CanWrite(ctx context.Context, login string) (bool, error) {
	login = strings.ToLower(login)
	return cached(&g.mu, g.writers, login, func() (bool, error) { return g.Repo.CanWrite(ctx, login) })
}

// FindPull reads a pull request whose number comes from a marker, and so may be
// 0 or wrong. If there is none, the result is zero, which is not open.
func (g *GitHub) FindPull(ctx context.Context, number int) (github.Pull, error) {
	if number == 0 {
		return github.Pull{}, nil
	}
	return cached(&g.mu, g.pulls, number, func() (github.Pull, error) {
		pull, err := g.Pull(ctx, number)
		if errors.Is(err, github.ErrNotFound) {
			return github.Pull{}, nil
		}
		return pull, err
	})
}

// cached returns cache[key], and reads it if it is missing. The lock is not held while it reads.
func cached[K comparable, V any](mu *sync.Mutex, cache map[K]V, key K, read func() (V, error)) (V, error) {
	mu.Lock()
	value, ok := cache[key]
	mu.Unlock()
	if ok {
		return value, nil
	}
	value, err := read()
	if err == nil {
		mu.Lock()
		cache[key] = value
		mu.Unlock()
	}
	return value, err
}
