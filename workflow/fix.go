package workflow

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/drift"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var fixCommand = bot.Command{
	Name: "fix", Args: "[error text]", Flags: []slash.Flag{slash.FeatureFlag}, Run: runFix,
	Summary: "On a bug report, finds the requirements concerned, and records the bug with a task for a regression test.",
}

// maxCandidates is how many requirements a model compares a report with.
const maxCandidates = 60

// fixMarker is on the reply that recorded a bug, so that a second run looks there first.
type fixMarker struct {
	Dir string `json:"dir"`
}

func (fixMarker) MarkerKind() string { return "fix" }

// fixDecision is where to record a bug, and as what.
type fixDecision struct {
	Dir    string       `json:"dir"` // empty if nowhere
	Ruling drift.Ruling `json:"ruling"`
}

type fixReply struct {
	comments.Snapshot // the default branch, which was searched
	*drift.Findings
	fixDecision
	Prefix slash.Prefix
	Chosen bool // --feature left one feature to search

	Record    drift.Record
	Outcome   bot.CommitReply
	Elsewhere string // another feature that it was recorded in before
}

func (fixReply) Template() string { return "fix" }

func runFix(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	if b.Job.OnPull {
		return bot.Refuse("%s works on a bug report. Run it on the issue that describes the bug.", b.Slash("fix")), nil
	}
	dirs, err := featuresToSearch(b.Default, feature.WantedBy(args))
	if err != nil {
		return bot.Result{}, err
	}
	if len(dirs) == 0 {
		return bot.Refuse("There is no spec on %s to judge this report by. Run %s to say how it should work, or %s to describe the code as it is.",
			comments.Code(b.Default.Name), b.Slash("specify"), b.Slash("baseline PATH")), nil
	}
	here, err := b.Threads.Current(ctx)
	if err != nil {
		return bot.Result{}, err
	}
	if from, _ := thread.Newest[feature.Origin](here, nil); from.Dir != "" && args.Text == "" {
		return bot.Refuse("This issue asked for %s, and is no bug report. Run %s on the issue that describes the bug, or give the error after the command.",
			comments.Code(path.Base(from.Dir)), b.Slash("fix")), nil
	}
	earlier, _ := thread.Newest[fixMarker](here, nil)
	if !slices.Contains(dirs, earlier.Dir) {
		return triage(ctx, b, args, dirs, earlier.Dir)
	}
	ws, err := b.Features.FollowUp(ctx, args.Key, feature.Origin{Dir: earlier.Dir})
	if err != nil {
		return bot.Result{}, err
	}
	log, err := drift.ReadLog(ws.Files, ws.Dir)
	if err != nil {
		return bot.Result{}, err
	}
	if entry, known := log.Of(b.Job.Number); known {
		return bot.Result{Reply: alreadyRecorded(b, ws, entry)}, nil
	}
	return triage(ctx, b, args, dirs, "")
}

func featuresToSearch(def *branch.Default, wanted feature.Wanted) ([]string, error) {
	if err := def.RequireCommits(); err != nil {
		return nil, err
	}
	dirs, err := def.Features()
	if err != nil || len(dirs) == 0 || !wanted.Given {
		return dirs, err
	}
	dir, err := wanted.OnDefault(dirs)
	return []string{dir}, err
}

// triage searches some features for the bug, and records it if one is found.
// elsewhere is a feature outside dirs in which it was recorded before, if any.
func triage(ctx context.Context, b *bot.Bot, args slash.Args, dirs []string, elsewhere string) (bot.Result, error) {
	session := b.Drafting(args)
	req, err := session.Request(ctx, &branch.Workspace{Files: b.Default.Files, Issue: b.Job.Number})
	if err != nil {
		return bot.Result{}, err
	}
	reply := fixReply{Snapshot: b.Job.Repo.At(b.Default.SHA), Prefix: b.Default.Prefix(), Chosen: args.Has(slash.FeatureFlag), Elsewhere: elsewhere}
	reply.Findings, err = drift.Search(ctx, b.Default.Files, dirs, bugOf(req))
	if err != nil {
		return bot.Result{}, err
	}
	// Once chosen, the feature must not change between attempts.
	reply.fixDecision, err = job.Once(ctx, b.Job, args.StepKey("decision"), func() (fixDecision, error) {
		if session.HasModel() {
			return askForVerdict(ctx, session, req, reply.Findings)
		}
		return likeliestFeature(reply.Findings, reply.Chosen), nil
	})
	if err != nil || reply.Dir == "" {
		return bot.Result{Reply: reply}, err
	}
	// Bugs share the feature's follow-up pull request, so that two never get one number.
	ws, err := b.Features.FollowUp(ctx, args.Key, feature.Origin{Dir: reply.Dir})
	if err != nil {
		return bot.Result{}, err
	}
	result, err := recordBug(ctx, b, args, ws, reply, req.Date())
	result.Recheck = ws.PullHead()
	return result, err
}

