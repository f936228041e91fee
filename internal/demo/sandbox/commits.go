package sandbox

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxListedCommits = 250  // of a comparison or a pull request
	maxComparedFiles = 300  // of a comparison
	maxListedFiles   = 3000 // of a pull request
)

type signatureJSON struct {
	Name     string    `json:"name"`
	Email    string    `json:"email"`
	Date     time.Time `json:"date,omitzero"`
	Username string    `json:"username,omitempty"`
}

type commitDetailJSON struct {
	URL          string           `json:"url"`
	Author       signatureJSON    `json:"author"`
	Committer    signatureJSON    `json:"committer"`
	Message      string           `json:"message"`
	Tree         objectJSON       `json:"tree"`
	CommentCount int              `json:"comment_count"`
	Verification verificationJSON `json:"verification"`
}

type verificationJSON struct {
	Verified   bool       `json:"verified"`
	Reason     string     `json:"reason"`
	Signature  *string    `json:"signature"`
	Payload    *string    `json:"payload"`
	VerifiedAt *time.Time `json:"verified_at"`
}

type commitIdentityJSON struct {
	SHA     string       `json:"sha"`
	NodeID  string       `json:"node_id"`
	HTMLURL string       `json:"html_url"`
	Parents []objectJSON `json:"parents"`
}

// gitCommitJSON is a commit in the Git Data API; commitJSON is one anywhere else.
type gitCommitJSON struct {
	commitIdentityJSON
	commitDetailJSON
}

type commitJSON struct {
	commitIdentityJSON
	URL         string           `json:"url"`
	CommentsURL string           `json:"comments_url"`
	Commit      commitDetailJSON `json:"commit"`
	Author      json.RawMessage  `json:"author"`
	Committer   json.RawMessage  `json:"committer"`
}

type fileJSON struct {
	SHA         string `json:"sha"`
	Filename    string `json:"filename"`
	Previous    string `json:"previous_filename,omitempty"`
	Status      string `json:"status"`
	Additions   int    `json:"additions"`
	Deletions   int    `json:"deletions"`
	Changes     int    `json:"changes"`
	Patch       string `json:"patch,omitempty"`
	BlobURL     string `json:"blob_url"`
	RawURL      string `json:"raw_url"`
	ContentsURL string `json:"contents_url"`
}

type comparisonJSON struct {
	addressJSON
	PermalinkURL string       `json:"permalink_url"`
	DiffURL      string       `json:"diff_url"`
	PatchURL     string       `json:"patch_url"`
	Base         commitJSON   `json:"base_commit"`
	MergeBase    commitJSON   `json:"merge_base_commit"`
	Status       string       `json:"status"`
	AheadBy      int          `json:"ahead_by"`
	BehindBy     int          `json:"behind_by"`
	Total        int          `json:"total_commits"`
	Commits      []commitJSON `json:"commits"`
	Files        []fileJSON   `json:"files"`
}

func (r *Repo) gitCommitView(c *gitstore.Commit) gitCommitJSON {
	person := func(s gitstore.Signature) signatureJSON {
		return signatureJSON{Name: s.Name, Email: s.Email, Date: s.When.UTC()}
	}
	verification := verificationJSON{Reason: "unsigned"}
	if c.Committer.Email == r.s.webFlow().Email {
		verification = verificationJSON{Verified: true, Reason: "valid", VerifiedAt: &c.Committer.When}
	}
	parents := lists.Map(c.Parents, func(p *gitstore.Commit) objectJSON {
		return objectJSON{SHA: p.SHA, URL: r.objectView("commit", p.SHA).URL, HTMLURL: r.webURL() + "/commit/" + p.SHA}
	})
	return gitCommitJSON{commitIdentityJSON{c.SHA, "C_" + c.SHA, r.webURL() + "/commit/" + c.SHA, parents}, commitDetailJSON{
		URL: r.objectView("commit", c.SHA).URL, Author: person(c.Author), Committer: person(c.Committer),
		Message: strings.TrimRight(c.Message, "\n"), Tree: r.objectView("tree", c.Tree), Verification: verification,
	}}
}

// commitView returns a commit's JSON. It finds the author's and committer's accounts by e-mail
// address, which anyone can write into a commit.
func (r *Repo) commitView(c *gitstore.Commit) commitJSON {
	git, self := r.gitCommitView(c), r.apiURL()+"/commits/"+c.SHA
	return commitJSON{
		commitIdentityJSON: git.commitIdentityJSON, URL: self, CommentsURL: self + "/comments", Commit: git.commitDetailJSON,
		Author: r.s.emails[c.Author.Email].view(), Committer: r.s.emails[c.Committer.Email].view(),
	}
}

func (r *Repo) fileViews(at *gitstore.Commit, diffs []gitstore.FileDiff) []fileJSON {
	return lists.Map(diffs, func(d gitstore.FileDiff) fileJSON {
		path := escapePath(d.Path())
		view := fileJSON{
			SHA: cmp.Or(d.New.SHA, d.Old.SHA), Filename: d.Path(), Status: d.Status(), Patch: d.Patch,
			Additions: d.Additions, Deletions: d.Deletions, Changes: d.Additions + d.Deletions,
			BlobURL: r.webURL() + "/blob/" + at.SHA + "/" + path, RawURL: r.webURL() + "/raw/" + at.SHA + "/" + path,
			ContentsURL: r.apiURL() + "/contents/" + path + "?ref=" + at.SHA,
		}
		if view.Status == "renamed" {
			view.Previous = d.Old.Path
		}
		return view
	})
}

func (r *Repo) findCommit(name string) (*gitstore.Commit, error) {
	if c := r.resolve(name); c != nil {
		return c, nil
	}
	return nil, unprocessable("No commit found for SHA: %s", name)
}

func listCommits(c *call) (reply, error) {
	head := c.repo.resolve(c.query.Get("sha"))
	if head == nil {
		return reply{}, notFound()
	}
	commits := slices.Collect(c.repo.git.Log(head, strings.Trim(c.query.Get("path"), "/")))
	return ok(paged(c, commits, c.repo.commitView))
}

func compareCommits(c *call) (reply, error) {
	r := c.repo
	from, to, _ := strings.Cut(c.param("range"), "...")
	base, head := r.resolve(from), r.resolve(to)
	if base == nil || head == nil || from == "" || to == "" {
		return reply{}, notFound()
	}
	found := gitstore.Compare(base, head)
	if found.MergeBase == nil {
		return reply{}, refuse(http.StatusNotFound, "No common ancestor between "+from+" and "+to+".")
	}
	commits := found.Ahead[max(0, len(found.Ahead)-maxListedCommits):] // the list ends with the newest
	path := "/compare/" + base.SHA + "..." + head.SHA
	page := r.webURL() + path
	view := comparisonJSON{
		addressJSON: addressJSON{r.apiURL() + path, page}, PermalinkURL: page, DiffURL: page + ".diff", PatchURL: page + ".patch",
		Base: r.commitView(base), MergeBase: r.commitView(found.MergeBase), Status: comparisonStatus(found),
		AheadBy: len(found.Ahead), BehindBy: found.Behind, Total: len(found.Ahead), Commits: lists.Map(commits, r.commitView),
		Files: r.fileViews(head, lists.First(r.git.Diff(found.MergeBase.Tree, head.Tree), maxComparedFiles)),
	}
	return ok(view)
}

func comparisonStatus(c gitstore.Comparison) string {
	switch ahead, behind := len(c.Ahead) > 0, c.Behind > 0; {
	case ahead && behind:
		return "diverged"
	case ahead:
		return "ahead"
	case behind:
		return "behind"
	}
	return "identical"
}
