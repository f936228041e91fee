package checks

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// newReport returns an inspection's report, without its approval and its trace.
func (r *Runner) newReport(in inspection) report.Report {
	return report.Report{
		Snapshot: r.Job.Repo.At(in.head), Prefix: r.Default.Prefix(), Gates: r.Default.Policy.Approval.Gates,
		Pull: in.pull.Number, Fork: in.pull.Fork, Drafter: lastDrafter(in.change.Commits), PolicyMistakes: len(r.Default.Mistakes),
		Features: lists.Map(in.touched, func(touched check.Touched) report.Feature { return report.Feature{Touched: touched} }),
	}
}

// lastDrafter says, for the report's footer, what wrote the latest drafted commit.
func lastDrafter(commits []git.Commit) string {
	for _, commit := range slices.Backward(commits) {
		switch names := branch.Trailers(commit, branch.TrailerDrafter); {
		case slices.Contains(names, branch.BuiltinDrafter):
			return "without a model"
		case len(names) > 0:
			return "with " + names[0]
		}
	}
	return ""
}

// FeatureReport returns the report for a workspace's feature alone, and posts
// nothing. It lists no question, and so numbers none.
func (r *Runner) FeatureReport(ctx context.Context, ws *branch.Workspace) (rep report.Report, err error) {
	result, err := feature.Check(ws, r.Default)
	if err != nil {
		return rep, err
	}
	rep = report.Report{Snapshot: r.Job.Repo.At(ws.Head.SHA), Prefix: r.Default.Prefix(), Approval: approval.Status{Merged: []string{ws.Dir}}}
	if ws.Pull.Number != 0 {
		var in inspection
		in, rep, err = r.inspectApproval(ctx, ws.Pull, ws.Head.SHA, r.approvalScope(), "")
		if err != nil {
			return rep, err
		}
		rep.Trace, err = r.traceOf(ctx, in) // for what is stale
	}
	own, ok := lists.Find(rep.Features, func(f report.Feature) bool { return f.Dir == ws.Dir })
	if !ok {
		own.Touched = check.Touched{Dir: ws.Dir, Result: result}
	}
	rep.Features, rep.Selector = []report.Feature{own}, ws.Selector
	return rep, err
}

// postReport edits the report in place. A pull request that concerns no feature gets none.
func (r *Runner) postReport(ctx context.Context, in inspection, rep report.Report, onPull *thread.Thread) error {
	pull, existing := in.pull, onPull.Report()
	if rep.Empty() && existing.ID == 0 {
		return nil
	}
	markers, err := r.askForReviews(ctx, pull, rep.Approval, existing.Body)
	if err != nil {
		return err
	}
	if issues, ok := comments.Marked[taskissue.CountMarker](existing.Body); ok {
		markers += comments.Mark(issues)
	}
	// Question numbers and counts of issues are known only from the App's earlier comments.
	shown := questions.ShownIn(onPull)
	if inherited, ok := comments.Marked[questions.Numbers](pull.Body); ok && pull.Author == r.Job.Login {
		shown.Merge(inherited)
	}
	rep.Features = lists.Map(rep.Features, func(f report.Feature) report.Feature {
		if f.Result != nil {
			f.Questions = shown.Number(f.Result.Feature)
		}
		issues, _ := thread.Newest(onPull, func(m taskissue.CountMarker) bool { return m.Dir == f.Dir })
		f.Issues, f.Overlaps = issues.Count, r.overlapsOf(ctx, in, f.Touched)
		return f
	})
	body, err := comments.Render(rep)
	if err != nil {
		return err
	}
	return onPull.Upsert(ctx, existing, comments.Mark(thread.ReportMarker{})+shown.Mark()+markers+body)
}

// overlapsOf returns the features that resemble the only one that a person's pull
// request adds. On the App's own, the description names them.
func (r *Runner) overlapsOf(ctx context.Context, in inspection, touched check.Touched) []feature.Overlap {
	isNew := func(t check.Touched) bool { return t.Result != nil && t.PreviousDir == "" && !r.Default.Has(t.Dir) }
	if in.pull.Author == r.Job.Login || !isNew(touched) || lists.Count(in.touched, isNew) > 1 {
		return nil
	}
	return r.Features.Overlaps(ctx, in.files, touched.Dir)
}

// setStageLabel gives a pull request its stage's label, if policy and GitHub allow.
func (r *Runner) setStageLabel(ctx context.Context, pull github.Pull, stage string) error {
	if !r.Default.Policy.Labels {
		return nil
	}
	err := r.relabel(ctx, pull, stage)
	if failure.IsDenied(err) {
		r.Job.Log.Warn("could not set the stage label", "error", err)
		return nil
	}
	return err
}

func (r *Runner) relabel(ctx context.Context, pull github.Pull, stage string) error {
	for _, label := range pull.Labels {
		if label != stage && slices.Contains(report.Stages, label) {
			if err := r.GitHub.RemoveLabel(ctx, pull.Number, label); err != nil {
				return err
			}
		}
	}
	if stage == "" || slices.Contains(pull.Labels, stage) {
		return nil
	}
	return r.GitHub.AddLabels(ctx, pull.Number, stage)
}
