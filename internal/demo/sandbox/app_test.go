package sandbox_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v4"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestAppDescribesItselfAndItsInstallations(t *testing.T) {
	w := newWorld(t)
	w.gh.CreateRepo("acme/second", nil)
	w.gh.CreateRepo("other/third", nil)
	equal(t, len(w.take()), 2)
	w.want(w.asApp(200, "GET /app"), "slug", "specbot", "permissions.checks", "write", "installations_count", "2")
	w.want(w.asApp(200, "GET /app/installations"), "#.account.login", `["acme","other"]`)
	w.api(401, "GET /app")
	w.asApp(401, "GET R")
}

func TestJWTIsVerified(t *testing.T) {
	w := newWorld(t)
	id, now := w.gh.App().ID, w.now().Unix()
	for want, claims := range map[string]jwt.MapClaims{
		"'iss'":   {"iss": id + 1, "iat": now, "exp": now + 60},
		"'iat'":   {"iss": id, "iat": now + 5, "exp": now + 60},
		"future ": {"iss": id, "iat": now - 60, "exp": now},
		"too far": {"iss": id, "iat": now, "exp": now + 601},
	} {
		if got := w.as(w.sign(claims), 401, "GET /app", "").text; !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
	w.as(w.sign(jwt.MapClaims{"iss": itoa(id), "iat": now, "exp": now + 600}), 200, "GET /app", "")
	w.as(w.jwt()[:len(w.jwt())-8]+"AAAAAAAA", 401, "GET /app", "")
}

func TestTokensExpire(t *testing.T) {
	w := newWorld(t)
	equal(t, len(w.token) > 255, true)
	w.advance(time.Hour - time.Second)
	w.api(200, "GET R")
	w.advance(time.Second)
	w.api(401, "GET R")
	w.signIn()
	w.api(200, "GET R")
	w.gh.ExpireTokens()
	w.want(w.api(401, "GET R"), "message", "Bad credentials")
}

func TestTokensAreScoped(t *testing.T) {
	w := newWorld(t)
	w.gh.CreateRepo("acme/hidden", nil).Configure(sandbox.Settings{Private: true})
	w.gh.CreateRepo("other/open", nil)
	w.api(200, "GET /repos/acme/hidden")
	w.api(200, "GET /repos/other/open")
	w.api(403, "POST /repos/other/open/issues", `{"title":"x"}`)

	w.gh.CreateRepo("other/hidden", nil).Configure(sandbox.Settings{Private: true})
	w.api(404, "GET /repos/other/hidden")

	w.repo.Grant(sandbox.Permissions{"issues": "read"})
	w.api(200, "GET R/issues")
	w.api(403, "GET R/pulls")
	refused := w.api(403, "POST R/issues", `{"title":"x"}`)
	w.want(refused, "message", "Resource not accessible by integration")
	equal(t, refused.header.Get("X-Accepted-GitHub-Permissions"), "issues=write")
}

func TestInstallationChanges(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.repo.Grant(sandbox.Permissions{"issues": "write"})
	w.api(403, "GET R/branches/main")
	w.api(403, "POST R/issues/1/comments", `{"body":"on a pull request"}`)
	w.writer.Push("main", "Unheard without the contents permission", nil)

	w.repo.Suspend()
	w.api(403, "GET R")
	w.asApp(403, "POST "+w.tokenPath())
	w.writer.OpenIssue("Unheard while suspended", "")
	w.repo.Unsuspend()
	w.api(200, "GET R")

	path := w.tokenPath()
	w.repo.Uninstall()
	w.api(401, "GET R")
	w.asApp(404, "POST "+path)
	w.wantRefusal("not installed", w.repo.Suspend)
	w.wantWebhooks("installation.new_permissions_accepted", "installation.suspend", "installation.unsuspend", "installation.deleted")
}

func TestAppSettings(t *testing.T) {
	w := newWorld(t)
	w.gh.SetAppEvents("issue_comment")
	w.gh.SetAppPermissions(sandbox.Permissions{"issues": "read"})
	w.want(w.asApp(200, "GET /app"), "events", `["issue_comment"]`, "permissions", `{"issues":"read"}`)
	w.writer.Comment(w.writer.OpenIssue("Title", ""), "Hello")
	w.writer.Push("main", "Change", nil)
	w.wantWebhooks("issue_comment.created", "check_suite.requested")
}

func (w *world) browse(status int, path string, form url.Values) response {
	w.t.Helper()
	return w.as("", status, "POST "+w.gh.WebURL()+path, form.Encode(), "Content-Type", "application/x-www-form-urlencoded")
}

func (w *world) register(path string) (conversion string) {
	w.t.Helper()
	form := url.Values{"manifest": {`{"name":"<Team> Bot","url":"http://bot.test","redirect_url":"http://bot.test/setup?a=b",
		"hook_attributes":{"url":"` + w.receiver + `"},"default_permissions":{"issues":"write"},"default_events":["issues"]}`}}
	equal(w.t, strings.Contains(w.browse(200, path+"?state=s1", form).text, "<h1>Create &lt;Team&gt; Bot</h1>"), true)
	form.Set("confirm", "yes")
	back, err := url.Parse(w.browse(302, path+"?state=s1", form).header.Get("Location"))
	if err != nil {
		w.t.Fatal(err)
	}
	equal(w.t, []string{back.Path, back.Query().Get("a"), back.Query().Get("state")}, []string{"/setup", "b", "s1"})
	return "POST /app-manifests/" + back.Query().Get("code") + "/conversions"
}

func TestManifestFlow(t *testing.T) {
	w := newWorld(t)
	old := w.jwt()
	conversion := w.register("/organizations/acme/settings/apps/new")
	app := w.as("", 201, conversion, "")
	w.want(app, "slug", "team-bot", "owner.login", "acme", "pem", string(w.gh.App().PrivateKey), "webhook_secret", w.gh.App().WebhookSecret)
	w.as("", 404, conversion, "")
	w.as(old, 401, "GET /app", "")
	equal(t, w.repo.InstallationID(), 0)

	w.browse(404, "/apps/specbot/installations/new", nil)
	w.as("", 200, "GET "+app.Get("html_url").Str+"/installations/new", "")
	w.browse(200, "/apps/team-bot/installations/new", nil)
	w.wantWebhooks("installation.created")
	w.signIn()
	w.want(w.api(201, "POST R/issues", `{"title":"x"}`), "user.login", "team-bot[bot]")
	w.wantWebhooks("issues.opened")
}

func TestManifestRefusals(t *testing.T) {
	w := newWorld(t)
	conversion := w.register("/settings/apps/new")
	w.advance(time.Hour + time.Second)
	w.as("", 404, conversion, "")
	const valid = `"url":"http://bot.test","redirect_url":"http://bot.test","hook_attributes":{"url":"http://bot.test"}`
	for _, manifest := range []string{`{`, `{}`, `{` + valid + `,"default_events":["push"]}`, `{` + valid + `,"default_events":["installation"]}`} {
		w.browse(422, "/settings/apps/new", url.Values{"manifest": {manifest}})
	}
}

func TestEnterpriseServesUnderItsPrefix(t *testing.T) {
	w := startWorld(t, sandbox.Options{Enterprise: true})
	equal(t, w.gh.URL(), w.gh.WebURL()+"/api/v3")
	w.writer.Push("a/b", "Branch", nil)
	w.want(w.api(200, w.api(200, "GET R/commits?sha=a/b&per_page=1").next()), "#.sha", `["`+w.repo.SHA("main")+`"]`)
	w.api(404, "GET "+w.gh.WebURL()+"/repos/acme/shop")
}
