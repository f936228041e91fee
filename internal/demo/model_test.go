package demo

import (
	"net/http"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

const modelSpec = `# Feature Specification: Loan Renewal

## User Scenarios & Testing

### User Story 1 - Renew a loan (Priority: P1)

A member renews a loan online, so that they need not visit.

1. **Given** a loan due tomorrow, **When** the member renews it, **Then** it is due in 22 days

### Edge Cases

- If the book is reserved, the renewal is refused.

## Requirements

- **FR-001**: A renewal MUST add 21 days to the due date.

## Success Criteria

- **SC-001**: Renewing takes under 30 seconds.

## Assumptions

- Members have an account.
`

const modelPlan = `# Implementation Plan: Loan Renewal

## Summary

Give a loan a method that moves its due date on (FR-001).

## Technical Context

**Language/Version**: Go 1.26

## Constitution Check

- Tests First: the method comes with a test.
- Private by Default: no loan is shown to anyone new.

## Project Structure

- loan/loan.go gains the method, and loan/loan_test.go its test.
`

const modelTasks = `# Tasks: Loan Renewal

## Phase 1: User Story 1 - Renew a loan (Priority: P1)

- [ ] T001 [US1] Move the due date on in loan/loan.go (FR-001)
- [ ] T002 [US1] Time a renewal in loan/loan_test.go (FR-001, SC-001)
`

func TestAConfiguredModelWritesTheDrafts(t *testing.T) {
	t.Parallel()
	for _, provider := range modeltest.Providers {
		t.Run(provider, func(t *testing.T) {
			scripted := modeltest.New(t, provider, modeltest.Say(modelSpec), modeltest.Say(modelPlan), modeltest.Say(modelTasks))
			printed, page, repo := play(t, Options{Environ: scripted.Environ()})

			want(t, printed, "Drafts come from "+modeltest.Model, "1500 tokens", "Trace: 1 requirement traced", "1 of 2 done")
			want(t, scripted.Requests()[0].Text(), "Can an overdue loan be renewed?")
			want(t, read(t, repo, "specs/001-members-renew-loan/plan.md"), "moves its due date on")
			if strings.Contains(printed+page, modeltest.Key) || strings.Contains(printed, "│ /clarify") {
				t.Errorf("the key is shown, or a question was answered that the model did not ask:\n%s", printed)
			}
		})
	}
}

func TestAModelsFailureEndsTheDemoAndKeepsWhatCameBefore(t *testing.T) {
	t.Parallel()
	scripted := modeltest.New(t, model.OpenAI, modeltest.Say(modelSpec), modeltest.Reply{Status: http.StatusUnauthorized, Text: "bad key"})
	opts := Options{Environ: scripted.Environ(), OutDir: t.TempDir()}
	printed, err := runValidated(t, opts)
	if err == nil || !strings.Contains(err.Error(), "ends early") || strings.Contains(printed, "A reviewer approves") {
		t.Errorf("got %v, want the demo to end at /plan, after:\n%s", err, printed)
	}
	want(t, printed, "`/plan` failed", "SPECBOT_MODEL_API_KEY")
	want(t, read(t, opts.OutDir, "repo/specs/001-members-renew-loan/spec.md"), "need not visit")
}
