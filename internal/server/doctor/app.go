package doctor

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/registration"
	"github.com/specbot-dev/specbot/internal/server/setup"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	networkFix     = "Check SPECBOT_GITHUB_API_URL and the network, then try again"
	maxNamesLength = 200
)

// examineApp also returns the App, or nil if it cannot sign in.
func examineApp(ctx context.Context, cfg config.Config) (*github.App, []Finding) {
	credentials, ok, err := setup.Credentials(cfg)
	switch {
	case err != nil:
		return nil, keyCheck.fail(err.Error(), "Mend the saved credentials, or give others in the settings")
	case !ok:
		return nil, keyCheck.fail("The settings hold no App, and none is saved in SPECBOT_DATA_DIR",
			"Run specbot serve and open the link that it prints, or set SPECBOT_APP_ID, SPECBOT_WEBHOOK_SECRET and SPECBOT_PRIVATE_KEY_FILE")
	}
	app, err := server.NewApp(cfg, credentials, github.Config{})
	if err != nil {
		return nil, keyCheck.fail(err.Error(), "Generate a private key on the App's settings page, and set SPECBOT_PRIVATE_KEY_FILE")
	}
	info, err := app.Info(ctx)
	if err != nil {
		return nil, slices.Concat(
			keyCheck.fail(err.Error(), signInFix(err, credentials.AppID)),
			permissionsCheck.skip("These, the installations and the webhook cannot be read without signing in"),
			examineAddress(ctx, cfg.PublicURL, credentials.WebhookSecret),
		)
	}
	return app, slices.Concat(
		keyCheck.ok(fmt.Sprintf("GitHub accepts it for %s (App %d, owned by %s)", info.Slug, info.ID, info.Owner)),
		examinePermissions(info),
		examineInstallations(ctx, app, info, cfg.AllowedOwners),
		examineWebhook(ctx, app, cfg.PublicURL),
		examineAddress(ctx, cfg.PublicURL, credentials.WebhookSecret),
		examineDeliveries(ctx, app),
	)
}

func signInFix(err error, appID int64) string {
	rejected, ok := errors.AsType[*github.Rejected](err)
	switch {
	case ok && rejected.Status == http.StatusUnauthorized:
		return fmt.Sprintf("Check that SPECBOT_APP_ID (%d) and the private key belong to the same App, that the key has not been deleted, and that this machine's clock is right", appID)
	case ok && rejected.Status == http.StatusNotFound:
		return "Check SPECBOT_APP_ID, and SPECBOT_GITHUB_API_URL, which for Enterprise Server ends in /api/v3"
	}
	return networkFix
}

func examinePermissions(info github.AppInfo) []Finding {
	if missing := registration.Missing(info.Permissions, info.Events); len(missing) > 0 {
		return permissionsCheck.fail("The App lacks "+strings.Join(missing, ", "),
			"Add what is missing under Permissions & events in the App's settings, then accept the change in each installation")
	}
	text := "The App has every permission and event that it needs"
	if !registration.Members.GrantedBy(info.Permissions) {
		text += "; approval.teams would also need the permission Members (read)"
	}
	return permissionsCheck.ok(text)
}

func examineInstallations(ctx context.Context, app *github.App, info github.AppInfo, allowed config.Owners) []Finding {
	installations, err := app.Installations(ctx)
	switch {
	case err != nil:
		return installationsCheck.fail(err.Error(), networkFix)
	case len(installations) == 0:
		return installationsCheck.fail("The App is installed nowhere", "Install it at "+registration.InstallURL(info.URL))
	}
	var findings []Finding
	var served []string
	appLacks := registration.Missing(info.Permissions, info.Events)
	for _, in := range installations {
		unaccepted := slices.DeleteFunc(registration.Missing(in.Permissions, in.Events), func(need string) bool { return slices.Contains(appLacks, need) })
		switch {
		case !allowed.Allow(in.Account):
			findings = append(findings, installationsCheck.warn(in.Account+" has installed the App, and is ignored", "Add it to SPECBOT_ALLOWED_OWNERS if it should be served")...)
		case in.Suspended:
			findings = append(findings, installationsCheck.warn("The installation on "+in.Account+" is suspended", "Whoever suspended it can lift that, under GitHub Apps in the account's settings")...)
		case len(unaccepted) > 0:
			findings = append(findings, installationsCheck.fail(in.Account+" has not accepted "+strings.Join(unaccepted, ", "),
				"Have one of its owners review the request, under GitHub Apps in the account's settings")...)
		default:
			served = append(served, in.Account)
		}
	}
	if len(served) > 0 {
		// The names show an App that was installed on a person's account in place of their organisation.
		findings = append(installationsCheck.ok("At work for "+strs.Clip(strings.Join(served, ", "), maxNamesLength)), findings...)
	}
	return findings
}
