package e2e

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

var updateGolden = flag.Bool("update", false, "rewrite the files in "+goldenDir)

const goldenDir = "testdata/golden"

// goldenCase is a conversation with the bot, whose transcript is goldenDir/name.md.
type goldenCase struct {
	name  string
	files sandbox.Files // on the default branch
	model bool
	play  func(g *transcript)
}

// TestGolden compares what the bot writes with the golden files. To accept a
// change, run `go test ./e2e -run 'TestGolden$' -update` and read the diff.
func TestGolden(t *testing.T) {
	t.Parallel()
	for _, test := range goldenCases {
		t.Run(test.name, func(t *testing.T) {
			g := &transcript{seen: map[int64]string{}}
			var env []string
			if test.model {
				g.model = modeltest.New(t, model.Anthropic, modeltest.Reply{})
				env = g.model.Environ()
			}
			g.world = newWorld(t, test.files, env...)
			test.play(g)

			got, file := "# "+test.name+"\n"+g.normalised(), filepath.Join(goldenDir, test.name+".md")
			if *updateGolden {
				g.must(os.WriteFile(file, []byte(got), 0o600))
			}
			want, err := os.ReadFile(file)
			g.must(err)
			// The last element makes a text differ from a longer one at a line that both have.
			gotLines, wantLines := append(strings.Split(got, "\n"), "(end)"), append(strings.Split(string(want), "\n"), "(end)")
			for i, line := range gotLines {
				if line != wantLines[i] {
					t.Fatalf("%s:%d differs; -update rewrites it\n got: %s\nwant: %s", file, i+1, line, wantLines[i])
				}
			}
		})
	}
}

func TestGoldenFilesEachHaveACase(t *testing.T) {
	for name := range filesIn(t, goldenDir) {
		if !slices.ContainsFunc(goldenCases, func(test goldenCase) bool { return test.name+".md" == name }) {
			t.Errorf("no case writes %s/%s", goldenDir, name)
		}
	}
}

// A template is covered if a golden file holds some literal text that no other template has.
func TestGoldenFilesCoverEveryTemplate(t *testing.T) {
	var golden string
	for _, text := range filesIn(t, goldenDir) {
		golden += text
	}
	const shortest = 10 // less could be there by chance
	actionOrNewline := regexp.MustCompile(`(?s)\{\{.*?\}\}|\n`)
	templates := filesIn(t, "../templates/comments")
	for name, source := range templates {
		shown := func(literal string) bool {
			for other, text := range templates {
				if other != name && strings.Contains(text, literal) {
					return false
				}
			}
			return len(literal) >= shortest && strings.Contains(golden, literal)
		}
		if !slices.ContainsFunc(actionOrNewline.Split(source, -1), shown) {
			t.Errorf("no golden file shows %s: add a step to goldenCases", name)
		}
	}
}

func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		files[entry.Name()] = string(text)
	}
	return files
}

// transcript is a world that writes down what people do and every comment that
// the bot posts or edits. Reports, checks and descriptions are long, so a case
// asks for those that it is about.
type transcript struct {
	*world
	model *modeltest.Server // nil without one
	text  strings.Builder
	seen  map[int64]string // the bot's comments, as last written down
}

func (g *transcript) write(format string, args ...any) {
	if strings.HasSuffix(g.text.String(), "._\n") {
		format = strings.TrimPrefix(format, "\n") // an event stays with what follows from it
	}
	fmt.Fprintf(&g.text, format+"\n", args...)
}

// happened waits for the bot to finish, and writes down an event and what the bot said to it.
func (g *transcript) happened(format string, args ...any) {
	g.settle()
	g.write("\n_"+format+"_", args...)
	g.writeComments(0)
}

// writeComments writes down the new and edited comments, and says where each is but for the reply on here.
func (g *transcript) writeComments(here int) {
	threads := slices.Concat(g.repo.Issues(), g.repo.Pulls())
	if here != 0 {
		threads = slices.Insert(threads, 0, g.repo.Thread(here)) // a reply comes straight after its command
	}
	for _, thread := range threads {
		for _, comment := range thread.CommentsBy(g.gh.App().Login) {
			before, edited := g.seen[comment.ID]
			switch {
			case before == comment.Body || strings.HasPrefix(comment.Body, reportMarker):
				continue
			case edited:
				g.write("\n## specbot edits its comment on #%d", thread.Number)
			case thread.Number != here:
				g.write("\n## specbot comments on #%d", thread.Number)
			}
			g.seen[comment.ID], here = comment.Body, 0
			g.write("%s", comment.Body)
		}
	}
}

// run has the maintainer post each comment in turn.
func (g *transcript) run(number int, comments ...string) {
	for _, comment := range comments {
		g.post(g.maintainer, number, comment)
		g.settle()
		g.writeComments(number)
	}
}

// post does not wait for the reply.
func (g *transcript) post(who *sandbox.Actor, number int, comment string) {
	g.write("\n## %s on #%d: `%s`", who.Login(), number, strings.ReplaceAll(comment, "\n", "` ⏎ `"))
	who.Comment(number, comment)
}

// ask runs a command against the model's next answers.
func (g *transcript) ask(number int, command string, answers ...string) {
	var script []modeltest.Reply
	for _, answer := range answers {
		script = append(script, modeltest.Say(answer))
	}
	g.model.Script(script...)
	g.run(number, command)
}

// await writes down the comments as soon as a thread has one with this text, while the bot is still at work.
func (g *transcript) await(number int, text string) {
	g.until(func() bool { return strings.Contains(strings.Join(g.replies(number), "\n"), text) })
	g.writeComments(number)
}

