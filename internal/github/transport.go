package github

import (
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/bradleyfalzon/ghinstallation/v2"
)

// Observation describes one request, for metrics. It names no repository.
type Observation struct {
	Method    string
	Status    int // 0 when no answer came
	Remaining int // requests left in the hour's quota; -1 when GitHub did not say
	Duration  time.Duration
}

// network is the bottom of every App's transports, so it sees token requests too.
type network struct {
	transport http.RoundTripper
	observe   func(Observation)
}

func newNetwork(observe func(Observation)) network {
	return network{observe: observe, transport: &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		ForceAttemptHTTP2:   true,
		TLSHandshakeTimeout: requestTimeout, // a dial outlives the request that began it
		MaxIdleConnsPerHost: 32,
		IdleConnTimeout:     30 * time.Second,
		// Without pings, every retry would go down the same dead connection.
		HTTP2: &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: 5 * time.Second},
	}}
}

func (n network) RoundTrip(req *http.Request) (*http.Response, error) {
	start := time.Now()
	resp, err := n.transport.RoundTrip(req)
	if n.observe == nil {
		return resp, err
	}
	seen := Observation{Method: req.Method, Remaining: -1, Duration: time.Since(start)}
	if err == nil {
		seen.Status = resp.StatusCode
		if left, err := strconv.Atoi(resp.Header.Get(headerRemaining)); err == nil {
			seen.Remaining = left
		}
	}
	n.observe(seen)
	return resp, err
}

// tokenGrace is how long GitHub may refuse a new token, until all of its servers know it.
const tokenGrace = 5 * time.Second

// tokenTransport signs requests with an installation's token, and drops a token that GitHub refuses.
// ghinstallation alone would keep it until its stated expiry, though it may have been revoked, and
// never gains a permission granted since it was minted.
type tokenTransport struct {
	app          *App
	installation int64
	grace        time.Duration

	mu     sync.Mutex
	tokens *ghinstallation.Transport
	// keepUntil protects the successor of a refused token until it first works. If GitHub is slow
	// to learn of new tokens, yet another would fare no better.
	keepUntil time.Time
}

func (t *tokenTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	tokens := t.current()
	resp, err := tokens.RoundTrip(req)
	if err == nil {
		t.dropIfRefused(tokens, resp.StatusCode)
	}
	return resp, err
}

func (t *tokenTransport) current() *ghinstallation.Transport {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.tokens == nil {
		t.tokens = ghinstallation.NewFromAppsTransport(t.app.signer(), t.installation)
		t.tokens.BaseURL = t.app.config.APIURL
		// Nil options are sent as the body "null", where the API describes an object.
		allocate(&t.tokens.InstallationTokenOptions)
	}
	return t.tokens
}

// dropIfRefused drops the token that was used if GitHub refused it, so that the next request gets a new one.
func (t *tokenTransport) dropIfRefused(used *ghinstallation.Transport, status int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch now := time.Now(); {
	case t.tokens != used: // another request has already dropped it
	case status == http.StatusForbidden:
		t.tokens = nil
	case status != http.StatusUnauthorized:
		t.keepUntil = time.Time{}
	case !now.Before(t.keepUntil):
		t.tokens, t.keepUntil = nil, now.Add(t.grace)
	}
}

// allocate fills a pointer without naming its type, which belongs to another major version of go-github.
func allocate[T any](p **T) { *p = new(T) }
