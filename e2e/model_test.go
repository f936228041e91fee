package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

// footer ends a reply that bought one answer.
const footer = "<sub>test-model · 1500 tokens (1200 in, 300 out)</sub>"

// modelSpec is a sound answer to /specify.
const modelSpec = `# Feature Specification: Loan Renewal

## User Scenarios & Testing

### User Story 1 - Renew a loan (Priority: P1)

A member renews a loan online, so that they need not visit.

1. **Given** a loan due tomorrow, **When** the member renews it, **Then** it is due in 22 days

### Edge Cases

- If the book is reserved, the renewal is refused.

## Requirements

- **FR-001**: Members MUST be able to renew a loan at most twice.
- **FR-002**: A renewal MUST add 21 days to the due date.

## Success Criteria

- **SC-001**: Renewing takes under 30 seconds.

## Assumptions

- Members have an account.
`

// modelWorld is a world whose bot drafts with a scripted model.
type modelWorld struct {
	*world
	model *modeltest.Server
}

// eachProvider runs a test once in each protocol.
func eachProvider(t *testing.T, test func(w modelWorld), env ...string) {
	t.Helper()
	t.Parallel()
	for _, provider := range modeltest.Providers {
		t.Run(provider, func(t *testing.T) {
			scripted := modeltest.New(t, provider, modeltest.Say(modelSpec))
			test(modelWorld{newWorld(t, sandbox.Files{constitutionFile: constitution}, append(scripted.Environ(), env...)...), scripted})
		})
	}
}

// ask runs a command against the model's next answers, and returns its one reply.
func (w modelWorld) ask(number int, command string, script ...modeltest.Reply) string {
	w.t.Helper()
	w.model.Script(script...)
	before := len(w.replies(number))
	reply := w.say(w.maintainer, number, command)
	w.wantCount("replies to "+command, len(w.replies(number))-before, 1)
	return reply
}

func (w modelWorld) loanIssue() int { return w.maintainer.OpenIssue(loanTitle, loanIssue) }

func (w modelWorld) lastPrompt() string {
	requests := w.model.Requests()
	return requests[len(requests)-1].Text()
}

func (w modelWorld) draftedSpec() string {
	w.t.Helper()
	branch := w.onlyPull().Head
	return w.repo.File(branch, "specs/"+branch+"/spec.md")
}

// swap is an answer that edits a file.
func swap(old, replacement string) modeltest.Reply {
	return modeltest.Say("<<<<<<< SEARCH\n" + old + "\n=======\n" + replacement + "\n>>>>>>> REPLACE\n")
}

func TestModelDraftsUnderOneProgressComment(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		release := make(chan struct{})
		w.model.Script(modeltest.Reply{Text: "Here it is:\n\n```markdown\n" + modelSpec + "```\n", Hold: release})
		issue := w.loanIssue()
		w.maintainer.Comment(issue, "/specify")
		w.until(func() bool { return len(w.replies(issue)) > 0 })
		w.wantText(w.replies(issue)[0], "Drafting the spec with `test-model`")
		close(release)
		w.settle()

		w.wantCount("replies", len(w.replies(issue)), 1)
		if reply := w.replies(issue)[0]; !strings.HasSuffix(reply, footer) {
			w.t.Errorf("the reply does not end with the model and its tokens:\n%s", reply)
		}
		w.wantText(w.draftedSpec(), "Renewing takes under 30 seconds.")
		w.wantNoText(w.draftedSpec(), "Here it is", "```")
		w.wantText(w.lastPrompt(), "at most twice", "Private by Default", "loan/loan.go")
		w.wantText(w.report(w.repo.Pulls()[0].Number), "drafted with test-model")
		w.wantCheck(w.repo.Pulls()[0].Number, specCheck, "success")
	})
}

func TestModelRepairsAFlawedDraft(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		const sound, vague = "- **SC-001**: Renewing takes under 30 seconds.", "- **SC-001**: Renewing is fast."
		reply := w.ask(w.loanIssue(), "/specify", modeltest.Say(strings.Replace(modelSpec, sound, vague, 1)), swap(vague, sound))
		w.wantText(reply, "3000 tokens")
		w.wantText(w.lastPrompt(), "The line: "+vague)
		w.wantText(w.draftedSpec(), sound)
		w.wantCount("commits", len(w.commits(w.repo.Pulls()[0].Head)), 1)
	})
}

func TestModelFailureCommitsNothingAndDoesNotFallBack(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		for want, answer := range map[string]modeltest.Reply{
			"cut off":               {Text: modelSpec[:200], Stop: model.CutOff},
			"empty":                 {},
			"refused":               {Text: "No.", Stop: model.Refused},
			"could not be used":     modeltest.Say("I would rather talk about something else."),
			"instead of spec.md":    modeltest.Say("=== FILE: ../../.github/workflows/run.yml ===\non: push\n"),
			"SPECBOT_MODEL_API_KEY": {Status: http.StatusUnauthorized, Text: "bad key"},
			"overloaded or failing": {Status: http.StatusServiceUnavailable, Text: "busy"},
		} {
			w.wantText(w.ask(w.loanIssue(), "/specify", answer), want)
			w.wantCount("branches", len(w.repo.Branches()), 1)
		}
	})
}

