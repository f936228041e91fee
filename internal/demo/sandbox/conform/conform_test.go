package conform

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func described(t *testing.T) descriptions {
	t.Helper()
	if folder() == "" {
		skip(t)
	}
	d, err := load()
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func wantProblem(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestExchanges(t *testing.T) {
	d := described(t)
	const ref = `{"ref":"refs/heads/a/b","node_id":"N","url":"u","object":{"sha":"ce013625030ba8dba906f756967f9e9ca394464a","type":"commit","url":"u"}}`
	for _, test := range []struct {
		line, body string
		status     int
		reply      string
		want       string
	}{
		{"GET /git/ref/heads/a/b", "", 200, ref, ""},
		{"GET /git/ref/heads/a/b", "", 401, `{"message":"Bad credentials"}`, ""},
		{"GET /git/ref/heads/a/b", "", 200, strings.Replace(ref, "node_id", "other", 1), "node_id"},
		{"GET /git/ref/heads/a/b", "", 201, ref, "status is not supported"},
		{"GET /invented", "", 404, `{}`, "no such operation"},
		{"GET /issues?author=x", "", 200, `[]`, `no query parameter "author"`},
		{"GET /issues?state=merged", "", 200, `[]`, "state"},
		{"POST /git/refs", `{"ref":"refs/heads/a"}`, 0, "", "sha"},
	} {
		method, path, _ := strings.Cut(test.line, " ")
		header := http.Header{"Content-Type": {"application/json"}}
		request := httptest.NewRequestWithContext(t.Context(), method, "/repos/acme/shop"+path, nil)
		request.Header = header
		exchange := sandbox.Exchange{Request: request, RequestBody: []byte(test.body), Status: test.status, Header: header, Body: []byte(test.reply)}
		wantProblem(t, d.rest.check(exchange), test.want)
	}
}

func start(t *testing.T) *sandbox.Server {
	t.Helper()
	gh, err := sandbox.New(sandbox.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(gh.Close)
	return gh
}

func TestWebhooks(t *testing.T) {
	d, gh := described(t), start(t)
	person := gh.CreateRepo("acme/shop", nil).User("writer", sandbox.Write)
	gh.Hold()
	person.OpenIssue("Issue", "")
	payload := string(gh.Resume()[0].Payload())
	header := http.Header{}
	wantProblem(t, d.webhooks.check("issues", header, []byte(payload)), "lacks the header")
	for _, p := range d.webhooks.Webhooks["issues-opened"].Post.Parameters {
		header.Set(p.Name, "x")
	}
	wantProblem(t, d.webhooks.check("issues", header, []byte(payload)), "")
	wantProblem(t, d.webhooks.check("invented", header, []byte(payload)), "no webhook invented-opened")
	wantProblem(t, d.webhooks.check("issues", header, []byte(strings.Replace(payload, `"number":1`, `"number":"1"`, 1))), "/issue/number")
}

// recorder stands in for a test that is meant to fail.
type recorder struct {
	*testing.T
	errors []any
}

func (r *recorder) Error(args ...any) { r.errors = append(r.errors, args...) }

func TestCheckFailsTheTest(t *testing.T) {
	described(t)
	record := filepath.Join(t.TempDir(), "record")
	t.Setenv(recordVariable, record)
	t.Run("with no traffic", func(t *testing.T) { Check(t, start(t)) })
	var r recorder
	t.Run("with an undescribed request, and one that the sandbox lacks", func(t *testing.T) {
		r.T = t
		gh := start(t)
		Check(&r, gh)
		for _, path := range []string{"/invented", "/repos/acme/shop/labels"} {
			request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, gh.URL()+path, nil)
			response, err := http.DefaultClient.Do(request)
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
		}
	})
	if len(r.errors) != 2 {
		t.Errorf("reported %q, want two problems", r.errors)
	}
	if got, err := os.ReadFile(record); err != nil || strings.Count(string(got), "conform\n") != 1 {
		t.Errorf("recorded %q, %v; want one line, for the test with traffic", got, err)
	}
}
