package workflow

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/drift"
	"github.com/specbot-dev/specbot/internal/spec"
)

// maxCandidates is how many requirements a model judges a report against.
const maxCandidates = 60

func fixCommand() command {
	return command{
		name: "fix", args: "[error text]", flags: []flag{featureFlag}, run: runFix,
		summary: "On a bug report, finds the requirements concerned, and records the bug with a task for a regression test.",
	}
}

// fixMarker is on the reply that recorded a bug, so that a second run looks there first.
type fixMarker struct {
	Dir string `json:"dir"`
}

func (fixMarker) MarkerKind() string { return "fix" }

// fixReply is the reply to /fix.
type fixReply struct {
	comments.Snapshot // the default branch, which was searched
	*drift.Findings
	Prefix string
	Chosen bool // --feature left one feature to search

	Dir       string // the feature that it is recorded in; empty if none
	Ruling    drift.Ruling
	Record    drift.Record
	Outcome   commitReply
	Elsewhere string // another feature that it was recorded in before
}

func (fixReply) Template() string { return "fix" }

func runFix(ctx context.Context, c *call) (comments.Markdown, error) {
	if c.job.OnPull {
		return "", refuse("%s works on a bug report. Run it on the issue that describes the bug.", c.slash("fix"))
	}
	dirs, err := c.featuresToSearch()
	if err != nil {
		return "", err
	}
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return "", err
	}
	if from, _ := newest[origin](here, nil); from.Dir != "" && c.text == "" {
		return "", refuse("This issue asked for %s, and is no bug report. Run %s on the issue that describes the bug, or give the error after the command.",
			comments.Code(path.Base(from.Dir)), c.slash("fix"))
	}
	reply := fixReply{Snapshot: c.snapshot(c.trust.branch.SHA), Prefix: c.prefix(), Chosen: c.has(featureFlag)}
	if earlier, _ := newest[fixMarker](here, nil); !slices.Contains(dirs, earlier.Dir) {
		reply.Elsewhere = earlier.Dir
	} else if answer, err := c.recordedIn(ctx, earlier.Dir); answer != "" || err != nil {
		return answer, err
	}
	req, err := c.request(&workspace{files: c.trust.files, issue: c.job.Number})
	if err != nil {
		return "", err
	}
	if reply.Findings, err = drift.Search(c.trust.files, dirs, bugOf(req)); err != nil {
		return "", err
	}
	// Once chosen, the feature must not change between attempts.
	decided, err := remember(ctx, c.run, c.key+"/decision", func() (decision, error) { return c.decide(ctx, req, reply.Findings) })
	if err != nil {
		return "", err
	}
	if reply.Dir, reply.Ruling = decided.Dir, decided.Ruling; reply.Dir != "" {
		if err := c.record(ctx, &reply, req.Date()); err != nil {
			return "", err
		}
	}
	return comments.Render(reply)
}

func (c *call) featuresToSearch() ([]string, error) {
	if c.trust.empty() {
		return nil, errEmptyRepository
	}
	dirs, err := c.mergedFeatures()
	switch {
	case err != nil:
		return nil, err
	case len(dirs) == 0:
		return nil, refuse("There is no spec on %s to judge this report by. Run %s to say how it should work, or %s to describe the code as it is.",
			comments.Code(c.trust.branch.Name), c.slash("specify"), c.slash("baseline PATH"))
	case c.has(featureFlag):
		dir, err := c.flaggedFeature(dirs)
		return []string{dir}, err
	}
	return dirs, nil
}

func bugOf(req draft.Request) drift.Bug {
	said := []string{req.Issue.Body}
	for _, remark := range req.Discussion {
		said = append(said, remark.Body)
	}
	return drift.Bug{Number: req.Issue.Number, URL: req.Issue.URL, Title: req.Issue.Title, Typed: req.Guidance, Body: strings.Join(said, "\n\n")}
}

// recordedIn is the reply if the feature in dir still has an entry for this issue.
func (c *call) recordedIn(ctx context.Context, dir string) (comments.Markdown, error) {
	ws, err := c.fixWorkspace(ctx, dir)
	if err != nil {
		return "", err
	}
	log, err := drift.ReadLog(ws.files, dir)
	if err != nil {
		return "", err
	}
	entry, known := log.Of(c.job.Number)
	if !known {
		return "", nil
	}
	return c.alreadyRecorded(ws, entry), nil
}

