package sandbox

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Change describes a commit to push.
type Change struct {
	Branch     string // empty for the default branch
	From       string // where the branch starts if it is new; empty for the default branch
	Message    string
	Files      Files             // to add or replace
	Delete     []string          // files or folders
	Rename     map[string]string // old path to new, of files or folders; applied before Files
	Symlinks   Files             // path to target
	Submodules map[string]string // path to a commit's SHA
	Amend      bool              // replace the branch's last commit, and force-push

	// Author defaults to the pusher. It is a login, or an e-mail address that belongs to no account.
	Author string
}

// Push commits files to a branch, which starts from the default branch if it is new, and returns the commit's SHA.
func (a *Actor) Push(branch, message string, files Files) string {
	return a.PushChange(Change{Branch: branch, Message: message, Files: files})
}

// PushChange is Push for any kind of commit.
func (a *Actor) PushChange(change Change) string {
	r := a.repo
	return a.push(change.Branch, func(head *gitstore.Commit) (*gitstore.Commit, error) {
		head = cmp.Or(head, r.resolve(change.From))
		if head == nil && change.From != "" {
			return nil, fmt.Errorf("there is no branch or commit %q to start from", change.From)
		}
		commit := gitstore.Commit{Message: cmp.Or(change.Message, "Update files"), Author: a.sign(change.Author), Committer: a.sign("")}
		if head != nil {
			commit.Tree, commit.Parents = head.Tree, []*gitstore.Commit{head}
			if change.Amend {
				commit.Parents = head.Parents
			}
		}
		tree, err := r.git.Edit(commit.Tree, change.edits(r.git, commit.Tree))
		if err != nil {
			return nil, err
		}
		commit.Tree = tree
		return r.git.PutCommit(commit), nil
	})
}

func (c Change) edits(git *gitstore.Store, base string) []gitstore.Entry {
	var edits []gitstore.Entry
	for _, path := range c.Delete {
		edits = append(edits, gitstore.Entry{Path: path})
	}
	for from, to := range c.Rename {
		moved := git.Find(base, from)
		moved.Path = to
		edits = append(edits, gitstore.Entry{Path: from}, moved)
	}
	for path, sha := range c.Submodules {
		edits = append(edits, gitstore.Entry{Path: path, Mode: gitstore.Submodule, SHA: sha})
	}
	edits = append(edits, blobs(git, c.Symlinks, gitstore.Symlink)...)
	return append(edits, blobs(git, c.Files, gitstore.File)...)
}

func blobs(git *gitstore.Store, files Files, mode gitstore.Mode) []gitstore.Entry {
	entries := make([]gitstore.Entry, 0, len(files))
	for path, content := range files {
		entries = append(entries, gitstore.Entry{Path: path, Mode: mode, SHA: git.PutBlob([]byte(content))})
	}
	return entries
}

func (a *Actor) sign(who string) gitstore.Signature {
	s := a.repo.s
	if name, _, isAddress := strings.Cut(who, "@"); isAddress {
		return gitstore.Signature{Name: name, Email: who, When: s.now()}
	}
	return s.signature(s.account(cmp.Or(who, a.user.login), kindPerson))
}

// push moves a branch to the commit that build makes from its head, which is nil for a new branch.
func (a *Actor) push(branch string, build func(head *gitstore.Commit) (*gitstore.Commit, error)) (sha string) {
	a.do(func() error {
		r := a.repo
		ref := branchPrefix + cmp.Or(branch, r.defaultBranch)
		if r.refs[ref] == nil {
			if err := r.checkNewRef(ref); err != nil {
				return err
			}
		}
		commit, err := build(r.refs[ref])
		if err != nil {
			return err
		}
		r.moveRef(a.user, ref, commit)
		sha = commit.SHA
		return nil
	})
	return sha
}

