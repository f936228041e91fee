// Package report is the data behind a pull request's report, the pages of its
// checks, /analyze and /status. The templates in templates/comments lay it out,
// and call the methods of [Section] and [TraceView] for whatever takes logic.
package report

import (
	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Report is a pull request's one report.
type Report struct {
	comments.Snapshot
	Features []Feature
	Approval approval.Status
	Trace    Trace

	Prefix slash.Prefix // what commands start with in this repository
	Gates  []string     // the commands that wait for approval
	Pull   int          // 0 where the feature is on the default branch alone
	Fork   bool
	// Selector is what --feature needs for a report that shows one feature, where its thread would not find that.
	Selector string

	Drafter        string // "without a model", "with NAME", or empty if people wrote it all
	PolicyMistakes int    // on the default branch
}

// Template implements [comments.Message].
func (Report) Template() string { return "report" }

// Empty reports whether the pull request concerns no feature.
func (r Report) Empty() bool { return len(r.Features) == 0 && r.Trace.Empty() }

// Feature is one feature that the pull request touches.
type Feature struct {
	check.Touched
	Questions []questions.Open
	Issues    int // how many of its tasks are known to have issues
	Overlaps  []feature.Overlap
}

// Sections pairs each feature with the report, for its template.
func (r Report) Sections() []Section {
	return lists.Map(r.Features, func(f Feature) Section { return Section{Report: r, Feature: f} })
}
