package handlers

import (
	"bufio"
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/server/config"
)

const (
	testSecret = "It's a Secret to Everybody"
	testAppID  = 55
)

// bot is the routes, with a store that only remembers.
type bot struct {
	http.Handler
	credentials *config.Credentials
	stored      []queue.Item
	storeErr    error
	observed    []string
	lost        []LostAccess
	log         bytes.Buffer
}

func newBot(allowedOwners ...string) *bot {
	b := &bot{credentials: &config.Credentials{AppID: testAppID, WebhookSecret: testSecret}}
	b.Handler = New(Options{
		Store:         b,
		Credentials:   func() *config.Credentials { return b.credentials },
		IsCommand:     func(name string) bool { return slices.Contains([]string{"specify", "plan", "clarify", "fix"}, name) },
		AllowedOwners: allowedOwners,
		Log:           slog.New(slog.NewJSONHandler(&b.log, nil)),
		OnLostAccess:  func(lost LostAccess) { b.lost = append(b.lost, lost) },
		Observe:       func(event, outcome string, _ time.Duration) { b.observed = append(b.observed, event+" "+outcome) },
	})
	return b
}

func (b *bot) Ping(context.Context) error { return b.storeErr }

func (b *bot) Put(ctx context.Context, item queue.Item) error {
	if err := errors.Join(b.storeErr, ctx.Err()); err != nil {
		return err
	}
	b.stored = append(b.stored, item)
	return nil
}

func (b *bot) answer(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	b.ServeHTTP(w, r)
	return w
}

func sign(secret, body string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(body))
	return "sha256=" + hex.EncodeToString(mac.Sum(nil))
}

// webhookRequest is a signed delivery, with any headers replaced by the pairs given.
func webhookRequest(event, body string, headers ...string) *http.Request {
	r := httptest.NewRequestWithContext(context.Background(), http.MethodPost, "/webhook", strings.NewReader(body))
	all := []string{"Content-Type", "application/json", "X-GitHub-Event", event, "X-GitHub-Delivery", "d-1", "X-Hub-Signature-256", sign(testSecret, body)}
	for pair := range slices.Chunk(append(all, headers...), 2) {
		r.Header.Set(pair[0], pair[1])
	}
	return r
}

func unknownLength(r *http.Request) *http.Request {
	r.ContentLength = -1
	return r
}

func TestStatuses(t *testing.T) {
	const event, signature, form = "issue_comment", "X-Hub-Signature-256", "application/x-www-form-urlencoded"
	command := comment("/plan")
	padded := func(size int) string { return command + strings.Repeat(" ", size-len(command)) }
	gone, hangUp := context.WithCancel(t.Context())
	hangUp()
	for _, c := range []struct {
		name    string
		request *http.Request
		status  int
		stored  bool
	}{
		{"a command", webhookRequest(event, command), 202, true},
		{"a form", webhookRequest(event, "payload="+url.QueryEscape(command), "Content-Type", form+"; charset=utf-8"), 202, true},
		{"JSON called a form", webhookRequest(event, command, "Content-Type", form), 202, true},
		{"a sender that hung up", webhookRequest(event, command).WithContext(gone), 202, true},
		{"exactly 25 MB", webhookRequest(event, padded(maxBody)), 202, true},
		{"a field of another type", webhookRequest(event, with(command, `{"ref":{},"comment":{"line":"7"}}`)), 202, true},
		{"an unknown event", webhookRequest("telepathy", command), 202, false},
		{"a ping", webhookRequest("ping", `{"zen":"Keep it simple."}`), 202, false},
		{"no installation", webhookRequest(event, with(command, `{"installation":null}`)), 202, false},

		{"no signature", webhookRequest(event, command, signature, ""), 401, false},
		{"SHA-1 alone", webhookRequest(event, command, signature, "", "X-Hub-Signature", "sha1=0123"), 401, false},
		{"another secret", webhookRequest(event, command, signature, sign("guess", command)), 401, false},
		{"an empty secret", webhookRequest(event, command, signature, sign("", command)), 401, false},
		{"another body's signature", webhookRequest(event, command, signature, sign(testSecret, "{}")), 401, false},
		{"half a signature", webhookRequest(event, command, signature, sign(testSecret, command)[:39]), 401, false},
		{"unsigned rubbish", webhookRequest(event, "{", signature, "sha256=zz"), 401, false},

		{"GitHub's example signature, on text", webhookRequest(event, "Hello, World!", signature, "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17"), 400, false},
		{"cut off", webhookRequest(event, command[:len(command)-1]), 400, false},
		{"cut off, with no command", webhookRequest(event, strings.TrimSuffix(comment("Thanks."), "}")), 400, false},
		{"empty", webhookRequest(event, ""), 400, false},
		{"not an object", webhookRequest(event, "[]"), 400, false},
		{"endless nesting", webhookRequest(event, `{"a":`+strings.Repeat("[", 20<<20)), 400, false},
		{"a form without a payload", webhookRequest(event, "other=1", "Content-Type", form), 400, false},
		{"no event", webhookRequest("", command), 400, false},
		{"no delivery id", webhookRequest(event, command, "X-GitHub-Delivery", ""), 400, false},
		{"a huge delivery id", webhookRequest(event, command, "X-GitHub-Delivery", strings.Repeat("d", 999)), 400, false},
		{"no repository", webhookRequest(event, with(command, `{"repository":7}`)), 400, false},
		{"no issue", webhookRequest(event, with(command, `{"issue":null}`)), 400, false},

		{"over 25 MB", webhookRequest(event, padded(maxBody+1)), 413, false},
		{"over 25 MB, in chunks", unknownLength(webhookRequest(event, padded(maxBody+1))), 413, false},
	} {
		b := newBot()
		if got := b.answer(c.request); got.Code != c.status || len(b.stored) == 1 != c.stored {
			t.Errorf("%s: %d %q with %d stored; want %d", c.name, got.Code, got.Body, len(b.stored), c.status)
		}
	}
}