// fixWorkspace shares the feature's open follow-up, so that two bugs never get
// one number. The bug does not become the feature's issue.
func (c *call) fixWorkspace(ctx context.Context, dir string) (*workspace, error) {
	ws, err := c.followUp(ctx, origin{Dir: dir})
	if err != nil {
		return nil, err
	}
	ws.proposal.Title = pullTitle(fmt.Sprintf("Bug in %s: %s", path.Base(dir), draft.Title(c.job.Issue.Title)))
	ws.proposal.Body = string(comments.Mark(origin{Dir: dir}) + comments.Format(
		"Records the bug reported in #%d against %s, with a task for a regression test. It changes no code, and merging it leaves the issue open.",
		c.job.Number, comments.Code(dir)))
	return ws, nil
}

func (c *call) alreadyRecorded(ws *workspace, entry drift.Entry) comments.Markdown {
	where := c.snapshot(ws.head.SHA).At(entry.File, entry.Line)
	if ws.pull.Number != 0 {
		where += ", in " + pullLink(ws.pull)
	}
	return comments.Format("This report is already fix %d of %s (%s), so nothing was added. For a different bug, open another issue.",
		entry.Number, comments.Code(ws.name()), where)
}

// decision is where to record a bug, and as what. Dir is empty if nowhere.
type decision struct {
	Dir    string       `json:"dir"`
	Ruling drift.Ruling `json:"ruling"`
}

func (c *call) decide(ctx context.Context, req draft.Request, found *drift.Findings) (decision, error) {
	if c.Model != nil {
		return c.askVerdict(ctx, req, found)
	}
	leader := found.Leader()
	if c.has(featureFlag) {
		leader = found.Suspects[0]
	}
	if leader == nil {
		return decision{}, nil
	}
	return decision{leader.Feature.Dir, drift.Ruling{Verdict: drift.Open, Requirements: leader.Likeliest()}}, nil
}

func (c *call) askVerdict(ctx context.Context, req draft.Request, found *drift.Findings) (decision, error) {
	var candidates []assisted.Candidate
	for _, best := range found.Best(maxCandidates) {
		candidates = append(candidates, assisted.Candidate{Dir: best.Dir, Requirement: best.Requirement})
	}
	if len(found.Frames) > 0 {
		req.Guidance = "In this repository, the report points at " + strings.Join(found.Places(), ", ") + "\n\n" + req.Guidance
	}
	diagnosis, err := c.assistant().Triage(ctx, req, candidates)
	if err != nil {
		return decision{}, err
	}
	decided := decision{Ruling: drift.Ruling{Model: c.Model.Name(), Reason: diagnosis.Reason}}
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

// record commits the entry and its task, and completes the reply.
func (c *call) record(ctx context.Context, reply *fixReply, date string) error {
	ws, err := c.fixWorkspace(ctx, reply.Dir)
	if err != nil {
		return err
	}
	done, err := c.commitStep(ctx, ws, "fix", edit{
		subject: "Record a bug in " + ws.name(), drafter: c.drafterName(),
		write: func() (draft.Result, error) {
			record, err := c.draftRecord(ws, reply, date)
			if err != nil {
				return draft.Result{}, err
			}
			return draft.Result{Files: record.Files}, save(ctx, c.run, c.key+"/record", record)
		},
	})
	if err != nil {
		return err
	}
	c.marks += comments.Mark(fixMarker{Dir: ws.dir})
	reply.Outcome = c.committed(ws, done)
	var kept bool
	if reply.Record, kept, err = load[drift.Record](ctx, c.run, c.key+"/record"); err == nil && !kept {
		reply.Record, err = c.draftRecord(ws, reply, date) // finds the entry that landed
	}
	if err == nil && reply.Record.Known {
		return refusal(c.alreadyRecorded(ws, reply.Record.Entry))
	}
	return err
}

func (c *call) draftRecord(ws *workspace, reply *fixReply, date string) (drift.Record, error) {
	result, err := c.readableFeature(ws)
	if err != nil {
		return drift.Record{}, err
	}
	// The open pull request may have dropped a requirement that the default branch has.
	reply.Ruling.Requirements = slices.DeleteFunc(reply.Ruling.Requirements, func(id string) bool {
		return !slices.ContainsFunc(result.Feature.Requirements, func(r spec.Requirement) bool { return r.ID == id })
	})
	return reply.Findings.Record(ws.files, result.Feature, reply.Ruling, date)
}
