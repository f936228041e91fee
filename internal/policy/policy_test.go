package policy

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/specbot-dev/specbot/internal/check"
)

func load(t *testing.T, text string) (Policy, []Mistake) {
	t.Helper()
	policy, mistakes, err := Load(fstest.MapFS{Path: {Data: []byte(text)}})
	if err != nil {
		t.Fatal(err)
	}
	return policy, mistakes
}

const everyKey = `# Règles de l'équipe
specs:
  roots: [./docs/specs/, "packages/*/specs"]
  ignore: /docs/specs/old
rules:
  vague-wording: off
  placeholder: false
  open-question: Error
  empty-tick: notice
coverage: {min_cited: 80%}
commands: {bare: no}
drafting: {language: no, template: small}
labels: Off
lifecycle: frozen
approval:
  required: "2"
  users: &leads ["@first", second]
  teams: ["@acme/security", architects]
  plan: yes
  allow_self: true
  gates: [/plan, implement]
implement: {mode: assign, assignees: *leads, label: go, event_type: build}
spec_first: {paths: ["src/**"], min_lines: 1, plan_lines: 2, checklist_lines: 3, decision_lines: 4, waiver_label: skip}
`

func TestEveryKeyHoweverTheFileIsSaved(t *testing.T) {
	want := Policy{
		Specs:     Specs{Roots: []string{"docs/specs", "packages/*/specs"}, Ignore: []string{"docs/specs/old"}},
		Rules:     map[string]check.Severity{"vague-wording": check.Off, "placeholder": check.Off, "open-question": check.Error, "empty-tick": check.Notice},
		Coverage:  Coverage{MinCited: 80},
		Drafting:  Drafting{Language: "no", Template: "small"},
		Lifecycle: Frozen,
		Approval: Approval{
			Required: 2, Users: []string{"first", "second"}, Teams: []string{"acme/security", "architects"},
			Plan: true, AllowSelf: true, Gates: []string{"plan", "implement"},
		},
		Implement: Implement{Mode: Assign, Assignees: []string{"first", "second"}, Label: "go", EventType: "build"},
		SpecFirst: SpecFirst{Paths: []string{"src/**"}, MinLines: 1, PlanLines: 2, ChecklistLines: 3, DecisionLines: 4, WaiverLabel: "skip"},
	}
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(everyKey)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"clean":            everyKey,
		"BOM and CRLF":     "\ufeff" + strings.ReplaceAll(everyKey, "\n", "\r\n"),
		"UTF-16":           utf16,
		"Windows-1252":     strings.NewReplacer("è", "\xe8", "é", "\xe9").Replace(everyKey),
		"no-break spaces":  strings.ReplaceAll(everyKey, " ", "\u00a0"),
		"document markers": "---\n" + everyKey + "---\n",
	} {
		got, mistakes := load(t, text)
		if diff := cmp.Diff(want, got); diff != "" || len(mistakes) > 0 {
			t.Errorf("%s: mistakes %v; policy (-want +got):\n%s", name, mistakes, diff)
		}
	}
}

func TestSayingNothingGivesTheDefaults(t *testing.T) {
	for _, text := range []string{"", "# later\n", "---\n", "approval:\n  # required: 2\nlabels:\n"} {
		if got, mistakes := load(t, text); !cmp.Equal(Default(), got) || len(mistakes) > 0 {
			t.Errorf("%q gives %+v and %v", text, got, mistakes)
		}
	}
	if got, mistakes, err := Load(fstest.MapFS{"specbot.yml": {}}); !cmp.Equal(Default(), got) || len(mistakes) > 0 || err != nil {
		t.Errorf("no file gives %+v, %v and %v", got, mistakes, err)
	}
}

