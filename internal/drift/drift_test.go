package drift

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	dir       = "specs/004-tools"
	tasksFile = dir + "/tasks.md"
	toolsSpec = "# Feature Specification: Tools\n\n## Requirements\n\n" +
		"- **FR-001**: Members MUST be able to borrow a tool.\n- **FR-002**: The shed MUST charge a fine for a late return.\n"
	bothDone = "# Tasks\n\n- [x] T001 Lend in shed/lend.go (FR-001)\n- [x] T002 Charge in shed/fine.go (FR-002)\n"
)

type files map[string]string

// repository is the tools feature and its code, with more laid over it. An empty text removes a file.
func repository(more files) fstest.MapFS {
	fsys := fstest.MapFS{}
	for _, layer := range []files{{dir + "/spec.md": toolsSpec, tasksFile: bothDone, "shed/lend.go": "package shed\n", "shed/fine.go": "package shed\n"}, more} {
		for name, text := range layer {
			fsys[name] = &fstest.MapFile{Data: []byte(text)}
			if text == "" {
				delete(fsys, name)
			}
		}
	}
	return fsys
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func holds(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("missing %q in:\n%s", part, text)
		}
	}
}

// commit writes files that only add to what is there, and returns the additions.
func commit(t *testing.T, fsys fstest.MapFS, feature string, written []draft.File) (added string) {
	t.Helper()
	errorsIn := func() int {
		return len(lists.Filter(must(check.Feature(fsys, feature, check.Options{})).Findings, func(f check.Finding) bool { return f.Severity == check.Error }))
	}
	before := errorsIn()
	for _, file := range written {
		old, _ := fs.ReadFile(fsys, file.Path) // a new file has nothing to keep
		rest, kept := bytes.CutPrefix(file.Content, old)
		if !kept {
			t.Errorf("earlier bytes of %s changed", file.Path)
		}
		fsys[file.Path], added = &fstest.MapFile{Data: file.Content}, added+string(rest)
	}
	same(t, errorsIn(), before)
	return added
}

func converge(t *testing.T, fsys fstest.MapFS, feature string, advice ...Advice) (added, doubts string) {
	t.Helper()
	c := must(Compare(t.Context(), fsys, must(spec.Read(fsys, feature))))
	for _, a := range advice {
		c.Advise(a)
	}
	return commit(t, fsys, feature, must(c.Append())), fmt.Sprint(c.Doubts)
}

