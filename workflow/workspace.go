package workflow

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
)

// workspace is the branch that a command reads from and commits to.
type workspace struct {
	dir   string // the feature's folder, if the work is on a feature
	issue int    // the issue that the feature came from, or 0
	// selector is what --feature needs to reach it from the command's thread, if anything.
	selector string

	// pull is the open pull request. Without one, the first commit opens proposal.
	pull     github.Pull
	proposal github.NewPull
	unborn   bool // the proposal's branch does not exist yet

	head   github.Branch
	files  *github.Tree
	change github.Comparison // from the base branch to head

	// readOnly is the refusal that a commit here would get.
	readOnly error
}

// name is the feature's: the last part of its folder.
func (ws *workspace) name() string { return path.Base(ws.dir) }

// pullWorkspace opens a pull request's head.
func (a *attempt) pullWorkspace(ctx context.Context, pull github.Pull) (*workspace, error) {
	ws := &workspace{pull: pull, head: github.Branch{Name: pull.HeadRef, SHA: pull.HeadSHA}}
	switch {
	case pull.Fork:
		ws.readOnly = refuse("This pull request comes from a fork, and specbot never writes to one. It still checks every push. " +
			"To draft here, push the branch to this repository and open the pull request from it.")
	case pull.HeadRef == a.job.Repo.DefaultBranch:
		ws.readOnly = refuse("This pull request's head is the default branch, %s, which specbot never writes to. Open it from another branch.",
			comments.Code(pull.HeadRef))
	default:
		return ws, a.refresh(ctx, ws)
	}
	return ws, a.read(ctx, ws)
}

// A proposal's branch is named specbot/TOPIC-DIGEST.
const proposalDigestBytes = 3

// proposalWorkspace is for a change with no pull request of its own. It joins
// the App's open pull request on the topic, or else starts from the default
// branch and opens one with the first commit. key must be the same in every
// attempt, and topic fit for a branch name.
func (a *attempt) proposalWorkspace(ctx context.Context, topic, key string, proposal github.NewPull) (*workspace, error) {
	if err := a.holdTopic(ctx, topic); err != nil {
		return nil, err
	}
	pull, err := a.openProposal(ctx, topic)
	if err != nil {
		return nil, err
	}
	if pull.Open {
		return a.pullWorkspace(ctx, pull)
	}
	digest := sha256.Sum256([]byte(key))
	proposal.Head, proposal.Base = fmt.Sprintf("specbot/%s-%x", topic, digest[:proposalDigestBytes]), a.job.Repo.DefaultBranch
	ws := &workspace{proposal: proposal, head: github.Branch{Name: proposal.Head}}
	return ws, a.refresh(ctx, ws)
}

// holdTopic locks a topic to the end of the attempt, so that it gets one pull request.
func (a *attempt) holdTopic(ctx context.Context, topic string) error {
	_, err := a.lock(ctx, "proposal/"+topic)
	return err
}

// openProposal is the App's open pull request on a topic, or zero.
func (a *attempt) openProposal(ctx context.Context, topic string) (github.Pull, error) {
	open, err := a.repo.OpenPulls(ctx)
	for _, pull := range open {
		if a.isProposal(pull, topic) {
			return pull, err
		}
	}
	return github.Pull{}, err
}

func (a *attempt) isProposal(pull github.Pull, topic string) bool {
	digest, ok := strings.CutPrefix(pull.HeadRef, "specbot/"+topic+"-")
	return ok && pull.Author == a.self && len(digest) == hex.EncodedLen(proposalDigestBytes)
}

// refresh moves the workspace to where its branch is now. A pull request's own
// record of its head can lag behind a push.
func (a *attempt) refresh(ctx context.Context, ws *workspace) error {
	head, err := a.repo.Branch(ctx, ws.head.Name)
	ws.unborn = ws.pull.Number == 0 && errors.Is(err, github.ErrNotFound)
	if ws.unborn {
		trust, err := a.trusted(ctx)
		if err != nil {
			return err
		}
		if trust.empty() {
			return errEmptyRepository
		}
		ws.head.SHA, ws.head.Tree, ws.files = trust.branch.SHA, trust.branch.Tree, trust.files
		return nil
	}
	if err != nil {
		return err
	}
	ws.head = head
	return a.read(ctx, ws)
}

var errEmptyRepository = refusal("This repository has no commits yet, so there is nothing to branch from. " +
	"Push a first commit (a README will do) and run the command again.")

// read fills in the files and the change at the workspace's head.
func (a *attempt) read(ctx context.Context, ws *workspace) (err error) {
	base := ws.pull.BaseRef
	if ws.pull.Number == 0 {
		base = ws.proposal.Base
	}
	if ws.change, err = a.compare(ctx, ws.pull, base, ws.head.SHA); err != nil {
		return err
	}
	ws.files, err = a.repo.Tree(ctx, ws.head.SHA)
	return err
}

// compare is what head changes. One request gives the merge base, the commits
// and the first 300 files; a pull request's own lists make up what it leaves out.
func (a *attempt) compare(ctx context.Context, pull github.Pull, base, head string) (github.Comparison, error) {
	change, err := a.repo.Compare(ctx, base, head)
	switch {
	case pull.Number == 0:
		return change, err
	case a.willNotCompare(err):
		change = github.Comparison{MergeBase: pull.BaseSHA}
		if change.Commits, err = a.commitsUpTo(ctx, pull.Number, head); err != nil {
			return change, err
		}
	case err != nil, len(change.Files) > 0 && !change.FilesCut:
		return change, err
	}
	change.Files, err = a.repo.PullFiles(ctx, pull.Number)
	change.FilesCut = len(change.Files) >= github.MaxPullFiles
	return change, err
}

// commitsUpTo lists a pull request's commits once they show head. Until then its
// files are an earlier head's, and a spec that was just pushed would go unjudged.
func (a *attempt) commitsUpTo(ctx context.Context, pull int, head string) ([]github.Commit, error) {
	commits, err := a.repo.PullCommits(ctx, pull)
	isHead := func(commit github.Commit) bool { return commit.SHA == head }
	if err == nil && len(commits) < github.MaxPullCommits && !slices.ContainsFunc(commits, isHead) {
		err = errPullLags
	}
	return commits, err
}

// willNotCompare recognises GitHub's ways of refusing a comparison, such as one
// with too large a diff. A commit that was just announced gets a second attempt to appear.
func (a *attempt) willNotCompare(err error) bool {
	if commitGone(err) {
		return lasting(err) || a.run.Attempt() > 1
	}
	return github.Transient(err) && strings.Contains(err.Error(), "diff is taking too long")
}

func (a *attempt) snapshot(commit string) comments.Snapshot {
	return comments.Snapshot{RepoURL: a.job.Repo.URL, Commit: commit}
}
