package markdown

import (
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

func wantEach(t *testing.T, change func(string) string, cases map[string]string) {
	t.Helper()
	for source, want := range cases {
		if got := change(source); got != want {
			t.Errorf("%q gives %q, want %q", source, got, want)
		}
	}
}

func TestStripComments(t *testing.T) {
	wantEach(t, StripComments, map[string]string{
		"a <!-- b\nc --> d":                             "a  d",
		"a\n<!-- never closed\n\nb":                     "a\n",
		"Use `<!--` here <!-- x -->":                    "Use `<!--` here ",
		"```\n<!-- sample -->\n```":                     "```\n<!-- sample -->\n```",
		"<!--a--><!--b\n`--> c <!--d-->\n```\n<!--e-->": " c \n```\n<!--e-->",
		"# A\n\n    <!-- indented -->":                  "# A\n\n    ",
		"<!--\n```\n-->\na":                             "\na",
	})
	if got := Comments("a <!-- a --> b `<!-- c -->`\n\nd <!-- `e` -->"); !slices.Equal(got, []string{"<!-- a -->", "<!-- `e` -->"}) {
		t.Errorf("Comments gives %q", got)
	}
}

func TestStripFencesAndQuotes(t *testing.T) {
	wantEach(t, StripFencesAndQuotes, map[string]string{
		"a\n<!-- b -->\n```go\nc\n```\n> d\n`e`": "a\n\n`e`",
		"Use `<!--` here.\nFR-001":               "Use `<!--` here.\nFR-001",
		"````\n```\na\n```\n````\nb":             "b",
		"```\n~~~\na\n```\nb":                    "b",
		"```\n```go\na\n```\r\nb":                "b",
		"```a``` b\nc":                           "```a``` b\nc",
		"1. a\n    ```\n    b\n    ```\nc":       "1. a\nc",
		"a\n```\nnever closed":                   "a\n",
		"Squashed:\n\n    FR-001":                "Squashed:\n\n    FR-001",
	})
}

func TestBlankCodeAndHTML(t *testing.T) {
	wantEach(t, BlankCodeAndHTML, map[string]string{
		"a `b\nc` d":         "a `.\n.` d",
		"```\né\n```\nb":     "```\n..\n```\nb",
		"a\n\n    b":         "a\n\n    .",
		"`<!--` a":           "`....` a",
		"<!--\na":            "....\n.",
		"<PRE>\na\n</pre> b": ".....\n.\n...... b",
		"> a":                "> a",
	})
}

func TestBlankCodeSpans(t *testing.T) {
	wantEach(t, BlankCodeSpans, map[string]string{
		"a `b\nc` d":  "a   \n   d",
		"``a`b`` c":   "        c",
		"\\`a `b`":    "\\`a    ",
		"never `shut": "never `shut",
	})
}

func TestClippingLeavesNoCodeSpanOpen(t *testing.T) {
	const text = "Edit, `src/main.go` now"
	for _, c := range []struct {
		limit       int
		clip, words string
	}{
		{23, text, text},
		{21, "Edit, `src/main.go`…", "Edit, `src/main.go`…"},
		{13, "Edit, `src/…`", "Edit, `src/ma`…"},
		{8, "Edit,…", "Edit…"},
	} {
		if clip, words := Clip(text, c.limit), ClipWords(text, c.limit); clip != c.clip || words != c.words {
			t.Errorf("at %d: %q and %q, want %q and %q", c.limit, clip, words, c.clip, c.words)
		}
	}
}

func TestNestingIsLimitedAndCodeAfterItIsStillBlanked(t *testing.T) {
	for _, marker := range []string{">", "- ", "1. > "} {
		deep := strings.Repeat(marker, 10_000) + "x\n\n"
		source := deep + "- ```\n  code\n  ```\n"
		pc := parser.NewContext()
		commonMark().Parse(text.NewReader([]byte(source)), parser.WithContext(pc))
		if excess := ExcessIn(pc); excess == nil || excess.Line != 1 {
			t.Errorf("%q: the excess is %v", marker, excess)
		}
		if got := strings.TrimPrefix(BlankCodeAndHTML(source), deep); got != "- ```\n  ....\n  ```\n" {
			t.Errorf("%q: got %.60q", marker, got)
		}
	}
}