func (g *transcript) issue(title, body string) int {
	number := g.maintainer.OpenIssue(title, body)
	g.happened("Issue #%d is opened: %s.", number, title)
	return number
}

func (g *transcript) pull(branch, what string, files sandbox.Files) int {
	number := g.propose(branch, files)
	g.happened("Pull request #%d, from `%s`, %s.", number, branch, what)
	return number
}

func (g *transcript) push(branch, what string, change sandbox.Change) {
	change.Branch, change.Message = branch, what
	g.developer.PushChange(change)
	g.happened("A push to `%s` %s.", branch, what)
}

func (g *transcript) change(branch, what string, files sandbox.Files) {
	g.push(branch, what, sandbox.Change{Files: files})
}

func (g *transcript) remove(branch, file string) {
	g.push(branch, "deletes `"+file+"`", sandbox.Change{Delete: []string{file}})
}

func (g *transcript) policy(yaml string) {
	g.change("main", "sets the policy to `"+yaml+"`", sandbox.Files{policyFile: "{" + yaml + "}\n"})
}

func (g *transcript) review(who *sandbox.Actor, pull int, verdict sandbox.ReviewState, body string, lines ...sandbox.LineComment) int64 {
	id := who.Review(pull, verdict, body, lines...)
	said := []string{string(verdict), body}
	if len(lines) > 0 {
		said = append(said, fmt.Sprintf("(line comments: %d, the last %q)", len(lines), lines[len(lines)-1].Body))
	}
	g.happened("%s reviews #%d: %s.", who.Login(), pull, strings.Join(slices.DeleteFunc(said, func(s string) bool { return s == "" }), " "))
	return id
}

func (g *transcript) merge(pull int) {
	g.maintainer.Merge(pull)
	g.happened("#%d is merged.", pull)
}

func (g *transcript) close(number int, reason sandbox.Reason) {
	g.developer.CloseAs(number, reason)
	g.happened("#%d is closed (%s).", number, reason)
}

// set restarts the bot with one more setting.
func (g *transcript) set(setting string) {
	g.env = append(g.env, setting)
	g.restart()
	g.happened("specbot is restarted with `%s`.", setting)
}

// failing has GitHub refuse the matching requests during act.
func (g *transcript) failing(match string, status int, message string, act func()) {
	g.happened("For the next step, GitHub answers `%s` with %d.", match, status)
	defer g.gh.Inject(sandbox.Fault{Match: match, Status: status, Message: message})()
	act()
}

func (g *transcript) newestPull() int { return g.repo.Pulls()[len(g.repo.Pulls())-1].Number }

func (g *transcript) showThread(number int) {
	thread := g.repo.Thread(number)
	g.write("\n## #%d by %s: %s\n%s", number, thread.Author, thread.Title, thread.Body)
}

func (g *transcript) showReport(pull int) {
	g.write("\n## The report on #%d, labelled %q\n%s", pull, g.repo.Thread(pull).Labels, g.report(pull))
}

func (g *transcript) showChecks(pull int, names ...string) {
	for _, name := range names {
		g.showRun(g.check(pull, name))
	}
}

func (g *transcript) showRun(run sandbox.CheckRun) {
	g.write("\n## Check `%s` (%s): %s\n%s", run.Name, cmp.Or(run.Conclusion, run.Status), run.Title, run.Summary)
	if run.Text != "" {
		g.write("> Text: %s", run.Text)
	}
	for _, a := range run.Annotations {
		g.write("> Annotation (%s) on %s:%d-%d, %s: %q", a.Level, a.Path, a.StartLine, a.EndLine, a.Title, a.Message)
	}
	if len(run.Buttons) > 0 {
		g.write("> Buttons: %q", run.Buttons)
	}
}

// varying is what differs from one run to the next, other than commits, and what stands for it.
var varying = []struct{ pattern, placeholder string }{
	{`http://127\.0\.0\.1:\d+`, "https://github.test"},
	{`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`, "DELIVERY"},
	{`\b\d{10}\b`, "ID"},
	{`(specbot/[\w-]+-)[0-9a-f]{6}\b`, "${1}DIGEST"},
	{`("document":")[^"]+`, "${1}DIGEST"},                                      // of a file that holds today's date
	{`[1-9]\d*(\} -->\n### \S+ )\d+( of \d+ issues so far)`, "SOME${1}SOME$2"}, // other writes share the hour's limit
	{`("text":")[\w+/]+("\} -->)`, "${1}STAMP$2"},                              // of lines that hold the sandbox's port
	{`\d{4}-\d\d-\d\d`, "DATE"},
	{`\d\d:\d\d UTC on \d+ [A-Z][a-z]+`, "TIME UTC on DAY"},
	{`\d\d:\d\d UTC`, "TIME UTC"},
}

var (
	commitSHA = regexp.MustCompile(`\b[0-9a-f]{7}([0-9a-f]{33})?\b`)
	padding   = regexp.MustCompile(`x{100,}`)
)

// normalised is the transcript with placeholders for what varies. Commits are numbered
// as they appear, so that a link to the wrong one shows.
func (g *transcript) normalised() string {
	text := g.text.String()
	for _, v := range varying {
		text = regexp.MustCompile(v.pattern).ReplaceAllString(text, v.placeholder)
	}
	text = padding.ReplaceAllStringFunc(text, func(run string) string { return fmt.Sprintf("(%d x's)", len(run)) })
	numbers := map[string]int{}
	return commitSHA.ReplaceAllStringFunc(text, func(sha string) string {
		short := sha[:7]
		numbers[short] = cmp.Or(numbers[short], len(numbers)+1)
		if sha == short {
			return fmt.Sprint("SHORT", numbers[short])
		}
		return fmt.Sprint("COMMIT", numbers[short])
	})
}
