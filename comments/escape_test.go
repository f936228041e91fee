package comments

import (
	"bytes"
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	goldhtml "github.com/yuin/goldmark/renderer/html"
	"pgregory.net/rapid"
)

func TestEscape(t *testing.T) {
	for typed, want := range map[string]Markdown{
		"plain snake_case text, 3.5 s": "plain snake_case text, 3.5 s",
		"ask @ada or @org/team":        "ask @\u2060ada or @\u2060org/team",
		"ada@example.com":              "ada@example.com",
		"fixes #12, closes GH-3":       "fixes #\u206012, closes GH-\u20603",
		"Fixes: https://x.test/i/1":    "Fi\u2060xes: https://x.test/i/1",
		"a | b\r\nc":                   `a \| b c`,
		"<!-- specbot:report -->":      "&lt;!-- specbot:report --&gt;",
		"![x](y) *z* _w_":              `!\[x\](y) \*z\* \_w\_`,
		"run `go test` or `a|b`":       "run `go test` or \\`a\\|b\\`",
		"# title":                      `\# title`,
		"1. first":                     `1\. first`,
		"a\u202eb\x1b[31m":             `ab\[31m`,
	} {
		if got := Escape(typed); got != want {
			t.Errorf("Escape(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestFormatEscapesOnlyPlainArguments(t *testing.T) {
	got := Format("**%s** %s #%d", "*a*", Markdown("*b*"), 7)
	if want := Markdown(`**\*a\*** *b* #7`); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func hostileText() *rapid.Generator[string] {
	pieces := []string{
		"a", "1", " ", "\n", "|", "`", "``", "\\", "*", "_", "~~", "[", "](x)", "!", "<b>", "</details>", "<!--", "-->",
		"&amp;", "@bob", "#1", "#", "-", "=", ">", "1. ", "$", "é", "日",
	}
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 12), func(parts []string) string { return strings.Join(parts, "") })
}

var (
	tags = regexp.MustCompile(`<[^>]*>`)
	gfm  = goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough), goldmark.WithRendererOptions(goldhtml.WithUnsafe()))
)

func TestEscapedTextShowsAsTyped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		typed := hostileText().Draw(t, "typed")
		if Inert(typed) == "" {
			return
		}
		for _, layout := range []struct{ source, skeleton string }{
			{"%s", "<p></p>"},
			{"| h |\n|---|\n| %s |", "<table><thead><tr><th></th></tr></thead><tbody><tr><td></td></tr></tbody></table>"},
		} {
			var out bytes.Buffer
			if err := gfm.Convert([]byte(Format(layout.source, typed)), &out); err != nil {
				t.Fatal(err)
			}
			page := strings.NewReplacer("<code>", "", "</code>", "").Replace(out.String())
			if got := strings.Join(tags.FindAllString(page, -1), ""); got != layout.skeleton {
				t.Fatalf("%q made the markup %s", typed, got)
			}
			bare := strings.NewReplacer("`", "", " ", "", "\n", "")
			shown := bare.Replace(html.UnescapeString(tags.ReplaceAllString(page, "")))
			if !strings.HasSuffix(shown, bare.Replace(Inert(typed))) {
				t.Fatalf("%q shows as %q", typed, shown)
			}
		}
	})
}

type note struct {
	Text string `json:"text"`
}

func (note) MarkerKind() string { return "note" }

func TestMarkersHoldAnyText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		written := note{hostileText().Draw(t, "text")}
		line := string(Mark(written))
		if strings.Count(line, "-->") != 1 || strings.Count(line, "\n") != 1 {
			t.Fatalf("the text broke out of %q", line)
		}
		// GitHub's editor saves CRLF.
		body := strings.ReplaceAll("<!-- specbot:other -->\n"+line+"Hello", "\n", "\r\n")
		if read, ok := Marked[note](body); !ok || read != written {
			t.Fatalf("read %q as %v, %v", body, read, ok)
		}
	})
}

func TestOnlyLeadingMarkersCount(t *testing.T) {
	if _, ok := Marked[note]("They wrote:\n" + string(Mark(note{"forged"}))); ok {
		t.Error("a marker below the text was believed")
	}
}

func TestCutMarkerLosesNoText(t *testing.T) {
	for body, want := range map[string]string{
		"Above\n<!-- specbot:note {\"text\":\"a\"} -->\r\nBelow": "Above\n|a|Below|true",
		"Above\n<!-- specbot:note {\"text\": -->\nBelow":         "Above\n||Below|false",
		"<!-- specbot:note {\nBelow":                             "<!-- specbot:note {\nBelow|||false",
		"No marker -->":                                          "No marker -->|||false",
	} {
		before, m, after, ok := CutMarker[note](body)
		if got := fmt.Sprintf("%s|%s|%s|%t", before, m.Text, after, ok); got != want {
			t.Errorf("%q gave %q, want %q", body, got, want)
		}
	}
}

func TestClipLeavesNoCodeSpanOpen(t *testing.T) {
	const text = "Edit `src/main.go` now"
	for limit, want := range map[int]string{22: text, 20: "Edit `src/main.go`…", 12: "Edit `src/…`", 7: "Edit…"} {
		if got := Clip(limit, text); got != want {
			t.Errorf("at %d: %q, want %q", limit, got, want)
		}
	}
}

func TestFit(t *testing.T) {
	if got := Fit("short"); got != "short" {
		t.Errorf("a short body became %q", got)
	}
	const row = "| 要件 | one |\n"
	for name, body := range map[string]string{
		"table":    "<details><summary>Rows</summary>\n\n" + strings.Repeat(row, 9000) + "</details>",
		"diagram":  "<details>\n\n```mermaid\n" + strings.Repeat("a --> b\n", 9000) + "```\n</details>",
		"one line": strings.Repeat("要", 70000),
	} {
		got := Fit(Markdown(body))
		switch {
		case len(got) > 65000, got != strings.ToValidUTF8(got, ""):
			t.Errorf("%s: %d bytes, or cut inside a character", name, len(got))
		case !strings.HasSuffix(got, cutNotice):
			t.Errorf("%s: it does not say that it was cut", name)
		case strings.Count(got, "<details>") != strings.Count(got, "</details>"), strings.Contains(got, "```"):
			t.Errorf("%s: something was left open", name)
		case strings.Count(got, "| 要") != strings.Count(got, row):
			t.Errorf("%s: half a row is left", name)
		}
	}
}
