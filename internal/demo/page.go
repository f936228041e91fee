package demo

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

//go:embed page.html
var pageTemplate string

type page struct {
	Repo    string
	Threads []pageThread
	Files   []pageFile
}

type pageThread struct {
	sandbox.Thread
	ShortTitle string
	State      string
	Entries    []pageEntry
	Checks     []sandbox.CheckRun
}

// pageEntry is a comment, or a one-line event.
type pageEntry struct {
	Actor   string
	Bot     bool
	Body    template.HTML
	Seen    bool // it has a reaction, which is the bot's 👀
	Edited  bool
	Did     string
	Comment bool
}

type pageFile struct {
	Path string
	Name string // within the feature's folder
	Body template.HTML
}

// renderPage shows the threads much as GitHub would, and the feature's files.
func renderPage(repo *sandbox.Repo, bot, ref, dir string) ([]byte, error) {
	threads := slices.Concat(repo.Issues(), repo.Pulls())
	slices.SortFunc(threads, func(a, b sandbox.Thread) int { return cmp.Compare(a.Number, b.Number) })
	p, r := page{Repo: repo.FullName()}, newRenderer(bot, threads)
	for _, thread := range threads {
		p.Threads = append(p.Threads, r.thread(repo, thread))
	}
	files := repo.Files(ref)
	for _, name := range slices.SortedFunc(maps.Keys(files), inReadingOrder) {
		if short, inside := strings.CutPrefix(name, dir+"/"); inside && path.Ext(name) == ".md" {
			p.Files = append(p.Files, pageFile{name, short, r.markdown(r.plain, files[name])})
		}
	}
	layout, err := template.New("page").Funcs(template.FuncMap{"mark": checkMark}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = layout.Execute(&out, p)
	return out.Bytes(), cmp.Or(r.err, err)
}

// inReadingOrder puts the spec, the plan and the tasks before a feature's other files.
func inReadingOrder(a, b string) int {
	rank := func(file string) int {
		return -slices.Index([]string{"tasks.md", "plan.md", "spec.md"}, path.Base(file))
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}

type renderer struct {
	bot    string
	titles map[string]string // of the threads, by number
	// The bot escapes what it quotes, so only its comments may hold HTML.
	plain, withHTML goldmark.Markdown
	err             error
}

func newRenderer(bot string, threads []sandbox.Thread) *renderer {
	titles := map[string]string{}
	for _, thread := range threads {
		titles[strconv.Itoa(thread.Number)] = thread.Title
	}
	gfm := goldmark.WithExtensions(extension.GFM)
	return &renderer{
		bot:      bot,
		titles:   titles,
		plain:    goldmark.New(gfm),
		withHTML: goldmark.New(gfm, goldmark.WithRendererOptions(html.WithUnsafe(), html.WithHardWraps())),
	}
}

// featureTag matches the "[001-name] " that starts a task issue's title. The page's narrow index leaves it out.
var featureTag = lazy.MustCompile(`^\[[^\]]*\] `)

func (r *renderer) thread(repo *sandbox.Repo, thread sandbox.Thread) pageThread {
	shown := pageThread{Thread: thread, ShortTitle: featureTag.ReplaceAllString(thread.Title, ""), State: "closed"}
	if thread.Open {
		shown.State = "open"
	} else if thread.Merged {
		shown.State = "merged"
	}
	shown.Entries = []pageEntry{r.comment(sandbox.Comment{Author: thread.Author, Body: thread.Body, Reactions: thread.Reactions})}
	for _, event := range repo.Timeline(thread.Number) {
		if event.Kind == sandbox.Commented {
			shown.Entries = append(shown.Entries, r.comment(*event.Comment))
		} else if did := describe(event); did != "" && event.Kind != sandbox.Opened {
			shown.Entries = append(shown.Entries, pageEntry{Actor: event.Actor, Did: did})
		}
	}
	if thread.IsPull {
		for _, run := range repo.CheckRuns(thread.HeadSHA) {
			shown.Checks = append(slices.DeleteFunc(shown.Checks, func(older sandbox.CheckRun) bool { return older.Name == run.Name }), run)
		}
	}
	return shown
}

func (r *renderer) comment(comment sandbox.Comment) pageEntry {
	entry := pageEntry{Comment: true, Actor: comment.Author, Bot: comment.Author == r.bot, Seen: len(comment.Reactions) > 0, Edited: comment.Edits > 0}
	if entry.Bot {
		entry.Body = r.markdown(r.withHTML, comment.Body)
	} else {
		entry.Body = r.markdown(r.plain, comment.Body)
	}
	return entry
}

// These match links to the sandbox. It is gone when the page is read, so they are pointed within the page or removed.
var (
	fileLink   = lazy.MustCompile(`href="http://127\.0\.0\.1[^"]*/blob/[0-9a-f]+/([^"?#]*)[^"]*"`)
	threadLink = lazy.MustCompile(`href="http://127\.0\.0\.1[^"]*/(?:issues|pull)/(\d+)[^"]*"`)
	otherLink  = lazy.MustCompile(`href="http://127\.0\.0\.1[^"]*"`)
)

func (r *renderer) markdown(engine goldmark.Markdown, source string) template.HTML {
	var out strings.Builder
	r.err = cmp.Or(r.err, engine.Convert([]byte(source), &out))
	rendered := fileLink.ReplaceAllString(out.String(), `href="#$1"`)
	rendered = threadLink.ReplaceAllString(rendered, `href="#thread-$1"`)
	return template.HTML(mention.ReplaceAllStringFunc(otherLink.ReplaceAllString(rendered, ""), r.linkMention))
}

// mention matches a number such as #12, alone in a list item or in text. It also matches links,
// code, tags and entities, so that numbers inside those are skipped.
var mention = lazy.MustCompile(`(?s)<li>#\d+</li>|<a\b.*?</a>|<code\b.*?</code>|<[^>]*>|&#|\B#\d+\b`)

// linkMention links a number to its thread and, in a list item, adds the thread's title, as GitHub does.
func (r *renderer) linkMention(match string) string {
	item, listed := strings.CutPrefix(match, "<li>")
	number := strings.TrimPrefix(strings.TrimSuffix(item, "</li>"), "#")
	title, known := r.titles[number]
	if !known {
		return match
	}
	link := `<a href="#thread-` + number + `">#` + number + `</a>`
	if listed {
		return "<li>" + link + " " + template.HTMLEscapeString(title) + "</li>"
	}
	return link
}
