package assisted_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const mayAsk = "you may ask to see more"

// testJob charges each prompt at its estimate, and keeps what a later attempt would find.
type testJob struct {
	model.Client
	left    int
	views   map[string]browse.View
	reading browse.Reading
}

func (b *bench) withJob(tokens int) *testJob {
	j := &testJob{Client: b.server.Client(), left: tokens, views: map[string]browse.View{}}
	b.Drafter = assisted.ForJob(j)
	return j
}

func (j *testJob) Complete(ctx context.Context, prompt model.Prompt) (model.Answer, error) {
	if j.left < prompt.EstimateTokens() {
		return model.Answer{}, errors.Join(draft.Refusal("over the cap"), assisted.ErrOverCap)
	}
	answer, err := j.Client.Complete(ctx, prompt)
	j.left -= prompt.EstimateTokens() + answer.OutputTokens
	return answer, err
}

func (j *testJob) TokensLeft(context.Context) (int, error) { return j.left, nil }

func (j *testJob) LoadView(_ context.Context, key string) (browse.View, bool, error) {
	view, ok := j.views[key]
	return view, ok, nil
}

func (j *testJob) SaveView(_ context.Context, key string, view browse.View) error {
	j.views[key] = view
	return nil
}

func (j *testJob) SaveReading(_ context.Context, _ string, reading browse.Reading) error {
	j.reading = reading
	return nil
}

// byRequest serves a repository as GitHub's API does, and records the files that were opened.
type byRequest struct {
	git.Objects
	opened map[string]bool
}

func (r byRequest) Blob(ctx context.Context, id string) ([]byte, error) {
	r.opened[id] = true
	return r.Objects.Blob(ctx, id)
}

// inGit commits the bench's files, and returns them as git and as the API would serve them.
func (b *bench) inGit() (mirrored, requested *git.Tree, opened map[string]bool) {
	b.t.Helper()
	files := map[string]string{}
	for name, file := range b.repo {
		files[name] = string(file.Data)
	}
	checkout := gittest.New(b.t)
	commit, repo := checkout.Commit("All", files), checkout.Open()
	api := byRequest{repo, map[string]bool{}}
	root := must(repo.Commit(b.t.Context(), commit))(b.t).Tree
	return must(repo.Tree(b.t.Context(), commit))(b.t), git.NewTree(b.t.Context(), api, commit, root), api.opened
}

func (b *bench) plan() draft.Result {
	b.t.Helper()
	return must(b.Plan(b.t.Context(), b.req))(b.t)
}

func TestTheModelMayAskForMoreAFewTimes(t *testing.T) {
	b := newBench(t, "I need the schema.\n\nLIST: migrations", "READ: README.md", "SEARCH: Overdue", "READ: AGENTS.md 1-1", testdata(t, "answers/plan.md")).drafted("spec.md")
	j := b.withJob(400_000)
	same(t, len(b.plan().Files), 3)
	b.wantCalls(5)
	requests := b.server.Requests()
	holds(t, requests[2].Text(), mayAsk, `name="folder migrations"`, "repository file README.md", "times left: 1")
	holds(t, requests[3].Text(), "internal/loan/loan.go:21: func (l Loan) Overdue", "You cannot ask again")
	holds(t, requests[4].Text(), "no more can be shown")
	lacks(t, requests[4].Text(), "a-real-password", "1| Keep rules")
	same(t, j.reading.File("README.md").Whole, true)

	// Each prompt begins with the one before, and marks for the cache what the next will repeat.
	same(t, requests[3].Prompt.System, requests[0].Prompt.System)
	holds(t, requests[4].Text(), requests[3].Text())
	same(t, lists.Map(requests[4].Prompt.Messages, func(m model.Message) bool { return m.Cache }), []bool{true, false, false, false, false, false, true, false, false})
}

func TestADraftIsNoRequest(t *testing.T) {
	b := newBench(t, testdata(t, "drafted/plan.md")+"\nREAD: the guide\n").drafted("spec.md")
	holds(t, string(b.plan().Files[0].Content), "READ: the guide")
	b.wantCalls(1)
}

