package traceformat

import (
	"bufio"
	_ "embed"
	"html/template"
	"path"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/internal/check"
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
		"position": position, "taskName": taskName, "workText": workText, "base": path.Base, "wayTo": wayTo, "likelyOf": likelyOf,
	}).Parse(pageHTML))
})

type page struct {
	View
	Total    progress
	Sections []section
	Groups   []findingGroup
	Unfolded bool // there is so little that every feature starts open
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

// findingGroup is the findings of one rule and severity.
type findingGroup struct {
	Rule     string
	Severity check.Severity
	Findings []check.Finding
}

// groupByRule keeps the order of the findings, which is the most severe first.
func groupByRule(findings []check.Finding) []findingGroup {
	var groups []findingGroup
	for _, f := range findings {
		i := slices.IndexFunc(groups, func(g findingGroup) bool { return g.Rule == f.Rule && g.Severity == f.Severity })
		if i < 0 {
			i, groups = len(groups), append(groups, findingGroup{Rule: f.Rule, Severity: f.Severity})
		}
		groups[i].Findings = append(groups[i].Findings, f)
	}
	return groups
}

// writeHTML prints one page that loads nothing, and reads in full without its script.
func writeHTML(w *bufio.Writer, v View) error {
	const screenful = 20 // rows
	total := v.progressOf(v.Features...)
	return pageTemplate().Execute(w, page{
		View: v, Total: total, Groups: groupByRule(v.Problems()), Unfolded: len(v.Features) == 1 || total.Requirements+total.Edits+len(v.Features) <= screenful,
		Style: template.CSS(pageCSS), Script: template.JS(pageJS),
		Sections: lists.Map(v.Features, func(f *trace.Feature) section {
			edits := lists.Map(f.Edits, func(e trace.Edit) pageRow { return pageRow{e.Row, "edited", editText(e)} })
			rows := lists.Map(f.Rows, func(r trace.Row) pageRow { return pageRow{r, string(shownState(r)), v.Label(shownState(r))} })
			return section{f, v.progressOf(f), append(edits, rows...)}
		}),
	})
}
