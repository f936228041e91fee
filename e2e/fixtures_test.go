package e2e

import "github.com/specbot-dev/specbot/internal/demo/sandbox"

// project is the repository that every test starts from.
func project() sandbox.Files {
	return sandbox.Files{
		"README.md":         "# Library\n\nLends books to members.\n",
		"go.mod":            "module example.com/library\n\ngo 1.26\n",
		"loan/loan.go":      "package loan\n\n// Loan is a book lent to a member until a due date.\ntype Loan struct{}\n",
		"loan/loan_test.go": "package loan\n",
		"member/member.go":  "package member\n\ntype Member struct{}\n",
	}
}

const constitutionFile = ".specify/memory/constitution.md"

const constitution = `# Library Constitution

## Core Principles

### I. Tests First

Every change comes with a test that fails without it.

### II. Private by Default

A member's loans are shown to that member and to librarians only.

## Governance

Amendments need one maintainer's approval.

**Version**: 1.0.0 | **Ratified**: 2026-01-02 | **Last Amended**: 2026-01-02
`

const loanTitle = "Let members renew a loan"

const loanIssue = `As a member, I want to renew a loan online so that I do not have to visit the library.

- Members must be able to renew a loan at most twice.
- A renewal must add 21 days to the due date.
- The system must refuse to renew a book that another member has reserved.

Given a loan that is due tomorrow, when the member renews it, then it is due in 22 days.
`

const (
	holdsDir   = "specs/007-holds"
	holdsSpec  = holdsDir + "/spec.md"
	holdsPlan  = holdsDir + "/plan.md"
	holdsTasks = holdsDir + "/tasks.md"
)

// holds is a sound feature, written by hand.
func holds() sandbox.Files {
	return sandbox.Files{
		holdsSpec: `# Feature Specification: Holds

## User Scenarios & Testing

### User Story 1 - Place a hold (Priority: P1)

A member joins the queue for a book that is out.

1. **Given** a book on loan, **When** a member places a hold, **Then** they join its queue

### User Story 2 - Hear that it is back (Priority: P2)

A member is told when their book is back.

1. **Given** a hold, **When** the book is returned, **Then** the member gets an email

### Edge Cases

- If the email fails, the hold stays and the email is sent again within 1 hour.

## Requirements

- **FR-001**: Members MUST be able to place a hold on a book that is on loan.
- **FR-002**: The library MUST email the first member in the queue when the book is returned.
- **FR-003**: A hold MUST expire 7 days after that email.

## Success Criteria

- **SC-001**: Placing a hold takes under 30 seconds.

## Assumptions

- [ ] Every member has an email address.
`,
		holdsPlan: `# Implementation Plan: Holds

## Summary

A queue per book, in a new hold package.

## Technical Context

**Language/Version**: Go 1.26

## Constitution Check

- [x] Tests First
- [x] Private by Default

## Project Structure

The code goes in hold/.
`,
		holdsTasks: `# Tasks: Holds

## Phase 1: User Story 1 - Place a hold (Priority: P1)

- [ ] T001 [US1] Add the queue of holds in hold/queue.go (FR-001)

## Phase 2: User Story 2 - Hear that it is back (Priority: P2)

- [ ] T002 [US2] Email the first member in hold/notify.go (FR-002) (depends on T001)
- [ ] T003 [US2] Expire a hold after 7 days in hold/expire.go (FR-003) (depends on T002)
`,
	}
}
