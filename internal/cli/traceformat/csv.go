package traceformat

import (
	"bufio"
	"encoding/csv"
	"strings"

	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

// writeCSV prints a row for each requirement, then one for each finding, with its rule as its state.
func writeCSV(w *bufio.Writer, v View) error {
	records := [][]string{{"feature", "requirement", "state", "text", "where", "tasks", "code", "tests", "likely"}}
	add := func(cells ...string) { records = append(records, lists.Map(cells, escapeCell)) }
	addRow := func(dir string, row trace.Row, state string) {
		add(dir, row.ID, state, row.Text, position(row.File, row.Line), strings.Join(lists.Map(row.Tasks, taskName), ", "),
			strings.Join(lists.Map(row.Code, linkText), ", "), strings.Join(lists.Map(row.Tests, linkText), ", "),
			strings.Join(lists.Map(row.Likely, func(link trace.Likely) string { return link.File }), ", "))
	}
	for _, f := range v.Features {
		for _, edit := range f.Edits {
			addRow(f.Dir, edit.Row, editText(edit))
		}
		for _, row := range f.Rows {
			addRow(f.Dir, row, string(row.State))
		}
	}
	for _, f := range v.Problems() {
		add("", "", f.Rule, f.Message, position(f.File, f.Line), "", "", "", "")
	}
	return csv.NewWriter(w).WriteAll(records)
}

var (
	// evaluated matches what a spreadsheet would take for a formula, or for a number
	// or a date, which would turn Kiro's 2.10 into 2.1.
	evaluated = lazy.MustCompile(`^\s*[=+\-@＝＋－＠]|^[\d\s.,:/%eE+-]*\d[\d\s.,:/%+-]*$`)
	// Where the list separator is a semicolon, what follows one starts a cell.
	afterSemicolon = lazy.MustCompile(`;(["\s]*[=+\-@])`)
)

// escapeCell makes a spreadsheet show a cell as plain text.
func escapeCell(cell string) string {
	cell = afterSemicolon.ReplaceAllString(format.Printable(cell), ";'$1")
	if evaluated.MatchString(cell) {
		return "'" + cell
	}
	return cell
}
