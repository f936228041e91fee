package browse_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/related"
)

func open(t *testing.T, files map[string]string) *browse.Browser {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	b, err := browse.Open(fsys)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// serve returns all that a model is shown for some requests.
func serve(t *testing.T, b *browse.Browser, requests string) string {
	t.Helper()
	parts, err := b.Serve(t.Context(), browse.Requests(requests), "renew", 4000)
	if err != nil {
		t.Fatal(err)
	}
	var shown strings.Builder
	for _, part := range parts {
		fmt.Fprintf(&shown, "[%s]\n%s\n", part.Name, strings.TrimSpace(part.Text))
	}
	return shown.String()
}

func TestRequestsAsModelsWriteThem(t *testing.T) {
	read := func(file string, from, to int) []browse.Request {
		return []browse.Request{{Kind: browse.File, Path: file, Lines: related.Range{From: from, To: to}}}
	}
	for answer, want := range map[string][]browse.Request{
		"READ: a/b.go 10-20":                         read("a/b.go", 10, 20),
		"I need more.\r\n```\r\nREAD: a/b.go\r\n```": read("a/b.go", 0, 0),
		"- `READ: ./a/b.go:20-10`":                   read("a/b.go", 10, 20),
		"1. **READ:** `a/b.go` (lines 10–20)":        read("a/b.go", 10, 20),
		"READ: a/b.go#L10-L20\nREAD: a/b.go 10-20":   read("a/b.go", 10, 20),
		"READ: my docs/größe.go 7":                   read("my docs/größe.go", 7, math.MaxInt32),
		`READ: ..\..\a\b.go 0-5`:                     read("a/b.go", 1, 5),
		`SEARCH: "func (s *Store) Loan("`:            {{Kind: browse.Search, Path: ".", Text: "func (s *Store) Loan("}},
		"SEARCH in src/: Loan::renew":                {{Kind: browse.Search, Path: "src", Text: "Loan::renew"}},
		"LIST:\nLIST: /src/":                         {{Kind: browse.Folder, Path: "."}, {Kind: browse.Folder, Path: "src"}},
		"SEARCH:\nREAD:\nRead: a.go\nTo READ: a.go":  nil,
	} {
		if diff := cmp.Diff(want, browse.Requests(answer)); diff != "" {
			t.Errorf("%q (-want +got):\n%s", answer, diff)
		}
	}
}

func TestServe(t *testing.T) {
	b := open(t, map[string]string{"go.mod": "module m\n", "loan/loan.go": "package loan\n\nfunc Renew() {}\n", "loan/store/sql.go": "package store\n"})
	const want = `[folder .]
loan/ (2 files)
go.mod
[search for Renew in loan]
loan/loan.go:3: func Renew() {}
[search for zebra]
Nothing was found.
[folder nowhere]
There is no such folder, or nothing in it may be shown.
[folder loan]
store/ (1 file)
loan.go
[repository file go.mod (parts of its 1 lines)]
Not shown: it has no such lines, or they are too long.
`
	got := serve(t, b, "READ: loan\nREAD: go.mod 5-9\nLIST: .\nSEARCH loan: Renew\nSEARCH: zebra\nLIST: nowhere")
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if got := serve(t, b, "READ: loan/loan.go 3-3\nREAD: loan/sql.go"); !strings.Contains(got, "3| func Renew") || strings.Contains(got, "package") ||
		!strings.Contains(got, "These exist: loan/store/sql.go") {
		t.Error(got)
	}
	var many strings.Builder
	for i := range browse.MaxRequests + 2 {
		fmt.Fprintf(&many, "SEARCH: word%d\n", i)
	}
	if got := serve(t, b, many.String()); strings.Count(got, "[search") != browse.MaxRequests || !strings.Contains(got, "The last 2 of the requests") {
		t.Error(got)
	}
}

func TestSecretsAndHiddenTextAreNeverServed(t *testing.T) {
	b := open(t, map[string]string{
		".env":             "needle=by-name\n",
		"secrets/prod.yml": "needle: by-folder\n",
		"mail/send.go":     "package mail\n\n// needle by-content\nconst key = \"AKIA" + strings.Repeat("A", 16) + "\"\n",
		"docs/guide.md":    "# Guide\n\n<!--\nneedle by-comment\n-->\n\nneedle in sight\n",
	})
	got := serve(t, b, "SEARCH: needle\nLIST: secrets\nREAD: .env\nREAD: secrets/prod.yml\nREAD: mail/send.go 3-3\nREAD: docs/guide.md 4-7")
	if strings.Contains(got, "by-") || !strings.Contains(got, "7| needle in sight") {
		t.Error(got)
	}
}

func TestFilesShareTheBudget(t *testing.T) {
	for _, word := range []string{"renew", "продлить", "延長する"} {
		var long strings.Builder
		for i := range 2000 {
			fmt.Fprintf(&long, "func F%d() {} // %s\n", i, strings.Repeat(word+" ", 8))
		}
		b := open(t, map[string]string{"first.go": long.String(), "short.go": "package short\n", "last.go": long.String(), "over.go": "package over\n"})
		parts, err := b.Excerpts([]string{"first.go", "gone.go", "short.go", "first.go", "last.go", "over.go"}, word, 3, 3000)
		if err != nil || len(parts) != 3 {
			t.Fatalf("%d parts, %v", len(parts), err)
		}
		first, last := model.EstimateTokens(parts[0].Text), model.EstimateTokens(parts[2].Text)
		if !parts[1].Source.Whole || first <= last || first+last > 3000 || first+last < 2000 {
			t.Errorf("%s: the long files got %d and %d of 3000 tokens, and the short one %+v", word, first, last, parts[1].Source)
		}
	}
}

func TestReadingJoinsTheLinesOfAFile(t *testing.T) {
	var reading browse.Reading
	for _, r := range []related.Range{{From: 30, To: 40}, {From: 1, To: 9}, {From: 10, To: 12}, {From: 32, To: 35}} {
		reading.Add(browse.Source{Kind: browse.File, Name: "a.go", Ranges: []related.Range{r}})
	}
	if diff := cmp.Diff([]related.Range{{From: 1, To: 12}, {From: 30, To: 40}}, reading.File("a.go").Ranges); diff != "" {
		t.Error(diff)
	}
}
