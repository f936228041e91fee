package workflow

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
)

// origin ties a feature to its issue and its pull request. It is on the reply
// to /specify and in the pull request's description.
type origin struct {
	Dir   string `json:"dir"`
	Issue int    `json:"issue"`
	Pull  int    `json:"pull,omitempty"`
	// By typed /specify. Writers can edit it, so it only ever counts against an approval.
	By string `json:"by,omitempty"`
}

func (origin) MarkerKind() string { return "feature" }

// noFeature is the refusal of a command typed where there is no feature.
type noFeature struct{ refusal }

func (n noFeature) Unwrap() error { return n.refusal }

func withoutFeature(format string, args ...any) error {
	return noFeature{refusal(comments.Format(format, args...))}
}

// openFeature finds the feature that the call's thread is about: from a pull
// request's changed paths, or by way of the pull request that an issue led to.
// It refuses if policy makes the command wait for an approval that is missing.
func (c *call) openFeature(ctx context.Context) (*workspace, error) {
	if c.trust.empty() {
		return nil, errEmptyRepository
	}
	from, pull, err := c.findPull(ctx)
	if err != nil {
		return nil, err
	}
	var ws *workspace
	switch {
	case pull.Open:
		ws, err = c.featureOfPull(ctx, pull, from.Dir)
	case pull.Merged:
		ws, err = c.mergedFeature(ctx, pull, from)
	default:
		err = withoutFeature("#%d was closed without being merged. Reopen it, or run %s on an issue to start again.", pull.Number, c.slash("specify"))
	}
	if err != nil {
		return nil, err
	}
	ws.issue = from.Issue
	c.checkAfterReply(ws)
	return ws, c.gate(ctx, ws, c.command.name)
}

func (c *call) checkAfterReply(ws *workspace) {
	if ws.pull.Number != 0 {
		c.changed = checkTarget{Pull: ws.pull.Number, Head: ws.head.SHA}
	}
}

func (c *call) findPull(ctx context.Context) (origin, github.Pull, error) {
	if c.job.OnPull {
		pull, err := c.repo.Pull(ctx, c.job.Number)
		return c.originOf(pull), pull, err
	}
	from, pull, err := c.pullOfIssue(ctx, c.job.Number)
	if err == nil && pull.Number == 0 {
		err = withoutFeature("This issue has no spec yet. Run %s first; %s works after that.", c.slash("specify"), c.slash(c.command.name))
	}
	return from, pull, err
}

func (a *attempt) originOf(pull github.Pull) origin {
	from, ok := comments.Marked[origin](pull.Body)
	if !ok || pull.Author != a.self {
		return origin{}
	}
	return from
}

// pullOfIssue is the latest pull request that /specify opened for an issue. Its
// Number is 0 if there is none.
func (a *attempt) pullOfIssue(ctx context.Context, issue int) (origin, github.Pull, error) {
	t, err := a.thread(ctx, issue)
	if err != nil {
		return origin{}, github.Pull{}, err
	}
	if from, reply := newest[origin](t, nil); reply.ID != 0 {
		pull, err := a.repo.Pull(ctx, from.Pull)
		return from, pull, err
	}
	// The reply may have been deleted, or never posted.
	recent, err := a.repo.RecentPulls(ctx)
	for _, pull := range recent {
		if from := a.originOf(pull); from.Issue == issue {
			return from, pull, nil
		}
	}
	return origin{}, github.Pull{}, err
}

func (c *call) featureOfPull(ctx context.Context, pull github.Pull, preferred string) (*workspace, error) {
	ws, err := c.pullWorkspace(ctx, pull)
	if err != nil {
		return nil, err
	}
	dirs, err := c.featureDirs(ws.files, ws.change.Files)
	if err != nil {
		return nil, err
	}
	if len(dirs) == 0 && ws.readOnly != nil && c.command.name != "status" {
		return nil, ws.readOnly
	}
	ws.dir, err = c.chooseFeature(dirs, preferred, path.Base(pull.HeadRef))
	return ws, err
}

// mergedFeature works from the default branch, by way of a new pull request.
func (c *call) mergedFeature(ctx context.Context, merged github.Pull, from origin) (*workspace, error) {
	changed, err := c.repo.PullFiles(ctx, merged.Number)
	if err != nil {
		return nil, err
	}
	dirs, err := c.featureDirs(c.trust.files, changed)
	if err != nil {
		return nil, err
	}
	if len(dirs) == 0 {
		return nil, withoutFeature("#%d is merged, but no feature from it is on %s. Run the command on a pull request that changes the feature.",
			merged.Number, comments.Code(c.trust.branch.Name))
	}
	if from.Dir, err = c.chooseFeature(dirs, from.Dir, path.Base(merged.HeadRef)); err != nil {
		return nil, err
	}
	return c.followUp(ctx, from)
}

