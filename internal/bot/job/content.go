package job

import (
	"context"
	"log/slog"
	"sync"

	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/mirror"
)

// content reads a repository's files and history: from its mirror where that
// can serve, and otherwise from the API, whose errors are the ones to act on.
type content struct {
	mirrors *mirror.Cache
	source  mirror.Source
	pull    int // whose head to fetch along with the branches
	log     *slog.Logger

	mu     sync.Mutex
	mirror *mirror.Mirror // held from its first use to the end of the attempt
}

// Tree returns a commit's files. All later reads are bound to ctx.
func (g *GitHub) Tree(ctx context.Context, commit string) (*git.Tree, error) {
	if repo := g.content.holding(ctx, commit); repo != nil {
		tree, err := repo.Tree(ctx, commit)
		if g.content.served(err) {
			return tree, nil
		}
	}
	return g.Repo.Tree(ctx, commit)
}

// Compare returns what head adds to base. Each is a branch or a commit.
func (g *GitHub) Compare(ctx context.Context, base, head string) (git.Comparison, error) {
	if g.content.held() == nil {
		return g.Repo.Compare(ctx, base, head)
	}
	commits := []string{base, head}
	for i, name := range commits {
		if git.IsID(name) {
			continue
		}
		// Only GitHub knows where a branch is at this moment.
		tip, err := g.Branch(ctx, name)
		if err != nil {
			return git.Comparison{}, err
		}
		commits[i] = tip.SHA
	}
	if repo := g.content.holding(ctx, commits...); repo != nil {
		change, err := repo.Compare(ctx, commits[0], commits[1])
		if g.content.served(err) {
			return change, nil
		}
	}
	return g.Repo.Compare(ctx, base, head)
}

// GitCommit reads a commit.
func (g *GitHub) GitCommit(ctx context.Context, sha string) (git.Commit, error) {
	if repo := g.content.holding(ctx, sha); repo != nil {
		commit, err := repo.Commit(ctx, sha)
		if g.content.served(err) {
			return commit, nil
		}
	}
	return g.Repo.GitCommit(ctx, sha)
}

// AwaitMirror begins the repository's first fetch, if it needs one, and waits
// a moment, which is enough for a small repository.
func (g *GitHub) AwaitMirror(ctx context.Context) {
	if c := g.content; c.held() == nil {
		c.mirrors.Prepare(c.source)
		c.mirrors.Await(ctx, c.source.ID)
	}
}

// WhenMirrorIsReady begins the first fetch likewise, but does not wait. It calls
// then in the background once the mirror has caught up; the attempt may be over by then.
func (g *GitHub) WhenMirrorIsReady(pull int, then func(context.Context)) {
	c := g.content
	if m := c.held(); m != nil && m.Repo.Damaged() {
		m.Replace()
	}
	c.mirrors.WhenReady(c.source, pull, then)
}

// Close ends the attempt's use of the mirror. Its trees cannot be read afterwards.
func (g *GitHub) Close() {
	if g.content.mirror != nil {
		g.content.mirror.Release()
	}
}

// held returns the attempt's mirror, or nil if the repository has none yet.
func (c *content) held() *mirror.Mirror {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.mirror == nil {
		c.mirror, _ = c.mirrors.Use(c.source) // the server's log and doctor say why not
	}
	return c.mirror
}

// holding returns the mirror once it has the commits, or nil.
func (c *content) holding(ctx context.Context, commits ...string) *git.Repo {
	m := c.held()
	if m == nil || m.Repo.Damaged() {
		return nil
	}
	err := m.Need(ctx, c.pull, commits...)
	if !c.served(err) {
		return nil
	}
	return m.Repo
}

// served reports whether the mirror answered, and otherwise logs why not.
func (c *content) served(err error) bool {
	if err != nil {
		c.log.Info("reading through the API", "why", err)
	}
	return err == nil
}
