package demo

import (
	"cmp"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// transcript prints the conversation as it happens.
type transcript struct {
	mu         sync.Mutex
	out        io.Writer
	bot        string
	request    string           // the text of the first issue
	shown      map[int64]string // each comment as last printed
	checks     map[check]string // each check's last title
	afterBlank bool             // the last line printed is blank
}

type check struct {
	pull int
	name string
}

// maxRequestLines is how much of the issue is printed. The page has all of it.
const maxRequestLines = 25

func newTranscript(out io.Writer, bot, request string) *transcript {
	return &transcript{out: out, bot: bot, request: request, shown: map[int64]string{}, checks: map[check]string{}}
}

// printf prints without control characters, which could steer a terminal, and without doubled blank lines.
func (t *transcript) printf(format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.Map(func(r rune) rune {
		if r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Cf, r)) {
			return -1
		}
		return r
	}, fmt.Sprintf(format, args...))
	if t.afterBlank {
		text = strings.TrimPrefix(text, "\n")
	}
	t.afterBlank = strings.HasSuffix(text, "\n\n")
	fmt.Fprint(t.out, text)
}

func (t *transcript) begin(model string) {
	t.printf("This is the real specbot server, talking to a stand-in for GitHub on this machine.\nThe people are scripted. Drafts come from %s.\n",
		cmp.Or(model, "the built-in drafter, with no model"))
}

func (t *transcript) heading(text string) {
	t.printf("\n━━ %s %s\n\n", text, strings.Repeat("━", max(2, 72-len(text))))
}

func (t *transcript) end(page, repo, dir string, suggestOwn bool) {
	t.heading("Look at the results")
	t.printf("The threads, for a browser:  %s\nThe git repository:          %s\n", page, repo)
	if dir != "" {
		t.printf("The feature's files:         %s\n", filepath.Join(repo, dir))
	}
	if suggestOwn {
		t.printf("\nTo try your own request on a copy of your own checkout, add --issue FILE --repo DIR.\n")
	}
}

func (t *transcript) show(event sandbox.Event) {
	switch event.Kind {
	case sandbox.Commented, sandbox.CommentEdited:
		t.comment(event)
	case sandbox.Pushed:
		subject, _, _ := strings.Cut(event.Commit.Message, "\n")
		t.printf("  · %s pushed %.7s to %s: %s\n", event.Actor, event.Commit.SHA, event.Text, subject)
	case sandbox.Checked:
		run := event.CheckRun
		if key := (check{event.Number, run.Name}); t.checks[key] != run.Title {
			t.checks[key] = run.Title
			t.printf("  %s check %s: %s\n", checkMark(*run), run.Name, run.Title)
		}
	case sandbox.Opened, sandbox.Reviewed, sandbox.Merged, sandbox.Closed:
		event.Text = strs.Clip(event.Text, 80)
		if did := describe(event); did != "" {
			t.printf("  · #%d: %s %s\n", event.Number, event.Actor, did)
		}
		if event.Kind == sandbox.Opened && event.Number == 1 {
			t.showRequest()
		}
	}
}

func (t *transcript) showRequest() {
	lines := newLines(t.request, "")
	if more := len(lines) - maxRequestLines; more > 0 {
		lines = append(lines[:maxRequestLines], "… and "+strs.Count(more, "more line"))
	}
	t.printf("%s", quote(lines))
}

// comment prints a comment, and of an edit only the lines that are new.
func (t *transcript) comment(event sandbox.Event) {
	text := event.Comment.Body
	if event.Actor == t.bot {
		text = visibleText(text)
	}
	before, edited := t.shown[event.Comment.ID]
	t.shown[event.Comment.ID] = text
	lines := newLines(text, before)
	if len(lines) == 0 {
		return
	}
	verb := "commented"
	if edited {
		verb = "updated its comment"
	}
	t.printf("\n%s %s on #%d\n%s\n", event.Actor, verb, event.Number, quote(lines))
}

// newLines returns the lines of text that are neither blank nor in before.
func newLines(text, before string) []string {
	old := strings.Split(before, "\n")
	return slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool {
		return strings.TrimSpace(line) == "" || slices.Contains(old, line)
	})
}

func quote(lines []string) string {
	var quoted strings.Builder
	for _, line := range lines {
		quoted.WriteString("  │ " + line + "\n")
	}
	return quoted.String()
}

var (
	// hidden matches markup and what GitHub hides or folds. It also matches a list of bare issue
	// numbers, since the transcript has just printed those issues.
	hidden = lazy.MustCompile(`(?s)<!--.*?-->|<details>.*?</details>|<sub>Checked at .*?</sub>|</?sub>|\*\*|(?m)^#+ |(?m)^\|[-|]+\|$|(?m)^- #\d+$`)
	// linkText matches a link, or a backslash escape so that an escaped bracket opens no link.
	linkText = lazy.MustCompile(`(\\.)|\[((?:\\.|[^\]\\])*)\]\([^)]*\)`)
	escaped  = lazy.MustCompile(`\\([[:punct:]])`)
)

// visibleText returns one of the bot's comments as plain text, without its hidden and folded parts.
func visibleText(markdown string) string {
	text := linkText.ReplaceAllString(hidden.ReplaceAllString(markdown, ""), "$1$2")
	text = strings.ReplaceAll(text, "<br>", ", ")
	return html.UnescapeString(escaped.ReplaceAllString(text, "$1"))
}

func checkMark(run sandbox.CheckRun) string {
	switch run.Conclusion {
	case "success":
		return "✓"
	case "":
		return "…"
	}
	return "✗"
}

// describe says what an event's actor did, or returns "" for an event that is not shown.
func describe(event sandbox.Event) string {
	switch event.Kind {
	case sandbox.Opened:
		if event.OnPull {
			return "opened the pull request “" + event.Text + "”"
		}
		return "opened the issue “" + event.Text + "”"
	case sandbox.Committed:
		subject, _, _ := strings.Cut(event.Commit.Message, "\n")
		return fmt.Sprintf("committed %.7s %s", event.Commit.SHA, subject)
	case sandbox.Reviewed:
		return strings.ReplaceAll(strings.ToLower(string(event.Review.State)), "_", " ")
	case sandbox.ReviewRequested:
		return "asked " + event.Text + " for a review"
	case sandbox.Merged:
		return "merged it"
	case sandbox.Closed:
		if !event.OnPull { // the demo closes a pull request only by merging it
			return "closed it"
		}
	}
	return ""
}