var notInBranchName = lazy.MustCompile(`[^A-Za-z0-9_-]+`)

// followUp is the workspace for more work on a feature that is on the default branch.
func (c *call) followUp(ctx context.Context, from origin) (*workspace, error) {
	name := path.Base(from.Dir)
	body := comments.Mark(origin{Dir: from.Dir, Issue: from.Issue}) +
		comments.Format("More work on %s, asked for in #%d.", comments.Code(from.Dir), c.job.Number)
	// Outside the usual root the whole path is the topic: a monorepo's projects reuse names.
	topic := notInBranchName.ReplaceAllString(strings.TrimPrefix(from.Dir, c.trust.policy.NewRoot()+"/"), "-")
	ws, err := c.proposalWorkspace(ctx, strings.Trim(topic, "-"), c.key,
		github.NewPull{Title: comments.Inert("Update " + name), Body: string(body)})
	if err != nil {
		return nil, err
	}
	ws.dir, ws.issue = from.Dir, from.Issue
	return ws, nil
}

// featureDirs are the features in files that the changed paths belong to.
func (a *attempt) featureDirs(files *github.Tree, changed []github.ChangedFile) ([]string, error) {
	var dirs []string
	for _, file := range changed {
		dir, err := spec.FolderOf(files, file.Path)
		if err != nil {
			return nil, err
		}
		if dir != "" && a.trust.policy.Includes(dir) {
			dirs = append(dirs, dir)
		}
	}
	slices.Sort(dirs)
	return slices.Compact(dirs), nil
}

// chooseFeature takes the one that --feature names, the only one, or the first
// that a hint names.
func (c *call) chooseFeature(dirs []string, hints ...string) (string, error) {
	if len(dirs) == 0 {
		return "", withoutFeature("This pull request changes no feature's files. Run %s here to start a spec on its branch.", c.slash("specify"))
	}
	if c.has(featureFlag) {
		hints = []string{c.value(featureFlag)}
	} else if len(dirs) == 1 {
		return dirs[0], nil
	}
	for _, hint := range hints {
		if named := featuresNamed(dirs, hint); len(named) == 1 {
			return named[0], nil
		}
	}
	return "", refuse("Say which feature you mean, as in %s. The choices are %s.",
		c.slash(c.command.name+" --feature "+dirs[0]), codeList(dirs))
}

// featuresNamed matches a folder by its path, its name or its number.
func featuresNamed(dirs []string, name string) []string {
	name = strings.Trim(name, "/")
	return slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool {
		number, _, _ := strings.Cut(path.Base(dir), "-")
		return name != dir && name != path.Base(dir) && name != number
	})
}

func codeList(names []string) comments.Markdown {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = string(comments.Code(name))
	}
	return comments.Markdown(strings.Join(shown, ", "))
}

// inspectFeature reads and checks the workspace's feature.
func (a *attempt) inspectFeature(ws *workspace) (*check.Result, error) {
	result, err := check.Feature(ws.files, ws.dir, a.trust.checkOptions())
	if errors.Is(err, spec.ErrNoFeature) {
		return nil, withoutFeature("%s is no longer on this branch.", comments.Code(ws.dir))
	}
	if err != nil {
		return nil, fmt.Errorf("checking %s: %w", ws.dir, err)
	}
	return result, nil
}

// readableFeature refuses to build on a file that could not be read, which
// would look like an empty one and be written over.
func (a *attempt) readableFeature(ws *workspace) (*check.Result, error) {
	result, err := a.inspectFeature(ws)
	if err == nil && len(result.Feature.Problems) > 0 {
		problem := result.Feature.Problems[0]
		return nil, refuse("%s cannot be read: %s %s", comments.Code(problem.File), problem.Cause, problem.Fix)
	}
	return result, err
}

func (c *call) needsSpec(ws *workspace) error {
	return refuse("%s has no spec yet. Run %s first.", comments.Code(ws.dir), c.slash("specify"))
}

// specifiedFeature is the workspace's feature, for commands that need its spec.
func (c *call) specifiedFeature(ws *workspace) (*spec.Feature, error) {
	result, err := c.readableFeature(ws)
	if err != nil {
		return nil, err
	}
	if len(result.Feature.Specs) == 0 {
		return nil, c.needsSpec(ws)
	}
	return result.Feature, nil
}
