package sandbox_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v4"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
)

// world is a sandbox with one repository, and a plain HTTP client and webhook receiver in the bot's place.
type world struct {
	t                *testing.T
	gh               *sandbox.Server
	repo             *sandbox.Repo
	writer, reviewer *sandbox.Actor
	token            string
	receiver         string
	clock            atomic.Int64

	mu        sync.Mutex
	received  []received
	onRefusal func(error)
}

type received struct {
	name, guid string
	payload    gjson.Result
}

type response struct {
	gjson.Result
	status int
	header http.Header
	text   string
}

var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// newWorld holds all traffic to GitHub's descriptions.
func newWorld(t *testing.T) *world {
	w := startWorld(t, sandbox.Options{})
	conform.Check(t, w.gh)
	t.Cleanup(w.wait)
	return w
}

// startWorld does not, so it suits requests that are wrong on purpose.
func startWorld(t *testing.T, opts sandbox.Options) *world {
	w := &world{t: t, onRefusal: func(err error) { t.Fatal(err) }}
	w.clock.Store(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).Unix())
	opts.Now, opts.Fail = w.now, func(err error) { w.onRefusal(err) }
	var err error
	w.gh, err = sandbox.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	receiver := httptest.NewServer(http.HandlerFunc(w.receive))
	t.Cleanup(receiver.Close)
	t.Cleanup(w.gh.Close)
	w.repo = w.gh.CreateRepo("acme/shop", sandbox.Files{"README.md": "one\ntwo\nthree\n", "src/main.go": "package main\n"})
	w.writer, w.reviewer = w.repo.User("writer", sandbox.Write), w.repo.User("reviewer", sandbox.Maintain)
	w.receiver = receiver.URL
	w.gh.SetWebhookURL(receiver.URL)
	w.signIn()
	return w
}

func (w *world) now() time.Time          { return time.Unix(w.clock.Load(), 0) }
func (w *world) advance(d time.Duration) { w.clock.Add(int64(d.Seconds())) }

func (w *world) receive(reply http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	mac := hmac.New(sha256.New, []byte(w.gh.App().WebhookSecret))
	mac.Write(body)
	if r.Header.Get("X-Hub-Signature-256") != "sha256="+hex.EncodeToString(mac.Sum(nil)) || r.URL.Path == "/refuse" {
		reply.WriteHeader(http.StatusUnauthorized)
		return
	}
	payload := gjson.ParseBytes(body)
	name := strings.TrimSuffix(r.Header.Get("X-GitHub-Event")+"."+payload.Get("action").Str, ".")
	w.mu.Lock()
	defer w.mu.Unlock()
	w.received = append(w.received, received{name, r.Header.Get("X-GitHub-Delivery"), payload})
}

func (w *world) wait() {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	if err := w.gh.WaitDelivered(ctx); err != nil {
		w.t.Error(err)
	}
}

// take returns the webhooks received since it was last called.
func (w *world) take() (taken []received) {
	w.wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	taken, w.received = w.received, nil
	return taken
}

// wantWebhooks takes webhooks, and checks their names and order.
func (w *world) wantWebhooks(names ...string) []received {
	w.t.Helper()
	taken := w.take()
	var got []string
	for _, r := range taken {
		got = append(got, r.name)
	}
	if diff := cmp.Diff(names, got); diff != "" {
		w.t.Fatalf("webhooks (-want +got):\n%s", diff)
	}
	return taken
}

func (w *world) sign(claims jwt.MapClaims) string {
	key, err := jwt.ParseRSAPrivateKeyFromPEM(w.gh.App().PrivateKey)
	if err != nil {
		w.t.Fatal(err)
	}
	text, err := jwt.NewWithClaims(jwt.SigningMethodRS256, claims).SignedString(key)
	if err != nil {
		w.t.Fatal(err)
	}
	return text
}

func (w *world) jwt() string {
	return w.sign(jwt.MapClaims{"iss": w.gh.App().ID, "iat": w.now().Unix() - 60, "exp": w.now().Unix() + 540})
}

func (w *world) tokenPath() string {
	return "/app/installations/" + itoa(w.repo.InstallationID()) + "/access_tokens"
}

func (w *world) signIn() {
	w.t.Helper()
	w.token = w.asApp(201, "POST "+w.tokenPath()).Get("token").Str
}

// send takes "METHOD /path", in which R stands for the repository.
func (w *world) send(credential, line, body string, header ...string) (response, error) {
	method, target, _ := strings.Cut(strings.Replace(line, " R", " /repos/acme/shop", 1), " ")
	if !strings.HasPrefix(target, "http") {
		target = w.gh.URL() + target
	}
	request, err := http.NewRequestWithContext(w.t.Context(), method, target, strings.NewReader(body))
	if err != nil {
		return response{}, err
	}
	request.Header.Set("Authorization", "Bearer "+credential)
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	reply, err := client.Do(request)
	if err != nil {
		return response{}, err
	}
	defer reply.Body.Close()
	data, err := io.ReadAll(reply.Body)
	return response{gjson.ParseBytes(data), reply.StatusCode, reply.Header, string(data)}, err
}

func (w *world) as(credential string, status int, line, body string, header ...string) response {
	w.t.Helper()
	r, err := w.send(credential, line, body, header...)
	if err != nil || r.status != status {
		w.t.Fatalf("%s: got %d, %v, want %d\n%.600s", line, r.status, err, status, r.text)
	}
	return r
}

func (w *world) api(status int, line string, body ...string) response {
	w.t.Helper()
	return w.as(w.token, status, line, strings.Join(body, ""))
}

func (w *world) asApp(status int, line string) response {
	w.t.Helper()
	return w.as(w.jwt(), status, line, "")
}

// want checks pairs of a gjson path and its value as text.
func (w *world) want(doc interface{ Get(string) gjson.Result }, pairs ...string) {
	w.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := doc.Get(pairs[i]).String(); got != pairs[i+1] {
			w.t.Errorf("%s = %.300q, want %q", pairs[i], got, pairs[i+1])
		}
	}
}

// wantRefusal checks that an action is refused, for a reason that contains text.
func (w *world) wantRefusal(text string, action func()) {
	w.t.Helper()
	var got error
	usual := w.onRefusal
	w.onRefusal = func(err error) { got = err }
	action()
	w.onRefusal = usual
	if got == nil || !strings.Contains(got.Error(), text) {
		w.t.Errorf("got %v, want a refusal with %q", got, text)
	}
}

// openPull opens pull request 1 from the branch "feature", and discards the webhooks so far.
func (w *world) openPull() string {
	sha := w.writer.Push("feature", "Add a spec", sandbox.Files{"spec.md": "a\nb\nc\n"})
	w.writer.OpenPull(sandbox.NewPull{Head: "feature"})
	w.take()
	return sha
}

// next is the request for the following page, or "".
func (r response) next() string {
	for link := range strings.SplitSeq(r.header.Get("Link"), ", ") {
		if target, isNext := strings.CutSuffix(link, `>; rel="next"`); isNext {
			return "GET " + target[1:]
		}
	}
	return ""
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func itoa[T int | int64](n T) string { return strconv.FormatInt(int64(n), 10) }

func quote(text string) string {
	data, _ := json.Marshal(text)
	return string(data)
}
