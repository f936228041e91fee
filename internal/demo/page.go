package demo

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/sandbox"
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
	State   string
	Entries []pageEntry
	Checks  []sandbox.CheckRun
}

// pageEntry is a comment, or a one-line event.
type pageEntry struct {
	Actor   string
	Bot     bool
	Body    template.HTML
	Seen    bool // it has a reaction
	Edited  bool
	Did     string
	Comment bool
}

type pageFile struct {
	Path string
	Body template.HTML
}

// renderPage shows the threads much as GitHub would, and the feature's files.
func renderPage(repo *sandbox.Repo, bot, ref, dir string) ([]byte, error) {
	threads := slices.Concat(repo.Issues(), repo.Pulls())
	slices.SortFunc(threads, func(a, b sandbox.Thread) int { return cmp.Compare(a.Number, b.Number) })
	p, r := page{Repo: repo.FullName()}, newRenderer(bot)
	for _, thread := range threads {
		p.Threads = append(p.Threads, r.thread(repo, thread))
	}
	files := repo.Files(ref)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if dir != "" && strings.HasPrefix(name, dir+"/") && path.Ext(name) == ".md" {
			p.Files = append(p.Files, pageFile{name, r.markdown(r.plain, files[name])})
		}
	}
	layout, err := template.New("page").Funcs(template.FuncMap{"mark": checkMark, "base": path.Base}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = layout.Execute(&out, p)
	return out.Bytes(), cmp.Or(r.err, err)
}

type renderer struct {
	bot string
	// The bot escapes what it quotes, so only its comments may hold HTML.
	plain, withHTML goldmark.Markdown
	err             error
}

func newRenderer(bot string) *renderer {
	gfm := goldmark.WithExtensions(extension.GFM)
	return &renderer{
		bot:      bot,
		plain:    goldmark.New(gfm),
		withHTML: goldmark.New(gfm, goldmark.WithRendererOptions(html.WithUnsafe(), html.WithHardWraps())),
	}
}

func (r *renderer) thread(repo *sandbox.Repo, thread sandbox.Thread) pageThread {
	shown := pageThread{Thread: thread, State: "closed"}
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

// The sandbox is gone when the page is read, so links to it lead within the page.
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
	return template.HTML(otherLink.ReplaceAllString(rendered, ""))
}
