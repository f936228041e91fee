package workflow

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// openTasks is openFeature for the commands about tasks. They also work on a
// task's issue, on an issue that tasks were filed under, and anywhere for a
// feature on the default branch that --feature names.
func (c *call) openTasks(ctx context.Context) (*workspace, error) {
	if here, ok := c.taskHere(); ok && !c.has(featureFlag) {
		ws, err := c.recordOf(ctx, here.Task.Dir, here.Sync.Pull)
		if err != nil {
			return nil, err
		}
		ws.issue = here.Sync.Issue
		return ws, c.gate(ctx, ws, c.command.name)
	}
	ws, err := c.openFeature(ctx)
	if err == nil {
		return c.currentRecord(ctx, ws)
	}
	if _, refused := asRefusal(err); !refused || ws != nil || c.trust.empty() {
		return ws, err
	}
	if c.has(featureFlag) {
		return c.namedFeature(err)
	}
	here, threadErr := c.thread(ctx, c.job.Number)
	if threadErr != nil {
		return nil, threadErr
	}
	if filed, _ := newest[issuesMarker](here, nil); filed.Dir != "" && !c.job.OnPull {
		return c.mergedRecord(filed.Dir), nil
	}
	return nil, err
}

// currentRecord passes over a merged feature's follow-up pull request, such as
// that of a /fix, once the default branch has ticks that it lacks.
func (c *call) currentRecord(ctx context.Context, ws *workspace) (*workspace, error) {
	if ws.pull.Number == 0 || ws.pull.Number == c.job.Number {
		return ws, nil
	}
	list, err := taskissue.ListPath(c.trust.files, ws.dir)
	if err != nil || list == "" {
		return ws, err
	}
	if behind, err := c.behindOn(ctx, ws, list); err != nil || !behind {
		return ws, err
	}
	merged := c.mergedRecord(ws.dir)
	merged.issue = ws.issue
	return merged, nil
}

// behindOn reports whether the default branch has changed one of the files since the workspace's branch left it.
func (a *attempt) behindOn(ctx context.Context, ws *workspace, files ...string) (bool, error) {
	base, err := a.repo.Tree(ctx, ws.change.MergeBase)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(files, func(file string) bool {
		then, _ := base.BlobSHA(file)
		now, _ := a.trust.files.BlobSHA(file)
		return then != now
	}), nil
}

// taskHere is the task whose issue the command was typed on.
func (c *call) taskHere() (*taskissue.Issue, bool) {
	return taskissue.ReadIssue(github.Issue{Number: c.job.Number, IsPull: c.job.OnPull, Author: c.job.Issue.Author, Body: c.job.Issue.Body}, c.self)
}

// namedFeature looks on the default branch for a feature that is not the
// thread's own. notHere is the refusal that the thread gave.
func (c *call) namedFeature(notHere error) (*workspace, error) {
	dirs, err := c.mergedFeatures()
	if err != nil {
		return nil, err
	}
	if len(featuresNamed(dirs, c.value(featureFlag))) == 0 && !errors.As(notHere, new(noFeature)) {
		return nil, notHere
	}
	dir, err := c.flaggedFeature(dirs)
	if err != nil {
		return nil, err
	}
	return c.mergedRecord(dir), nil
}

// flaggedFeature is the one among the default branch's features that --feature names.
func (c *call) flaggedFeature(dirs []string) (string, error) {
	const shown = 20
	name, branch := comments.Code(c.value(featureFlag)), comments.Code(c.trust.branch.Name)
	switch named := featuresNamed(dirs, c.value(featureFlag)); {
	case len(named) == 1:
		return named[0], nil
	case len(named) > 1:
		return "", refuse("%s fits several features: %s. Give the whole path.", name, codeList(named[:min(len(named), shown)]))
	case len(dirs) == 0:
		return "", refuse("There is no feature %s, nor any other, on %s. One that is not merged yet takes commands on its pull request.", name, branch)
	}
	return "", refuse("There is no feature %s on %s. One that is not merged yet takes commands on its pull request. The latest there are %s.",
		name, branch, codeList(dirs[max(0, len(dirs)-shown):]))
}

// mergedFeatures lists the default branch's features that are not archived. It opens no file.
func (a *attempt) mergedFeatures() ([]string, error) {
	dirs, err := spec.Discover(a.trust.files, ".")
	return slices.DeleteFunc(dirs, func(dir string) bool { return spec.Archived(dir) || !a.trust.policy.Includes(dir) }), err
}