func TestConverge(t *testing.T) {
	const (
		phase    = "\n## Phase 1: Convergence\n\n"
		lendOnly = "- [x] T001 Lend in shed/lend.go (FR-001)\n"
		fineTask = "Implement and test, unless the code does it already: The shed MUST charge a fine for a late return (FR-002)\n"
		kiro     = ".kiro/specs/tools"
		change   = "openspec/changes/tools"
	)
	for name, test := range map[string]struct {
		files               files
		dir, added, doubted string
	}{
		"no gap":                      {},
		"an open task's file":         {files: files{tasksFile: lendOnly + "- [ ] T002 Charge in shed/new.go (FR-002)\n  - Verify: shed/new_test.go\n"}},
		"a removal":                   {files: files{tasksFile: bothDone + "- [x] T003 Delete shed/old.go\n"}},
		"a file that is not source":   {files: files{tasksFile: bothDone + "- [x] T003 Write config/local.yaml and dist/app.js\n"}},
		"the end of a path":           {files: files{"shed/fine.go": "", "services/api/shed/fine.go": "package shed\n"}},
		"no task":                     {files: files{tasksFile: lendOnly}, added: phase + "- [ ] T002 " + fineTask},
		"no last line end":            {files: files{tasksFile: strings.TrimSpace(lendOnly)}, added: "\n" + phase + "- [ ] T002 " + fineTask},
		"an id that was used before":  {files: files{tasksFile: lendOnly + "\n<!-- T007 was dropped -->\n"}, added: phase + "- [ ] T008 " + fineTask},
		"boxes without ids":           {files: files{tasksFile: "- [x] Lend (FR-001)\n"}, added: phase + "- [ ] " + fineTask},
		"no task, but code":           {files: files{tasksFile: lendOnly, "shed/lend.go": "// @req 004/FR-002\n"}, doubted: "but the code does"},
		"no task, but code elsewhere": {files: files{tasksFile: lendOnly, "till/late.go": "// @req 004/FR-002\nfunc chargeFine() {}\n"}, doubted: "but the code does"},
		"another feature's bare id":   {files: files{tasksFile: lendOnly, "till/late.go": "// FR-002\nfunc chargeFine() {}\n"}, added: phase + "- [ ] T002 " + fineTask},
		"a likely task": {
			files:   files{tasksFile: "- [ ] T001 Let members borrow a tool\n- [ ] T002 Charge a fine for a late return\n"},
			doubted: "T002 seems to serve it",
		},
		"an empty tick":   {files: files{"shed/fine.go": ""}, added: phase + "- [ ] T003 Finish T002 in `shed/fine.go`, or correct its path (FR-002)\n"},
		"one file of two": {files: files{tasksFile: bothDone + "- [x] T003 Join shed/fine.go and shed/till.go\n"}, doubted: "but not `shed/till.go`"},
		"a missing test": {
			files: files{tasksFile: bothDone + "  - Verify: `go test shed/fine_test.go`\n"},
			added: phase + "- [ ] T003 Add `shed/fine_test.go`, which verifies T002, or correct its path (FR-002)\n",
		},
		"a test that an open task writes": {files: files{tasksFile: bothDone + "  - Verify: shed/fine_test.go\n- [ ] T003 Write shed/fine_test.go\n"}},
		"a retired requirement in code": {
			files: files{dir + "/spec.md": toolsSpec + "- ~~**FR-003**: The shed MUST fax.~~\n", "shed/fine.go": "// @req 004/FR-003\n"},
			added: phase + "- [ ] T003 Remove what `shed/fine.go` still does for a retired requirement, or cite the one that replaced it (FR-003)\n",
		},
		"Kiro": {
			dir: kiro, files: files{
				kiro + "/requirements.md": "# Requirements\n\n### Requirement 1: Lend\n\n#### Acceptance Criteria\n\n1. THE shed SHALL lend tools\n2. THE shed SHALL charge fines\n",
				kiro + "/tasks.md":        "# Plan\n\n- [x] 1. Lending\n  - [x] 1.1 Write shed/gone.go\n    - _Requirements: 1.1_\n",
			},
			added: "\n## Convergence\n\n- [ ] 2. Implement and test, unless the code does it already: THE shed SHALL charge fines\n  - _Requirements: 1.2_\n" +
				"- [ ] 3. Finish task 1.1 in `shed/gone.go`, or correct its path\n  - _Requirements: 1.1_\n",
		},
		"OpenSpec": {
			dir: change, files: files{
				change + "/proposal.md":        "## Why\nFines.\n",
				change + "/specs/shed/spec.md": "## ADDED Requirements\n### Requirement: Late fines\nThe shed SHALL charge fines.\n#### Scenario: Late\n- **WHEN** late **THEN** it charges\n",
				change + "/tasks.md":           "## 1. Setup\n- [ ] 1.1 Buy paint\n",
			},
			added: "\n## 2. Convergence\n\n- [ ] 2.1 Implement and test, unless the code does it already: The shed SHALL charge fines (Requirement: Late fines)\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			fsys, feature := repository(test.files), test.dir
			if feature == "" {
				feature = dir
			}
			added, doubts := converge(t, fsys, feature)
			same(t, added, test.added)
			holds(t, doubts, test.doubted)

			list := fsys[feature+"/tasks.md"]
			kept := string(list.Data[:len(list.Data)-len(added)])
			for _, later := range []string{added, strings.ReplaceAll(added, "[ ]", "[x]"), strings.NewReplacer("T00", "~~T00", ")\n", ")~~\n").Replace(added)} {
				list.Data = []byte(kept + later)
				again, _ := converge(t, fsys, feature)
				same(t, again, "")
			}
		})
	}
}

func TestConvergeKeepsUTF16(t *testing.T) {
	encoding := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	fsys := repository(files{tasksFile: must(encoding.NewEncoder().String(bothDone)), "shed/fine.go": ""})
	converge(t, fsys, dir)
	holds(t, must(encoding.NewDecoder().String(string(fsys[tasksFile].Data))), "T003 Finish T002")
}

func TestAListThatCheckboxesWouldUpsetIsNotExtended(t *testing.T) {
	fsys := repository(files{tasksFile: "| # | Task |\n|---|---|\n| 1 | Lend (FR-001) |\n| 2 | Paint (FR-001) |\n"})
	if _, err := must(Compare(t.Context(), fsys, must(spec.Read(fsys, dir)))).Append(); !errors.Is(err, ErrListShape) {
		t.Errorf("got %v, want ErrListShape", err)
	}
}