func TestRunningShortEndsTheAskingAndStillGivesADraft(t *testing.T) {
	plan := testdata(t, "drafted/plan.md")
	t.Run("from the start", func(t *testing.T) {
		b := newBench(t, plan).drafted("spec.md")
		b.withJob(30_000)
		b.plan()
		lacks(t, b.lastPrompt(), mayAsk)
	})
	for spent, want := range map[int]string{50_000: "repository file README.md", 80_000: "There is no room"} {
		t.Run(want, func(t *testing.T) {
			b := newBench(t).drafted("spec.md")
			b.server.Script(modeltest.Reply{Text: "READ: README.md", OutputTokens: spent}, modeltest.Say(plan))
			b.withJob(100_000)
			same(t, len(b.plan().Files), 1)
			holds(t, b.lastPrompt(), want, "You cannot ask again")
		})
	}
	t.Run("before a repair", func(t *testing.T) {
		b := newBench(t).drafted("spec.md")
		b.server.Script(modeltest.Reply{Text: plan + "\nSee `internal/gone.go`.\n", OutputTokens: 25_000})
		b.withJob(30_000)
		holds(t, notes(b.plan()), "no room for a repair", "`internal/gone.go`")
	})
	t.Run("in the context window", func(t *testing.T) {
		b := newBench(t).drafted("spec.md")
		b.server.Script(modeltest.Say("READ: README.md"), modeltest.Reply{Status: http.StatusBadRequest, Text: "prompt is too long"}, modeltest.Say(plan))
		j := b.withJob(400_000)
		same(t, b.plan().Notes, nil)
		holds(t, b.lastPrompt(), "const Period", "There is no room")
		same(t, j.reading.File("README.md"), browse.Source{})
	})
}

func TestALaterAttemptRepeatsTheConversation(t *testing.T) {
	b := newBench(t).drafted("spec.md")
	for i := range 40 {
		b.repo[fmt.Sprintf("area%d/loan_renewal.go", i)] = &fstest.MapFile{Data: fmt.Appendf(nil, "package area%d\n", i)}
		b.repo[fmt.Sprintf("specs/1%02d-loan-renewal/spec.md", i)] = &fstest.MapFile{Data: []byte(specWith(fr(i+1, renew)))}
	}
	mirrored, requested, opened := b.inGit()
	j := b.withJob(400_000)
	attempt := func(files *git.Tree) []model.Prompt {
		b.req.Repo, b.req.Trusted = files, files
		b.say("SEARCH: reservations\nREAD: cmd/shed/main.go", testdata(t, "drafted/plan.md"))
		before := len(b.server.Requests())
		b.plan()
		return lists.Map(b.server.Requests()[before:], func(r modeltest.Request) model.Prompt { return r.Prompt })
	}
	first := attempt(requested)
	holds(t, b.lastPrompt(), "content cannot be searched", "internal/store/reservations.go\nOnly the files' paths were searched")
	if len(opened) > 16 || !j.reading.NamesOnly {
		t.Errorf("opened %d files for the reading %+v", len(opened), j.reading)
	}

	j.left = 20_000 // too few to be offered a round afresh
	same(t, attempt(mirrored), first)

	j.left = 400_000
	b.repo["cmd/shed/main.go"].Data = []byte("package pushed\n")
	pushed, _, _ := b.inGit()
	same(t, attempt(pushed)[0], first[0])
	holds(t, b.lastPrompt(), "1| package pushed")
}

func TestTheMiddleOfALongFileIsShown(t *testing.T) {
	filler := func(name string) string {
		return "func " + name + "() {\n" + strings.Repeat("\tcount = count + offset*width - height\n", 3000) + "}\n\n"
	}
	b := newBench(t, testdata(t, "drafted/plan.md")).drafted("spec.md")
	b.repo["internal/desk/desk.go"] = &fstest.MapFile{Data: []byte("package desk\n\n" + filler("Before") +
		"// RenewLoan renews a member's loan, unless the tool has a reservation.\nfunc RenewLoan() {}\n\n" + filler("After"))}
	b.plan()
	holds(t, b.lastPrompt(), "| func RenewLoan() {}", "| func After() {")
}

func TestEarlierDecisionsAreShownForASpecAndAPlan(t *testing.T) {
	b := newBench(t)
	b.repo["specs/003-loan-extensions/spec.md"] = &fstest.MapFile{Data: []byte(specWith(fr(1, "Staff MUST be able to renew a member's loan.")) +
		"\n## Clarifications\n\n- Q: May an overdue loan be renewed? → A: Only by staff\n")}
	const decided = "May an overdue loan be renewed? → Only by staff"
	prompt, _ := b.specPrompt()
	holds(t, prompt, `name="earlier feature specs/003-loan-extensions"`, decided, "Keep to a decision")
	b.drafted("spec.md").say(testdata(t, "drafted/plan.md"))
	b.plan()
	holds(t, b.lastPrompt(), decided)
	lacks(t, b.lastPrompt(), "earlier feature "+dir)
}

func TestWhatWasAskedForCanBeCited(t *testing.T) {
	const cited = "A loan MUST be stored (`migrations/001_init.sql:1`)."
	b := newBench(t, "READ: migrations/001_init.sql 1-1", specWith(fr(1, cited)), "NO CHANGES: fine")
	b.commit(b.Baseline(t.Context(), b.req, "internal/loan"))
	holds(t, b.file("spec.md"), cited+"\n")

	b.say("READ: migrations/001_init.sql", `{"gaps": [{"requirement": "FR-001", "kind": "partial", "task": "Store it.", "path": "migrations/001_init.sql", "quote": "1| CREATE TABLE"}]}`)
	same(t, must(b.Gaps(t.Context(), b.req, "go.mod"))(t).Gaps[0].Evidence.Line, 1)
}
