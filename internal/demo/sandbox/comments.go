package sandbox

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

// comment is on a thread or, with line set, on a line of a pull request's diff.
type comment struct {
	issue            *issue
	id               int64
	author           *user
	body             string
	edits            int
	created, updated time.Time
	reactions        reactions
	line             *lineAnchor
}

type commentJSON struct {
	identityJSON
	addressJSON
	Body        string          `json:"body"`
	User        json.RawMessage `json:"user"`
	Association string          `json:"author_association"`
	CreatedAt   time.Time       `json:"created_at"`
	UpdatedAt   time.Time       `json:"updated_at"`
	Reactions   rollupJSON      `json:"reactions"`
	*threadCommentJSON
	*lineCommentJSON
}

type threadCommentJSON struct {
	IssueURL string   `json:"issue_url"`
	App      *appJSON `json:"performed_via_github_app"`
}

type commentInput struct {
	Body string `json:"body"`
}

func checkComment(body string) error { return checkText("IssueComment", "body", body, maxBody) }

func (i *issue) addComment(by *user, body string, line *lineAnchor) (*comment, error) {
	if err := checkComment(body); err != nil {
		return nil, err
	}
	s := i.repo.s
	c := &comment{issue: i, id: s.nextID(), author: by, body: body, created: s.now(), updated: s.now(), line: line}
	i.repo.comments[c.id] = c
	*c.list() = append(*c.list(), c)
	i.record(&entry{kind: Commented, actor: by, comment: c})
	c.emit(by, payload{Action: "created"})
	return c, nil
}

// list is where the comment is kept.
func (c *comment) list() *[]*comment {
	if c.line != nil {
		return &c.issue.pull.lineComments
	}
	return &c.issue.comments
}

func (c *comment) edit(by *user, body string) error {
	if err := checkComment(body); err != nil {
		return err
	}
	// Counted even if nothing changes, so that a test can see a needless write.
	c.edits++
	if body == c.body {
		return nil
	}
	changes := &changesJSON{Body: &fromJSON{c.body}}
	c.body, c.updated = body, c.issue.repo.s.now()
	c.issue.repo.notifyObservers(c.issue, &entry{kind: CommentEdited, actor: by, comment: c})
	c.emit(by, payload{Action: "edited", Changes: changes})
	return nil
}

func (c *comment) delete(by *user) {
	i := c.issue
	delete(i.repo.comments, c.id)
	*c.list() = without(*c.list(), c)
	i.timeline = lists.Filter(i.timeline, func(e *entry) bool { return e.comment != c })
	c.emit(by, payload{Action: "deleted"})
}

func (c *comment) emit(by *user, p payload) {
	p.Comment = c.view()
	if c.line != nil {
		p.Comment.Line, p.Pull = encode(orNull(c.currentLine())), c.issue.briefPullView()
		c.issue.repo.emit("pull_request_review_comment", by, p)
		return
	}
	p.Issue = c.issue.view()
	c.issue.repo.emit("issue_comment", by, p)
}

func (c *comment) address() addressJSON {
	kind, fragment := "issues", "issuecomment-"
	if c.line != nil {
		kind, fragment = "pulls", "discussion_r"
	}
	return addressJSON{
		fmt.Sprintf("%s/%s/comments/%d", c.issue.repo.apiURL(), kind, c.id),
		fmt.Sprintf("%s#%s%d", c.issue.webURL(), fragment, c.id),
	}
}

func (c *comment) view() *commentJSON {
	r, address := c.issue.repo, c.address()
	view := &commentJSON{
		identityJSON: identity(c.id), addressJSON: address, Body: c.body, User: c.author.view(), Association: r.association(c.author),
		CreatedAt: c.created, UpdatedAt: c.updated, Reactions: c.reactions.rollup(address.URL),
	}
	if c.line != nil {
		view.lineCommentJSON = c.lineView()
	} else {
		view.threadCommentJSON = &threadCommentJSON{c.issue.apiURL(), r.s.appView(c.author.app)}
	}
	return view
}

func listComments(c *call) (reply, error) { return ok(paged(c, c.issue.comments, (*comment).view)) }

func createComment(c *call, input commentInput) (reply, error) {
	added, err := c.issue.addComment(c.app.bot, input.Body, nil)
	if err != nil {
		return reply{}, err
	}
	return created(added.view())
}

func updateComment(c *call, input commentInput) (reply, error) {
	if err := c.comment.edit(c.app.bot, input.Body); err != nil {
		return reply{}, err
	}
	return ok(c.comment.view())
}
