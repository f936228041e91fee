package traceformat

import (
	"bufio"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

// schemaVersion changes only when a field is removed or changes its meaning.
const schemaVersion = 1

type jsonReport struct {
	SchemaVersion int           `json:"schema_version"`
	Base          string        `json:"base,omitempty"`
	Features      []jsonFeature `json:"features"`
	Findings      []jsonFinding `json:"findings"`
	Gaps          []string      `json:"gaps"`
}

type jsonFeature struct {
	Dir          string      `json:"dir"`
	Title        string      `json:"title"`
	Format       spec.Format `json:"format"`
	TasksDone    int         `json:"tasks_done"`
	TasksTotal   int         `json:"tasks_total"`
	Requirements []jsonRow   `json:"requirements"`
	Because      []string    `json:"because"`
	Changes      []jsonEdit  `json:"changes"`
	Work         []jsonWork  `json:"work"`
	Stale        []string    `json:"stale"`
}

type jsonRow struct {
	ID     string       `json:"id"`
	File   string       `json:"file"`
	Line   int          `json:"line"`
	Text   string       `json:"text"`
	State  trace.State  `json:"state"`
	Tasks  []jsonTask   `json:"tasks"`
	Code   []jsonLink   `json:"code"`
	Tests  []jsonLink   `json:"tests"`
	Likely []jsonLikely `json:"likely"`
}

type jsonLikely struct {
	File   string `json:"file"`
	Task   string `json:"task"`
	Commit string `json:"commit"`
}

type jsonTask struct {
	ID   string `json:"id"`
	Line int    `json:"line"`
	Done bool   `json:"done"`
}

type jsonLink struct {
	File string `json:"file"`
	Line int    `json:"line,omitempty"`
	Task string `json:"task,omitempty"`
}

type jsonEdit struct {
	Change       trace.Verb `json:"change"`
	PreviousID   string     `json:"previous_id,omitempty"`
	PreviousText string     `json:"previous_text,omitempty"`
	jsonRow
}

type jsonWork struct {
	jsonTask
	Ticked    bool     `json:"ticked"`
	Changed   []string `json:"changed"`
	Unchanged []string `json:"unchanged"`
	Missing   []string `json:"missing"`
}

type jsonFinding struct {
	Rule     string         `json:"rule"`
	Severity check.Severity `json:"severity"`
	File     string         `json:"file"`
	Line     int            `json:"line"`
	Message  string         `json:"message"`
	Fix      string         `json:"fix"`
}

func writeJSON(w *bufio.Writer, v View) error {
	return format.JSONEncoder(w).Encode(jsonReport{
		SchemaVersion: schemaVersion, Base: v.Base, Gaps: format.NonNil(v.Gaps),
		Features: lists.Map(v.Features, v.toJSON),
		Findings: lists.Map(v.Findings, func(f check.Finding) jsonFinding {
			return jsonFinding{f.Rule, f.Severity, f.File, f.Line, f.Message, f.Fix}
		}),
	})
}

func (v View) toJSON(f *trace.Feature) jsonFeature {
	progress := v.progressOf(f)
	return jsonFeature{
		Dir: f.Dir, Title: f.Title, Format: f.Format, TasksDone: progress.Done, TasksTotal: progress.Tasks,
		Requirements: lists.Map(f.Rows, toJSONRow), Because: format.NonNil(f.Because),
		Changes: lists.Map(f.Edits, func(e trace.Edit) jsonEdit { return jsonEdit{e.Verb, e.Before.ID, e.Before.Text, toJSONRow(e.Row)} }),
		Work: lists.Map(f.Work, func(w trace.Work) jsonWork {
			return jsonWork{toJSONTask(w.Task), w.Ticked, format.NonNil(w.Changed), format.NonNil(w.Unchanged), format.NonNil(w.Missing)}
		}),
		Stale: lists.Map(f.Stale, func(s trace.Stale) string { return s.File }),
	}
}

func toJSONRow(row trace.Row) jsonRow {
	link := func(l trace.Link) jsonLink { return jsonLink(l) }
	return jsonRow{
		row.ID, row.File, row.Line, row.Text, row.State, lists.Map(row.Tasks, toJSONTask), lists.Map(row.Code, link), lists.Map(row.Tests, link),
		lists.Map(row.Likely, func(l trace.Likely) jsonLikely { return jsonLikely(l) }),
	}
}

func toJSONTask(task trace.Task) jsonTask { return jsonTask{taskName(task), task.Line, task.Done} }