func TestMistakes(t *testing.T) {
	const open, closed = false, true
	for _, c := range []struct {
		text       string
		line       int
		says       string
		unreadable bool
	}{
		{"lables: false", 1, `Did you mean "labels"?`, open},
		{"approvals:\n  required: 2", 1, `Did you mean "approval"?`, closed},
		{"reviewers: [first]", 1, "Use one of: specs, rules,", closed},
		{"approval:\nrequired: 2", 2, `Indent it under "approval:"`, closed},
		{"specs:\n  approval:\n    required: 2", 2, "top level", closed},
		{"approval:\n  labels: false", 2, "top level", closed},
		{"approval:\n  allow-self: true", 2, `Did you mean "allow_self"?`, closed},
		{"approval:\n  required: two", 2, "from 0 to 10", closed},
		{"approval:\n  required:2", 2, `"key: value"`, closed},
		{"approval:\n  gates:\n    - plan\n    - deploy", 4, "plan, tasks, taskstoissues, implement, converge, link, checklist", closed},
		{"approval:\n  users: first, second", 2, "as a list", closed},
		{"approval:\n  teams: [a/b/c]", 2, "my-org/security", closed},
		{"approval:\n  required: 1\napproval:\n  required: 2", 3, "also set on line 1", closed},
		{"approval:\n  users:\n    - first\n    - @second", 4, "Put quotes", closed},
		{"rules:\n  vague-word: off", 2, `Did you mean "vague-wording"?`, open},
		{"rules:\n  placeholder: warn", 2, `Did you mean "warning"? Use one of: error, warning, notice, off.`, open},
		{"rules:\n  spec-first: off", 2, "spec_first.paths", open},
		{"rules:\n  frozen-spec: warning", 2, "lifecycle", open},
		{"coverage.min_cited: 80", 1, `Write "min_cited:" on a line of its own, indented under "coverage:"`, open},
		{"approval.required: 2", 1, `indented under "approval:"`, closed},
		{"specs:\n  roots: specs, openspec", 2, "as a list", open},
		{"labels: true\n<<<<<<< HEAD\nlifecycle: frozen\n=======\n>>>>>>> main\n", 2, "merge conflict", closed},
		{"labels: \x00", 1, "Save it as UTF-8", closed},
		{"labels: [true]", 1, "true or false", open},
		{"coverage:\n  min_cited: 0.8", 2, "from 0 to 100", open},
		{"lifecycle: alive", 1, "living, frozen", open},
		{"specs:\n  roots: ['a/[b']", 2, `Close each "["`, open},
		{"specs:\n  roots: [../other]", 2, "inside the repository", open},
		{"specs:\n  roots: ['docs\\specs']", 2, `with "/"`, open},
		{"specs:\n  ignore:\n    - !specs/keep", 3, "cannot be negated", open},
		{"labels: true\nspecs:\n  ignore:\n    - **/old\n", 4, "Put quotes", closed},
		{"implement:\n  mode: assign", 2, "implement.assignees", open},
		{"spec_first:\n  min_lines: -1", 2, "0 or more", open},
		{"spec_first:\n  plan_lines: 90", 1, "no paths", open},
		{"labels: true\napproval:\n\trequired: 2\n", 3, "tabs", closed},
		{"labels: true\napproval:\n    plan: true\n  required: 2\nlifecycle: living\n", 4, "not valid YAML", closed},
		{"labels: true\n---\napproval: {required: 2}", 2, "second YAML document", closed},
		{"- labels", 1, "takes keys, not a list", closed},
		{strings.Repeat("#\n", maxSize), 1, "64 KiB", closed},
	} {
		got, mistakes := load(t, c.text)
		if len(mistakes) != 1 || mistakes[0].Line != c.line || !strings.Contains(mistakes[0].Message+" "+mistakes[0].Fix, c.says) {
			t.Errorf("%.60q: got %+v, want one on line %d that says %q", c.text, mistakes, c.line, c.says)
		}
		want := Default()
		want.SpecFirst.PlanLines = got.SpecFirst.PlanLines
		if c.unreadable {
			want.Approval.Unreadable, want.Approval.Gates = true, gates
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%.60q: policy (-want +got):\n%s", c.text, diff)
		}
	}
}

