package e2e

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestSpecifyOpensANumberedPullRequest(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.outsider.OpenIssue(loanTitle, loanIssue)
	reply := w.say(w.maintainer, issue, "/specify")

	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
	pull := w.repo.Pulls()[0]
	if !regexp.MustCompile(`^001(-[a-z0-9]+){2,4}$`).MatchString(pull.Head) {
		t.Errorf("the branch is %s", pull.Head)
	}
	commits := w.commits(pull.Head)
	w.wantCount("commits", len(commits), 1)
	var written []string
	for _, change := range commits[0].Changes {
		written = append(written, strings.TrimPrefix(change.Path, "specs/"+pull.Head+"/"))
	}
	if slices.Sort(written); !slices.Equal(written, []string{"checklists/requirements.md", "spec.md"}) {
		t.Errorf("the commit changes %v", written)
	}
	w.wantText(w.repo.File(pull.Head, "specs/"+pull.Head+"/spec.md"), "**FR-001**", "21 days", "at most twice")
	w.wantText(reply, pull.URL)
	w.wantText(pull.Body, fmt.Sprintf("#%d", issue))
	w.wantText(w.report(pull.Number), "**Checklist**", "of 16 pass", "**Coverage**", "drafted without a model")
	w.wantCheck(pull.Number, specCheck, "success")
	w.wantCount("reactions", len(w.repo.Thread(issue).Comments[0].Reactions), 1)

	w.maintainer.Merge(pull.Number)
	w.settle()
	if !w.repo.Thread(issue).Open {
		t.Error("merging the spec closed its issue")
	}
}

func TestNumbersCountFoldersAndBranches(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{"specs/archive/009-old/spec.md": "# Old\n", "specs/20260102-093000-dated/spec.md": "# Dated\n"}))
	if f := w.specify(); f.branch != "010-loan-renewal" {
		t.Errorf("after the folders: %s", f.branch)
	}
	w.developer.Push("team/041-unmerged", "Start", sandbox.Files{"a.txt": "a"})
	if f := w.specify(); f.branch != "042-loan-renewal" {
		t.Errorf("after the branches: %s", f.branch)
	}
}

func TestSimultaneousCommandsGetDifferentNumbers(t *testing.T) {
	w := newWorld(t, nil)
	const features = 6
	w.gh.Hold()
	for i := range features {
		w.maintainer.OpenIssue(fmt.Sprintf("Renew loans of kind %c%[1]c", 'a'+i), "/specify\n"+loanIssue)
	}
	w.gh.Deliver(w.gh.Resume()...)
	w.settle()

	var numbers []string
	for _, pull := range w.repo.Pulls() {
		numbers = append(numbers, pull.Head[:3])
		spec := w.repo.File(pull.Head, "specs/"+pull.Head+"/spec.md")
		w.wantText(spec, "`"+pull.Head+"`", "21 days")
		w.wantNoText(spec, "/specify")
	}
	if slices.Sort(numbers); !slices.Equal(numbers, []string{"001", "002", "003", "004", "005", "006"}) {
		t.Errorf("the numbers are %v", numbers)
	}
}

func TestTimestampNumbering(t *testing.T) {
	w := newWorld(t, sandbox.Files{".specify/init-options.json": `{"feature_numbering": "timestamp"}`})
	if f := w.specify(); !regexp.MustCompile(`^\d{8}-\d{6}-loan-renewal$`).MatchString(f.branch) {
		t.Errorf("the branch is %s", f.branch)
	}
}

func TestANameIsNeverEmpty(t *testing.T) {
	w := newWorld(t, nil)
	for _, title := range []string{"允许会员在线续借图书", "🎉🎉", "Продление срока", "x"} {
		w.say(w.maintainer, w.maintainer.OpenIssue(title, "会员必须能够续借两次。"), "/specify")
	}
	w.wantCount("pull requests", len(w.repo.Pulls()), 4)
	for _, pull := range w.repo.Pulls() {
		if !regexp.MustCompile(`^\d{3}(-[a-z0-9]+){2,4}$`).MatchString(pull.Head) {
			t.Errorf("%q got the branch %s", pull.Title, pull.Head)
		}
	}
}

func TestSpecifyAgainPointsToTheExistingPullRequest(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.issue, "/specify"), "already has", fmt.Sprintf("#%d", f.pull))
	w.wantText(w.say(w.maintainer, f.pull, "/specify"), "already has")

	for _, comment := range w.repo.Thread(f.issue).CommentsBy(w.gh.App().Login) {
		w.maintainer.DeleteComment(comment.ID)
	}
	w.wantText(w.say(w.maintainer, f.issue, "/specify"), "already has")
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
	w.wantCount("commits", len(w.commits(f.branch)), 1)
}

func TestSpecifyStartsAgainOnceThePullRequestIsClosed(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.maintainer.Close(f.pull)
	w.wantText(w.say(w.maintainer, f.issue, "/plan"), "closed", "`/specify`")
	w.wantText(w.say(w.maintainer, f.issue, "/specify --name loan-renewal"), "002-loan-renewal")
}

func TestSpecifyFromAnotherBase(t *testing.T) {
	w := newWorld(t, nil)
	w.developer.Push("release/2", "Add holds", holds())
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.wantText(w.say(w.maintainer, issue, "/specify --base nowhere"), "no branch `nowhere`")

	w.say(w.maintainer, issue, "  /SPECIFY --name “Loan Renewal” —base release/2\r\n")
	pull := w.repo.Pulls()[0]
	if pull.Base != "release/2" || pull.Head != "008-loan-renewal" {
		t.Errorf("the pull request is from %s to %s", pull.Head, pull.Base)
	}
	w.wantCount("commits", len(w.repo.Commits("release/2", pull.Head)), 1)
}

