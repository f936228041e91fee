package sandbox

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"
)

// Reason is why an issue is in its state.
type Reason string

// The reasons for closing an issue.
const (
	Completed  Reason = "completed"
	NotPlanned Reason = "not_planned"
)

const maxAssignees = 10

// issue is a thread: an issue or, with pull set, a pull request.
type issue struct {
	repo             *Repo
	id               int64
	number           int
	author, closedBy *user
	title, body      string
	reason           Reason
	created, updated time.Time
	closed           time.Time // zero while open
	labels           []*label
	assignees        []*user
	comments         []*comment
	reactions        reactions
	timeline         []*entry
	pull             *pull

	parent              *issue
	subIssues           []*issue
	blockedBy, blocking []*issue
}

func issuesDisabled() error { return refuse(http.StatusGone, "Issues are disabled for this repo") }

func (r *Repo) issue(number int) *issue {
	if number < 1 || number > len(r.issues) {
		return nil
	}
	return r.issues[number-1]
}

func checkThread(title, body string) error {
	return cmp.Or(checkText("Issue", "title", title, maxTitle), checkLength("Issue", "body", body, maxBody))
}

// newThread numbers an issue or pull request. The caller finishes it, then calls opened.
func (r *Repo) newThread(by *user, title, body string) *issue {
	i := &issue{repo: r, id: r.s.nextID(), number: len(r.issues) + 1, author: by, title: title, body: body, created: r.s.now()}
	r.issues = append(r.issues, i)
	r.s.issuesByID[i.id] = i
	return i
}

func (i *issue) opened() {
	i.repo.countOpen(i, +1)
	i.record(&entry{kind: Opened, actor: i.author, text: i.title})
	i.emit(i.author, payload{Action: "opened"})
}

func (r *Repo) openIssue(by *user, title, body string, labels []string) (*issue, error) {
	if r.settings.IssuesDisabled {
		return nil, issuesDisabled()
	}
	if err := cmp.Or(checkThread(title, body), checkLabels(labels)); err != nil {
		return nil, err
	}
	i := r.newThread(by, title, body)
	// The "opened" event already shows the labels, and each then gets an event of its own.
	i.labels = r.ensureLabels(labels)
	i.opened()
	for _, l := range i.labels {
		i.recordLabelEvent(by, Labeled, l)
	}
	return i, nil
}

func (r *Repo) countOpen(i *issue, change int) {
	r.openIssues, r.cachedView = r.openIssues+change, nil
	if i.pull == nil {
		return
	}
	// A new slice each time, because callers close pull requests while ranging over it.
	r.openPulls = without(r.openPulls, i)
	if change > 0 {
		r.openPulls = append(r.openPulls, i)
	}
}

func (i *issue) isOpen() bool { return i.closed.IsZero() }

func (i *issue) state() string {
	if i.isOpen() {
		return "open"
	}
	return "closed"
}

// emit sends an "issues" or a "pull_request" webhook.
func (i *issue) emit(by *user, p payload) {
	if i.pull != nil {
		p.Number, p.Pull = i.number, i.pullView()
		i.repo.emit("pull_request", by, p)
		return
	}
	p.Issue = i.view()
	i.repo.emit("issues", by, p)
}

func (i *issue) edit(by *user, title, body string) error {
	if err := checkThread(title, body); err != nil {
		return err
	}
	var changes changesJSON
	if title != i.title {
		changes.Title, i.title = &fromJSON{i.title}, title
		i.record(&entry{kind: Renamed, actor: by, text: title})
	}
	if body != i.body {
		changes.Body, i.body, i.updated = &fromJSON{i.body}, body, i.repo.s.now()
	}
	if changes != (changesJSON{}) {
		i.emit(by, payload{Action: "edited", Changes: &changes})
	}
	return nil
}

func (i *issue) close(by *user, reason Reason) {
	if !i.isOpen() {
		return
	}
	i.closed, i.closedBy = i.repo.s.now(), by
	if i.pull == nil {
		i.reason = cmp.Or(reason, Completed)
	}
	i.repo.countOpen(i, -1)
	i.record(&entry{kind: Closed, actor: by, text: string(i.reason)})
	i.emit(by, payload{Action: "closed"})
}

func (i *issue) reopen(by *user) error {
	if i.isOpen() {
		return nil
	}
	if i.pull == nil {
		i.reason = "reopened"
	} else if err := i.prepareReopen(); err != nil {
		return err
	}
	i.closed, i.closedBy = time.Time{}, nil
	i.repo.countOpen(i, +1)
	i.record(&entry{kind: Reopened, actor: by})
	i.emit(by, payload{Action: "reopened"})
	return nil
}

// assign adds assignees. Like GitHub, it skips anyone who is not a collaborator.
func (i *issue) assign(by *user, logins []string) {
	for _, login := range logins {
		u := i.repo.s.users[strings.ToLower(login)]
		if u == nil || !i.repo.collaborator(u) || slices.Contains(i.assignees, u) || len(i.assignees) == maxAssignees {
			continue
		}
		i.assignees = append(i.assignees, u)
		i.record(&entry{kind: Assigned, actor: by, text: u.login})
		i.emit(by, payload{Action: string(Assigned), Assignee: u.view()})
	}
}