func TestOtherKeysApplyBesideAMistake(t *testing.T) {
	got, mistakes := load(t, "labels: maybe\nlifecycle: frozen\ncommands: {bare: 2}\n")
	if len(mistakes) != 2 || !got.Labels || got.Lifecycle != Frozen {
		t.Errorf("got %+v and %+v", got, mistakes)
	}
}

func TestMoreApprovalsThanApprovers(t *testing.T) {
	got, mistakes := load(t, "approval:\n  users: [first]\n  required: 2\n")
	if len(mistakes) != 1 || mistakes[0].Line != 3 || got.Approval.Required != 2 {
		t.Errorf("got %+v and %+v", got.Approval, mistakes)
	}
}

func TestAFileThatIsNotInForceFailsClosed(t *testing.T) {
	for name, mode := range map[string]fs.FileMode{
		".github/specbot.yaml": 0, ".github/Specbot.yml": 0, ".specbot.yml": 0, Path: fs.ModeDir,
	} {
		got, mistakes, err := Load(fstest.MapFS{name: {Mode: mode}})
		if err != nil || len(mistakes) != 1 || mistakes[0].Finding().File != name || !got.Approval.Unreadable {
			t.Errorf("%s: got %+v, %+v and %v", name, got.Approval, mistakes, err)
		}
	}
}

type downFS struct{}

var errDown = errors.New("down")

func (downFS) Open(string) (fs.File, error) { return nil, errDown }

func TestAFailedReadIsNotAnAbsentFile(t *testing.T) {
	if _, _, err := Load(downFS{}); !errors.Is(err, errDown) {
		t.Errorf("got %v", err)
	}
}

func TestIncludes(t *testing.T) {
	for _, c := range []struct {
		specs   Specs
		newRoot string
		in, out []string
	}{
		{
			Specs{}, "specs",
			[]string{"specs/001-a", ".kiro/specs/a", "apps/web/specs/001-a", "specs/vendor/001-a", "docs/vendor", "."},
			[]string{"cmd/testdata/specs/001-a", "node_modules/x/specs/001-a", "third_party/x/001-a", "templates/feature"},
		},
		{
			Specs{Roots: []string{"packages/*/specs", "docs/specs"}, Ignore: []string{"**/*-draft", "docs/specs/old"}}, "docs/specs",
			[]string{"docs/specs/001-a", "packages/a/specs/x/001-a", "docs/specs/older"},
			[]string{"specs/001-a", "docs/specs-old/001-a", "docs/specs/old/001-a", "docs/specs/002-draft"},
		},
		{Specs{Roots: []string{"apps/*/specs"}}, "specs", []string{"specs/001-a"}, []string{"docs/001-a"}},
		{Specs{Roots: []string{".", "third_party/x"}}, "third_party/x", []string{"a/001-a", "third_party/x/001-a"}, []string{"vendor/x/001-a"}},
	} {
		p := Policy{Specs: c.specs}
		if got := p.NewRoot(); got != c.newRoot {
			t.Errorf("%+v: NewRoot() = %q, want %q", c.specs, got, c.newRoot)
		}
		for i, dir := range append(c.in, c.out...) {
			if want := i < len(c.in); p.Includes(dir) != want {
				t.Errorf("%+v: Includes(%q) = %v", c.specs, dir, !want)
			}
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(everyKey)
	f.Add("a: &a [*a]\napproval: *a\n? [x]\n: y")
	f.Fuzz(func(t *testing.T, text string) {
		got, mistakes := load(t, text)
		if got.Approval.Unreadable && len(mistakes) == 0 {
			t.Error("approval is unreadable, and nothing says why")
		}
		for _, m := range mistakes {
			if m.Line < 1 || m.Message == "" || m.Fix == "" {
				t.Errorf("incomplete mistake %+v", m)
			}
		}
	})
}
