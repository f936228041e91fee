package trace

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

const twoRequirements = "## Requirements\n\n- **FR-001**: It MUST be so.\n- **FR-002**: It MUST stay so.\n"

// Both features define both ids, so only history can tell them apart.
var (
	seeds = files{"specs/001-seeds/spec.md": twoRequirements}
	rota  = files{"specs/002-rota/spec.md": twoRequirements}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func matrixOfClone(t *testing.T, dir string) *Report {
	t.Helper()
	repo := must(git.Open(t.Context(), dir))
	defer repo.Close()
	head := must(repo.Tree(t.Context(), must(repo.Resolve(t.Context(), "HEAD"))))
	return must(Matrix(t.Context(), os.DirFS(dir), head, defaults, everything))
}

// twoFeatures is a repository in which the last commit shows work on neither feature in particular.
func twoFeatures(t *testing.T) *gittest.Repo {
	r := gittest.New(t)
	r.Commit("Start", merged(seeds, rota))
	return r
}

func TestABareIDBelongsToTheFeatureThatItsCommitWorkedOn(t *testing.T) {
	code, notes := files{"a.go": "// FR-001\n"}, files{"specs/002-rota/notes.md": "# Notes\n"}
	onBranch := func(r *gittest.Repo, branch, subject string, commits ...files) {
		r.Git("checkout", "-q", "-b", branch)
		for _, edits := range commits {
			r.Commit("Work", edits)
		}
		r.Git("checkout", "-q", "main")
		r.Commit("Meanwhile", files{"specs/001-seeds/notes.md": "# Notes\n"})
		r.Git("merge", "-q", "--no-ff", "-m", subject, branch)
	}
	for name, work := range map[string]func(r *gittest.Repo){
		"squash merge":   func(r *gittest.Repo) { r.Commit("Add it (#1)", merged(code, notes)) },
		"folder's name":  func(r *gittest.Repo) { r.Commit("Finish 002-rota", code) },
		"scope":          func(r *gittest.Repo) { r.Commit("feat(002): add it", code) },
		"message's body": func(r *gittest.Repo) { r.Commit("Add it\n\nThis is for spec 2.", code) },
		"branch's files": func(r *gittest.Repo) { onBranch(r, "work", "Merge it", code, notes) },
		"branch's name":  func(r *gittest.Repo) { onBranch(r, "work", "Merge pull request #1 from ana/002-rota", code) },
		"rebased branch": func(r *gittest.Repo) { r.Commit("Plan", notes); r.Commit("Add it", code) },
		"one of many, by its task list": func(r *gittest.Repo) {
			r.Commit("Add it", merged(code, files{"specs/001-seeds/notes.md": "# Notes\n", "specs/002-rota/tasks.md": "- [x] T001 Do it\n"}))
		},
		"file renamed since": func(r *gittest.Repo) {
			r.Commit("Add it", merged(notes, files{"old.go": code["a.go"]}))
			r.Git("mv", "old.go", "a.go")
			r.Commit("Tidy up for 001-seeds", nil)
		},
		"line reworded since": func(r *gittest.Repo) {
			r.Commit("Add it", merged(notes, files{"a.go": "// Assign gives out the beds in turn (FR-001).\n"}))
			r.Commit("Tidy up for 001-seeds", files{"a.go": "\t// assignBeds gives out the beds in turn (FR-001).\n"})
		},
		"feature renumbered since": func(r *gittest.Repo) {
			r.Git("mv", "specs/002-rota", "specs/009-watering")
			r.Commit("Move it", nil)
			r.Commit("Add it", merged(code, files{"specs/009-watering/notes.md": "# Notes\n"}))
			r.Git("mv", "specs/009-watering", "specs/002-rota")
			r.Commit("Move it back", nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := twoFeatures(t)
			work(r)
			report := matrixOfClone(t, r.Dir)
			same(t, linkedRows(report), "002 FR-001 untested a.go:1")
			same(t, problemsOf(report))
		})
	}
}

func TestEachLineHasItsOwnFeature(t *testing.T) {
	r := twoFeatures(t)
	r.Commit("Do 001-seeds", files{"a.go": "// FR-001\nfunc lend() {}\n"})
	r.Commit("Do 002-rota", files{"a.go": "// FR-001\nfunc water() {}\n// FR-001\nfunc lend() {}\n// As in spec 001, but FR-002.\n"})
	same(t, linkedRows(matrixOfClone(t, r.Dir)), "001 FR-001 untested a.go:3", "001 FR-002 untested a.go:5", "002 FR-001 untested a.go:1")
}

func TestAWrongGuessLinksNothingAndWarnsNobody(t *testing.T) {
	for name, work := range map[string]func(r *gittest.Repo){
		"the feature lacks an id": func(r *gittest.Repo) { r.Commit("Do 002-rota", files{"a.go": "// FR-001\n// FR-009\n"}) },
		"the commit has an id that all lack": func(r *gittest.Repo) {
			r.Commit("Copy some scripts", files{"a.go": "// FR-001\n", "b.go": "// FR-009\n"})
		},
		"the feature is deleted": func(r *gittest.Repo) {
			r.Commit("Add a bell", files{"specs/003-bell/spec.md": "# Bell\n", "a.go": "// FR-001\n"})
			r.Git("rm", "-rq", "specs/003-bell")
			r.Commit("Drop the spec", nil)
		},
		"the feature came later": func(r *gittest.Repo) {
			r.Commit("Add it", files{"a.go": "// FR-003\n"})
			r.Commit("Specify", loans)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := twoFeatures(t)
			work(r)
			report := matrixOfClone(t, r.Dir)
			same(t, append(linkedRows(report), problemsOf(report)...))
		})
	}
}

