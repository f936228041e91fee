package sandbox

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// call is one API request, with what its credentials and path resolve to. Handlers run under the lock.
type call struct {
	*Server
	request *http.Request
	query   url.Values
	body    []byte
	header  http.Header // of the reply

	token    *token
	repo     *Repo
	issue    *issue
	comment  *comment
	checkRun *checkRun
}

// reply is a handler's answer. Its body, unless nil, is sent as JSON.
type reply struct {
	status int
	body   any
}

type handler func(*call) (reply, error)

func ok(body any) (reply, error)      { return reply{http.StatusOK, body}, nil }
func created(body any) (reply, error) { return reply{http.StatusCreated, body}, nil }
func noContent() (reply, error)       { return reply{status: http.StatusNoContent}, nil }

// withBody adapts a handler that needs the request's JSON body.
func withBody[T any](handle func(*call, T) (reply, error)) handler {
	return func(c *call) (reply, error) {
		var input T
		if len(c.body) > 0 {
			if !json.Valid(c.body) {
				return reply{}, refuse(http.StatusBadRequest, "Problems parsing JSON")
			}
			if err := json.Unmarshal(c.body, &input); err != nil {
				return reply{}, unprocessable("Invalid request.\n\n%v", err)
			}
		}
		return handle(c, input)
	}
}

func (c *call) run(r *route) (reply, error) {
	for _, step := range []func(*route) error{c.authenticate, c.findRepo, c.findResources, c.authorize, c.checkRepoState} {
		if err := step(r); err != nil {
			return reply{}, err
		}
	}
	return r.handle(c)
}

func (c *call) param(name string) string { return c.request.PathValue(name) }

// id reads a numeric path parameter. One that is not a number gives 0, which names nothing.
func (c *call) id(name string) int64 {
	id, _ := strconv.ParseInt(c.param(name), 10, 64)
	return id
}

func (c *call) writes() bool { return c.request.Method != http.MethodGet }

// allows reports whether a filter in the query is absent or has this value.
func (c *call) allows(filter, value string) bool {
	return c.query.Get(filter) == "" || c.query.Get(filter) == value
}

func (c *call) findRepo(r *route) error {
	if !r.inRepo() {
		return nil
	}
	name := c.param("owner") + "/" + c.param("repo")
	c.repo = c.repos[strings.ToLower(name)]
	renamed := c.repo != nil && !strings.EqualFold(name, c.repo.fullName())
	if c.param("repository") != "" {
		c.repo = c.reposByID[c.id("repository")]
	}
	if c.repo == nil || c.repo.settings.Private && c.token != nil && !c.token.covers(c.repo) {
		return notFound()
	}
	if !renamed {
		return nil
	}
	moved := refuse(http.StatusMovedPermanently, "Moved Permanently")
	if c.writes() {
		moved.Status = http.StatusTemporaryRedirect
	}
	target := c.api + "/repositories/" + strconv.FormatInt(c.repo.id, 10) + strings.TrimPrefix(c.request.URL.RequestURI(), "/repos/"+name)
	c.header.Set("Location", target)
	return moved
}

func (c *call) findResources(*route) error {
	found := true
	switch {
	case c.param("issue") != "":
		c.issue = c.repo.issue(int(c.id("issue")))
		found = c.issue != nil
	case c.param("pull") != "":
		c.issue = c.repo.issue(int(c.id("pull")))
		found = c.issue != nil && c.issue.pull != nil
	case c.param("comment") != "":
		c.comment = c.repo.comments[c.id("comment")]
		found = c.comment != nil && (c.comment.line != nil) == strings.Contains(c.request.Pattern, "/pulls/")
		if found {
			c.issue = c.comment.issue
		}
	case c.param("run") != "":
		c.checkRun = c.repo.checkRuns[c.id("run")]
		found = c.checkRun != nil
	}
	if !found {
		return notFound()
	}
	return nil
}

func (c *call) checkRepoState(r *route) error {
	switch {
	case c.repo == nil:
	case c.writes() && c.repo.settings.Archived:
		return refuse(http.StatusForbidden, "Repository was archived so is read-only.")
	case c.issue != nil && c.issue.pull == nil && c.repo.settings.IssuesDisabled:
		return issuesDisabled()
	case r.needsCommits() && len(c.repo.refs) == 0:
		return refuse(http.StatusConflict, "Git Repository is empty.")
	}
	return nil
}
