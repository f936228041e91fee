package e2e

import (
	"log/slog"
	"maps"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/specbot-dev/specbot/internal/demo/browsertest"
	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

func TestSetupInABrowser(t *testing.T) {
	browser := browsertest.Start(t)
	w := newStoppedWorld(t, nil, "SPECBOT_APP_ID=", "SPECBOT_PRIVATE_KEY=", "SPECBOT_WEBHOOK_SECRET=")
	cfg, err := config.Load(w.env)
	w.must(err)
	var log strings.Builder
	w.bot, err = server.Start(t.Context(), cfg, server.Options{Log: slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	w.must(err)
	t.Cleanup(func() { w.must(w.bot.Stop()) })
	link, err := w.bot.SetupLink()
	w.must(err)

	browser.Do(chromedp.Navigate(link), chromedp.SendKeys(chromedp.ID("public_url"), w.bot.URL()+"/"))
	browser.Screenshot("setup-address")
	browser.Follow("#continue")
	browser.Expect(`getComputedStyle(document.querySelector(".cards")).display`, "grid")
	browser.Screenshot("setup-owner")
	browser.Do(chromedp.SendKeys(chromedp.ID("organisation"), "acme"), chromedp.Click(chromedp.ID("teams")), chromedp.EmulateViewport(375, 700))
	browser.Expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
	browser.Follow("#continue")
	browser.Screenshot("setup-organisation")
	browser.Follow("#register")
	browser.Expect(`location.pathname`, "/organizations/acme/settings/apps/new")
	browser.Follow("#submit")
	browser.Expect(`document.querySelector("h1").innerText`, "Install specbot-acme")
	browser.Follow("#submit")

	app := w.gh.App()
	if app.Public || app.WebhookURL != w.bot.URL()+"/webhook" || !maps.Equal(app.Permissions, sandbox.DefaultPermissions()) {
		t.Errorf("registered with public %v, webhook %s and %v", app.Public, app.WebhookURL, app.Permissions)
	}
	f := w.specify()
	w.wantCheck(f.pull, specCheck, "success")
	browser.Do(chromedp.Navigate(link))
	browser.Expect(`document.body.innerText.trim()`, "404 page not found")

	w.restart()
	w.wantText(w.say(w.maintainer, f.issue, "/help"), "/specify")
	if link, err := w.bot.SetupLink(); link != "" || err != nil {
		t.Errorf("after a restart, the setup link is %q (%v)", link, err)
	}
	_, token, _ := strings.Cut(link, "=")
	w.wantNoText(log.String(), token, app.WebhookSecret, strings.Split(string(app.PrivateKey), "\n")[2])
}