func TestACommitToManyFeaturesChoosesNone(t *testing.T) {
	r := twoFeatures(t)
	r.Commit("Tidy up", files{"specs/001-seeds/notes.md": "# A\n", "specs/002-rota/notes.md": "# B\n", "a.go": "// FR-001\n"})
	report := matrixOfClone(t, r.Dir)
	same(t, append(linkedRows(report), problemsOf(report)...), "notice ambiguous-reference a.go:1")
}

var unticked = files{
	loansSpec: loans[loansSpec],
	loansTasks: `- [ ] T001 Let a member renew a loan
- [ ] T002 Refuse a loan renewed more than twice in loan/limit.go
- [ ] T003 Confirm a renewal by e-mail in mail/confirm.go
- [ ] T004 Write loan/report.go
- [ ] T005 Write loan/draft.go
`,
}

// finishedLoans builds the feature with no reference anywhere, and returns the commit that ticked T001.
func finishedLoans(r *gittest.Repo) string {
	r.Commit("Specify", unticked)
	first := r.Commit("First", merged(unticked.with(loansTasks, "[ ] T001", "[x] T001"), files{"desk/extend.go": "package desk\n"}))
	r.Commit("The rest", merged(unticked.with(loansTasks, "[ ]", "[x]"), files{
		"loan/limit.go": "package loan\n\nconst most = 2\n", "src/mail/out/confirm.go": "package out\n", "loan/draft.go": "// Draft.\n",
	}))
	r.Git("mv", "loan/limit.go", "loan/cap.go")
	r.Git("rm", "-q", "loan/draft.go")
	r.Commit("Tidy up", nil)
	return first
}

func TestFinishedWorkIsLinkedWithNoTags(t *testing.T) {
	r := gittest.New(t)
	first := finishedLoans(r)
	report := matrixOfClone(t, r.Dir)
	same(t, linkedRows(report),
		"012 FR-001 unimplemented ~desk/extend.go@T001", "012 FR-002 unimplemented ~loan/cap.go@T002", "012 FR-003 unimplemented ~src/mail/out/confirm.go@T003")
	same(t, []string{report.Features[0].Rows[0].Likely[0].Commit}, first)
	same(t, problemsOf(report), "notice missing-task-file tasks.md:4")
	says(t, report.Findings, "loan/report.go never existed")
}

