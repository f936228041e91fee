package traceformat

import (
	"bufio"
	_ "embed"
	"html/template"
	"path"
	"sync"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"position": position, "taskName": taskName, "workText": workText, "base": path.Base,
	}).Parse(pageHTML))
})

type page struct {
	View
	Total    progress
	Sections []section
	Style    template.CSS
	Script   template.JS
}

type section struct {
	*trace.Feature
	Progress progress
	Lines    []pageRow
}

type pageRow struct {
	trace.Row
	Class, Label string
}

// writeHTML prints one page that loads nothing, and reads in full without its script.
func writeHTML(w *bufio.Writer, v View) error {
	return pageTemplate().Execute(w, page{
		View: v, Total: v.progressOf(v.Features...), Style: template.CSS(pageCSS), Script: template.JS(pageJS),
		Sections: lists.Map(v.Features, func(f *trace.Feature) section {
			edits := lists.Map(f.Edits, func(e trace.Edit) pageRow { return pageRow{e.Row, "edited", editText(e)} })
			rows := lists.Map(f.Rows, func(r trace.Row) pageRow { return pageRow{r, string(r.State), v.Label(r.State)} })
			return section{f, v.progressOf(f), append(edits, rows...)}
		}),
	})
}
