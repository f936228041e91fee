package github

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestAppDescribesItself(t *testing.T) {
	w := newWorld(t, readme)
	registered := w.server.App()
	for range 2 {
		equal(t, "login", must(w.app.Login(w.ctx))(t), registered.Login)
	}
	w.spent("asking for the login twice", 1)

	info := must(w.app.Info(w.ctx))(t)
	equal(t, "permissions", info.Permissions, registered.Permissions)
	equal(t, "events", info.Events, registered.Events)

	w.shop.Grant(sandbox.Permissions{"metadata": "read"})
	w.shop.Suspend()
	equal(t, "installations", must(w.app.Installations(w.ctx))(t), []Installation{{
		ID: w.shop.InstallationID(), Account: "acme", Suspended: true,
		Permissions: map[string]string{"metadata": "read"}, Events: registered.Events,
	}})
}

func TestMissedDeliveryIsSentAgain(t *testing.T) {
	w := newWorld(t, readme)
	receiver := httptest.NewServer(answer(http.StatusAccepted, ""))
	defer receiver.Close()
	w.server.SetWebhookURL(receiver.URL)
	equal(t, "hook", must(w.app.HookConfig(w.ctx))(t), HookConfig{URL: receiver.URL, HasSecret: true})

	w.server.Hold()
	w.writer.OpenIssue("Missed", "")
	missed := w.server.Resume()[0]
	for range pageSize + 1 {
		w.server.Miss(missed)
	}
	failed := must(w.app.Deliveries(w.ctx, time.Time{}))(t)
	equal(t, "deliveries", len(failed), pageSize+1)
	equal(t, "subject", must(w.app.DeliverySubject(w.ctx, failed[0].ID))(t), "acme/shop#1")

	succeeds(t, w.app.Redeliver(w.ctx, failed[0].ID))
	succeeds(t, w.server.WaitDelivered(w.ctx))
	got := must(w.app.Deliveries(w.ctx, time.Time{}))(t)[0]
	equal(t, "newest", got, Delivery{
		ID: got.ID, At: got.At, GUID: missed.GUID, Event: "issues", Action: "opened",
		StatusCode: http.StatusAccepted,
	})

	w.server.ResetRequests()
	equal(t, "deliveries yet to come", must(w.app.Deliveries(w.ctx, time.Now().Add(time.Hour)))(t), nil)
	w.spent("stopping at an old delivery", 1)
}

func TestConvertManifest(t *testing.T) {
	s := newStub(t, answer(201, `{"id":5,"slug":"bot","html_url":"page","pem":"key","webhook_secret":"hush"}`))
	equal(t, "credentials", must(ConvertManifest(t.Context(), s.url, "a/b"))(t),
		Credentials{AppID: 5, URL: "page", PrivateKey: "key", WebhookSecret: "hush"})
	equal(t, "requests", s.requests(), []string{"POST /app-manifests/a%2Fb/conversions"})
}

func TestWhoCanWrite(t *testing.T) {
	w := newWorld(t, readme)
	for role, want := range map[sandbox.Role]bool{
		sandbox.None: false, sandbox.Read: false, sandbox.Triage: false, sandbox.Write: true, sandbox.Maintain: true, sandbox.Admin: true,
	} {
		w.shop.User("someone", role)
		equal(t, string(role), must(w.repo.CanWrite(w.ctx, "someone"))(t), want)
	}
	equal(t, "no such account", must(w.repo.CanWrite(w.ctx, "nobody"))(t), false)

	w.server.SetTeam("acme/leads", "writer")
	equal(t, "team", must(w.repo.TeamMembers(w.ctx, "acme", "leads"))(t), []string{"writer"})
}

func TestDispatch(t *testing.T) {
	w := newWorld(t, readme)
	payload := json.RawMessage(`{"version":1}`)
	succeeds(t, w.repo.Dispatch(w.ctx, "implement", payload))
	equal(t, "dispatches", w.shop.Dispatches(), []sandbox.Dispatch{{EventType: "implement", Payload: payload}})
}