func TestTheWordsOfTheCodeChooseAmongACommitsFiles(t *testing.T) {
	tasks := files{loansSpec: loans[loansSpec], loansTasks: "- [ ] T001 Build it all\n"}
	r := gittest.New(t)
	r.Commit("Specify", tasks)
	r.Commit("Build", merged(tasks.with(loansTasks, "[ ]", "[x]"), files{
		"a.go": "// A loan is not renewed more than twice.\n", "b.go": "func confirmRenewalByEMail() {}\n", "c.go": "package c\n", "d.go": "package d\n",
	}))
	same(t, linkedRows(matrixOfClone(t, r.Dir))[1:], "012 FR-002 unimplemented ~a.go@T001", "012 FR-003 unimplemented ~b.go@T001")
}

func TestAShallowCloneHasFewerLinksAndNoWrongOnes(t *testing.T) {
	r := twoFeatures(t)
	finishedLoans(r)
	r.Commit("Do 001-seeds", files{"a.go": "// FR-001\n"})
	r.Commit("Do 002-rota", files{"b.go": "package b\n"})
	clone := filepath.Join(t.TempDir(), "clone")
	r.Git("clone", "-q", "--depth=1", "file://"+filepath.ToSlash(r.Dir), clone)
	report := matrixOfClone(t, clone)
	same(t, linkedRows(report), "012 FR-003 unimplemented ~src/mail/out/confirm.go@T003")
	same(t, []string{report.Features[2].Rows[2].Likely[0].Commit}, "")
	says(t, report.Findings, "loan/report.go does not exist")
	says(t, report.Gaps, "shallow")
}

// pullOf traces the branch that is checked out against main, from git's own trees.
func pullOf(t testing.TB, repo *git.Repo, base, head string) *Report {
	ctx := t.Context()
	c := Change{Comparison: must(repo.Compare(ctx, must(repo.Resolve(ctx, base)), must(repo.Resolve(ctx, head))))}
	c.Head, c.Merged = must(repo.Tree(ctx, must(repo.Resolve(ctx, head)))), must(repo.Tree(ctx, c.BaseSHA))
	c.Base = func() (fs.FS, error) { return repo.Tree(ctx, c.MergeBase) }
	paths := lists.Map(c.Files, func(file git.ChangedFile) check.ChangedPath { return check.ChangedPath{Path: file.Path} })
	c.Touched = must(check.Pull(check.Change{Base: c.Base, Head: c.Head, Paths: paths}, check.Options{}))
	return must(Pull(ctx, c, defaults))
}

func TestAPullRequestUsesHistoryToo(t *testing.T) {
	r := twoFeatures(t)
	r.Commit("Do 001-seeds", files{"old.go": "// Lend records each packet of seeds (FR-002).\n", "seeds.go": "// FR-001\n"})
	r.Commit("Do 002-rota", files{"rota.go": "// FR-001\n"})

	r.Git("checkout", "-q", "-b", "code")
	r.Commit("More of 001-seeds", files{"a.go": "// FR-001\n"})
	r.Commit("More of 002-rota", files{"b.go": "// FR-001\n", "old.go": "// LendOut records each packet of seeds (FR-002).\n"})
	report := pullOf(t, r.Open(), "main", "code")
	same(t, rowsOf(report), "001 FR-001 untested a.go:1", "001 FR-002 untested old.go:1", "002 FR-001 untested b.go:1")
	same(t, findingsOf(report, rule.Untested))

	r.Git("checkout", "-q", "-b", "spec", "main")
	r.Commit("Drop one", rota.with("specs/002-rota/spec.md", "- **FR-001**: It MUST be so.\n", ""))
	same(t, editsOf(pullOf(t, r.Open(), "main", "spec")), "removed FR-001 rota.go:1")
}
