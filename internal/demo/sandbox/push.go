package sandbox

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	zeroSHA        = "0000000000000000000000000000000000000000"
	maxPushCommits = 2048
)

type pushJSON struct {
	Ref        string           `json:"ref"`
	BaseRef    *string          `json:"base_ref"`
	Created    bool             `json:"created"`
	Deleted    bool             `json:"deleted"`
	Forced     bool             `json:"forced"`
	Compare    string           `json:"compare"`
	Commits    []pushCommitJSON `json:"commits"`
	HeadCommit *pushCommitJSON  `json:"head_commit"`
	Pusher     signatureJSON    `json:"pusher"`
}

type simpleCommitJSON struct {
	ID        string        `json:"id"`
	TreeID    string        `json:"tree_id"`
	Message   string        `json:"message"`
	Timestamp time.Time     `json:"timestamp"`
	Author    signatureJSON `json:"author"`
	Committer signatureJSON `json:"committer"`
}

type pushCommitJSON struct {
	simpleCommitJSON
	URL      string   `json:"url"`
	Distinct bool     `json:"distinct"`
	Added    []string `json:"added"`
	Removed  []string `json:"removed"`
	Modified []string `json:"modified"`
}

// moveRef points a ref at a commit, or deletes it given nil, with all that follows on GitHub.
func (r *Repo) moveRef(by *user, ref string, to *gitstore.Commit) {
	from := r.refs[ref]
	if from == to {
		return
	}
	var pushed gitstore.Comparison
	if to == nil {
		delete(r.refs, ref)
	} else {
		pushed = gitstore.Compare(cmp.Or(from, r.branch(r.defaultBranch)), to)
		r.refs[ref] = to
	}
	branch, isBranch := strings.CutPrefix(ref, branchPrefix)
	if isBranch || strings.HasPrefix(ref, "refs/tags/") {
		r.emitPush(by, ref, from, pushed)
	}
	if !isBranch {
		return
	}
	if to != nil {
		r.notifyObservers(nil, &entry{kind: Pushed, actor: by, text: branch, commit: to})
	}
	r.followBranch(by, branch)
	if to != nil {
		r.requestCheckSuite(by, to, branch)
	}
	if branch == r.defaultBranch {
		for _, c := range pushed.Ahead {
			r.closeMentioned(by, c.Message)
		}
	}
}

func (r *Repo) emitPush(by *user, ref string, from *gitstore.Commit, pushed gitstore.Comparison) {
	to := r.refs[ref]
	p := payload{Before: zeroSHA, After: zeroSHA, pushJSON: &pushJSON{
		Ref: ref, Created: from == nil, Deleted: to == nil, Forced: from != nil && pushed.Behind > 0,
		Commits: lists.Map(lists.First(pushed.Ahead, maxPushCommits), r.pushCommitView), Pusher: signatureJSON{Name: by.login, Email: by.email},
	}}
	if from != nil {
		p.Before = from.SHA
	}
	if to != nil {
		p.After, p.HeadCommit = to.SHA, new(r.pushCommitView(to))
	}
	p.Compare = r.webURL() + "/compare/" + p.Before + "..." + p.After
	r.emit("push", by, p)
}

func (r *Repo) simpleCommitView(c *gitstore.Commit) simpleCommitJSON {
	person := func(s gitstore.Signature) signatureJSON {
		return signatureJSON{Name: s.Name, Email: s.Email, Username: r.s.emails[s.Email].name()}
	}
	return simpleCommitJSON{c.SHA, c.Tree, c.Message, c.Committer.When, person(c.Author), person(c.Committer)}
}

func (r *Repo) pushCommitView(c *gitstore.Commit) pushCommitJSON {
	view := pushCommitJSON{r.simpleCommitView(c), r.webURL() + "/commit/" + c.SHA, true, []string{}, []string{}, []string{}}
	for _, d := range r.git.Diff(c.ParentTree(), c.Tree) {
		if d.Old.Path == d.New.Path {
			view.Modified = append(view.Modified, d.Path())
			continue
		}
		if d.Old.Path != "" {
			view.Removed = append(view.Removed, d.Old.Path)
		}
		if d.New.Path != "" {
			view.Added = append(view.Added, d.New.Path)
		}
	}
	return view
}

// followBranch brings the open pull requests from and into a branch up to date with it.
func (r *Repo) followBranch(by *user, branch string) {
	pulls := r.openPulls
	if r.parent != nil {
		pulls = slices.Concat(pulls, r.parent.openPulls)
	}
	head := r.branch(branch)
	for _, i := range pulls {
		isHead := i.pull.headRepo == r && i.pull.headRef == branch
		isBase := i.repo == r && i.pull.baseRef == branch
		switch {
		case head == nil && (isHead || isBase):
			i.close(by, "")
		case isHead:
			i.synchronize(by)
		case isBase && head.Contains(i.pull.head):
			i.markMerged(by, head)
		}
	}
}

var closingKeyword = regexp.MustCompile(`(?i)\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?\s+([\w-]+/[\w.-]+)?#(\d+)\b`)

// closeMentioned closes the issues that text names after a closing keyword.
func (r *Repo) closeMentioned(by *user, text string) {
	for _, match := range closingKeyword.FindAllStringSubmatch(text, -1) {
		target := r.s.repos[strings.ToLower(cmp.Or(match[1], r.fullName()))]
		if target == nil {
			continue
		}
		number, _ := strconv.Atoi(match[2])
		if i := target.issue(number); i != nil && i.pull == nil {
			i.close(by, Completed)
		}
	}
}