func TestModelCannotWriteOutsideTheFolder(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		answer := "=== FILE: spec.md ===\n" + modelSpec + "=== FILE: ../../README.md ===\n# Changed\n=== FILE: /loan/loan.go ===\npackage changed\n"
		w.wantText(w.ask(w.loanIssue(), "/specify", modeltest.Say(answer)), "that part was dropped")
		w.wantText(w.draftedSpec(), "FR-002")
		branch := w.repo.Pulls()[0].Head
		for _, change := range w.commits(branch)[0].Changes {
			if !strings.HasPrefix(change.Path, "specs/"+branch+"/") {
				w.t.Errorf("%s was written", change.Path)
			}
		}
	})
}

func TestModelCannotRenumber(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		f := w.handWritten(nil)
		const email = "- **FR-002**: The library MUST email the first member in the queue when the book is returned."
		const cancel = "Members MUST be able to cancel a hold."
		old := email + "\n" + expiry
		renumbered := "- **FR-002**: " + cancel + "\n" + strings.NewReplacer("FR-002", "FR-003", "FR-003", "FR-004").Replace(old)
		reply := w.ask(f.pull, "/revise let members cancel", swap(old, renumbered))
		w.wantText(reply, "Added **FR-004**: "+cancel, "may be stale")
		w.wantNoText(reply, "Reworded", "Moved")
		if got, want := w.repo.File(f.branch, holdsSpec), strings.Replace(holds()[holdsSpec], old, "- **FR-004**: "+cancel+"\n"+old, 1); got != want {
			w.t.Errorf("the spec is:\n%s\nwant:\n%s", got, want)
		}
	})
}

func TestModelAnswerIsNotBoughtAgainAfterAGitHubFailure(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		f := w.handWritten(nil)
		w.gh.FailNext("POST .*/git/trees$", 8, http.StatusBadGateway)
		w.wantText(w.ask(f.pull, "/revise FR-003 should be ten days", swap(expiry, strings.Replace(expiry, "7", "10", 1))), "Reworded **FR-003**", footer)
		w.wantCount("answers bought", len(w.model.Requests()), 1)
		w.wantCount("commits", len(w.commits(f.branch)), 2)
	})
}

func TestModelAnswerIsNotBoughtAgainAfterARestart(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		f := w.handWritten(nil)
		w.model.Script(swap(expiry, strings.Replace(expiry, "7", "10", 1)))
		// The limit parks the job, answer in hand, while the server is replaced.
		w.gh.SecondaryLimit("POST .*/git/trees$", 1, http.StatusForbidden, 2*time.Second)
		w.maintainer.Comment(f.pull, "/revise FR-003 should be ten days")
		w.until(func() bool { return w.faults() > 0 })
		w.restart()
		w.until(func() bool { return len(w.commits(f.branch)) == 2 })
		w.settle()
		w.wantCount("answers bought", len(w.model.Requests()), 1)
		w.wantCount("replies", len(w.replies(f.pull)), 1)
		w.wantText(w.replies(f.pull)[0], "Reworded **FR-003**", footer)
	})
}

// faults counts the requests that an injected fault has struck.
func (w modelWorld) faults() (n int) {
	for _, request := range w.gh.Requests() {
		if request.Fault {
			n++
		}
	}
	return n
}

func TestModelTokensAreCappedPerCommand(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		reply := w.ask(w.loanIssue(), "/specify", modeltest.Reply{Text: "Nothing useful.", InputTokens: 9000, OutputTokens: 900})
		w.wantText(reply, "cap of 10000", "SPECBOT_MODEL_TOKENS_PER_COMMAND", "Nothing was committed", "9900 tokens")
		w.wantCount("answers bought", len(w.model.Requests()), 1)
		if asked := w.model.Requests()[0].Prompt.MaxTokens; asked >= 10000 {
			w.t.Errorf("the model was allowed %d tokens", asked)
		}
		w.wantText(w.ask(w.loanIssue(), "/specify", modeltest.Say(modelSpec)), "Opened")
	}, "SPECBOT_MODEL_TOKENS_PER_COMMAND=10000")
}

func TestModelTokensAreCappedPerDay(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		if now := time.Now().UTC(); now.Day() != now.Add(patience).Day() {
			w.t.Skip("the cap starts afresh at midnight UTC, which is too near")
		}
		w.wantText(w.ask(w.loanIssue(), "/specify", modeltest.Reply{Text: modelSpec, InputTokens: 19000, OutputTokens: 900}), "Opened")
		w.restart()
		w.wantText(w.ask(w.loanIssue(), "/specify", modeltest.Say(modelSpec)), "daily cap of 20000", "Nothing was committed")
		w.wantCount("answers bought", len(w.model.Requests()), 1)

		w.use(w.gh.CreateRepo("other/library", project()))
		w.wantText(w.ask(w.loanIssue(), "/specify", modeltest.Say(modelSpec)), "Opened")
	}, "SPECBOT_MODEL_TOKENS_PER_DAY=20000")
}

