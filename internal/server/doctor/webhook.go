package doctor

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/redeliver"
	"github.com/specbot-dev/specbot/internal/server/registration"
)

const (
	// hookTimeout is as long as GitHub waits.
	hookTimeout = 10 * time.Second
	secretFix   = "Give SPECBOT_WEBHOOK_SECRET the same value as the webhook secret in the App's settings, and restart the server"
)

func examineWebhook(ctx context.Context, app *github.App, publicURL string) []Finding {
	hook, err := app.HookConfig(ctx)
	want := registration.WebhookURL(publicURL)
	if publicURL == "" {
		want = "the bot's public address followed by /webhook"
	}
	setAddress := "In the App's settings, make the webhook active and set its URL to " + want
	// A query is harmless to the bot, and may hold a proxy's secret.
	address, _, _ := strings.Cut(hook.URL, "?")
	switch {
	case github.Transient(err):
		return webhookCheck.fail(err.Error(), networkFix)
	case err != nil:
		return webhookCheck.fail(err.Error(), setAddress)
	case address == "":
		return webhookCheck.fail("The App has no webhook", setAddress)
	case !hook.HasSecret:
		return webhookCheck.fail("The App's webhook has no secret, so every delivery is refused", secretFix)
	case publicURL != "" && !strings.EqualFold(address, want):
		return webhookCheck.fail("GitHub sends webhooks to "+address, setAddress+", or correct SPECBOT_PUBLIC_URL")
	case !strings.HasSuffix(address, "/webhook"):
		return webhookCheck.warn("GitHub sends webhooks to "+address+", which works only if a proxy passes them on to /webhook", setAddress)
	}
	return webhookCheck.ok("GitHub sends webhooks to " + address)
}

// examineAddress sends the server a signed ping, which it acknowledges and ignores.
func examineAddress(ctx context.Context, publicURL string, secret config.Secret) []Finding {
	if publicURL == "" {
		return addressCheck.skip("Set SPECBOT_PUBLIC_URL to have it tried, and compared with the App's webhook")
	}
	address := registration.WebhookURL(publicURL)
	status, err := ping(ctx, address, secret)
	switch {
	case err != nil:
		// Some networks do not let a machine reach its own public address.
		return addressCheck.warn("No answer from here: "+err.Error(), "Start the server, and check the name, the certificate and the proxy or tunnel before it")
	case status == http.StatusAccepted:
		return addressCheck.ok(address + " accepts a signed ping")
	case status == http.StatusUnauthorized:
		return addressCheck.fail(address+" refuses a ping signed with this secret", secretFix+"; a proxy must not ask for a login there")
	}
	return addressCheck.fail(fmt.Sprintf("%s answers a signed ping with %d", address, status),
		"Start the server with its credentials, and have the proxy pass POST /webhook on to SPECBOT_LISTEN with no redirect")
}

func ping(ctx context.Context, address string, secret config.Secret) (status int, err error) {
	const body = `{"zen":"specbot doctor"}`
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(body))
	if err != nil {
		return 0, err
	}
	mac := hmac.New(sha256.New, []byte(secret.Reveal()))
	mac.Write([]byte(body))
	request.Close = true
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("X-Github-Event", "ping")
	request.Header.Set("X-Github-Delivery", "doctor-"+rand.Text())
	request.Header.Set("X-Hub-Signature-256", fmt.Sprintf("sha256=%x", mac.Sum(nil)))
	// GitHub follows no redirect either.
	client := http.Client{Timeout: hookTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	return response.StatusCode, response.Body.Close()
}

func examineDeliveries(ctx context.Context, app *github.App) []Finding {
	attempts, err := app.Deliveries(ctx, time.Now().Add(-time.Hour))
	if err != nil {
		return deliveriesCheck.warn(err.Error(), "Try again; if this GitHub does not list deliveries, commands typed while the bot is down must be typed again")
	}
	missed := redeliver.Missed(attempts)
	switch {
	case len(attempts) == 0:
		return deliveriesCheck.skip("GitHub has sent none in the last hour")
	case attempts[0].StatusCode == http.StatusUnauthorized:
		return deliveriesCheck.fail("The server refused the signature of GitHub's latest delivery", secretFix+"; then redeliver from the App's Advanced page")
	case len(missed) == 0:
		return deliveriesCheck.ok(fmt.Sprintf("%d in the last hour, and no work was missed", len(attempts)))
	}
	last := missed[len(missed)-1]
	answer := "no answer"
	if last.StatusCode != 0 {
		answer = fmt.Sprint("the answer ", last.StatusCode)
	}
	return deliveriesCheck.warn(fmt.Sprintf("%d missed in the last hour; the latest, %s, got %s", len(missed), last.GUID, answer),
		"A running server asks for these again, unless it refused them; if they stay, see Recent Deliveries on the App's Advanced page")
}
