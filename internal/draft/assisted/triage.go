package assisted

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/related"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Verdict is what a bug report turns out to be.
type Verdict string

// The verdicts.
const (
	Violation    Verdict = "violation" // the code breaks the spec
	Ambiguous    Verdict = "ambiguous" // the spec can be read either way
	NewBehaviour Verdict = "new"       // no requirement covers it
)

// Candidate is a requirement that a bug report may concern.
type Candidate struct {
	Dir         string // its feature's folder
	Requirement spec.Requirement
}

// Diagnosis is the model's verdict on a bug report. Its texts are one plain line each.
type Diagnosis struct {
	Verdict  Verdict
	Concerns []Candidate // the closest first; empty only for NewBehaviour
	Reason   string
	Test     string // what a regression test must show, for a Violation
	Question string // what the spec must answer, if it is Ambiguous
}

type diagnosisReply struct {
	Verdict, Reason, Test, Question string
	Candidates                      []int
}

// Triage decides whether the bug report in req.Issue and req.Guidance violates one of the
// candidates. It reads the files that the report concerns; req.Dir may be empty.
func (d *Drafter) Triage(ctx context.Context, req draft.Request, candidates []Candidate) (Diagnosis, error) {
	var list strings.Builder
	for i, c := range candidates {
		fmt.Fprintf(&list, "%d. %s %s: %s\n", i+1, c.Dir, c.Requirement.ID, strs.OneLine(c.Requirement.Text))
	}
	// What follows /fix is more of the report, not an instruction.
	report := req
	report.Guidance = ""
	input := newPromptContext(report)
	input.addIssue()
	input.addWhole("error text", prose.Visible(req.Guidance))
	input.addWhole("candidates", cmp.Or(list.String(), "None."))
	about := requestText(req)
	input.addView(ctx, d.job, about, true, func(b *browse.Browser, room int) ([]browse.Part, error) {
		ranked, err := b.Rank(ctx, related.Query{Text: about})
		if err != nil {
			return nil, err
		}
		return input.bestFiles(b, ranked, about, forAdvice.within(b), min(forAdvice.code, room))
	})
	return askForJSON(ctx, d, input, promptData{name: "triage", purpose: "Judging the report"}, "verdict",
		func(reply diagnosisReply) (Diagnosis, error) { return reply.diagnosis(candidates) })
}

func (r diagnosisReply) diagnosis(candidates []Candidate) (Diagnosis, error) {
	d := Diagnosis{
		Verdict: Verdict(oneOf(r.Verdict, []string{string(Violation), string(Ambiguous), string(NewBehaviour)}, "")),
		Reason:  cleanField(r.Reason), Test: cleanField(r.Test), Question: cleanField(r.Question),
	}
	for i, n := range r.Candidates {
		if n >= 1 && n <= len(candidates) && !slices.Contains(r.Candidates[:i], n) {
			d.Concerns = append(d.Concerns, candidates[n-1])
		}
	}
	switch {
	case d.Verdict == "":
		return Diagnosis{}, unusable("its verdict is %q, not violation, ambiguous or new", excerpt(r.Verdict))
	case d.Reason == "":
		return Diagnosis{}, unusable("it gives no reason")
	case d.Verdict != NewBehaviour && len(d.Concerns) == 0:
		return Diagnosis{}, unusable("its verdict rests on none of the candidates")
	}
	return d, nil
}
