package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
)

// Stage labels, earliest first. They are for display: nothing is ever read from them.
var stages = []string{stageNeedsAnswers, stageDraft, stageApproved, stagePlanned, stageInProgress, stageDone}

const (
	stageNeedsAnswers = "spec: needs answers"
	stageDraft        = "spec: draft"
	stageApproved     = "spec: approved"
	stagePlanned      = "spec: planned"
	stageInProgress   = "spec: in progress"
	stageDone         = "spec: done"
)

func stageOf(feature comments.FeatureReport, approved bool) string {
	files := feature.Result.Feature
	switch done := feature.TasksDone(); {
	case done > 0 && done == len(files.Tasks):
		return stageDone
	case done > 0:
		return stageInProgress
	case len(files.OpenQuestions) > 0 && !approved:
		return stageNeedsAnswers
	case files.Plan != nil || files.TaskList != nil:
		return stagePlanned
	case approved:
		return stageApproved
	default:
		return stageDraft
	}
}

// showStage labels a pull request with the stage of its least advanced feature.
func (a *attempt) showStage(ctx context.Context, in *inspection) error {
	if !a.trust.policy.Labels {
		return nil
	}
	stage := ""
	for _, feature := range in.report.Features {
		if feature.Result == nil {
			continue
		}
		if its := stageOf(feature, in.report.Approval.Settles(feature.Dir)); stage == "" || slices.Index(stages, its) < slices.Index(stages, stage) {
			stage = its
		}
	}
	err := a.relabel(ctx, in.pull.Number, in.pull.Labels, stage)
	if denied(err) {
		a.Log.Warn("could not set the stage label", "error", err)
		return nil
	}
	return err
}

func (a *attempt) relabel(ctx context.Context, number int, labels []string, stage string) error {
	for _, label := range labels {
		if label != stage && slices.Contains(stages, label) {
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
