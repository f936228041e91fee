package job

import (
	"context"
	"errors"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/github"
)

// GitHub is the job's repository, with the answers that one attempt needs
// several times cached.
type GitHub struct {
	*github.Repo

	mu      sync.Mutex
	writers map[string]bool
	pulls   map[int]github.Pull
	opened  github.Pull
}

// NewGitHub wraps repo, with empty caches.
func NewGitHub(repo *github.Repo) *GitHub {
	return &GitHub{Repo: repo, writers: map[string]bool{}, pulls: map[int]github.Pull{}}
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

// CreatePull opens a pull request, and keeps it for [GitHub.JustOpened].
func (g *GitHub) CreatePull(ctx context.Context, p github.NewPull) (github.Pull, error) {
	pull, err := g.Repo.CreatePull(ctx, p)
	if err == nil {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.opened = pull
	}
	return pull, err
}

// JustOpened returns a pull request if this attempt opened it at head. It then
// has no reviews or check runs to ask for.
func (g *GitHub) JustOpened(number int, head string) (github.Pull, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.opened, g.opened.Number == number && g.opened.HeadSHA == head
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