func TestBadDays(t *testing.T) {
	openIssue := func(w *world) error { return errorOf(w.repo.CreateIssue(w.ctx, NewIssue{Title: "Task"})) }
	for name, c := range map[string]struct {
		happens func(*world)
		want    error
	}{
		"token expired": {func(w *world) { w.server.ExpireTokens() }, nil},
		"renamed":       {func(w *world) { w.shop.Rename("store") }, nil},
		"suspended":     {func(w *world) { w.shop.Suspend() }, ErrInstallationGone},
		"private":       {func(w *world) { w.shop.Configure(sandbox.Settings{Private: true}) }, nil},
		"suspension lifted": {func(w *world) {
			w.shop.Suspend()
			refusedAs(w.t, openIssue(w), ErrInstallationGone)
			w.shop.Unsuspend()
		}, nil},
		"removed":   {func(w *world) { w.shop.Uninstall() }, ErrInstallationGone},
		"archived":  {func(w *world) { w.shop.Configure(sandbox.Settings{Archived: true}) }, ErrArchived},
		"no issues": {func(w *world) { w.shop.Configure(sandbox.Settings{IssuesDisabled: true}) }, ErrIssuesDisabled},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, readme)
			c.happens(w)
			if c.want != nil {
				refusedAs(t, openIssue(w), c.want)
				return
			}
			succeeds(t, openIssue(w))
			equal(t, "issues", len(w.shop.Issues()), 1)
			equal(t, "name", must(w.repo.Info(w.ctx))(t).FullName, w.shop.FullName())
		})
	}
}

func TestNothingIsSentOnceAQuotaIsSpent(t *testing.T) {
	for name, limits := range map[string]sandbox.Limits{"requests": {RequestsPerHour: 2}, "writes": {WritesPerMinute: 1}} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, readme) // which has made one request
			w.server.SetLimits(limits)
			n := w.createIssue().Number
			for _, err := range []error{w.repo.CloseIssue(w.ctx, n, Completed), errorOf(w.repo.Issue(w.ctx, n))} {
				if !errors.As(err, new(*LimitError)) {
					t.Errorf("got %v, want a limit", err)
				}
			}
			w.spent("one write, and the one that met the limit", 2)
		})
	}
}

func TestLostReplyDoublesNothing(t *testing.T) {
	w := newWorld(t, readme)
	n := w.writer.OpenIssue("Idea", "")
	w.server.LoseNext("POST .*/comments$", 1)
	if _, err := w.repo.CreateComment(w.ctx, n, "Once"); !Transient(err) {
		t.Errorf("got %v, want a transient error", err)
	}
	equal(t, "comments", len(w.shop.Thread(n).Comments), 1)
}

func TestNewlyGrantedPermissionIsUsed(t *testing.T) {
	w := newWorld(t, readme)
	w.shop.Grant(sandbox.Permissions{"metadata": "read"})
	w.restart()
	var missing *PermissionError
	if _, err := w.repo.CreateIssue(w.ctx, NewIssue{Title: "Task"}); !errors.As(err, &missing) || missing.Needs != "issues=write" {
		t.Fatalf("got %v, want a lack of issues=write", err)
	}
	w.shop.Grant(sandbox.DefaultPermissions())
	must(w.repo.CreateIssue(w.ctx, NewIssue{Title: "Task"}))(t)
}

func TestAnInstallationsRepositories(t *testing.T) {
	w := newWorld(t, nil)
	id := w.shop.InstallationID()
	w.shop.Configure(sandbox.Settings{Size: 3})
	repos := must(w.app.InstalledRepos(w.ctx, id))(t)
	equal(t, "repositories", repos, []InstalledRepo{{ID: w.shop.ID(), Owner: "acme", Name: "shop", Size: 3072}})
	w.shop.RemoveFromInstallation()
	equal(t, "those left", len(must(w.app.InstalledRepos(w.ctx, id))(t)), 0)
}
