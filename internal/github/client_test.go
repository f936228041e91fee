package github

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestOnlyHarmlessRequestsAreRepeated(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	annotated := CheckRun{ID: 1, Annotations: []Annotation{{Path: "a.md"}}}
	calls := []struct {
		name  string
		sends int
		call  func(*Repo) error
	}{
		{"read", maxAttempts, func(r *Repo) error { return errorOf(r.Issue(ctx, 1)) }},
		{"tree", maxAttempts, func(r *Repo) error { return errorOf(r.CreateCommit(ctx, NewCommit{BaseTree: "t"})) }},
		{"push", maxAttempts, func(r *Repo) error { return r.FastForward(ctx, "b", "c") }},
		{"edit", maxAttempts, func(r *Repo) error { return r.EditComment(ctx, 1, "x") }},
		{"reaction", maxAttempts, func(r *Repo) error { return r.ReactToIssue(ctx, 1) }},
		{"label", maxAttempts, func(r *Repo) error { return r.AddLabels(ctx, 1, "x") }},
		{"verdict", maxAttempts, func(r *Repo) error { return r.UpdateCheckRun(ctx, CheckRun{ID: 1}) }},
		{"annotations", 1, func(r *Repo) error { return r.UpdateCheckRun(ctx, annotated) }},
		{"check run", 1, func(r *Repo) error { return r.CreateCheckRun(ctx, CheckRun{}) }},
		{"comment", 1, func(r *Repo) error { return errorOf(r.CreateComment(ctx, 1, "x")) }},
		{"issue", 1, func(r *Repo) error { return errorOf(r.CreateIssue(ctx, NewIssue{})) }},
		{"pull request", 1, func(r *Repo) error { return errorOf(r.CreatePull(ctx, NewPull{})) }},
		{"branch", 1, func(r *Repo) error { return r.CreateBranch(ctx, "b", "c") }},
		{"dispatch", 1, func(r *Repo) error { return r.Dispatch(ctx, "go", nil) }},
		{"review request", 1, func(r *Repo) error { return r.RequestReviewers(ctx, 1, []string{"reviewer"}, nil) }},
		{"sub-issue", 1, func(r *Repo) error { return r.AddSubIssue(ctx, 1, 2) }},
	}
	faults := map[string]http.HandlerFunc{"502": answer(502, "<html>"), "hang-up": hangUp}
	var running sync.WaitGroup // they mostly sleep, so they need not queue as parallel subtests would
	for fault, handler := range faults {
		for _, c := range calls {
			s := newStub(t, handler)
			running.Go(func() {
				err := c.call(s.repo)
				// net/http may itself repeat a GET whose reused connection was dropped.
				if sent := len(s.requests()); !Transient(err) || sent < c.sends || (sent > c.sends && c.name != "read") {
					t.Errorf("%s after a %s: sent %d times, want %d; error %v", c.name, fault, sent, c.sends, err)
				}
			})
		}
	}
	running.Wait()
}

func TestReadRecovers(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]http.HandlerFunc{
		"server error": refuse(500, "Server Error"),
		"empty body":   answer(200, ""),
		"half a body":  answer(200, `[{"id":9},{"i`),
		"proxy's page": answer(200, "<html>"),
		"wrong shape":  answer(200, `{"message":"Hello"}`),
		"busy":         refuse(422, "Server Error: Sorry, this diff is temporarily unavailable due to heavy server load."),
	} {
		s := newStub(t, inTurn(fault, answer(200, `[{"id":4}]`)))
		equal(t, name, must(s.repo.Comments(t.Context(), 1))(t), []Comment{{ID: 4}})
	}
}

func TestTimeOutIsNotTheCallers(t *testing.T) {
	t.Parallel()
	s := newStub(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	})
	s.repo.client.timeout = 50 * time.Millisecond
	_, err := s.repo.CreateComment(t.Context(), 1, "x")
	if !Transient(err) || errors.Is(err, context.DeadlineExceeded) || !strings.Contains(err.Error(), "in time") {
		t.Errorf("got %v, want a transient time-out of the adapter's own", err)
	}
}

func TestReadThatTimesOutIsRepeated(t *testing.T) {
	t.Parallel()
	s := newStub(t, inTurn(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, answer(200, "{}")))
	s.repo.client.timeout = 2 * time.Second
	must(s.repo.Issue(t.Context(), 1))(t)
}

