package demo

import (
	"cmp"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"unicode"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/sandbox"
)

// transcript prints the conversation as it happens.
type transcript struct {
	mu     sync.Mutex
	out    io.Writer
	bot    string
	shown  map[int64]string  // each comment as last printed
	checks map[string]string // each check's last title
}

func newTranscript(out io.Writer) *transcript {
	return &transcript{out: out, shown: map[int64]string{}, checks: map[string]string{}}
}

func (t *transcript) printf(format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	fmt.Fprint(t.out, strings.Map(func(r rune) rune {
		if r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Cf, r)) {
			return -1
		}
		return r
	}, fmt.Sprintf(format, args...)))
}

func (t *transcript) begin(bot, model string) {
	t.bot = bot
	t.printf("This is the real specbot server, talking to a stand-in for GitHub on this machine.\nThe people are scripted. Drafts come from %s.\n",
		cmp.Or(model, "the built-in drafter, with no model"))
}

func (t *transcript) heading(text string) {
	t.printf("\n━━ %s %s\n", text, strings.Repeat("━", max(2, 72-len(text))))
}

func (t *transcript) end(page, repo, dir string) {
	t.heading("What is left")
	t.printf("\nThe threads, for a browser:  %s\nThe git repository:          %s\n", page, repo)
	if dir != "" {
		t.printf("The feature's files:         %s\n", filepath.Join(repo, dir))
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
		if run := event.CheckRun; t.checks[run.Name] != run.Title {
			t.checks[run.Name] = run.Title
			t.printf("  %s %s: %s\n", checkMark(*run), run.Name, run.Title)
		}
	case sandbox.Opened, sandbox.Reviewed, sandbox.Merged, sandbox.Closed:
		if did := describe(event); did != "" {
			t.printf("  · #%d: %s %s\n", event.Number, event.Actor, comments.Clip(100, did))
		}
	}
}

// comment prints a comment, and of an edit only the lines that are new.
func (t *transcript) comment(event sandbox.Event) {
	text := event.Comment.Body
	if event.Actor == t.bot {
		text = unfolded(text)
	}
	before, edited := t.shown[event.Comment.ID]
	t.shown[event.Comment.ID] = text + "\n"
	var lines strings.Builder
	for line := range strings.Lines(text + "\n") {
		if strings.TrimSpace(line) != "" && !strings.Contains("\n"+before, "\n"+line) {
			lines.WriteString("  │ " + line)
		}
	}
	if lines.Len() == 0 {
		return
	}
	verb := "commented"
	if edited {
		verb = "updated its comment"
	}
	t.printf("\n%s %s on #%d\n%s\n", event.Actor, verb, event.Number, lines.String())
}

var (
	hidden = lazy.MustCompile(`(?s)<!--.*?-->|<details>.*?</details>|<sub>Checked at .*?</sub>|</?sub>|\*\*|(?m)^#+ |(?m)^\|[-|]+\|$`)
	// An escape is matched too, so that an escaped bracket opens no link.
	linkText = lazy.MustCompile(`(\\.)|\[((?:\\.|[^\]\\])*)\]\([^)]*\)`)
	escaped  = lazy.MustCompile(`\\([[:punct:]])`)
)

// unfolded is what one of the bot's comments shows before anything is clicked, as plain text.
func unfolded(markdown string) string {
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

// describe says what an event's actor did, or nothing for one that is not worth a line.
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