func bugOf(req draft.Request) drift.Bug {
	said := []string{req.Issue.Body}
	for _, remark := range req.Discussion {
		said = append(said, remark.Body)
	}
	return drift.Bug{Number: req.Issue.Number, URL: req.Issue.URL, Title: req.Issue.Title, Typed: req.Guidance, Body: strings.Join(said, "\n\n")}
}

// likeliestFeature decides without a model: the one that was chosen, or that clearly leads.
func likeliestFeature(found *drift.Findings, chosen bool) fixDecision {
	leader := found.Leader()
	if chosen {
		leader = found.Suspects[0]
	}
	if leader == nil {
		return fixDecision{}
	}
	return fixDecision{leader.Feature.Dir, drift.Ruling{Verdict: drift.Open, Requirements: leader.Likeliest()}}
}

func askForVerdict(ctx context.Context, session *drafting.Session, req draft.Request, found *drift.Findings) (fixDecision, error) {
	var candidates []assisted.Candidate
	for _, best := range found.Best(maxCandidates) {
		candidates = append(candidates, assisted.Candidate{Dir: best.Dir, Requirement: best.Requirement})
	}
	if len(found.Frames) > 0 {
		req.Guidance = "In this repository, the report points at " + strings.Join(found.Places(), ", ") + "\n\n" + req.Guidance
	}
	diagnosis, err := session.Model().Triage(ctx, req, candidates)
	if err != nil {
		return fixDecision{}, err
	}
	decided := fixDecision{Ruling: drift.Ruling{Model: session.Name(), Reason: diagnosis.Reason}}
	switch diagnosis.Verdict {
	case assisted.NewBehaviour:
		return decided, nil
	case assisted.Violation:
		decided.Ruling.Verdict, decided.Ruling.Test = drift.Violation, diagnosis.Test
	case assisted.Ambiguous:
		decided.Ruling.Verdict, decided.Ruling.Question = drift.Ambiguous, diagnosis.Question
	}
	decided.Dir = diagnosis.Concerns[0].Dir
	for _, concern := range diagnosis.Concerns {
		if concern.Dir == decided.Dir {
			decided.Ruling.Requirements = append(decided.Ruling.Requirements, concern.Requirement.ID)
		}
	}
	return decided, nil
}

// recordBug commits the bug's entry and its task.
func recordBug(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace, reply fixReply, date string) (bot.Result, error) {
	recordKey := args.StepKey("record")
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("fix"), Subject: "Record a bug in " + ws.Name(), Drafter: b.Drafting(args).Name(),
		Write: func() (draft.Result, error) {
			f, err := feature.Read(ws, b.Default)
			if err != nil {
				return draft.Result{}, err
			}
			record, err := reply.Findings.Record(ws.Files, f, rulingWithin(f, reply.Ruling), date)
			if err != nil {
				return draft.Result{}, err
			}
			return draft.Result{Files: record.Files}, job.Save(ctx, b.Job, recordKey, record)
		},
		PullTitle: branch.PullTitle(fmt.Sprintf("Bug in %s: %s", ws.Name(), draft.Title(b.Job.Issue.Title))),
		PullBody: func(branch.Outcome) comments.Message {
			// The marker names no issue: the bug does not become the feature's.
			return comments.Mark(feature.Origin{Dir: ws.Dir}) + comments.Format(
				"Records the bug reported in #%d against %s, with a task for a regression test. It changes no code, and merging it leaves the issue open.",
				b.Job.Number, comments.Code(ws.Dir))
		},
	})
	if err != nil {
		return bot.Result{}, err
	}
	f, err := feature.Read(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	reply.Ruling, reply.Outcome = rulingWithin(f, reply.Ruling), bot.NewCommitReply(b, ws, done)
	// If the checkpoint was lost, drafting again finds the entry that landed.
	reply.Record, err = job.Once(ctx, b.Job, recordKey, func() (drift.Record, error) { return reply.Findings.Record(ws.Files, f, reply.Ruling, date) })
	result := bot.Result{Reply: reply, Markers: []comments.Marker{fixMarker{Dir: ws.Dir}}}
	if reply.Record.Known {
		result.Reply = alreadyRecorded(b, ws, reply.Record.Entry)
	}
	return result, err
}

// rulingWithin drops the requirements that a feature lacks: an open pull request may have removed one.
func rulingWithin(f *spec.Feature, ruling drift.Ruling) drift.Ruling {
	ruling.Requirements = lists.Filter(ruling.Requirements, func(id string) bool {
		return slices.ContainsFunc(f.Requirements, func(r spec.Requirement) bool { return r.ID == id })
	})
	return ruling
}

func alreadyRecorded(b *bot.Bot, ws *branch.Workspace, entry drift.Entry) comments.Markdown {
	where := b.Job.Repo.At(ws.Head.SHA).At(entry.File, entry.Line)
	if ws.Pull.Number != 0 {
		where += ", in " + thread.PullLink(ws.Pull)
	}
	return comments.Format("This report is already fix %d of %s (%s), so nothing was added. For a different bug, open another issue.",
		entry.Number, comments.Code(ws.Name()), where)
}