func TestCancelledContextSendsNothing(t *testing.T) {
	s := newStub(t, answer(201, "{}"))
	pacer := &scriptedPacer{}
	s.app.config.Pacer = pacer
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, err := range []error{errorOf(s.repo.CreateComment(ctx, 1, "x")), s.repo.CreateBranch(ctx, "b", "c"), errorOf(s.app.Login(ctx))} {
		if !errors.Is(err, context.Canceled) || !Transient(err) {
			t.Errorf("got %v, want a transient cancellation", err)
		}
	}
	equal(t, "requests, tokens and claims", len(s.requests())+int(s.minted.Load())+len(pacer.asked), 0)
}

func TestRefusedTokenIsReplaced(t *testing.T) {
	t.Parallel()
	s := newStub(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "token secret-2" || strings.Contains(r.URL.Path, "/2/") {
			w.WriteHeader(http.StatusUnauthorized)
		}
		_, _ = io.WriteString(w, "{}")
	})
	must(s.repo.CreateComment(t.Context(), 1, "x"))(t)
	must(s.app.Repo(1, "acme", "other").Issue(t.Context(), 1))(t)
	equal(t, "tokens", s.minted.Load(), 2)

	if _, err := s.repo.CreateComment(t.Context(), 2, "x"); !Transient(err) || len(s.requests()) != 3+maxAttempts {
		t.Errorf("got %v after %q, want a transient error after %d more requests", err, s.requests(), maxAttempts)
	}
}

func TestNewTokenGetsTimeToBecomeKnown(t *testing.T) {
	t.Parallel()
	var uses atomic.Int32
	s := newStub(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "token secret-2" || uses.Add(1) == 1 {
			w.WriteHeader(http.StatusUnauthorized)
		}
		_, _ = io.WriteString(w, "{}")
	})
	s.repo.client.http.Transport.(*tokenTransport).grace = time.Hour
	must(s.repo.CreateComment(t.Context(), 1, "x"))(t)
}

func TestTokenThatNeverWorksIsGivenUp(t *testing.T) {
	t.Parallel()
	s := newStub(t, inTurn(refuse(401, "Bad credentials"), refuse(401, "Bad credentials"), answer(200, "{}")))
	s.repo.client.http.Transport.(*tokenTransport).grace = 0
	must(s.repo.Info(t.Context()))(t)
	equal(t, "tokens", s.minted.Load(), 3)
}

func TestRefusedKeyIsLasting(t *testing.T) {
	badKey := refuse(401, "A JSON web token could not be decoded")
	s := newStub(t, badKey)
	s.mint = badKey
	refusedAs(t, errorOf(s.app.Info(t.Context())), nil)
	refusedAs(t, errorOf(s.repo.Info(t.Context())), nil)
}

func TestCustomPropertiesOfAnyType(t *testing.T) {
	const repo = `{"id":1,"custom_properties":{"teams":["a","b"]},"default_branch":"trunk"}`
	s := newStub(t, inTurn(answer(200, repo), answer(200, `[{"head":{"repo":`+repo+`},"base":{"repo":`+repo+`},"number":4}]`)))
	equal(t, "default branch", must(s.repo.Info(t.Context()))(t).DefaultBranch, "trunk")
	equal(t, "pull requests", must(s.repo.OpenPulls(t.Context()))(t), []Pull{{Number: 4}})
}

func TestMintingIsRetriedEvenForAComment(t *testing.T) {
	t.Parallel()
	s := newStub(t, answer(201, "{}"))
	s.mint = inTurn(refuse(502, "Bad Gateway"), hangUp, s.mint)
	must(s.repo.CreateComment(t.Context(), 1, "x"))(t)
	equal(t, "requests", s.requests(), []string{"POST issues/1/comments"})
}

func TestRedirectedWriteStaysAWrite(t *testing.T) {
	for _, status := range []int{301, 302, 307, 308} {
		s := newStub(t, inTurn(
			refuse(status, "Moved", "Location", "/api/v3/repositories/9/issues/1/comments"),
			func(w http.ResponseWriter, r *http.Request) { _, _ = io.Copy(w, r.Body) },
		))
		equal(t, "body", must(s.repo.CreateComment(t.Context(), 1, "hello"))(t).Body, "hello")
		equal(t, "requests", s.requests(), []string{"POST issues/1/comments", "POST /repositories/9/issues/1/comments"})
	}
}

