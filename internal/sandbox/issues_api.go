package sandbox

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// maxIssuePage is the deepest page that can be had by number; past it GitHub wants a cursor.
const maxIssuePage = 10

// threadJSON is what an issue and a pull request have in common.
type threadJSON struct {
	identityJSON
	addressJSON
	Number      int               `json:"number"`
	Title       string            `json:"title"`
	Body        *string           `json:"body"`
	State       string            `json:"state"`
	User        json.RawMessage   `json:"user"`
	Association string            `json:"author_association"`
	Labels      []labelJSON       `json:"labels"`
	Assignee    json.RawMessage   `json:"assignee"`
	Assignees   []json.RawMessage `json:"assignees"`
	Milestone   *struct{}         `json:"milestone"`
	Locked      bool              `json:"locked"`
	LockReason  *string           `json:"active_lock_reason"`
	CommentsURL string            `json:"comments_url"`
	CreatedAt   time.Time         `json:"created_at"`
	UpdatedAt   time.Time         `json:"updated_at"`
	ClosedAt    *time.Time        `json:"closed_at"`
}

type issueJSON struct {
	threadJSON
	StateReason   *Reason         `json:"state_reason"`
	ClosedBy      json.RawMessage `json:"closed_by"`
	Comments      int             `json:"comments"`
	Reactions     rollupJSON      `json:"reactions"`
	App           *appJSON        `json:"performed_via_github_app"`
	RepositoryURL string          `json:"repository_url"`
	LabelsURL     string          `json:"labels_url"`
	EventsURL     string          `json:"events_url"`
	ParentURL     string          `json:"parent_issue_url,omitempty"`
	Pull          *pullLinksJSON  `json:"pull_request,omitempty"`
}

type pullLinksJSON struct {
	addressJSON
	diffLinksJSON
}

type diffLinksJSON struct {
	DiffURL  string     `json:"diff_url"`
	PatchURL string     `json:"patch_url"`
	MergedAt *time.Time `json:"merged_at"`
}

type issueInput struct {
	Title     *string     `json:"title"`
	Body      *string     `json:"body"`
	State     string      `json:"state"`
	Reason    Reason      `json:"state_reason"`
	Labels    *labelNames `json:"labels"`
	Assignees *[]string   `json:"assignees"`
	ParentID  int64       `json:"parent_issue_id"`
	Base      string      `json:"base"` // of a pull request
}

func (i *issue) apiURL() string { return i.repo.apiURL() + "/issues/" + strconv.Itoa(i.number) }

func (i *issue) webURL() string {
	if i.pull != nil {
		return i.repo.webURL() + "/pull/" + strconv.Itoa(i.number)
	}
	return i.repo.webURL() + "/issues/" + strconv.Itoa(i.number)
}

func (i *issue) threadView() threadJSON {
	view := threadJSON{
		identityJSON: identity(i.id), addressJSON: addressJSON{i.apiURL(), i.webURL()}, Number: i.number,
		Title: i.title, Body: orNull(i.body), State: i.state(), User: i.author.view(), Association: i.repo.association(i.author),
		Labels: each(i.labels, i.repo.labelView), Assignees: each(i.assignees, (*user).view), CommentsURL: i.apiURL() + "/comments",
		CreatedAt: i.created, UpdatedAt: i.updated, ClosedAt: orNull(i.closed),
	}
	if len(i.assignees) > 0 {
		view.Assignee = view.Assignees[0]
	}
	return view
}

func (i *issue) view() *issueJSON {
	self := i.apiURL()
	view := &issueJSON{
		threadJSON: i.threadView(), StateReason: orNull(i.reason), ClosedBy: i.closedBy.view(), Comments: len(i.comments),
		Reactions: i.reactions.rollup(self), App: i.repo.s.appView(i.author.app),
		RepositoryURL: i.repo.apiURL(), LabelsURL: self + "/labels{/name}", EventsURL: self + "/events",
	}
	if i.parent != nil {
		view.ParentURL = i.parent.apiURL()
	}
	if i.pull != nil {
		view.Pull = &pullLinksJSON{addressJSON{i.pullURL(), i.webURL()}, i.diffLinks()}
	}
	return view
}

func getIssue(c *call) (reply, error) { return ok(c.issue.view()) }

func createIssue(c *call, input issueInput) (reply, error) {
	var parent *issue
	if input.ParentID != 0 && !c.limits.NoSubIssues {
		parent = c.issuesByID[input.ParentID]
		if err := checkSubIssue(parent, &issue{repo: c.repo}); err != nil {
			return reply{}, err
		}
	}
	i, err := c.repo.openIssue(c.app.bot, valueOr(input.Title, ""), valueOr(input.Body, ""), valueOr(input.Labels, nil), valueOr(input.Assignees, nil))
	if err != nil {
		return reply{}, err
	}
	if parent != nil {
		i.setParent(c.app.bot, parent)
	}
	return created(i.view())
}