func TestModelRetryAfterIsObeyed(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		issue, start := w.loanIssue(), time.Now()
		w.model.Script(modeltest.Reply{Status: http.StatusTooManyRequests, RetryAfter: "2"}, modeltest.Say(modelSpec))
		w.maintainer.Comment(issue, "/specify")
		w.until(func() bool { return len(w.repo.Pulls()) == 1 })
		if waited := time.Since(start); waited < 2*time.Second {
			w.t.Errorf("asked again after %v", waited)
		}
		w.settle()
		w.wantCount("requests", len(w.model.Requests()), 2)
		w.wantCount("replies", len(w.replies(issue)), 1)
		w.wantText(w.replies(issue)[0], footer)

		w.wantText(w.ask(w.loanIssue(), "/specify", modeltest.Reply{Status: http.StatusTooManyRequests, RetryAfter: "86400"}), "failed")
		w.wantCount("requests", len(w.model.Requests()), 3)
	})
}

func TestModelReadsOnlyWhatStoodBeforeTheCommand(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		author := w.repo.User("author", sandbox.Read)
		issue := author.OpenIssue(loanTitle, loanIssue+"<!-- said in hiding -->")
		author.Comment(issue, "Said by the author.")
		w.reviewer.Comment(issue, "Said by a writer.")
		w.outsider.Comment(issue, "Said by a stranger.")
		edited := author.Comment(issue, "Harmless.")
		w.settle()

		w.gh.Hold()
		w.maintainer.Comment(issue, "/specify")
		// GitHub's times are whole seconds, and an edit shows only as a later one.
		time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
		author.EditComment(edited, "Said in an edit.")
		author.Comment(issue, "Said afterwards.")
		author.Edit(issue, loanTitle, "Said in a new description.")
		w.gh.Deliver(w.gh.Resume()...)
		w.settle()
		w.wantText(w.lastPrompt(), "at most twice", "Said by the author.", "Said by a writer.")
		w.wantNoText(w.lastPrompt(), "in hiding", "a stranger", "in an edit", "afterwards.", "a new description")
	})
}

func TestModelReadsTheTextAboveACommand(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		issue := w.loanIssue()
		w.say(w.reviewer, issue, "Said above an earlier command.\n\n/help said below it")
		w.ask(issue, "Members must get a receipt.\n\n/specify", modeltest.Say(modelSpec))
		w.wantText(w.lastPrompt(), "Said above an earlier command.", "Members must get a receipt.")
		w.wantNoText(w.lastPrompt(), "said below it")
	})
}

func TestStrangersDoNotCrowdOutAWritersRemark(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.gh.Hold()
	w.reviewer.Comment(issue, "Members must get a receipt.")
	for range 60 {
		w.outsider.Comment(issue, "We would like this too.")
		w.developer.Comment(issue, "+1 :tada:")
	}
	w.gh.Resume()
	w.say(w.maintainer, issue, "/specify")
	branch := w.repo.Pulls()[0].Head
	w.wantText(w.repo.File(branch, "specs/"+branch+"/spec.md"), "Members MUST get a receipt.")
}

func TestModelLinksAndGivesAnOpinion(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		f := w.handWritten(sandbox.Files{holdsTasks: strings.Replace(holds()[holdsTasks], " (FR-003)", "", 1)})
		reply := w.ask(f.pull, "/link", modeltest.Say(`{"links": [{"requirement": "FR-003", "tasks": ["T003", "T099"]}]}`))
		w.wantText(reply, "by the model's judgement", footer)
		w.wantNoText(w.repo.File(f.branch, holdsTasks), "T099")
		w.wantText(w.report(f.pull), "3 of 3 requirements cited")

		reply = w.ask(f.pull, "/analyze", modeltest.Say(`{"points": [
			{"kind": "terminology", "message": "A queue and a hold are mixed.", "fix": "Pick one.", "quotes": [{"file": "spec.md", "text": "they join its queue"}, {"file": "spec.md", "text": "place a hold on a book"}]},
			{"kind": "contradiction", "message": "Invented.", "fix": "None.", "quotes": [{"file": "spec.md", "text": "holds never expire"}]}]}`))
		w.wantText(reply, "Opinion of test-model", "A queue and a hold are mixed.", footer)
		w.wantNoText(reply, "Invented.")
		w.wantText(w.ask(f.pull, "/analyze", modeltest.Reply{}), "#### Coverage", "It gave none.")
		w.wantCheck(f.pull, specCheck, "success")
	})
}
