package tasksync

import (
	"context"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

// IssueWriter changes issues.
type IssueWriter interface {
	CreateIssue(ctx context.Context, issue github.NewIssue) (github.Issue, error)
	EditIssue(ctx context.Context, number int, title, body string) error
	CloseIssue(ctx context.Context, number int, reason string) error
	ReopenIssue(ctx context.Context, number int) error
	AddSubIssue(ctx context.Context, parent int, childID int64) error
	RemoveSubIssue(ctx context.Context, parent int, childID int64) error
	AddBlockedBy(ctx context.Context, number int, blockerID int64) error
	RemoveBlockedBy(ctx context.Context, number int, blockerID int64) error
}

// GitHub is what this package needs of a repository.
type GitHub interface {
	IssueWriter
	Issue(ctx context.Context, number int) (github.Issue, error)
	IssuesBy(ctx context.Context, login string) ([]github.Issue, error)
	SubIssues(ctx context.Context, number int) ([]github.Issue, error)
	BlockedBy(ctx context.Context, number int) ([]github.Issue, error)

	FindPull(ctx context.Context, number int) (github.Pull, error)
	OpenPulls(ctx context.Context) ([]github.Pull, error)
	ClosePull(ctx context.Context, number int) error

	Tree(ctx context.Context, commit string) (*git.Tree, error)
	Compare(ctx context.Context, base, head string) (git.Comparison, error)
	RefSHA(ctx context.Context, branch string) (string, error)
	DeleteBranch(ctx context.Context, name string) error
}

// Syncer changes task issues and task lists.
type Syncer struct {
	GitHub     GitHub
	Bulk       IssueWriter  // paced as background work
	Limits     queue.Limits // the store's, to say when long work will end
	Job        *job.Context
	Default    *branch.Default
	Threads    *thread.Cache
	Workspaces *branch.Workspaces
	// Recheck brings a pull request's checks up to date after a commit to it.
	Recheck func(ctx context.Context, pull int, head string) error
}

// maxQuickWrites is the most writes that are made on the allowance that
// commands have, so that a small change never waits behind another feature's long one.
const maxQuickWrites = 30

// writer returns what to make some number of writes with.
func (s *Syncer) writer(writes int) IssueWriter {
	if writes > maxQuickWrites {
		return s.Bulk
	}
	return s.GitHub
}

// openPulls finds out which of the pull requests that the issues name are open.
func (s *Syncer) openPulls(ctx context.Context, issues []*taskissue.Issue) (taskissue.OpenPulls, error) {
	open := taskissue.OpenPulls{}
	for _, issue := range issues {
		pull, err := s.GitHub.FindPull(ctx, issue.Sync.Pull)
		if err != nil {
			return nil, err
		}
		open[issue.Sync.Pull] = pull.Open
	}
	return open, nil
}

// listAt reads a feature's task list at a commit.
func (s *Syncer) listAt(ctx context.Context, commit, dir string) (*taskissue.List, error) {
	files, err := s.GitHub.Tree(ctx, commit)
	if err != nil {
		return nil, err
	}
	return taskissue.Load(files, dir)
}
