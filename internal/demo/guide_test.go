package demo

import (
	"flag"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

var update = flag.Bool("update", false, "rewrite the excerpts in docs/guide.md")

const guidePath = "../../docs/guide.md"

// excerptBlock is a line "<!--demo NAME-->" in the guide, and the block quote below it.
var excerptBlock = regexp.MustCompile(`(?m)^<!--demo (.+)-->\n(?:>.*\n)*`)

func TestTheGuideQuotesTheDemo(t *testing.T) {
	t.Parallel()
	excerpts := recordExcerpts(t)
	guide := strings.ReplaceAll(read(t, guidePath), "\r\n", "\n")
	if !excerptBlock.MatchString(guide) {
		t.Fatal("the guide has no excerpt")
	}
	fresh := excerptBlock.ReplaceAllStringFunc(guide, func(block string) string {
		name := excerptBlock.FindStringSubmatch(block)[1]
		if excerpts[name] == "" {
			t.Fatalf("the guide quotes %q, which the demo does not produce", name)
		}
		return "<!--demo " + name + "-->\n" + blockQuote(excerpts[name])
	})
	if *update {
		if err := os.WriteFile(guidePath, []byte(fresh), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(guide, fresh); diff != "" {
		t.Errorf("docs/guide.md is out of date; run go test ./internal/demo -update (-guide +demo):\n%s", diff)
	}
}

// recordExcerpts runs the demo and returns the texts that the guide may quote, by name.
// A comment is named after what a person last did: "/plan command", "/plan reply", "review report".
// A section of one of the feature's files is named by the file and its heading: "plan.md Summary".
func recordExcerpts(t *testing.T) map[string]string {
	t.Helper()
	s, err := newScript()
	if err != nil {
		t.Fatal(err)
	}
	defer s.gh.Close()
	excerpts := map[string]string{}
	var action string
	s.gh.Observe(func(event sandbox.Event) {
		byBot := event.Actor == s.gh.App().Login
		switch {
		case byBot && event.Comment == nil:
		case byBot && strings.HasPrefix(event.Comment.Body, "<!-- specbot:report"):
			excerpts[action+" report"] = event.Comment.Body
		case byBot:
			excerpts[action+" reply"] = event.Comment.Body
		case event.Kind == sandbox.Commented:
			action, _, _ = strings.Cut(event.Comment.Body, " ")
			excerpts[action+" command"] = "`" + event.Comment.Body + "`"
		case event.Kind == sandbox.Reviewed:
			action = "review"
		case event.Kind == sandbox.Opened:
			action = "code"
		case event.Kind == sandbox.Merged:
			action = "merge"
		}
	})
	if err := s.run(t.Context(), Options{Out: io.Discard, OutDir: t.TempDir()}); err != nil {
		t.Fatal(err)
	}

	excerpts["issue"], _, _ = strings.Cut(sample("")["issue.md"], "\n## ")
	excerpts["task issue"] = s.repo.Issues()[1].Body
	_, code, _ := strings.Cut(sample("code/")["loan/loan.go"], "}\n\n")
	excerpts["code"] = "```go\n" + code + "```"
	for _, file := range []string{"spec.md", "plan.md", "tasks.md"} {
		text := s.repo.File(s.repo.Pulls()[0].Head, s.dir+"/"+file)
		for _, section := range regexp.MustCompile(`(?m)^#+ `).Split(text, -1) {
			heading, body, _ := strings.Cut(section, "\n")
			heading, _, _ = strings.Cut(heading, ":")
			excerpts[file+" "+heading] = body
		}
	}
	return excerpts
}

// forThePage drops what GitHub hides or folds in a comment and what differs between runs,
// and keeps a comment's headings out of the guide's outline.
var forThePage = []struct {
	pattern     *regexp.Regexp
	replacement string
}{
	{regexp.MustCompile(`(?s)<!--.*?-->|<details>.*?</details>|<sub>.*?</sub>`), ""},
	{regexp.MustCompile(`\[([^\]]*)\]\(http://127\.0\.0\.1[^)]*\)`), "$1"},
	{regexp.MustCompile(` in [0-9a-f]{7}\.`), " in abc1234."},
	{regexp.MustCompile(`(?m)^#+ (.*)`), "**$1**\n"},
	{regexp.MustCompile(`\n{3,}`), "\n\n"},
	// GitHub shows each line break in a comment, but not in a file.
	{regexp.MustCompile(`(.)\n\*\*`), "$1<br>\n**"},
}

func blockQuote(markdown string) string {
	for _, rewrite := range forThePage {
		markdown = rewrite.pattern.ReplaceAllString(markdown, rewrite.replacement)
	}
	var quoted strings.Builder
	for line := range strings.Lines(strings.TrimSpace(markdown)) {
		quoted.WriteString(strings.TrimSpace("> "+line) + "\n")
	}
	return quoted.String()
}
