package sandbox

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// NewPull describes a pull request to open.
type NewPull struct {
	Head  string `json:"head"` // a branch, or "owner:branch" in a fork
	Base  string `json:"base"` // an Actor may leave it empty for the default branch
	Title string `json:"title"`
	Body  string `json:"body"`
	Draft bool   `json:"draft"`
}

// pull is what a pull request has beyond an issue.
type pull struct {
	id               int64
	headRepo         *Repo
	headRef, baseRef string
	head, base       *gitstore.Commit // as of the last time that the head moved or the base was changed
	draft            bool
	merged           time.Time
	mergedBy         *user
	mergeCommit      *gitstore.Commit
	reviews          []*review
	lineComments     []*comment
	requestedUsers   []*user
	requestedTeams   []*team
}

func (r *Repo) openPull(by *user, input NewPull) (*issue, error) {
	p := &pull{id: r.s.nextID(), baseRef: input.Base, draft: input.Draft}
	p.headRepo, p.headRef = r.locate(input.Head)
	if err := cmp.Or(checkThread(input.Title, input.Body), r.checkBranches(p, p.baseRef)); err != nil {
		return nil, err
	}
	i := r.newThread(by, input.Title, input.Body)
	i.pull = p
	i.refreshHeads()
	i.opened()
	i.recordCommits(by, p.commits())
	return i, nil
}

// locate splits "owner:branch" or "branch" into the repository, this one or a fork, and the branch. It gives nil for an unknown fork.
func (r *Repo) locate(name string) (*Repo, string) {
	owner, branch, qualified := strings.Cut(name, ":")
	if !qualified {
		return r, name
	}
	if other := r.s.repos[strings.ToLower(owner+"/"+r.name)]; other != nil && other.git == r.git {
		return other, branch
	}
	return nil, branch
}

// checkBranches says whether p could be open against base.
func (r *Repo) checkBranches(p *pull, base string) error {
	if p.headRepo == nil || p.headRepo.branch(p.headRef) == nil {
		return invalid("PullRequest", "head")
	}
	if r.branch(base) == nil {
		return invalid("PullRequest", "base")
	}
	if slices.ContainsFunc(r.openPulls, func(i *issue) bool {
		return i.pull != p && i.pull.headRepo == p.headRepo && i.pull.headRef == p.headRef && i.pull.baseRef == base
	}) {
		return rejected("PullRequest", "A pull request already exists for %s.", p.headLabel())
	}
	switch found := gitstore.Compare(r.branch(base), p.headRepo.branch(p.headRef)); {
	case found.MergeBase == nil:
		return rejected("PullRequest", "The %s branch has no history in common with %s", p.headRef, base)
	case len(found.Ahead) == 0:
		return rejected("PullRequest", "No commits between %s and %s", base, p.headRef)
	}
	return nil
}

func (p *pull) headLabel() string { return p.headRepo.owner.login + ":" + p.headRef }

func (p *pull) commits() []*gitstore.Commit { return gitstore.Compare(p.base, p.head).Ahead }

func (p *pull) diff() []gitstore.FileDiff {
	return p.headRepo.git.Diff(sharedTree(p.base, p.head), p.head.Tree)
}

// sharedTree is the tree of two commits' merge base, or "" if they have none.
func sharedTree(a, b *gitstore.Commit) string {
	if base := gitstore.Compare(a, b).MergeBase; base != nil {
		return base.Tree
	}
	return ""
}

// refreshHeads moves the pull request to the present heads of both its branches.
func (i *issue) refreshHeads() {
	p := i.pull
	p.head, p.base, i.updated = p.headRepo.branch(p.headRef), i.repo.branch(p.baseRef), i.repo.s.now()
	i.repo.refs[fmt.Sprintf("refs/pull/%d/head", i.number)] = p.head
}

func (i *issue) recordCommits(by *user, commits []*gitstore.Commit) {
	for _, c := range commits {
		i.record(&entry{kind: Committed, actor: by, commit: c})
	}
}

// synchronize follows a push to the head branch.
func (i *issue) synchronize(by *user) {
	p := i.pull
	before, diffBefore := p.head, p.diff()
	i.refreshHeads()
	if pushed := gitstore.Compare(before, p.head); pushed.Behind > 0 {
		i.record(&entry{kind: ForcePushed, actor: by, commit: p.head})
	} else {
		i.recordCommits(by, without(pushed.Ahead, gitstore.Compare(before, p.base).Ahead...))
	}
	i.emit(by, payload{Action: "synchronize", Before: before.SHA, After: p.head.SHA})
	if i.repo.settings.DismissStaleReviews && !slices.Equal(diffBefore, p.diff()) {
		for _, r := range lists.Filter(p.reviews, func(r *review) bool { return r.state == Approved }) {
			r.dismiss(by, "")
		}
	}
}

func (i *issue) retarget(by *user, base string) error {
	p := i.pull
	if base == p.baseRef {
		return nil
	}
	if !i.isOpen() {
		return rejected("PullRequest", "Cannot change the base branch of a closed pull request.")
	}
	if err := i.repo.checkBranches(p, base); err != nil {
		return err
	}
	changes := &changesJSON{Base: &fromBaseJSON{fromJSON{p.baseRef}, fromJSON{p.base.SHA}}}
	p.baseRef = base
	i.refreshHeads()
	i.record(&entry{kind: Retargeted, actor: by, text: base})
	i.emit(by, payload{Action: "edited", Changes: changes})
	return nil
}

// prepareReopen readies a closed pull request for reopening.
func (i *issue) prepareReopen() error {
	if i.pull.mergeCommit != nil {
		return rejected("PullRequest", "state cannot be changed. The pull request has been merged.")
	}
	if err := i.repo.checkBranches(i.pull, i.pull.baseRef); err != nil {
		return err
	}
	i.refreshHeads()
	return nil
}

// markMerged closes a pull request whose work has reached its base branch as commit.
func (i *issue) markMerged(by *user, commit *gitstore.Commit) {
	p := i.pull
	p.merged, p.mergedBy, p.mergeCommit = i.repo.s.now(), by, commit
	i.record(&entry{kind: Merged, actor: by, commit: commit})
	i.close(by, "")
	if p.baseRef == i.repo.defaultBranch {
		i.repo.closeMentioned(by, i.body)
	}
}