func TestAdviceIsAddedOnlyWhereNoTaskHoldsIt(t *testing.T) {
	fsys := repository(files{tasksFile: strings.Replace(bothDone, "[x] T001", "[ ] T001", 1)})
	added, doubts := converge(t, fsys, dir,
		Advice{Requirement: "FR-001", Kind: "contradicts", Work: "Stop refusing."},
		Advice{Requirement: "FR-002", Kind: "partial", Work: "Round it, see FR-077 (depends on T099) <!--", File: "shed/fine.go"})
	holds(t, added, "T003 Round it", "(a model's reading: partial) (FR-002)")
	holds(t, doubts, "T001 is open for it")
	added, _ = converge(t, fsys, dir, Advice{Requirement: "FR-002", Kind: "missing", Work: "Other words."})
	same(t, added, "")
}

func TestFrames(t *testing.T) {
	fsys := fstest.MapFS{}
	for name := range strings.FieldsSeq(`server.go shed/fine.go internal/runtime/panic.go src/shed/views.py src/shed/models.py
		web/src/cart/total.ts web/lib/router/index.js a/util.js b/util.js services/mail/worker.js crates/till/src/drawer.rs
		src/main/java/org/shed/Queue.java Shed.Api/Loans/LoanService.cs Shed.Api/Till.cs README.md`) {
		fsys[name] = &fstest.MapFile{}
	}
	tree := newTree(fsys)
	for name, test := range map[string]struct {
		text string
		want []Frame
	}{
		"Go": {
			"panic({0x1})\n\t/usr/local/go/src/runtime/panic.go:785 +0x1\nshed.Fine()\n\t/Users/me/code/shed/fine.go:12 +0x1d\n\t/build/server.go:9",
			[]Frame{{"shed/fine.go", 12}, {"server.go", 9}},
		},
		"Go with -trimpath": {"\tnet/http/server.go:2220\n\texample.com/x/shed/fine.go:3\n\t/root/go/pkg/mod/x.org/y@v1/server.go:1", []Frame{{"shed/fine.go", 3}}},
		"Python, innermost last": {
			"Traceback (most recent call last):\n  File \"/app/src/shed/views.py\", line 8, in get\n" +
				"  File \"/usr/lib/python3.12/site-packages/django/db/models.py\", line 1, in x\n  File \"/opt/venv/lib/python3.12/site-packages/shed/models.py\", line 40, in due\nKeyError: 'due'",
			[]Frame{{"src/shed/models.py", 40}, {"src/shed/views.py", 8}},
		},
		"Node": {
			"    at total (file:///usr/src/app/dist/cart/total.js:10:5)\n    at /app/node_modules/express/lib/router/index.js:3:1\n    at run (/app/worker.js:7:2)\n    at /app/util.js:1:1",
			[]Frame{{"web/src/cart/total.ts", 0}, {"services/mail/worker.js", 7}},
		},
		"Java": {
			"\tat java.base/java.util.Queue.peek(Queue.java:5)\n\tat app//org.shed.Queue$Slot.<init>(Queue.java:31) ~[shed.jar:1]",
			[]Frame{{"src/main/java/org/shed/Queue.java", 31}},
		},
		"Rust": {"thread 'main' panicked at src/drawer.rs:4:9:\n  at /rustc/abc/library/core/src/drawer.rs:1", []Frame{{"crates/till/src/drawer.rs", 4}}},
		".NET": {
			"   at Shed.Api.Loans.LoanService.Renew(Int32 id) in C:\\Users\\A B\\src\\Shed.Api\\Loans\\LoanService.cs:line 42\r\n   at Shed.Api.Till.Open(String key)\r\n",
			[]Frame{{"Shed.Api/Loans/LoanService.cs", 42}, {"Shed.Api/Till.cs", 0}},
		},
		"prose": {"README.md says that `fine.go` rounds, e.g. at https://example.com/x/blob/main/shed/fine.go#L7.", []Frame{{"shed/fine.go", 7}}},
	} {
		t.Run(name, func(t *testing.T) { same(t, tree.frames(test.text), test.want) })
	}
}

func TestErrorLine(t *testing.T) {
	for body, want := range map[string]string{
		"It broke.": "",
		"Traceback (most recent call last):\n    raise KeyError(name)\nKeyError: 'due'":   "KeyError: 'due'",
		"Exception in thread \"main\" java.lang.NullPointerException\n\tat a.B.c(B.java)": "java.lang.NullPointerException",
		"thread 'main' panicked at src/a.rs:4:9:\nattempt to divide by zero":              "attempt to divide by zero",
		"12:00:01 web | TypeError: x is not a function":                                   "TypeError: x is not a function",
	} {
		same(t, Bug{Body: body}.errorLine(), want)
	}
	same(t, Bug{Typed: "loan 12 has no due date"}.errorLine(), "loan 12 has no due date")
}