// pushWith is push for an action on an existing branch and one other commit.
func (a *Actor) pushWith(branch, other string, build func(head, other *gitstore.Commit) (*gitstore.Commit, error)) string {
	return a.push(branch, func(head *gitstore.Commit) (*gitstore.Commit, error) {
		if head == nil {
			return nil, fmt.Errorf("there is no branch %q", branch)
		}
		commit, err := a.repo.findCommit(other)
		if err != nil {
			return nil, err
		}
		return build(head, commit)
	})
}

// SetBranch creates a branch at, or force-pushes it to, a commit or another branch's head.
func (a *Actor) SetBranch(branch, at string) string {
	return a.push(branch, func(*gitstore.Commit) (*gitstore.Commit, error) { return a.repo.findCommit(at) })
}

// DeleteBranch deletes a branch, which closes its pull requests.
func (a *Actor) DeleteBranch(branch string) {
	a.do(func() error { return a.repo.deleteRef(a.user, branchPrefix+branch) })
}

// Rebase replays a branch's own commits on another, and force-pushes. Authors stay; the actor becomes the committer.
func (a *Actor) Rebase(branch, onto string) string {
	return a.pushWith(branch, onto, func(head, tip *gitstore.Commit) (*gitstore.Commit, error) {
		git := a.repo.git
		for _, c := range lists.Filter(gitstore.Compare(tip, head).Ahead, func(c *gitstore.Commit) bool { return len(c.Parents) < 2 }) {
			tree, err := git.Merge(c.ParentTree(), tip.Tree, c.Tree)
			if err != nil {
				return nil, err
			}
			tip = git.PutCommit(gitstore.Commit{Tree: tree, Parents: []*gitstore.Commit{tip}, Message: c.Message, Author: c.Author, Committer: a.sign("")})
		}
		return tip, nil
	})
}

// Squash replaces the commits that a branch has beyond base with one by the actor, and force-pushes.
func (a *Actor) Squash(branch, base, message string) string {
	return a.pushWith(branch, base, func(head, other *gitstore.Commit) (*gitstore.Commit, error) {
		parents := without([]*gitstore.Commit{gitstore.Compare(other, head).MergeBase}, nil)
		return a.repo.git.PutCommit(gitstore.Commit{Tree: head.Tree, Parents: parents, Message: message, Author: a.sign(""), Committer: a.sign("")}), nil
	})
}

// MergeBranch merges from into branch with a merge commit, as the "Update branch" button does.
func (a *Actor) MergeBranch(branch, from string) string {
	return a.pushWith(branch, from, func(head, other *gitstore.Commit) (*gitstore.Commit, error) {
		return a.repo.merge(a.user, fmt.Sprintf("Merge branch '%s' into %s", from, branch), head, other, false)
	})
}

// merge makes the commit that GitHub would. A squash has the merged tree and only the first parent.
func (r *Repo) merge(author *user, message string, ours, theirs *gitstore.Commit, squash bool) (*gitstore.Commit, error) {
	tree, err := r.git.Merge(sharedTree(ours, theirs), ours.Tree, theirs.Tree)
	if err != nil {
		return nil, err
	}
	parents := []*gitstore.Commit{ours, theirs}
	if squash {
		parents = parents[:1]
	}
	return r.git.PutCommit(gitstore.Commit{Tree: tree, Parents: parents, Message: message, Author: r.s.signature(author), Committer: r.s.webFlow()}), nil
}

// Fork forks the repository, without the App, and returns the actor at work in the fork.
// A pull request from it is opened in the original repository, with "login:branch" as its head.
func (a *Actor) Fork() (forked *Actor) {
	a.do(func() error {
		r := a.repo
		fork, err := r.s.newRepo(a.user.login+"/"+r.name, r.git)
		if err != nil {
			return err
		}
		fork.parent, fork.defaultBranch, fork.settings.Private = r, r.defaultBranch, r.settings.Private
		for _, ref := range r.refNames(branchPrefix) {
			fork.refs[ref] = r.refs[ref]
		}
		forked = &Actor{fork, a.user}
		return nil
	})
	return forked
}
