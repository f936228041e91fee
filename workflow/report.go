package workflow

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/report"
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
	if inherited, ok := comments.Marked[questions.Numbers](in.pull.Body); ok && in.pull.Author == a.self {
		shown.Absorb(inherited)
	}
	for i := range in.report.Features {
		// What only the App's earlier comments know.
		feature := &in.report.Features[i]
		if feature.Result != nil {
			feature.Questions = shown.Number(feature.Result.Feature)
		}
		issues, _ := newest(here, func(m issuesMarker) bool { return m.Dir == feature.Dir })
		feature.Issues = issues.Count
	}
	body, err := comments.Render(in.report)
	if err != nil {
		return err
	}
	if issues, ok := comments.Marked[issuesMarker](existing.Body); ok {
		asked += comments.Mark(issues)
	}
	return here.put(ctx, existing, comments.Mark(reportMarker{})+shown.Mark()+asked+body)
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

// holdReport takes the lock that a pull request's report is written under, and
// lists its comments as they are then.
func (a *attempt) holdReport(ctx context.Context, pull int) (onPull *thread, unlock func(), err error) {
	if unlock, err = a.lockPull(ctx, pull); err != nil {
		return nil, nil, err
	}
	if onPull, err = a.freshThread(ctx, pull); err != nil {
		unlock()
		return nil, nil, err
	}
	return onPull, unlock, nil
}

func (a *attempt) lockPull(ctx context.Context, number int) (unlock func(), err error) {
	return a.lock(ctx, fmt.Sprintf("pull/%d", number))
}

// remarked is a report's body with mark in place of its marker of type M.
func remarked[M comments.Marker](body string, mark comments.Markdown) comments.Markdown {
	before, _, after, _ := comments.CutMarker[M](body)
	_, rest, _ := strings.Cut(before+after, "\n")
	return comments.Mark(reportMarker{}) + mark + comments.Markdown(rest)
}
