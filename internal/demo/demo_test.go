package demo

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-git/go-git/v5"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
)

func write(t *testing.T, dir string, files map[string]string) string {
	t.Helper()
	for name, content := range files {
		file := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// play runs the demo, and returns what it printed, its page and its repository's folder.
func play(t *testing.T, opts Options) (printed, page, repo string) {
	t.Helper()
	opts.OutDir = t.TempDir()
	printed, err := runValidated(t, opts)
	if err != nil {
		t.Fatalf("%v, after:\n%s", err, printed)
	}
	return printed, read(t, opts.OutDir, "threads.html"), filepath.Join(opts.OutDir, "repo")
}

// runValidated is Run with all traffic validated against GitHub's API descriptions.
func runValidated(t *testing.T, opts Options) (printed string, err error) {
	t.Helper()
	s, err := newScript()
	if err != nil {
		t.Fatal(err)
	}
	defer s.gh.Close()
	conform.Check(t, s.gh)
	var out strings.Builder
	opts.Out = &out
	err = s.run(t.Context(), opts)
	return out.String(), err
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func want(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("missing %q in:\n%s", part, text)
		}
	}
}

func TestTheSampleGoesFromAnIssueToTracedCode(t *testing.T) {
	t.Parallel()
	// An operator's own settings must not redirect the demo.
	printed, page, repo := play(t, Options{Environ: []string{"SPECBOT_REDIS_URL=redis://127.0.0.1:1", "SPECBOT_APP_ID=x"}})
	want(t, printed, "│ Can an overdue loan be renewed?", "Opened #2", "Approved: 1 of 1", "] T001: ", "Trace: 1 requirement traced", "1 of 9 done")
	want(t, page, "<details><summary>Checklist", `href="#specs/001-members-renew-loan/spec.md"`, "sub-issues", `<li><a href="#thread-3">#3</a> [001-`)
	want(t, read(t, repo, "specs/001-members-renew-loan/spec.md"), "21 days", "must be returned first")
	if strings.Contains(printed, "failed") || strings.Contains(page, "127.0.0.1") {
		t.Errorf("a command failed, or the page links to the sandbox:\n%s", printed)
	}
	opened, err := git.PlainOpen(repo)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := opened.Reference("refs/heads/001-members-renew-loan", true); err != nil {
		t.Error(err)
	}
}

func TestTheDemoUsesGitWhereItIsInstalled(t *testing.T) {
	fetches := func() int {
		s, err := newScript()
		if err != nil {
			t.Fatal(err)
		}
		defer s.gh.Close()
		var out strings.Builder
		if err := s.run(t.Context(), Options{Out: &out, OutDir: t.TempDir()}); err != nil {
			t.Fatalf("%v, after:\n%s", err, &out)
		}
		want(t, out.String(), "Trace: 1 requirement traced", "1 of 9 done")
		return s.repo.Fetches()
	}
	proxy := httptest.NewServer(http.NotFoundHandler()) // a user's proxy cannot reach the sandbox
	defer proxy.Close()
	t.Setenv("http_proxy", proxy.URL)
	t.Setenv("no_proxy", "")
	t.Setenv("NO_PROXY", "")
	if _, err := exec.LookPath("git"); err == nil && fetches() == 0 {
		t.Error("git is installed, and nothing was fetched")
	}
	t.Setenv("PATH", t.TempDir())
	if n := fetches(); n > 0 {
		t.Errorf("%d fetches without git", n)
	}
}

func TestTheUsersOwnIssueAndCheckout(t *testing.T) {
	t.Parallel()
	dir := write(t, t.TempDir(), map[string]string{
		"issue.md":                 "\ufeff# Export <script>x</script> invoices\r\n\r\n- Users must be able to export an invoice as PDF.\x1b[2J <img src=x onerror=y>\r\n",
		"shop/package.json":        `{"name": "shop", "devDependencies": {"vitest": "3.0.0"}}`,
		"shop/src/invoice.js":      "export {}\n",
		"shop/.gitignore":          "*.local\n",
		"shop/src/key.local":       "private",
		"shop/.github/specbot.yml": "commands:\n  bare: false\napproval:\n  required: 2\n  teams: [leads]\n  gates: [plan]\n",
	})
	printed, page, repo := play(t, Options{IssueFile: filepath.Join(dir, "issue.md"), RepoDir: filepath.Join(dir, "shop")})

	want(t, printed, "/specbot plan", "Approved: 2 of 2")
	plans, _ := filepath.Glob(filepath.Join(repo, "specs/001-*/plan.md"))
	if len(plans) != 1 {
		t.Fatalf("no plan, after:\n%s", printed)
	}
	want(t, read(t, plans[0]), "Vitest", "src/invoice.js")
	if strings.Contains(printed, "\x1b") || strings.Contains(page, "<script") || strings.Contains(page, "<img") {
		t.Error("the issue's text did not stay text")
	}
	if _, err := os.Stat(filepath.Join(repo, "src/key.local")); err == nil {
		t.Error("an ignored file was copied")
	}
	if _, err := os.Stat(filepath.Join(dir, "shop/specs")); err == nil {
		t.Error("the user's checkout was written to")
	}
}

func TestBadInputNamesItsFlag(t *testing.T) {
	t.Parallel()
	dir := write(t, t.TempDir(), map[string]string{"blank.md": " \n", "long.md": "Title\n" + strings.Repeat("word ", 20000), "binary.md": "\x00\x01\x02\x00\x00"})
	for wanted, opts := range map[string]Options{
		"--issue needs a text file": {IssueFile: filepath.Join(dir, "absent.md")},
		"has no title":              {IssueFile: filepath.Join(dir, "blank.md")},
		"shorten it":                {IssueFile: filepath.Join(dir, "long.md")},
		"binary.md":                 {IssueFile: filepath.Join(dir, "binary.md")},
		"--repo needs a folder":     {RepoDir: filepath.Join(dir, "blank.md")},
		"not an empty folder":       {OutDir: dir},
	} {
		if err := Run(t.Context(), opts); err == nil || !strings.Contains(err.Error(), wanted) {
			t.Errorf("got %v, want %q", err, wanted)
		}
	}
}

func TestTheTranscriptShowsCommentsAsPlainText(t *testing.T) {
	got := visibleText(`<!-- m -->**Fix** \[NAME\] &lt;here&gt; in [a\_b.md](http://127.0.0.1/a)<details>more</details>`)
	if want := "Fix [NAME] <here> in a_b.md"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnIssuesTitleAsPeopleWriteIt(t *testing.T) {
	for _, text := range []string{
		"Export\nAs CSV.", "\n## Export\n\nAs CSV.\n", "Export\r\n======\r\nAs CSV.", "---\r\nname: Feature\r\n---\r\n\r\n# Export\r\nAs CSV.",
	} {
		got, err := loadIssue(filepath.Join(write(t, t.TempDir(), map[string]string{"issue.md": text}), "issue.md"))
		if want := (issue{"Export", "As CSV."}); err != nil || got != want {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestThePageLinksOnlyTrueMentions(t *testing.T) {
	r := newRenderer("bot", []sandbox.Thread{{Number: 1, Title: "<b>"}})
	got := string(r.markdown(r.plain, "See #1, not #2, a#1, `#1` or [#1](#1).\n\n- #1"))
	want(t, got, `See <a href="#thread-1">#1</a>, not #2, a#1, <code>#1</code> or <a href="#1">#1</a>.`, `<li><a href="#thread-1">#1</a> &lt;b&gt;</li>`)
}