func updateIssue(c *call, input issueInput) (reply, error) {
	input.Base = ""
	if err := c.issue.apply(c.app.bot, input); err != nil {
		return reply{}, err
	}
	return ok(c.issue.view())
}

func (i *issue) checkInput(input issueInput) error {
	if !slices.Contains([]string{"", "open", "closed"}, input.State) {
		return invalid("Issue", "state")
	}
	if !slices.Contains([]Reason{"", Completed, NotPlanned, Duplicate, "reopened"}, input.Reason) {
		return invalid("Issue", "state_reason")
	}
	return cmp.Or(
		checkThread(valueOr(input.Title, i.title), valueOr(input.Body, i.body)),
		checkLabels(valueOr(input.Labels, nil)), i.repo.checkAssignees(valueOr(input.Assignees, nil)),
	)
}

func (i *issue) apply(by *user, input issueInput) error {
	err := i.checkInput(input)
	if err == nil && input.State == "open" {
		err = i.reopen(by)
	}
	if err == nil && input.Base != "" {
		err = i.retarget(by, input.Base)
	}
	if err == nil {
		err = i.edit(by, valueOr(input.Title, i.title), valueOr(input.Body, i.body))
	}
	if err != nil {
		return err
	}
	if input.Labels != nil {
		i.setLabels(by, i.repo.ensureLabels(*input.Labels))
	}
	if input.Assignees != nil {
		i.setAssignees(by, i.repo.assignable(*input.Assignees))
	}
	if input.State == "closed" {
		i.close(by, input.Reason)
	}
	return nil
}

func addAssignees(c *call, input issueInput) (reply, error) {
	c.issue.setAssignees(c.app.bot, slices.Concat(c.issue.assignees, c.repo.assignable(valueOr(input.Assignees, nil))))
	return created(c.issue.view())
}

func removeAssignees(c *call, input issueInput) (reply, error) {
	c.issue.setAssignees(c.app.bot, without(c.issue.assignees, c.repo.assignable(valueOr(input.Assignees, nil))...))
	return ok(c.issue.view())
}

// inState applies the state filter, which defaults to open.
func (c *call) inState(i *issue) bool {
	state := cmp.Or(c.query.Get("state"), "open")
	return state == "all" || state == i.state()
}

// position is a thread's place in the order that the query asks for. It is also what a cursor holds.
type position struct{ key, number int64 }

func (p position) compare(other position) int {
	return cmp.Or(cmp.Compare(p.key, other.key), cmp.Compare(p.number, other.number))
}

func (c *call) position(i *issue) position {
	p := position{number: int64(i.number)}
	switch c.query.Get("sort") {
	case "updated":
		p.key = i.updated.Unix()
	case "comments":
		p.key = int64(len(i.comments))
	}
	if c.query.Get("direction") == "asc" {
		return p
	}
	return position{-p.key, -p.number}
}

func (c *call) sortThreads(threads []*issue) {
	slices.SortFunc(threads, func(a, b *issue) int { return c.position(a).compare(c.position(b)) })
}

func (c *call) issueMatches(i *issue) bool {
	for name := range strings.SplitSeq(c.query.Get("labels"), ",") {
		if name != "" && findLabel(i.labels, strings.TrimSpace(name)) == nil {
			return false
		}
	}
	creator := c.query.Get("creator")
	return c.inState(i) && (creator == "" || strings.EqualFold(creator, i.author.login)) && (i.pull != nil || !c.repo.settings.IssuesDisabled)
}

func listIssues(c *call) (reply, error) {
	since, err := c.since()
	if err != nil {
		return reply{}, err
	}
	threads := where(c.repo.issues, func(i *issue) bool { return c.issueMatches(i) && !i.updated.Before(since) })
	c.sortThreads(threads)
	page, size := c.number("page", 1), c.pageSize()
	if cursor := c.query.Get("after"); cursor != "" {
		var last position
		text, _ := base64.StdEncoding.DecodeString(cursor)
		if _, err := fmt.Sscanf(string(text), "cursor:%d:%d", &last.key, &last.number); err != nil {
			return reply{}, invalid("Issue", "after")
		}
		threads = where(threads, func(i *issue) bool { return c.position(i).compare(last) > 0 })
	} else if page > maxIssuePage {
		return reply{}, unprocessable("Pagination with the page parameter is not supported for large datasets, please use cursor based pagination (after/before)")
	} else {
		threads = threads[min((page-1)*size, len(threads)):]
	}
	if len(threads) > size {
		last := c.position(threads[size-1])
		cursor := base64.StdEncoding.EncodeToString(fmt.Appendf(nil, "cursor:%d:%d", last.key, last.number))
		c.link("next", url.Values{"after": {cursor}, "page": {strconv.Itoa(page + 1)}})
	}
	return ok(each(capped(threads, size), (*issue).view))
}
