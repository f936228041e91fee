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

	"github.com/specbot-dev/specbot/internal/text/lists"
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
	Title  *string `json:"title"`
	Body   *string `json:"body"`
	State  string  `json:"state"`
	Reason Reason  `json:"state_reason"`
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
		Labels: lists.Map(i.labels, i.repo.labelView), Assignees: lists.Map(i.assignees, (*user).view), CommentsURL: i.apiURL() + "/comments",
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
	i, err := c.repo.openIssue(c.app.bot, valueOr(input.Title, ""), valueOr(input.Body, ""), nil)
	if err != nil {
		return reply{}, err
	}
	return created(i.view())
}

func updateIssue(c *call, input issueInput) (reply, error) {
	if err := c.issue.apply(c.app.bot, input); err != nil {
		return reply{}, err
	}
	return ok(c.issue.view())
}

func (i *issue) apply(by *user, input issueInput) error {
	switch {
	case !slices.Contains([]string{"", "open", "closed"}, input.State):
		return invalid("Issue", "state")
	case !slices.Contains([]Reason{"", Completed, NotPlanned}, input.Reason):
		return invalid("Issue", "state_reason")
	}
	if err := i.edit(by, valueOr(input.Title, i.title), valueOr(input.Body, i.body)); err != nil {
		return err
	}
	switch input.State {
	case "open":
		return i.reopen(by)
	case "closed":
		i.close(by, input.Reason)
	}
	return nil
}

type assigneesInput struct {
	Logins []string `json:"assignees"`
}

func addAssignees(c *call, input assigneesInput) (reply, error) {
	c.issue.assign(c.app.bot, input.Logins)
	return created(c.issue.view())
}

// inState applies the state filter, which defaults to open.
func (c *call) inState(i *issue) bool {
	state := cmp.Or(c.query.Get("state"), "open")
	return state == "all" || state == i.state()
}

// threads are those that keep accepts, newest first unless the query asks otherwise.
func (c *call) threads(keep func(*issue) bool) []*issue {
	threads := lists.Filter(c.repo.issues, func(i *issue) bool { return c.inState(i) && keep(i) })
	if !c.ascending() {
		slices.Reverse(threads)
	}
	return threads
}

func (c *call) ascending() bool { return c.query.Get("direction") == "asc" }

// listIssues lists issues and pull requests. It links to the next page by a cursor, which holds the last number shown.
func listIssues(c *call) (reply, error) {
	creator := c.query.Get("creator")
	threads := c.threads(func(i *issue) bool {
		return (creator == "" || strings.EqualFold(creator, i.author.login)) && (i.pull != nil || !c.repo.settings.IssuesDisabled)
	})
	page, size := c.number("page", 1), c.pageSize()
	switch cursor := c.query.Get("after"); {
	case cursor != "":
		var last int
		text, _ := base64.StdEncoding.DecodeString(cursor)
		if _, err := fmt.Sscanf(string(text), "cursor:%d", &last); err != nil {
			return reply{}, invalid("Issue", "after")
		}
		threads = lists.Filter(threads, func(i *issue) bool { return i.number != last && (i.number > last) == c.ascending() })
	case page > maxIssuePage:
		return reply{}, unprocessable("Pagination with the page parameter is not supported for large datasets, please use cursor based pagination (after/before)")
	default:
		threads = threads[min((page-1)*size, len(threads)):]
	}
	if len(threads) > size {
		cursor := base64.StdEncoding.EncodeToString(fmt.Appendf(nil, "cursor:%d", threads[size-1].number))
		c.link("next", url.Values{"after": {cursor}, "page": {strconv.Itoa(page + 1)}})
	}
	return ok(lists.Map(lists.First(threads, size), (*issue).view))
}
