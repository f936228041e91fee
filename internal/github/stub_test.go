package github

import (
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var testKey = sync.OnceValue(func() *rsa.PrivateKey {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		panic(err)
	}
	return key
})

// stub is a server for answers that the sandbox would never give. It is mounted under a path, as an
// Enterprise Server is.
type stub struct {
	app    *App
	repo   *Repo
	url    string
	minted atomic.Int32
	mint   http.HandlerFunc // replaces the answer to token requests; set it before the first

	mu   sync.Mutex
	seen []string
}

func newStub(t *testing.T, handler http.HandlerFunc) *stub {
	t.Helper()
	s := &stub{}
	s.mint = func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusCreated)
		fmt.Fprintf(w, `{"token":"secret-%d","expires_at":%q}`, s.minted.Load(), time.Now().Add(time.Hour).Format(time.RFC3339))
	}
	server := httptest.NewServer(http.StripPrefix("/api/v3", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/access_tokens") {
			s.minted.Add(1)
			s.mint(w, r)
			return
		}
		s.mu.Lock()
		s.seen = append(s.seen, r.Method+" "+strings.TrimPrefix(r.URL.RequestURI(), "/repos/acme/shop/"))
		s.mu.Unlock()
		handler(w, r)
	})))
	t.Cleanup(server.Close)
	s.url = server.URL + "/api/v3"
	const noWait = -1 // the stub does nothing after it has answered
	s.app = must(NewApp(Config{AppID: 7, PrivateKey: testKey(), APIURL: s.url, LateWrite: noWait}))(t)
	s.repo = s.app.Repo(1, "acme", "shop")
	return s
}

// requests lists what the stub was asked, apart from tokens.
func (s *stub) requests() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.seen
}

// answer replies with a status, a body, and headers as name and value in turn.
func answer(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func refuse(status int, message string, headers ...string) http.HandlerFunc {
	return answer(status, fmt.Sprintf(`{"message":%q}`, message), headers...)
}

// inTurn uses each handler once, and the last for ever after.
func inTurn(handlers ...http.HandlerFunc) http.HandlerFunc {
	var calls atomic.Int32
	return func(w http.ResponseWriter, r *http.Request) {
		handlers[min(int(calls.Add(1)), len(handlers))-1](w, r)
	}
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		succeeds(t, err)
		return value
	}
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