// recordOf opens a feature where its tasks are kept now: on the given pull
// request while that is open, and otherwise on the default branch, for reading.
func (a *attempt) recordOf(ctx context.Context, dir string, number int) (*workspace, error) {
	pull, err := a.markedPull(ctx, number)
	if err != nil {
		return nil, err
	}
	if !pull.Open {
		return a.mergedRecord(dir), nil
	}
	ws, err := a.pullWorkspace(ctx, pull)
	ws.dir = dir
	return ws, err
}

func (a *attempt) mergedRecord(dir string) *workspace {
	return &workspace{dir: dir, head: a.trust.branch, files: a.trust.files, readOnly: refusal("specbot never writes to the default branch.")}
}

// markedPull reads, once, a pull request whose number comes from a marker, so
// may be 0 or wrong. Where there is none, the result is zero and so not open.
func (a *attempt) markedPull(ctx context.Context, number int) (github.Pull, error) {
	if pull, known := a.markedPulls[number]; known || number == 0 {
		return pull, nil
	}
	pull, err := a.repo.Pull(ctx, number)
	if errors.Is(err, github.ErrNotFound) {
		pull, err = github.Pull{}, nil
	}
	if err == nil {
		a.markedPulls[number] = pull
	}
	return pull, err
}

// openTaskList opens a feature and its tasks, or says how to name one.
func (c *call) openTaskList(ctx context.Context) (*workspace, *taskissue.List, error) {
	ws, err := c.openTasks(ctx)
	if err != nil {
		return nil, nil, c.suggestNaming(err)
	}
	list, err := c.taskList(ws)
	return ws, list, err
}

// suggestNaming adds --feature to the refusal of a thread that has no feature.
func (c *call) suggestNaming(err error) error {
	none, ok := errors.AsType[noFeature](err)
	if !ok {
		return err
	}
	return refuse("%s\n\nFor a feature that is already on %s, name it, as in %s.",
		comments.Markdown(none.refusal), comments.Code(c.trust.branch.Name), c.slash(c.command.name+" --feature "+featureFlag.example))
}

// taskList refuses a list that could not be read, which would look as if every task were gone.
func (a *attempt) taskList(ws *workspace) (*taskissue.List, error) {
	result, err := a.readableFeature(ws)
	if err != nil {
		return nil, err
	}
	switch feature := result.Feature; {
	case feature.TaskList == nil:
		return nil, refuse("%s has no task list yet. Run %s first.", comments.Code(ws.dir), a.slash("tasks"))
	case len(feature.Tasks) == 0:
		return nil, refuse("No task could be read in %s, so nothing was done. Write each as a checkbox, like `- [ ] T001 What to do`.",
			a.snapshot(ws.head.SHA).At(feature.TaskList.Path, 0))
	}
	return taskissue.Read(result.Feature), nil
}

var issueHeader = lazy.MustCompile(`(?mi)^(?:[-*] )?\*\*Issue(?:\*\*:|:\*\*)[ \t]*(?:#(\d+)\b|.*?(https?://[^\s()<>]+)/issues/(\d+)\b)`)

// issueInHeader is the issue of this repository that the spec's header names, or 0.
func (a *attempt) issueInHeader(feature *spec.Feature) int {
	if len(feature.Specs) == 0 {
		return 0
	}
	m := issueHeader.FindStringSubmatch(feature.Specs[0].Text)
	if m == nil || m[1] == "" && !strings.EqualFold(m[2], a.job.Repo.URL) {
		return 0
	}
	number, _ := strconv.ParseInt(m[1]+m[3], 10, 32) // too large a number names no issue either
	return int(number)
}

// firstIssue is the first of the numbers that is an issue here, and not a task's, or 0.
func (a *attempt) firstIssue(ctx context.Context, numbers ...int) (int, error) {
	for _, number := range numbers {
		if number <= 0 {
			continue
		}
		issue, err := a.repo.Issue(ctx, number)
		if err != nil && !errors.Is(err, github.ErrNotFound) {
			return 0, err
		}
		if _, isTask := taskissue.ReadIssue(issue, a.self); issue.Number == number && !issue.IsPull && !isTask {
			return number, nil
		}
	}
	return 0, nil
}