func TestNothingIsAcceptedWithoutASecret(t *testing.T) {
	for _, credentials := range []*config.Credentials{nil, {AppID: testAppID}} {
		b, body := newBot(), comment("/plan")
		b.credentials = credentials
		if got := b.answer(webhookRequest("issue_comment", body, "X-Hub-Signature-256", sign("", body))); got.Code != 503 || len(b.stored) > 0 {
			t.Errorf("with the credentials %v: %d", credentials, got.Code)
		}
	}
}

func TestAFailingStore(t *testing.T) {
	b := newBot()
	status := func(path string) int {
		return b.answer(httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, http.NoBody)).Code
	}
	if got := []int{status("/healthz"), status("/readyz"), status("/webhook"), status("/metrics")}; !slices.Equal(got, []int{200, 200, 405, 404}) {
		t.Errorf("statuses are %v", got)
	}
	for _, b.storeErr = range []error{queue.ErrFull, errors.New("disk /secret/path is full")} {
		if got := b.answer(webhookRequest("issue_comment", comment("/plan"))); got.Code != 503 || strings.Contains(got.Body.String(), "secret") {
			t.Errorf("%v gave %d %q", b.storeErr, got.Code, got.Body)
		}
	}
	b.answer(webhookRequest("made-up", "{}"))
	if want := []string{"issue_comment backlog_full", "issue_comment store_failed", "other ignored"}; !slices.Equal(b.observed, want) {
		t.Errorf("observed %q", b.observed)
	}
	if !strings.Contains(b.log.String(), `"delivery":"d-1","event":"issue_comment","outcome":"store_failed","where":"acme/shop#7"`) {
		t.Errorf("the log is %s", &b.log)
	}
	if got := []int{status("/healthz"), status("/readyz")}; !slices.Equal(got, []int{200, 503}) {
		t.Errorf("statuses are %v", got)
	}
}

func TestAMalformedDeliveryIsLoggedWithItsRepository(t *testing.T) {
	b := newBot()
	b.answer(webhookRequest("issue_comment", with(comment("/plan"), `{"installation":{"id":0}}`)))
	if !strings.Contains(b.log.String(), `"outcome":"malformed","where":"acme/shop#7"`) {
		t.Errorf("the log is %s", &b.log)
	}
}

func TestAllowedOwners(t *testing.T) {
	for owner, want := range map[string]int{"ACME": 1, "acme-labs": 0} {
		b := newBot("other", owner)
		if got := b.answer(webhookRequest("issue_comment", comment("/plan"))); got.Code != 202 || len(b.stored) != want {
			t.Errorf("allowing %s: %d with %d stored", owner, got.Code, len(b.stored))
		}
	}
}

func TestAHugeBodyIsRefusedBeforeItIsSent(t *testing.T) {
	server := httptest.NewServer(newBot())
	defer server.Close()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprintf(conn, "POST /webhook HTTP/1.1\r\nHost: bot\r\nContent-Length: %d\r\n\r\n", maxBody+1)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if reply, err := io.ReadAll(response.Body); response.StatusCode != http.StatusRequestEntityTooLarge || err != nil || !bytes.Contains(reply, []byte("25 MB")) {
		t.Errorf("got %d %q, %v", response.StatusCode, reply, err)
	}
}

func TestRecordedPayloads(t *testing.T) {
	recorded, err := os.ReadFile("../../shared/github/webhook-examples.json")
	if err != nil {
		t.Skip("GitHub's recorded payloads are not in ../shared")
	}
	var examples map[string][]json.RawMessage
	if err := json.Unmarshal(recorded, &examples); err != nil {
		t.Fatal(err)
	}
	b, replayed := newBot(), 0
	// As recorded, few concern the bot. This makes them do so, in their real shape.
	const relevant = `{"installation":{"id":1},"comment":{"body":"/plan"},"issue":{"body":"/plan"},"check_run":{"app":{"id":55}},
		"check_suite":{"app":{"id":55}},"ref":"refs/heads/main","repository":{"default_branch":"main"},"forced":true}`
	for event, payloads := range examples {
		for i, payload := range payloads {
			replayed++
			for _, body := range []string{string(payload), with(string(payload), relevant)} {
				if got := b.answer(webhookRequest(event, body)); got.Code != 202 {
					t.Errorf("%s %d: %d %s", event, i, got.Code, got.Body)
				}
			}
		}
	}
	for event := range translators {
		if !slices.Contains(b.observed, event+" queued") {
			t.Errorf("no recorded %s became a job", event)
		}
	}
	t.Logf("replayed %d payloads", replayed)
}

func FuzzWebhook(f *testing.F) {
	for _, c := range eventCases() {
		f.Add(c.event, c.body)
	}
	f.Fuzz(func(t *testing.T, event, body string) {
		b := newBot()
		if got := b.answer(webhookRequest(event, body)); got.Code != 202 && got.Code != 400 {
			t.Errorf("status %d", got.Code)
		}
		for _, item := range b.stored {
			decodeJob(t, item.Payload)
		}
	})
}