func TestTokensGoOnlyToTheConfiguredHost(t *testing.T) {
	other := newStub(t, answer(200, "[]"))
	elsewhere := refuse(307, "Moved", "Location", other.url+"/x?signature=secret")

	s := newStub(t, elsewhere)
	for _, err := range []error{errorOf(s.repo.Issue(t.Context(), 1)), errorOf(s.app.Info(t.Context()))} {
		if !hasStatus(err, 307) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want a refusal that does not quote the address", err)
		}
	}

	s = newStub(t, answer(200, "{}"))
	s.mint = elsewhere
	if _, err := s.repo.Issue(t.Context(), 1); !hasStatus(err, 307) {
		t.Errorf("redirected token request: got %v, want a refusal", err)
	}

	link := fmt.Sprintf(`<%[1]s/x?page=9>; rel="last", <%[1]s/x?after=Y3Vy%%3D&labels=a,b>; rel="next"`, other.url)
	s = newStub(t, inTurn(answer(200, `[{"id":1}]`, "Link", link), answer(200, `[{"id":2}]`)))
	equal(t, "comments", must(s.repo.Comments(t.Context(), 1))(t), []Comment{{ID: 1}, {ID: 2}})
	equal(t, "second page", s.requests()[1], "GET issues/1/comments?after=Y3Vy%3D&labels=a%2Cb&per_page=100")

	equal(t, "requests to the other host", other.requests(), nil)
}

func TestEndlessAnswersEnd(t *testing.T) {
	s := newStub(t, refuse(301, "Moved", "Location", "/api/v3/again"))
	if _, err := s.repo.Info(t.Context()); err == nil || len(s.requests()) != maxRedirects+1 {
		t.Errorf("redirect loop: got %v after %d requests", err, len(s.requests()))
	}
	s = newStub(t, answer(200, "[]", "Link", `</x?page=2>; rel="next"`))
	if _, err := s.repo.OpenPulls(t.Context()); err == nil || len(s.requests()) != maxPages {
		t.Errorf("page loop: got %v after %d requests", err, len(s.requests()))
	}
}

func TestListIsWholeOrNothing(t *testing.T) {
	s := newStub(t, inTurn(answer(200, `[{"user":{"login":"bot"}}]`, "Link", `</x?page=2>; rel="next"`), refuse(422, "Too deep")))
	if issues, err := s.repo.IssuesBy(t.Context(), "bot"); err == nil || len(issues) > 0 {
		t.Errorf("got %v, %v; want only an error", issues, err)
	}
}

func TestNamesStayInTheirPlaceInTheAddress(t *testing.T) {
	s := newStub(t, answer(200, "{}"))
	ctx := t.Context()
	succeeds(t, s.repo.RemoveLabel(ctx, 1, "spec: a/b? 100%"))
	succeeds(t, s.repo.RemoveLabel(ctx, 1, ".."))
	succeeds(t, s.repo.RemoveLabel(ctx, 1, ""))
	must(s.repo.RefSHA(ctx, "fix/#12-é"))(t)
	must(s.repo.Compare(ctx, "release/1.x", "abc"))(t)
	equal(t, "requests", s.requests(), []string{
		"DELETE issues/1/labels/spec:%20a%2Fb%3F%20100%25",
		"DELETE issues/1/labels/%2E%2E",
		"GET git/ref/heads/fix/%2312-%C3%A9",
		"GET compare/release/1.x...abc",
	})
}

func TestNewAppNamesABadSetting(t *testing.T) {
	for _, address := range []string{"", "localhost", "ftp://localhost", "http://user:secret@localhost", "http://localhost?x=1"} {
		_, err := NewApp(Config{AppID: 1, PrivateKey: testKey(), APIURL: address})
		if err == nil || !strings.Contains(err.Error(), "API address") || strings.Contains(err.Error(), "secret") {
			t.Errorf("address %q: got %v", address, err)
		}
	}
	if _, err := NewApp(Config{AppID: 1, APIURL: "http://localhost"}); err == nil {
		t.Error("an App with no key was accepted")
	}
}

func TestObserveHearsOfEveryRequest(t *testing.T) {
	s := newStub(t, inTurn(answer(200, "{}", headerRemaining, "41"), hangUp))
	var seen []string
	app := must(NewApp(Config{AppID: 7, PrivateKey: testKey(), APIURL: s.url + "/", Observe: func(o Observation) {
		seen = append(seen, fmt.Sprint(o.Method, " ", o.Status, o.Remaining))
	}}))(t)
	repo := app.Repo(1, "acme", "shop")
	must(repo.Info(t.Context()))(t)
	_ = repo.CreateBranch(t.Context(), "b", "c")
	equal(t, "observations", seen, []string{"POST 201 -1", "GET 200 41", "POST 0 -1"})
}
