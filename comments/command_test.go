package comments

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func known(name string) bool {
	return slices.Contains([]string{"specify", "plan", "tasks", "help"}, name)
}

func TestParseFindsCommands(t *testing.T) {
	plan := []Call{{Name: "plan", Bare: true}}
	for comment, want := range map[string][]Call{
		"/plan":                              plan,
		"   /PLAN  \r\n":                     plan,
		"\ufeff\u00a0/plan":                  plan,
		"Looks good.\r\n\r\n/plan":           plan,
		"> /tasks\n/plan":                    plan,
		"```\n/tasks\n```\n/plan":            plan,
		"<!-- /tasks -->\n/plan":             plan,
		"Use `<!--` for notes.\n\n/plan":     plan,
		"<img src=\"a.png\">\n/plan":         plan,
		"/speckit.plan":                      {{Name: "plan"}},
		"/SpecBot  Plan keep It small":       {{Name: "plan", Args: "keep It small"}},
		"/specbot":                           {{Name: "help"}},
		"/plan: briefly":                     {{Name: "plan", Args: "briefly", Bare: true}},
		"/plan a\r\nb\r\n/usr/bin\r\n/tasks": {{Name: "plan", Args: "a\nb\n/usr/bin", Bare: true}, {Name: "tasks", Bare: true}},
		"/specify\n- one\n- two":             {{Name: "specify", Args: "\n- one\n- two", Bare: true}},
	} {
		if diff := cmp.Diff(want, Parse(comment, known)); diff != "" {
			t.Errorf("Parse(%q):\n%s", comment, diff)
		}
	}
}

func TestParseIgnoresWhatIsNotACommand(t *testing.T) {
	for _, comment := range []string{
		"", "/", "please /plan", "/planet", "/plan/b", "/unknown", "/specbot unknown", "- /plan",
		"> /plan", "  >/plan", "`/plan`", "`a\n/plan\nb`", "    /plan", "Run:\n\n\t/plan",
		"```\n/plan\n```", "~~~\n/plan\n~~~", "```\n/plan", "````\n```\n/plan\n```\n````", "- a\n  ```\n  /plan\n  ```",
		"<!--\n/plan\n-->", "a <!--\n/plan\n-->", "<!--\n\n/plan",
		"<pre>\n/plan\n</pre>", "<blockquote>\n\n/plan\n\n</blockquote>",
	} {
		if calls := Parse(comment, known); calls != nil {
			t.Errorf("Parse(%q) = %v, want none", comment, calls)
		}
	}
}

func TestWithoutCommandsKeepsTheRest(t *testing.T) {
	got := WithoutCommands("/specify --name x\r\nRenew loans.\r\n```\r\n/plan\r\n```\r\n/tasks", known)
	if want := "Renew loans.\n```\n/plan\n```"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"/plan a\n/tasks", "```\n/plan", "- `a\n/plan`\n\t/tasks", "<!--\r/specbot plan"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, comment string) {
		for _, call := range Parse(comment, known) {
			if !known(call.Name) {
				t.Errorf("found the unknown command %q", call.Name)
			}
		}
		quoted := "> " + strings.Join(splitLines(comment), "\n> ")
		if calls := Parse(quoted, known); calls != nil {
			t.Errorf("quoting left %v to be run", calls)
		}
	})
}
