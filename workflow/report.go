package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/report"
)

// reportMarker is on a pull request's one report.
type reportMarker struct{}

func (reportMarker) MarkerKind() string { return "report" }

// issuesMarker says that a feature's tasks have been made into issues.
type issuesMarker struct {
	Dir   string `json:"dir"`
	Count int    `json:"count"`
}

func (issuesMarker) MarkerKind() string { return "issues" }

// postReport edits the report in place. A pull request that concerns no feature gets none.
func (a *attempt) postReport(ctx context.Context, in *inspection, here *thread) error {
	_, existing := newest[reportMarker](here, nil)
	if in.report.Empty() && existing.ID == 0 {
		return nil
	}
	asked, err := a.askForReviews(ctx, in, existing.Body)
	if err != nil {
		return err
	}
	shown := shownQuestions(here)
	if in.pull.Author == a.self {
		shown.absorbMarked(in.pull.Body)
	}
	for i := range in.report.Features {
		annotateFromThread(&in.report.Features[i], here, shown)
	}
	body, err := comments.Render(in.report)
	if err != nil {
		return err
	}
	if issues, ok := comments.Marked[issuesMarker](existing.Body); ok {
		asked += comments.Mark(issues)
	}
	return here.put(ctx, existing, comments.Mark(reportMarker{})+shown.mark()+asked+body)
}

// annotateFromThread adds what only the App's earlier comments know.
func annotateFromThread(feature *report.Feature, here *thread, shown *questionNumbers) {
	if feature.Result != nil {
		feature.Questions = shown.number(feature.Result.Feature)
	}
	issues, _ := newest(here, func(m issuesMarker) bool { return m.Dir == feature.Dir })
	feature.Issues = issues.Count
}

// showStage gives a pull request its stage label, where the App may.
func (a *attempt) showStage(ctx context.Context, in *inspection) error {
	if !a.trust.policy.Labels {
		return nil
	}
	err := a.relabel(ctx, in.pull.Number, in.pull.Labels, in.report.Stage())
	if denied(err) {
		a.Log.Warn("could not set the stage label", "error", err)
		return nil
	}
	return err
}

func (a *attempt) relabel(ctx context.Context, number int, labels []string, stage string) error {
	for _, label := range labels {
		if label != stage && slices.Contains(report.Stages, label) {
			if err := a.repo.RemoveLabel(ctx, number, label); err != nil {
				return err
			}
		}
	}
	if stage == "" || slices.Contains(labels, stage) {
		return nil
	}
	return a.repo.AddLabels(ctx, number, stage)
}
