package sandbox

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
)

// eventAccess lists the events that an App may subscribe to, with the permission that each needs.
var eventAccess = map[string]access{
	"check_run": checks, "check_suite": checks, "issue_comment": issues, "issues": issues,
	"merge_group": mergeQueues, "push": contents,
	"pull_request": pullRequests, "pull_request_review": pullRequests, "pull_request_review_comment": pullRequests,
}

// payload is the body of any webhook. Each event fills in its own parts.
type payload struct {
	Action string `json:"action,omitempty"`
	Number int    `json:"number,omitempty"`
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
	*pushJSON
	*selectionJSON
	Changes           *changesJSON    `json:"changes,omitempty"`
	Issue             *issueJSON      `json:"issue,omitempty"`
	Pull              *pullJSON       `json:"pull_request,omitempty"`
	Comment           *commentJSON    `json:"comment,omitempty"`
	Review            *reviewJSON     `json:"review,omitempty"`
	Label             *labelJSON      `json:"label,omitempty"`
	Assignee          json.RawMessage `json:"assignee,omitempty"`
	RequestedReviewer json.RawMessage `json:"requested_reviewer,omitempty"`
	RequestedTeam     *teamJSON       `json:"requested_team,omitempty"`
	CheckRun          *checkRunJSON   `json:"check_run,omitempty"`
	CheckSuite        *checkSuiteJSON `json:"check_suite,omitempty"`
	RequestedAction   *pressJSON      `json:"requested_action,omitempty"`
	MergeGroup        *mergeGroupJSON `json:"merge_group,omitempty"`
	Repositories      []briefRepoJSON `json:"repositories,omitempty"`
	Repository        json.RawMessage `json:"repository,omitempty"`
	Sender            json.RawMessage `json:"sender"`
	Installation      any             `json:"installation"` // in full in events about the installation, else its identity
}

// changesJSON holds the former values in an "edited" event.
type changesJSON struct {
	Title *fromJSON     `json:"title,omitempty"`
	Body  *fromJSON     `json:"body,omitempty"`
	Base  *fromBaseJSON `json:"base,omitempty"`
}

type fromJSON struct {
	From string `json:"from"`
}

type fromBaseJSON struct {
	Ref fromJSON `json:"ref"`
	SHA fromJSON `json:"sha"`
}

type selectionJSON struct {
	Selection string          `json:"repository_selection"`
	Added     []briefRepoJSON `json:"repositories_added"`
	Removed   []briefRepoJSON `json:"repositories_removed"`
	Requester json.RawMessage `json:"requester"`
}

// Webhook is one event, which may be delivered any number of times.
type Webhook struct {
	GUID   string
	Event  string
	Action string

	installationID, repoID int64
	payload                *payload
}

// Payload is the webhook's JSON.
func (w Webhook) Payload() []byte { return encode(w.payload) }

// emit sends a webhook about the repository, if the App is installed there, subscribed, and allowed to know.
func (r *Repo) emit(event string, by *user, p payload) {
	in, need := r.installation, eventAccess[event]
	if in == nil || !in.suspended.IsZero() || !in.permissions.allow(need, "read") {
		return
	}
	// Permission to write checks subscribes an App to their events.
	if implied := need == checks && in.permissions.allow(checks, "write"); !implied && !slices.Contains(r.s.app.events, event) {
		return
	}
	p.Repository, p.Sender, p.Installation = r.view(), by.view(), identity(in.id)
	r.s.post(in, r, event, p)
}

func (s *Server) post(in *installation, r *Repo, event string, p payload) {
	w := Webhook{GUID: newGUID(), Event: event, Action: p.Action, installationID: in.id, payload: &p}
	if r != nil {
		w.repoID = r.id
	}
	switch {
	case s.outbox.holding:
		s.outbox.held = append(s.outbox.held, w)
	case len(s.app.hook.urls) > 0:
		s.enqueueDelivery(w.repoID, w, false)
	}
}

func newGUID() string {
	return fmt.Sprintf("%08x-%04x-%04x-%04x-%012x", rand.Uint32(), rand.N(1<<16), rand.N(1<<16), rand.N(1<<16), rand.Uint64N(1<<48))
}
