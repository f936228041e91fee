package sandbox

import (
	"fmt"
)

// Actor is a person or another bot at work in one repository. Its role decides what the API says of it,
// and not what it can do, so that a test can stage any history.
type Actor struct {
	repo *Repo
	user *user
}

// User gives a person a role in the repository, creating the account if need be. Call it again to change the role.
func (r *Repo) User(login string, role Role) *Actor {
	return locked(r.s, func() *Actor {
		u := r.s.account(login, kindPerson)
		r.roles[u] = role
		return &Actor{r, u}
	})
}

// Bot is another App's bot, whose login is slug and "[bot]". Given the App's own slug, it acts as the App.
func (r *Repo) Bot(slug string) *Actor {
	return locked(r.s, func() *Actor {
		u := r.s.account(slug+"[bot]", kindBot)
		if u.app == nil {
			r.s.newApp(slug, slug, r.owner)
		}
		return &Actor{r, u}
	})
}

// Login is the actor's login.
func (a *Actor) Login() string { return a.user.login }

func (a *Actor) do(action func() error) {
	a.repo.s.attempt(func() error {
		if err := action(); err != nil {
			return fmt.Errorf("%s in %s: %w", a.user.login, a.repo.fullName(), err)
		}
		return nil
	})
}

func (a *Actor) onThread(number int, action func(*issue) error) {
	a.do(func() error {
		i := a.repo.issue(number)
		if i == nil {
			return fmt.Errorf("there is no issue or pull request #%d", number)
		}
		return action(i)
	})
}

func (a *Actor) onComment(id int64, action func(*comment) error) {
	a.do(func() error {
		c := a.repo.comments[id]
		if c == nil {
			return fmt.Errorf("there is no comment %d", id)
		}
		return action(c)
	})
}

// OpenIssue returns the new issue's number.
func (a *Actor) OpenIssue(title, body string, labels ...string) (number int) {
	a.do(func() error {
		i, err := a.repo.openIssue(a.user, title, body, labels)
		if err == nil {
			number = i.number
		}
		return err
	})
	return number
}

// Edit replaces the title and description of an issue or pull request.
func (a *Actor) Edit(number int, title, body string) {
	a.onThread(number, func(i *issue) error { return i.edit(a.user, title, body) })
}

// Comment comments on an issue or pull request, and returns the comment's id.
func (a *Actor) Comment(number int, body string) (id int64) {
	a.onThread(number, func(i *issue) error {
		c, err := i.addComment(a.user, body, nil)
		if err == nil {
			id = c.id
		}
		return err
	})
	return id
}

// EditComment rewrites anyone's comment, on a thread or on a line.
func (a *Actor) EditComment(id int64, body string) {
	a.onComment(id, func(c *comment) error { return c.edit(a.user, body) })
}

// DeleteComment deletes anyone's comment.
func (a *Actor) DeleteComment(id int64) {
	a.onComment(id, func(c *comment) error {
		c.delete(a.user)
		return nil
	})
}

// Close closes an issue as completed, or a pull request without merging it.
func (a *Actor) Close(number int) { a.CloseAs(number, Completed) }

// CloseAs closes an issue for the given reason.
func (a *Actor) CloseAs(number int, reason Reason) {
	a.onThread(number, func(i *issue) error { return i.apply(a.user, issueInput{State: "closed", Reason: reason}) })
}

// Reopen reopens an issue or pull request.
func (a *Actor) Reopen(number int) {
	a.onThread(number, func(i *issue) error { return i.reopen(a.user) })
}

// Label adds labels, creating those that the repository lacks.
func (a *Actor) Label(number int, names ...string) {
	a.onThread(number, func(i *issue) error { return i.addLabels(a.user, names) })
}

// AddSubIssue puts an issue, which may be another repository's, under one of this repository.
func (a *Actor) AddSubIssue(parent int, from *Repo, child int) {
	a.onThread(parent, func(i *issue) error { return i.addSubIssue(from.issue(child)) })
}

// Unlabel removes a label.
func (a *Actor) Unlabel(number int, name string) {
	a.onThread(number, func(i *issue) error { return i.unlabel(a.user, name) })
}
