package sandbox

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

type pullJSON struct {
	threadJSON
	diffLinksJSON
	Head              pullEndJSON         `json:"head"`
	Base              pullEndJSON         `json:"base"`
	Draft             bool                `json:"draft"`
	MergeCommitSHA    *string             `json:"merge_commit_sha"`
	AutoMerge         *struct{}           `json:"auto_merge"`
	Reviewers         []json.RawMessage   `json:"requested_reviewers"`
	Teams             []teamJSON          `json:"requested_teams"`
	IssueURL          string              `json:"issue_url"`
	CommitsURL        string              `json:"commits_url"`
	StatusesURL       string              `json:"statuses_url"`
	ReviewCommentsURL string              `json:"review_comments_url"`
	ReviewCommentURL  string              `json:"review_comment_url"`
	Links             map[string]hrefJSON `json:"_links"`
	*pullDetailJSON
}

// pullDetailJSON is left out of lists and of webhooks about reviews.
type pullDetailJSON struct {
	Merged         bool            `json:"merged"`
	MergedBy       json.RawMessage `json:"merged_by"`
	Mergeable      *bool           `json:"mergeable"`
	MergeableState string          `json:"mergeable_state"`
	CanModify      bool            `json:"maintainer_can_modify"`
	Comments       int             `json:"comments"`
	ReviewComments int             `json:"review_comments"`
	Commits        int             `json:"commits"`
	Additions      int             `json:"additions"`
	Deletions      int             `json:"deletions"`
	ChangedFiles   int             `json:"changed_files"`
}

type pullEndJSON struct {
	Label string          `json:"label"`
	Ref   string          `json:"ref"`
	SHA   string          `json:"sha"`
	User  json.RawMessage `json:"user"`
	Repo  json.RawMessage `json:"repo"`
}

func (i *issue) pullURL() string { return i.repo.apiURL() + "/pulls/" + strconv.Itoa(i.number) }

func (i *issue) diffLinks() diffLinksJSON {
	return diffLinksJSON{i.webURL() + ".diff", i.webURL() + ".patch", orNull(i.pull.merged)}
}

func (r *Repo) pullEnd(branch string, at *gitstore.Commit) pullEndJSON {
	return pullEndJSON{r.owner.login + ":" + branch, branch, at.SHA, r.owner.view(), r.view()}
}

func (i *issue) briefPullView() *pullJSON {
	r, p, self := i.repo, i.pull, i.pullURL()
	v := &pullJSON{
		threadJSON: i.threadView(), diffLinksJSON: i.diffLinks(), Draft: p.draft,
		Head: p.headRepo.pullEnd(p.headRef, p.head), Base: r.pullEnd(p.baseRef, p.base),
		Reviewers: lists.Map(p.requestedUsers, (*user).view), Teams: lists.Map(p.requestedTeams, r.s.teamView),
		IssueURL: i.apiURL(), CommitsURL: self + "/commits", StatusesURL: r.apiURL() + "/statuses/" + p.head.SHA,
		ReviewCommentsURL: self + "/comments", ReviewCommentURL: r.apiURL() + "/pulls/comments{/number}",
	}
	v.identityJSON, v.URL = identity(p.id), self
	v.Links = map[string]hrefJSON{
		"self": {self}, "html": {v.HTMLURL}, "issue": {v.IssueURL}, "comments": {v.CommentsURL}, "commits": {v.CommitsURL},
		"statuses": {v.StatusesURL}, "review_comments": {v.ReviewCommentsURL}, "review_comment": {v.ReviewCommentURL},
	}
	if p.mergeCommit != nil {
		v.MergeCommitSHA = &p.mergeCommit.SHA
	}
	return v
}

func (i *issue) pullView() *pullJSON {
	p, view := i.pull, i.briefPullView()
	diff := p.diff()
	view.pullDetailJSON = &pullDetailJSON{
		Merged: p.mergeCommit != nil, MergedBy: p.mergedBy.view(), MergeableState: "unknown",
		Comments: len(i.comments), ReviewComments: len(p.lineComments), Commits: len(p.commits()), ChangedFiles: len(diff),
	}
	for _, d := range diff {
		view.Additions += d.Additions
		view.Deletions += d.Deletions
	}
	return view
}

func getPull(c *call) (reply, error) { return ok(c.issue.pullView()) }

func listPulls(c *call) (reply, error) {
	// GitHub ignores a head filter that lacks the owner.
	owner, branch, byHead := strings.Cut(c.query.Get("head"), ":")
	pulls := c.threads(func(i *issue) bool {
		p := i.pull
		return p != nil && (!byHead || p.headRef == branch && strings.EqualFold(p.headRepo.owner.login, owner))
	})
	return ok(paged(c, pulls, (*issue).briefPullView))
}

func createPull(c *call, input NewPull) (reply, error) {
	i, err := c.repo.openPull(c.app.bot, input)
	if err != nil {
		return reply{}, err
	}
	return created(i.pullView())
}

func updatePull(c *call, input issueInput) (reply, error) {
	if err := c.issue.apply(c.app.bot, input); err != nil {
		return reply{}, err
	}
	return getPull(c)
}

func listPullFiles(c *call) (reply, error) {
	p := c.issue.pull
	return ok(c.repo.fileViews(p.head, pageOf(c, lists.First(p.diff(), maxListedFiles))))
}

func listPullCommits(c *call) (reply, error) {
	return ok(paged(c, lists.First(c.issue.pull.commits(), maxListedCommits), c.repo.commitView))
}

// listCommitPulls gives the merged pull requests that brought a commit in, and the open ones that hold it.
func listCommitPulls(c *call) (reply, error) {
	commit, err := c.repo.findCommit(c.param("sha"))
	if err != nil {
		return reply{}, err
	}
	pulls := lists.Filter(c.repo.issues, func(i *issue) bool {
		p := i.pull
		return p != nil && (i.isOpen() || p.mergeCommit != nil) && (p.mergeCommit == commit || slices.Contains(p.commits(), commit))
	})
	return ok(paged(c, pulls, (*issue).briefPullView))
}
