package feature

import (
	"context"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// GitHub is what this package needs of a repository.
type GitHub interface {
	Pull(ctx context.Context, number int) (github.Pull, error)
	FindPull(ctx context.Context, number int) (github.Pull, error)
	PullFiles(ctx context.Context, number int) ([]git.ChangedFile, error)
	PullsFrom(ctx context.Context, branch string) ([]github.Pull, error)
	RecentPulls(ctx context.Context) ([]github.Pull, error)
	NewestOpenPulls(ctx context.Context) ([]github.Pull, error)

	Branch(ctx context.Context, name string) (github.Branch, error)
	BranchNames(ctx context.Context) ([]string, error)
	RefNames(ctx context.Context, prefix string) ([]string, error)
	Tree(ctx context.Context, commit string) (*git.Tree, error)
	Compare(ctx context.Context, base, head string) (git.Comparison, error)
	CreateBranch(ctx context.Context, name, sha string) error
	CreateRef(ctx context.Context, ref, sha string) error
}

// Finder opens the feature that a command is about: its thread's own, or else
// the one on the default branch that --feature names.
type Finder struct {
	GitHub     GitHub
	Job        *job.Context
	Default    *branch.Default
	Threads    *thread.Cache
	Workspaces *branch.Workspaces
}

// opener opens a feature that is on the default branch.
type opener func(Origin) (*branch.Workspace, error)

// OpenToWrite opens a feature to draft in. One that is merged gets a follow-up pull request.
// It does not wait for approval: bot.OnFeature adds that.
func (f *Finder) OpenToWrite(ctx context.Context, args slash.Args) (*branch.Workspace, error) {
	return f.open(ctx, args, func(from Origin) (*branch.Workspace, error) {
		// On a pull request that changes only the feature's code, the work joins that.
		if f.Job.OnPull {
			ws, err := f.Workspaces.ForPullOrDefault(ctx, from.Dir, f.Job.Number)
			if err != nil || ws.Pull.Open {
				return ws, err
			}
		}
		return f.FollowUp(ctx, args.Key, from)
	})
}

// OpenToRead opens a feature for a command that commits nothing, and so needs no pull request.
func (f *Finder) OpenToRead(ctx context.Context, args slash.Args) (*branch.Workspace, error) {
	return f.open(ctx, args, func(from Origin) (*branch.Workspace, error) { return f.Default.Workspace(from.Dir, from.Issue), nil })
}

// LatestTasks returns the workspace with the feature's current task list. That
// is the default branch once it has ticks that a follow-up pull request, such as a /fix's, lacks.
func (f *Finder) LatestTasks(ctx context.Context, ws *branch.Workspace) (*branch.Workspace, error) {
	if _, onTask := f.Task(); onTask || ws.Pull.Number == 0 || ws.Pull.Number == f.Job.Number {
		return ws, nil
	}
	list, err := taskissue.ListPath(f.Default.Files, ws.Dir)
	if err != nil || list == "" {
		return ws, err
	}
	behind, err := f.Workspaces.IsBehind(ctx, ws, list)
	if err != nil || !behind {
		return ws, err
	}
	return f.Default.Workspace(ws.Dir, ws.Issue), nil
}

func (f *Finder) open(ctx context.Context, args slash.Args, onDefault opener) (*branch.Workspace, error) {
	if err := f.Default.RequireCommits(); err != nil {
		return nil, err
	}
	wanted := WantedBy(args)
	ws, err := f.openOwn(ctx, args.Key, wanted, onDefault)
	if wanted.Given && (IsNone(err) || usererr.Is(err, usererr.Abandoned, usererr.NotInPull)) {
		ws, err = f.openNamed(wanted, err, onDefault)
	}
	if err != nil {
		return nil, err
	}
	if ws.Selector == "" && wanted.Given {
		ws.Selector = ws.Name()
		if strings.Contains(wanted.Name, "/") {
			ws.Selector = ws.Dir // the name alone may fit several
		}
	}
	return ws, nil
}

// openOwn opens the feature that a pull request changes, that an issue is a task
// of, that an issue led to, or whose tasks were filed under it.
func (f *Finder) openOwn(ctx context.Context, key string, wanted Wanted, onDefault opener) (*branch.Workspace, error) {
	found, err := f.readThread(ctx, wanted)
	if err != nil {
		return nil, err
	}
	switch where, from := found.locate(wanted); where {
	case taskPull:
		ws, err := f.Workspaces.ForPull(ctx, found.pull)
		ws.Dir, ws.Issue = from.Dir, from.Issue
		return ws, err
	case openPull:
		return f.openInPull(ctx, found.pull, from, wanted)
	case mergedPull:
		from.Dir, err = f.chooseInMerged(ctx, found.pull, from, wanted)
		if err != nil {
			return nil, err
		}
		return f.FollowUp(ctx, key, from)
	case defaultBranch:
		return onDefault(from)
	case abandonedPull:
		return nil, &usererr.Error{Reason: usererr.Abandoned, Number: found.pull.Number}
	default:
		return nil, f.noFeature()
	}
}

func (f *Finder) readThread(ctx context.Context, wanted Wanted) (threadFacts, error) {
	if f.Job.OnPull {
		pull, err := f.GitHub.Pull(ctx, f.Job.Number)
		return threadFacts{origin: OriginOf(pull, f.Job.Login), pull: pull}, err
	}
	if task, ok := f.Task(); ok && len(wanted.among(task.Task.Dir)) > 0 {
		pull, err := f.GitHub.FindPull(ctx, task.Sync.Pull)
		from := Origin{Dir: task.Task.Dir, Issue: task.Sync.Issue}
		return threadFacts{origin: from, pull: pull, task: true, merged: f.Default.Has(from.Dir)}, err
	}
	from, pull, err := f.PullOfIssue(ctx)
	if err != nil {
		return threadFacts{}, err
	}
	here, err := f.Threads.Current(ctx)
	if err != nil {
		return threadFacts{}, err
	}
	found := threadFacts{origin: Origin{Dir: from.Dir, Issue: f.Job.Number}, pull: pull}
	if filed, _ := thread.Newest[taskissue.CountMarker](here, nil); f.Default.Has(filed.Dir) {
		found.filed = filed.Dir
	}
	return found, nil
}

func (f *Finder) openInPull(ctx context.Context, pull github.Pull, from Origin, wanted Wanted) (*branch.Workspace, error) {
	ws, err := f.Workspaces.ForPull(ctx, pull)
	if err != nil {
		return nil, err
	}
	dirs, err := changedFeatures(ws.Files, ws.Change.Files, f.Default.Policy)
	switch {
	case err != nil:
		return nil, err
	case len(dirs) == 0 && ws.ReadOnly != nil:
		return nil, ws.ReadOnly
	case len(dirs) == 0:
		return nil, f.noFeature()
	}
	ws.Issue = from.Issue
	ws.Dir, err = wanted.InPull(dirs, from.Dir, path.Base(pull.HeadRef))
	if len(dirs) > 1 {
		ws.Selector = slash.Selector(ws.Dir, dirs)
	}
	return ws, err
}

func (f *Finder) chooseInMerged(ctx context.Context, merged github.Pull, from Origin, wanted Wanted) (dir string, err error) {
	changed, err := f.GitHub.PullFiles(ctx, merged.Number)
	if err != nil {
		return "", err
	}
	dirs, err := changedFeatures(f.Default.Files, changed, f.Default.Policy)
	if err != nil {
		return "", err
	}
	if len(dirs) == 0 {
		return "", &usererr.Error{Reason: usererr.NoFeatureInMerge, Number: merged.Number}
	}
	return wanted.InPull(dirs, from.Dir, path.Base(merged.HeadRef))
}

// openNamed looks on the default branch for a feature that is not the thread's own.
// notOwn is why it is not. That is the better error if the thread has, or had, some
// other feature and the name fits nothing on the default branch either.
func (f *Finder) openNamed(wanted Wanted, notOwn error, onDefault opener) (*branch.Workspace, error) {
	dirs, err := f.Default.Features()
	if err != nil {
		return nil, err
	}
	dir, err := wanted.OnDefault(dirs)
	if usererr.Is(err, usererr.NotOnDefault) && !IsNone(notOwn) {
		return nil, notOwn
	}
	if err != nil {
		return nil, err
	}
	return onDefault(Origin{Dir: dir})
}

func (f *Finder) noFeature() error {
	dirs, err := f.Default.Features()
	if err != nil {
		return err
	}
	if f.Job.OnPull {
		return &usererr.Error{Reason: usererr.NoFeatureInPull, Names: dirs}
	}
	return &usererr.Error{Reason: usererr.NoFeatureOnIssue, Names: dirs}
}

var notInBranchName = lazy.MustCompile(`[^A-Za-z0-9_-]+`)

// FollowUp opens the workspace for more work on a feature that is on the default branch. key is the command's.
func (f *Finder) FollowUp(ctx context.Context, key string, from Origin) (*branch.Workspace, error) {
	body := comments.Mark(Origin{Dir: from.Dir, Issue: from.Issue}) +
		comments.Format("More work on %s, asked for in #%d.", comments.Code(from.Dir), f.Job.Number)
	// Outside the usual root the whole path is the topic: a monorepo's projects reuse names.
	topic := notInBranchName.ReplaceAllString(strings.TrimPrefix(from.Dir, f.Default.Policy.NewRoot()+"/"), "-")
	ws, err := f.Workspaces.ForTopic(ctx, strings.Trim(topic, "-"), key,
		github.NewPull{Title: comments.Inert("Update " + path.Base(from.Dir)), Body: string(body)})
	if err != nil {
		return nil, err
	}
	ws.Dir, ws.Issue = from.Dir, from.Issue
	return ws, nil
}

// changedFeatures returns the features in files that the changed paths belong to, sorted.
func changedFeatures(files fs.FS, changed []git.ChangedFile, p policy.Policy) ([]string, error) {
	var dirs []string
	for _, file := range changed {
		dir, err := spec.FolderOf(files, file.Path)
		if err != nil {
			return nil, err
		}
		if dir != "" && p.Includes(dir) {
			dirs = append(dirs, dir)
		}
	}
	slices.Sort(dirs)
	return slices.Compact(dirs), nil
}
