package github

import (
	"errors"
	"net/http"
	"strings"
	"testing"
)

var sentinels = []error{
	ErrNotFound, ErrEmptyRepo, ErrExists, ErrNotFastForward, ErrProtected, ErrArchived, ErrInstallationGone, ErrIssuesDisabled,
}

// refusedAs checks that err is a lasting refusal that means want and nothing else.
func refusedAs(t *testing.T, err, want error) {
	t.Helper()
	if !errors.As(err, new(*Rejected)) || Transient(err) {
		t.Fatalf("got %v, want a lasting refusal", err)
	}
	for _, sentinel := range sentinels {
		if is := errors.Is(err, sentinel); is != errors.Is(want, sentinel) {
			t.Errorf("errors.Is(%q, %q) = %t", err, sentinel, is)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		status  int
		message string
		want    error
	}{
		{404, "Not Found", ErrNotFound},
		{410, "This issue was deleted", ErrNotFound},
		{410, "Issues are disabled for this repo", ErrIssuesDisabled},
		{409, "Git Repository is empty.", ErrEmptyRepo},
		{403, "Repository was archived so is read-only.", ErrArchived},
		{403, "This installation has been suspended", ErrInstallationGone},
		{403, "Unable to create comment because issue is locked.", nil},
		{403, "Commenting is disabled on issues with more than 2500 comments", nil},
		{403, "The organization has an IP allow list enabled", nil},
		{422, "Protected branch update failed", ErrProtected},
		{409, "Repository rule violations found", ErrProtected},
		{451, "Repository access blocked", nil},
	} {
		t.Run(c.message, func(t *testing.T) {
			s := newStub(t, refuse(c.status, c.message, "X-Accepted-GitHub-Permissions", "issues=write"))
			_, err := s.repo.CreateComment(t.Context(), 3, "x")
			refusedAs(t, err, c.want)
			if errors.As(err, new(*PermissionError)) || !strings.HasPrefix(err.Error(), "commenting on #3: ") || !strings.Contains(err.Error(), c.message) {
				t.Errorf("got %q, want the activity and GitHub's words, and no blame on permissions", err)
			}
		})
	}
}

func TestValidationDetailsAreKept(t *testing.T) {
	s := newStub(t, answer(422, `{"message":"Validation Failed","errors":[{"field":"body","code":"missing"},"too\nlong"]}`))
	err := s.repo.EditComment(t.Context(), 1, "")
	equal(t, "error", err.Error(), "editing a comment: GitHub answered 422: Validation Failed; body missing; too long")
}

func TestMissingPermissionIsNamed(t *testing.T) {
	s := newStub(t, refuse(403, "Resource not accessible by integration", "X-Accepted-GitHub-Permissions", "checks=write"))
	var missing *PermissionError
	if err := s.repo.CreateCheckRun(t.Context(), CheckRun{}); !errors.As(err, &missing) || missing.Needs != "checks=write" {
		t.Errorf("got %v, want a lack of checks=write", err)
	}
}

func TestLostInstallationIsNotAMissingUser(t *testing.T) {
	for _, status := range []int{403, 404} {
		s := newStub(t, answer(200, "{}"))
		s.mint = refuse(status, "No")
		refusedAs(t, errorOf(s.repo.CanWrite(t.Context(), "someone")), ErrInstallationGone)
	}
}

func TestCauseIsFoundWhateverTheWording(t *testing.T) {
	ctx := t.Context()
	branch := func(r *Repo) error { return r.CreateBranch(ctx, "b", "new") }
	push := func(r *Repo) error { return r.FastForward(ctx, "b", "new") }
	open := func(r *Repo) error { return errorOf(r.CreatePull(ctx, NewPull{Head: "b", Base: "main"})) }
	head := func(sha string) http.HandlerFunc { return answer(200, `{"object":{"sha":"`+sha+`"}}`) }
	pull := func(state string) http.HandlerFunc {
		return answer(200, `[{"state":"`+state+`","head":{"ref":"b","repo":{"id":1}},"base":{"ref":"main","repo":{"id":1}}}]`)
	}
	for name, c := range map[string]struct {
		call  func(*Repo) error
		state http.HandlerFunc
		want  error
	}{
		"branch exists":       {branch, head("old"), ErrExists},
		"bad branch name":     {branch, refuse(404, "Not Found"), nil},
		"no commits":          {branch, refuse(409, "Nothing here"), ErrEmptyRepo},
		"someone pushed":      {push, head("theirs"), ErrNotFastForward},
		"a rule forbids it":   {push, head("old"), ErrProtected},
		"branch deleted":      {push, refuse(404, "Not Found"), ErrNotFound},
		"pull request exists": {open, pull("open"), ErrExists},
		"only a closed one":   {open, pull("closed"), nil},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStub(t, inTurn(refuse(422, "No"), c.state, answer(200, `{"parents":[{"sha":"old"}]}`)))
			refusedAs(t, c.call(s.repo), c.want)
		})
	}
}

func TestStumbleOnAFastForwardIsNotBlamedOnARule(t *testing.T) {
	for _, message := range []string{"Reference cannot be updated", "Object does not exist"} {
		s := newStub(t, inTurn(refuse(422, message), answer(200, `{"object":{"sha":"old"}}`), answer(200, `{"parents":[{"sha":"old"}]}`)))
		if err := s.repo.FastForward(t.Context(), "b", "new"); !Transient(err) || errors.As(err, new(*Rejected)) {
			t.Errorf("got %v, want a transient error", err)
		}
	}
}

func TestErrorsHoldNoSecret(t *testing.T) {
	t.Parallel()
	s := newStub(t, hangUp)
	for _, err := range []error{
		errorOf(ConvertManifest(t.Context(), s.url, "secret-code")),
		errorOf(s.repo.OpenPulls(t.Context())),
	} {
		if !Transient(err) || strings.Contains(err.Error(), "secret") || strings.Contains(err.Error(), "per_page") {
			t.Errorf("got %q, want a transient error with no address or token", err)
		}
	}
}
