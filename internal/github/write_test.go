package github

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

// creations each make something whose text is "Once".
var creations = map[string]func(*testing.T, *Repo) error{
	"comment": func(t *testing.T, r *Repo) error { return errorOf(r.CreateComment(t.Context(), 1, "Once\n")) },
	"issue": func(t *testing.T, r *Repo) error {
		return errorOf(r.CreateIssue(t.Context(), NewIssue{Title: "Task", Body: "Once\n"}))
	},
}

// newCreationStub knows its own login already, and is in no hurry.
func newCreationStub(t *testing.T, handlers ...http.HandlerFunc) *stub {
	s := newStub(t, inTurn(handlers...))
	s.app.login.Store(new("bot"))
	s.app.config.LateWrite = time.Minute
	return s
}

func TestFailedCreationIsAwaitedUntilItShows(t *testing.T) {
	t.Parallel()
	others := answer(200, `[{"user":{"login":"bot"},"body":"Other"},{"user":{"login":"someone"},"body":"Once"}]`)
	shown := answer(200, `[{"user":{"login":"bot"},"body":"Once"}]`)
	for name, create := range creations {
		for _, answers := range [][]http.HandlerFunc{
			{hangUp, shown},
			{hangUp, others, refuse(404, "Not Found"), shown},
			{refuse(502, "Bad Gateway"), others, shown},
			{refuse(500, "Server Error"), shown},
		} {
			s := newCreationStub(t, answers...)
			err := create(t, s.repo)
			if sent := s.requests(); !Transient(err) || len(sent) != len(answers) || strings.Count(strings.Join(sent, " "), "POST") != 1 {
				t.Errorf("%s: got %v after %q, want a transient error after one POST and %d looks", name, err, sent, len(answers)-1)
			}
		}
	}
}

func TestFailedCreationIsNotAwaitedForEver(t *testing.T) {
	t.Parallel()
	s := newCreationStub(t, hangUp, answer(200, "[]"))
	s.app.config.LateWrite = 300 * time.Millisecond
	start := time.Now()
	if err := creations["comment"](t, s.repo); !Transient(err) || time.Since(start) < s.app.config.LateWrite {
		t.Errorf("got %v after %v, want a transient error once GitHub's time is up", err, time.Since(start))
	}
}

func TestRefusedCreationIsNotAwaited(t *testing.T) {
	for name, create := range creations {
		for _, refusal := range []http.HandlerFunc{refuse(422, "Validation Failed"), refuse(429, "Slow down")} {
			s := newCreationStub(t, refusal)
			if err := create(t, s.repo); err == nil || len(s.requests()) != 1 {
				t.Errorf("%s: got %v after %q", name, err, s.requests())
			}
		}
	}
}

func TestRefusedConnectionHadNoEffect(t *testing.T) {
	t.Parallel()
	s := newCreationStub(t, answer(200, "{}"))
	must(s.repo.Info(t.Context()))(t) // for a token
	closed := httptest.NewServer(nil)
	closed.Close()
	s.repo.client.base = must(parseAPIURL(closed.URL))(t)
	if failed, ok := errors.AsType[*unavailable](creations["comment"](t, s.repo)); !ok || !failed.noEffect {
		t.Errorf("got %+v, want a failure that is known to have had no effect", failed)
	}
}
