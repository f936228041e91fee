package report

import "slices"

// Stages are the labels that show how far a pull request has come, earliest
// first. They are for display: nothing is ever read from them.
var Stages = []string{stageNeedsAnswers, stageDraft, stageApproved, stagePlanned, stageInProgress, stageDone}

const (
	stageNeedsAnswers = "spec: needs answers"
	stageDraft        = "spec: draft"
	stageApproved     = "spec: approved"
	stagePlanned      = "spec: planned"
	stageInProgress   = "spec: in progress"
	stageDone         = "spec: done"
)

// Stage is that of the least advanced feature, or empty if there is none.
func (r Report) Stage() string {
	least := ""
	for _, feature := range r.Features {
		if feature.Result == nil {
			continue
		}
		stage := feature.stage(r.Approval.Approves(feature.Dir))
		if least == "" || slices.Index(Stages, stage) < slices.Index(Stages, least) {
			least = stage
		}
	}
	return least
}

func (f Feature) stage(approved bool) string {
	files := f.Result.Feature
	switch done, total := files.Progress(); {
	case done > 0 && done == total:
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
