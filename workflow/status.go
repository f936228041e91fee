package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
)

func statusCommand() command {
	return command{name: "status", flags: []flag{featureFlag}, run: runStatus, summary: "Shows where the feature stands."}
}

type status struct{ comments.Report }

func (status) Template() string { return "status" }

func runStatus(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	report, err := c.featureReport(ctx, ws)
	if err != nil {
		return "", err
	}
	return comments.Render(status{report})
}

// featureReport is the report as it stands for the workspace's feature alone.
func (c *call) featureReport(ctx context.Context, ws *workspace) (comments.Report, error) {
	result, err := c.inspectFeature(ws)
	if err != nil {
		return comments.Report{}, err
	}
	report := comments.Report{Snapshot: c.snapshot(ws.head.SHA), Prefix: c.prefix()}
	feature := comments.FeatureReport{Touched: check.Touched{Dir: ws.dir, Result: result}}
	number := c.job.Number
	if ws.pull.Number == 0 {
		report.Approval.Merged = []string{ws.dir}
	} else {
		in, err := c.inspectWithApproval(ctx, ws, c.approvalScope(), "")
		if err != nil {
			return report, err
		}
		report, number = in.report, ws.pull.Number
		for _, touched := range in.touched {
			if touched.Dir == ws.dir {
				feature.Touched = touched
			}
		}
	}
	here, err := c.thread(ctx, number)
	if err != nil {
		return report, err
	}
	annotateFromThread(&feature, here, shownQuestions(here))
	report.Features = []comments.FeatureReport{feature}
	return report, nil
}