// record files a bug against the tools feature, and returns what was added.
func record(t *testing.T, fsys fstest.MapFS, bug Bug, requirements ...string) (Record, string) {
	t.Helper()
	found := must(Search(t.Context(), fsys, []string{dir}, bug))
	r := must(found.Record(fsys, must(spec.Read(fsys, dir)), Ruling{Verdict: Open, Requirements: requirements}, "2026-01-02"))
	return r, commit(t, fsys, dir, r.Files)
}

func TestRecurrence(t *testing.T) {
	const crash = "panic: nil map at 0x%x in /tmp/run%d/job\n\t/app/shed/%s.go:%d"
	for name, test := range map[string]struct{ text, requirement, want string }{
		"other numbers":        {fmt.Sprintf(crash, 0xbeef, 2, "fine", 30), "FR-001", "the same error"},
		"another file":         {fmt.Sprintf(crash, 0xbeef, 2, "lend", 30), "FR-001", ""},
		"the same requirement": {"Error: too high", "FR-002", "the same requirement, FR-002"},
	} {
		t.Run(name, func(t *testing.T) {
			fsys := repository(files{dir + "/fix.md": "# Fixes\r\n\r\n## Bug 6 - by hand\r\n\r\nText.\r\n"})
			record(t, fsys, Bug{Number: 1, Title: "One", Body: fmt.Sprintf(crash, 0xc0de, 1, "fine", 12)}, "FR-002")
			second, _ := record(t, fsys, Bug{Number: 2, Title: "Two", Typed: test.text}, test.requirement)
			same(t, second.Entry.Number, 8)
			shares := ""
			for _, r := range second.Recurrences {
				shares += r.Shares
			}
			same(t, shares, test.want)
		})
	}
}

func TestErrorTextStaysText(t *testing.T) {
	fsys := repository(nil)
	bug := Bug{Number: 5, Title: "``` <img src=x> #7", Typed: "Error: ## Fix 9 **Issue**: #8 [x](y) <script> FR-099 [NEEDS CLARIFICATION: z] ```"}
	_, added := record(t, fsys, bug)
	for _, markup := range []string{"<img", "<script", "[x](y)", "```"} {
		if strings.Contains(added, markup) {
			t.Errorf("%s is still markup in:\n%s", markup, added)
		}
	}
	entries := must(ReadLog(fsys, dir)).Entries
	same(t, len(entries), 1)
	same(t, entries[0].error, bug.Typed)
	again, added := record(t, fsys, bug)
	same(t, again.Known, true)
	same(t, added, "")
}

func TestSearchFindsAFeatureByItsTasks(t *testing.T) {
	more := files{}
	for n := 5; n < 25; n++ {
		other := fmt.Sprintf("specs/%03d-other", n)
		more[other+"/spec.md"], more[other+"/plan.md"] = "- **FR-001**: It MUST hum.\n", "# Plan\n"
		more[other+"/tasks.md"] = "- [x] T001 Hum in hum.go (FR-001)\n"
	}
	fsys := repository(more)
	remote := gittest.NewRemote(t, fsys)
	for commit, read := range map[fs.FS]int{remote.Tree: maxFeatures, &fsys: 21} {
		found := must(Search(t.Context(), commit, must(spec.Discover(fsys, ".")), Bug{Title: "Crash", Body: "/app/shed/fine.go:3"}))
		same(t, found.Leader().Feature.Dir, dir)
		same(t, found.Leader().Likeliest(), []string{"FR-002"})
		same(t, len(found.Suspects), read)
	}
	same(t, remote.Opened(), 1+21+maxFeatures) // the frame, the task lists, the specs
}

func TestAReportThatNamesNoFileGetsLikelyOnes(t *testing.T) {
	fsys := repository(files{"shed/fine.go": "package shed\n\nfunc roundPennies() {}\n"})
	found := must(Search(t.Context(), fsys, []string{dir}, Bug{Title: "Pennies are rounded wrongly"}))
	same(t, lists.Map(found.Likely, func(f related.File) string { return f.Path }), []string{"shed/fine.go"})
	same(t, found.Leader() == nil, true)
}

func TestTheReferenceAboveTheFailingLineLeads(t *testing.T) {
	fsys := repository(files{"shed/both.go": "// @req 004/FR-002\nfunc a() {}\n// @req 004/FR-001\nfunc b() {}\n"})
	for line, want := range map[int]string{2: "FR-002", 4: "FR-001"} {
		found := must(Search(t.Context(), fsys, []string{dir}, Bug{Body: fmt.Sprintf("shed/both.go:%d", line)}))
		same(t, found.Leader().Likeliest(), []string{want})
	}
}