func TestSpecifyOnAPullRequestWorksOnItsBranch(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("ticket-88", sandbox.Files{"loan/renew.go": "package loan\n"})
	w.say(w.maintainer, pull, "/specify --name loan-renewal Members must be able to renew a loan twice.")

	w.wantText(w.repo.File("ticket-88", "specs/001-loan-renewal/spec.md"), "renew a loan twice")
	w.wantCount("branches", len(w.repo.Branches()), 2)
	w.wantText(w.report(pull), "001-loan-renewal")
	if f := w.specify(); f.branch != "002-loan-renewal" {
		t.Errorf("the unmerged folder's number was given again: %s", f.branch)
	}

	numbered := w.propose("015-fines", sandbox.Files{"loan/fine.go": "package loan\n"})
	w.say(w.maintainer, numbered, "/specify A late return must cost 10 cents a day.")
	w.wantText(w.repo.File("015-fines", "specs/015-fines/spec.md"), "10 cents")
}

func TestSpecifyInAnEmptyRepository(t *testing.T) {
	w := newWorld(t, nil)
	w.use(w.gh.CreateRepo("acme/empty", nil))
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.wantText(w.say(w.maintainer, issue, "/specify"), "no commits yet")
	w.wantText(w.say(w.maintainer, issue, "/help"), "/specify")
}

func TestNothingIsWrittenToAForkOrTheDefaultBranch(t *testing.T) {
	w := newWorld(t, nil)
	w.outsider.Fork().Push("holds", "Add holds", holds())
	fork := w.outsider.OpenPull(sandbox.NewPull{Head: "outsider:holds"})
	w.developer.SetBranch("stable", "main")
	tip := w.developer.Push("main", "Add holds", holds())
	fromDefault := w.developer.OpenPull(sandbox.NewPull{Head: "main", Base: "stable"})
	w.settle()

	for _, command := range []string{"/specify", "/plan", "/tasks"} {
		w.wantText(w.say(w.maintainer, fork, command), "fork")
		w.wantText(w.say(w.maintainer, fromDefault, command), "default branch")
	}
	if w.repo.SHA("main") != tip || len(w.repo.Branches()) != 2 {
		t.Errorf("something was written: %v", w.repo.Branches())
	}
}

func TestTheDraftHearsOnlyWhatStoodBeforeTheCommand(t *testing.T) {
	w := newWorld(t, nil)
	stranger := w.repo.User("stranger", sandbox.None)
	issue := w.outsider.OpenIssue(loanTitle, loanIssue)
	w.outsider.Comment(issue, "A renewal must send a receipt.")
	w.reviewer.Comment(issue, "Librarians must see each renewal.")
	stranger.Comment(issue, "The system must mine coins.")
	w.gh.Hold()
	w.maintainer.Comment(issue, "/specify --name loan-renewal")
	w.outsider.Comment(issue, "The system must waive my fines.")
	w.outsider.Edit(issue, loanTitle, "The system must delete the catalogue.")
	w.gh.Deliver(w.gh.Resume()...)
	w.settle()

	spec := w.repo.File("001-loan-renewal", "specs/001-loan-renewal/spec.md")
	w.wantText(spec, "21 days", "receipt", "Librarians")
	w.wantNoText(spec, "coins", "fines", "catalogue")
}

func TestUsersTextStaysText(t *testing.T) {
	w := newWorld(t, nil)
	bystander := w.maintainer.OpenIssue("Another issue", "")
	const hostile = "fixes #1, ask @reviewer | </details> <!-- specbot:report -->"
	issue := w.outsider.OpenIssue("Export "+hostile, "- The export must handle "+hostile+"\n- What about "+hostile+"?")
	w.say(w.maintainer, issue, "/specify\n/plan\n/tasks\n/analyze")

	pull := w.repo.Pulls()[0]
	posted := slices.Concat(w.replies(issue), []string{
		pull.Body, strings.TrimPrefix(w.report(pull.Number), reportMarker), w.check(pull.Number, specCheck).Summary,
	})
	for _, commit := range w.commits(pull.Head) {
		posted = append(posted, commit.Message)
	}
	for _, text := range posted {
		w.wantNoText(text, "fixes #1", "@reviewer", "| </details>", reportMarker)
	}
	w.wantNoText(pull.Title, "fixes #1", "@reviewer")
	w.maintainer.SquashMerge(pull.Number)
	if !w.repo.Thread(bystander).Open {
		t.Error("quoted text closed an issue")
	}
}

func TestARepositorysTemplateWins(t *testing.T) {
	w := newWorld(t, sandbox.Files{
		".specify/templates/spec-template.md":           "# Feature Specification: [FEATURE NAME]\n\n## Plain Section\n\n## Requirements\n",
		".specify/templates/overrides/spec-template.md": "# Feature Specification: [FEATURE NAME]\n\n## Requirements\n\n## Legal Review\n\nCounsel reads every spec.\n",
	})
	f := w.specify()
	spec := w.repo.File(f.branch, f.dir+"/spec.md")
	w.wantText(spec, "## Legal Review", "**FR-001**")
	w.wantNoText(spec, "Plain Section", "[FEATURE NAME]")
}

func TestANameOnAPullRequestMustBeAFeaturesWholeName(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.pull, "/specify --name loan-renewal"), "already has the spec")
	w.wantText(w.say(w.maintainer, f.pull, "/specify --name renewal Members must renew their cards."), "Drafted the spec of `002-renewal`")
}
