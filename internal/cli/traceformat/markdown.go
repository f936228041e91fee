package traceformat

import (
	"bufio"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
	"github.com/specbot-dev/specbot/internal/trace/advice"
)

// writeMarkdown prints an index of the features, fit to be committed. Its links
// start at the repository's root, so it works from any folder.
func writeMarkdown(w *bufio.Writer, v View) error {
	fmt.Fprintf(w, "# Features\n\n%s\n", comments.Escape(v.Summary()))
	if len(v.Features) > 0 {
		labels := lists.Map(v.states(), func(state trace.State) string { return capitalize(v.Label(state)) })
		fmt.Fprintf(w, "\n| Feature | Title | Tasks done | %s |\n|---|---|--:|%s\n", strings.Join(labels, " | "), strings.Repeat("--:|", len(labels)))
	}
	for _, f := range v.Features {
		p := v.progressOf(f)
		counts := lists.Map(p.ByState, func(s stateCount) string { return strconv.Itoa(s.Count) })
		fmt.Fprintf(w, "| %s | %s | %d of %d | %s |\n", markdownLink(path.Base(f.Dir), specFile(f.Feature), 0), comments.Escape(f.Title),
			p.Done, p.Tasks, strings.Join(counts, " | "))
	}
	if problems := v.Problems(); len(problems) > 0 {
		fmt.Fprint(w, "\n## Findings\n\n| Severity | Where | Finding | Fix |\n|---|---|---|---|\n")
		for _, f := range problems {
			fmt.Fprintf(w, "| %s | %s | %s (`%s`) | %s |\n", f.Severity, markdownLink(position(f.File, f.Line), f.File, f.Line),
				advice.Escape(f.Message), f.Rule, advice.Escape(f.Fix))
		}
	}
	for _, gap := range v.Gaps {
		fmt.Fprintf(w, "\n> %s\n", advice.Escape(gap))
	}
	for _, f := range v.Features {
		markdownFeature(w, v, f)
	}
	return nil
}

func markdownFeature(w *bufio.Writer, v View, f *trace.Feature) {
	if len(f.Edits)+len(f.Rows) == 0 {
		return
	}
	fmt.Fprintf(w, "\n## %s\n\n| Requirement | Says | State | Tasks | Code | Tests |\n|---|---|---|---|---|---|\n", comments.Escape(f.Dir))
	links := func(links []trace.Link, guesses []trace.Likely) string {
		return strings.Join(slices.Concat(
			lists.Map(links, func(l trace.Link) string { return markdownLink(linkText(l), l.File, l.Line) }),
			lists.Map(guesses, func(l trace.Likely) string { return "likely " + markdownLink(l.File, l.File, 0) }),
		), ", ")
	}
	write := func(row trace.Row, state string) {
		fmt.Fprintf(w, "| %s | %s | %s | %s | %s | %s |\n", markdownLink(row.ID, row.File, row.Line), comments.Escape(strs.Clip(row.Text, 2*maxWording)),
			comments.Escape(state), comments.Escape(strings.Join(lists.Map(row.Tasks, taskName), ", ")),
			links(row.Code, likelyOf(row, false)), links(row.Tests, likelyOf(row, true)))
	}
	for _, edit := range f.Edits {
		write(edit.Row, editText(edit))
	}
	for _, row := range f.Rows {
		write(row, v.Label(shownState(row)))
	}
}

func markdownLink(label, file string, line int) string {
	if file == "" {
		return ""
	}
	address := url.URL{Path: "/" + file}
	if line > 0 {
		address.Fragment = fmt.Sprintf("L%d", line)
	}
	if line > 0 && path.Ext(file) == ".md" {
		address.RawQuery = "plain=1"
	}
	return string(comments.Link(label, address.String()))
}

func capitalize(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
