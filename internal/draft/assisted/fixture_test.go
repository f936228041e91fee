package assisted_test

import (
	"errors"
	"flag"
	"os"
	"path"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

var update = flag.Bool("update", false, "rewrite the golden files")

const dir = "specs/012-loan-renewal"

// bench is a drafter on an invented repository, talking to a scripted model.
type bench struct {
	*assisted.Drafter
	t      *testing.T
	server *modeltest.Server
	repo   fstest.MapFS
	req    draft.Request
}

func newBench(t *testing.T, answers ...string) *bench {
	t.Helper()
	return newBenchFor(t, model.Anthropic, answers...)
}

func newBenchFor(t *testing.T, provider string, answers ...string) *bench {
	t.Helper()
	archive, err := txtar.ParseFile("testdata/library.txtar")
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{t: t, server: modeltest.New(t, provider), repo: fstest.MapFS{}}
	for _, file := range archive.Files {
		b.repo[file.Name] = &fstest.MapFile{Data: file.Data}
	}
	b.Drafter = assisted.New(b.server.Client())
	b.req = draft.Request{
		Repo: b.repo, Trusted: b.repo, Dir: dir, Branch: "012-loan-renewal",
		Today: time.Date(2026, 3, 9, 0, 0, 0, 0, time.UTC),
		Issue: draft.Issue{
			Number: 41, Author: "reporter", URL: "https://github.example/acme/toolshed/issues/41",
			Title: "Let members renew a loan",
			Body: "<!-- Describe the problem first. -->\r\nMembers phone the desk to keep a tool longer, and staff change the due date by hand.\r\n\r\n" +
				"- A member should be able to renew their own loan online\r\n- Three times at most\r\n- Not if somebody has a reservation on the tool\r\n\r\n" +
				"Not sure what to do about overdue loans.",
		},
		Discussion: []draft.Comment{
			{Author: "reporter", Body: "Maybe send a text message too?"},
			{Author: "maintainer", Body: "Make it two renewals, not three. Messages are a separate issue."},
		},
	}
	b.say(answers...)
	return b
}

func (b *bench) say(answers ...string) {
	var script []modeltest.Reply
	for _, answer := range answers {
		script = append(script, modeltest.Say(answer))
	}
	b.server.Script(script...)
}

// put sets a file of the feature.
func (b *bench) put(name, text string) *bench {
	b.repo[path.Join(dir, name)] = &fstest.MapFile{Data: []byte(text)}
	return b
}

// drafted puts the files of the walk-through into the feature.
func (b *bench) drafted(names ...string) *bench {
	for _, name := range names {
		b.put(name, testdata(b.t, "drafted/"+name))
	}
	return b
}

// commit takes a call's results, which must be good, and applies them.
func (b *bench) commit(result draft.Result, err error) draft.Result {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
	for _, file := range result.Files {
		if !strings.HasPrefix(path.Clean(file.Path), dir+"/") {
			b.t.Fatalf("%s is outside the feature folder", file.Path)
		}
		b.repo[file.Path] = &fstest.MapFile{Data: file.Content}
	}
	return result
}

func (b *bench) revise(instruction string, comments ...assisted.Comment) draft.Result {
	b.t.Helper()
	b.req.Guidance = instruction
	return b.commit(b.Revise(b.t.Context(), b.req, comments...))
}

// file returns a file of the feature, or "" if there is none.
func (b *bench) file(name string) string {
	if file := b.repo[path.Join(dir, name)]; file != nil {
		return string(file.Data)
	}
	return ""
}

// lastPrompt is all that the model was last given.
func (b *bench) lastPrompt() string {
	requests := b.server.Requests()
	return requests[len(requests)-1].Text()
}

func (b *bench) wantCalls(want int) {
	b.t.Helper()
	if got := len(b.server.Requests()); got != want {
		b.t.Errorf("the model was called %d times, want %d; last with:\n%s", got, want, tail(b.lastPrompt()))
	}
}

func tail(text string) string { return text[max(0, len(text)-1500):] }

func testdata(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func golden(t *testing.T, name, got string) {
	t.Helper()
	if *update {
		if err := errors.Join(os.MkdirAll(path.Dir("testdata/"+name), 0o755), os.WriteFile("testdata/"+name, []byte(got), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(testdata(t, name), got); diff != "" {
		t.Errorf("%s differs (-want +got; -update rewrites it):\n%s", name, diff)
	}
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func holds(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from:\n%s", want, tail(text))
		}
	}
}

func lacks(t *testing.T, text string, unwanted ...string) {
	t.Helper()
	for _, not := range unwanted {
		if strings.Contains(text, not) {
			t.Errorf("%q is in:\n%s", not, tail(text))
		}
	}
}

func notes(result draft.Result) string { return strings.Join(result.Notes, "\n") }

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if refusal, ok := errors.AsType[draft.Refusal](err); !ok || !strings.Contains(string(refusal), want) {
		t.Errorf("err = %v, want a refusal with %q", err, want)
	}
}

// searchReplace is one edit as a model writes it.
func searchReplace(search, replace string) string {
	if replace != "" {
		replace += "\n"
	}
	return "<<<<<<< SEARCH\n" + search + "\n=======\n" + replace + ">>>>>>> REPLACE\n"
}

// swap replaces pairs of texts, each of which must be there.
func swap(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		holds(t, text, pairs[i])
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// seeded makes a property test repeatable, unless a seed was asked for.
func seeded(t *testing.T) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
}
