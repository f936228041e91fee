package check

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const goodSpec = `# Feature Specification: Loans

## User Scenarios & Testing

### User Story 1 - Borrow a rake (Priority: P1)

As a member I want to borrow a rake, so that I need not buy one.

1. **Given** a rake, **When** it is lent, **Then** the loan is logged (FR-001, FR-002)

### Edge Cases

- A tool that is out is refused.

## Requirements

- **FR-001**: The desk MUST log each loan.
- **FR-002**: The desk MUST print a receipt.

## Success Criteria

- **SC-001**: A loan takes under 30 seconds.

## Out of Scope

- Fines.

## Assumptions

- Members have cards.

## Original Request

> Make it fast, with Redis. [NEEDS CLARIFICATION: really?]
> - **FR-001**: TBD
`

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func checkSpec(t *testing.T, text string) *Result {
	t.Helper()
	return mustCheck(t, files(dir+"/spec.md", text), dir, Options{})
}

func TestAGoodSpecHasNoFinding(t *testing.T) {
	same(t, "findings", checkSpec(t, goodSpec).Findings, nil)
}

func TestLookalikesAreNotFindings(t *testing.T) {
	for _, c := range []struct{ rule, file, text string }{
		{"vague-wording", "spec.md", `- **FR-001**: The desk MUST fail fast, and show "Easy returns" and ` + "`fast`."},
		{"vague-wording", "spec.md", "- **FR-001**: Die Suche muss robust sein und ist nicht mit der Kasse verbunden."},
		{"vague-wording", "spec.md", "- **FR-001**: The desk MUST show “Easy returns” on the receipt."},
		{"vague-wording", "spec.md", "- ~~**FR-001**: Search MUST be fast.~~"},
		{"unmeasurable-criterion", "spec.md", "- **SC-001**: Tests cover the happy path."},
		{"implementation-detail", "spec.md", "# Move to Redis\n\n- **FR-001**: Sessions MUST live in Redis."},
		{"similar-requirements", "spec.md", "- **FR-001**: The desk MUST warn when stock < 5.\n- **FR-002**: The desk MUST warn when stock > 5."},
		{"similar-requirements", "spec.md", "- **FR-001**: The desk MUST warn when stock ≤ 5.\n- **FR-002**: The desk MUST warn when stock ≥ 5."},
		{"similar-requirements", "spec.md", "- **FR-001**: Guests MUST see the calendar.\n- **FR-002**: Guests MUST NOT see the calendar."},
		{"placeholder", "spec.md", `- **FR-001**: Show "Lent to [member name]", a [P] mark, [the guide](#g) and each TODO item.`},
		{"placeholder", "tasks.md", "## Format: `[ID] [P?] [Story] Description`\n\n- **[P]**: parallel\n- [ ] T001 [Setup] Add it [Spec §FR-001]"},
		{"constitution-gate", "plan.md", "## Constitution Check\n\n- [ ] Tests MUST FAIL first\n- Fail-safe defaults: PASS\n- ❌ No new services"},
		{"broken-link", "spec.md", "[a](https://example.com/x) [b](#top) [c](plan.md) [d](../../../out.md) [e](spec.md#x) `[f](g.md)` [h](/specs)"},
		{"parallel-conflict", "tasks.md", "- [ ] T001 [P] Add a/b.go\n- [ ] T002 Wait\n- [ ] T003 [P] Extend a/b.go\n- [ ] T004 [P] Verify a/b.go"},
		{"open-checklist-item", "checklists/requirements.md", "- [ ] No question is left open: 1 open question"},
		{"story-without-scenario", "spec.md", "### ~~User Story 3 - Fax (Priority: P3)~~ (Removed)"},
		{"missing-section", "spec.md", "# 貸出\n\n## 概要\n\n道具を貸し出して、記録を残す。"},
	} {
		r := mustCheck(t, files(dir+"/spec.md", "", dir+"/"+c.file, c.text+"\n"), dir, Options{})
		same(t, c.text, of(r.Findings, c.rule), nil)
	}
}

func TestAnyPunctuationEndsAWord(t *testing.T) {
	same(t, "vague", of(checkSpec(t, "- **FR-001**: Search MUST be fast—and exact.\n").Findings, "vague-wording"), []string{"FR-001@1"})
}

func TestALinkIntoASubmoduleIsNotChecked(t *testing.T) {
	fsys := files(dir+"/spec.md", "[a](../../lib/README.md)\n[b](../../docs/b.md)\n", "docs/a.md", "")
	fsys["lib"] = &fstest.MapFile{Mode: fs.ModeDir} // as a checkout shows one
	same(t, "broken", of(mustCheck(t, fsys, dir, Options{}).Findings, "broken-link"), []string{"../../docs/b.md@2"})
}

func TestAnAddedWordMattersUnlessItIsFiller(t *testing.T) {
	const text = "- **FR-001**: The desk MUST %s remind members by post three days before a loan ends.\n- **FR-002**: The desk MUST remind members by post three days before a loan ends.\n"
	for word, want := range map[string][]string{"automatically": {"FR-002@2"}, "never": nil} {
		same(t, word, of(checkSpec(t, fmt.Sprintf(text, word)).Findings, "similar-requirements"), want)
	}
}

func TestRepeatsAreGroupedUnlessTheyAreErrors(t *testing.T) {
	fsys := files(dir+"/spec.md", "- **FR-001**: A MUST be fast.\n- **FR-002**: B MUST be easy.\n- **FR-003**: C MUST be robust.\n")
	found := lists.Filter(mustCheck(t, fsys, dir, Options{}).Findings, func(f Finding) bool { return f.Rule == "vague-wording" })
	if len(found) != 1 || len(found[0].Also) != 2 || !strings.HasSuffix(found[0].Message, "FR-002 (line 2) and FR-003 (line 3).") {
		t.Errorf("got %+v", found)
	}
	raised := mustCheck(t, fsys, dir, Options{Severities: map[string]Severity{"vague-wording": Error, "missing-section": Off}})
	same(t, "raised, and first", of(raised.Findings[:3], "vague-wording"), []string{"FR-001@1", "FR-002@2", "FR-003@3"})
	same(t, "off", of(raised.Findings, "missing-section"), nil)
}

func TestAWaiverCoversOnePlace(t *testing.T) {
	const w, a, b = "<!-- specbot:ignore vague-wording by contract -->", "- **FR-001**: A MUST be fast.", "- **FR-002**: B MUST be easy."
	for text, want := range map[string]string{
		w + "\n" + a + "\n" + b:                           "FR-001",
		a + " " + w + "\n" + b:                            "FR-001",
		"- " + w + a[1:] + "\n" + b:                       "FR-001",
		a + "\n  " + w + "\n" + b:                         "FR-001",
		a + "\n" + w + "\n\n" + b:                         "FR-001",
		a + "\n" + w + "\n" + b:                           "FR-002",
		w + "\n## Requirements\n" + a + "\n" + b:          "",
		"```\n" + w + "\n```\n" + a + "\n" + b:            "",
		a + "<!-- specbot:ignore placeholder x -->\n" + b: "",
	} {
		r := checkSpec(t, text+"\n")
		got := ""
		for _, waived := range r.Waived {
			got += waived.Finding.Subject
			same(t, "reason", waived.Reason, "by contract")
		}
		same(t, text, got, want)
		same(t, text+": left", len(of(r.Findings, "vague-wording")), 2-len(r.Waived))
	}
}

func TestAnInvalidWaiverCannotBeWaived(t *testing.T) {
	r := checkSpec(t, "- **FR-001**: A. <!-- specbot:ignore placeholder --> <!-- specbot:ignore invalid-waiver agreed -->\n")
	same(t, "findings", of(r.Findings, "invalid-waiver"), []string{"placeholder@1"})
}

func TestEachCycleIsOneFinding(t *testing.T) {
	r := mustCheck(t, files(dir+"/tasks.md", `- [ ] T001 A (depends on T003)
- [ ] T002 B (depends on T001)
- [ ] T003 C (depends on T002)
- [ ] T004 D (depends on T003)
- [ ] T005 E (depends on T005)
`), dir, Options{})
	same(t, "cycles", of(r.Findings, "dependency-cycle"), []string{"T001 T002 T003@1", "T005@5"})
	if !strings.Contains(r.Findings[0].Message, "T001 → T003 → T002 → T001") {
		t.Errorf("got %q", r.Findings[0].Message)
	}
}

func TestAHintDoesNotHideAStatedDependency(t *testing.T) {
	tasks := "- [ ] T001 A (depends on T002)\n- [ ] T002 B after T001\n\n## Notes\n\n- T002 depends on T001\n"
	same(t, "cycles", of(mustCheck(t, files(dir+"/tasks.md", tasks), dir, Options{}).Findings, "dependency-cycle"), []string{"T001 T002@1"})
}

func TestTheConstitutionIsTrustedAndOpenedOnlyWhenNeeded(t *testing.T) {
	const file = ".specify/memory/constitution.md"
	for plan, want := range map[string]int{"": 0, "## Constitution Check\n": 0, "# Plan\n": 1} {
		fsys, trusted := files(dir+"/spec.md", goodSpec), watch(files(file, "# C\n## Core Principles\n### I. Tests\n"))
		if plan != "" {
			fsys = files(dir+"/spec.md", goodSpec, dir+"/plan.md", plan)
		}
		r := mustCheck(t, fsys, dir, Options{Trusted: trusted})
		same(t, plan, []int{trusted.opened[file], len(of(r.Findings, "constitution-gate"))}, []int{want, want})
	}
}

func TestAFailingFileSystemIsNeverAFinding(t *testing.T) {
	const change = "openspec/changes/renew"
	fsys := watch(files(dir+"/spec.md", "[a](../../docs/a.md)", dir+"/plan.md", "# Plan", "docs/a.md", "", ".specify/memory/constitution.md", "",
		change+"/specs/loans/spec.md", "## MODIFIED Requirements\n### Requirement: A\n", "openspec/specs/loans/spec.md", ""))
	for broken, dir := range map[string]string{"docs": dir, ".specify/memory/constitution.md": dir, "openspec/specs/loans/spec.md": change} {
		fsys.broken = broken
		if _, err := Feature(fsys, dir, Options{}); !errors.Is(err, errNetwork) {
			t.Errorf("with %s failing: got %v", broken, err)
		}
	}
}

func TestOpenSpecRenamesAndArchives(t *testing.T) {
	const delta = "## RENAMED Requirements\n- FROM: `### Requirement: Old`\n- TO: `### Requirement: New`\n" +
		"## MODIFIED Requirements\n### Requirement: New\nIt SHALL.\n#### Scenario: Kept\nx\n## REMOVED Requirements\nNone.\n"
	for change, want := range map[string]string{"openspec/changes/x": "dropped-scenario New", "openspec/changes/archive/2026-01-02-x": ""} {
		r := mustCheck(t, files(change+"/proposal.md", "## Why\n## What Changes\n", change+"/specs/a/spec.md", delta,
			"openspec/specs/a/spec.md", "## Purpose\nx\n## Requirements\n### Requirement: Old\nIt SHALL.\n#### Scenario: Kept\nx\n#### Scenario: Lost\nx\n"), change, Options{})
		same(t, change, enumerate(r.Findings, func(f Finding) string { return f.Rule + " " + f.Subject }), want)
	}
}

// verdicts shows the 16 points as P, F or ? in their three groups.
func verdicts(t *testing.T, r *Result) string {
	t.Helper()
	out := ""
	for i, p := range r.Quality {
		if i > 0 && p.Group != r.Quality[i-1].Group {
			out += " "
		}
		out += map[Verdict]string{Pass: "P", Fail: "F", NeedsReader: "?"}[p.Verdict]
		if p.Evidence == "" {
			t.Errorf("%q has no evidence", p.Title)
		}
	}
	return out
}

func TestQualityPoints(t *testing.T) {
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(goodSpec) }
	for _, c := range []struct{ name, text, want, evidence string }{
		{"good", goodSpec, "PP?P PPPPPPPP P??P", "1 scenario in 1 story"},
		{"technology", edit("each loan", "each loan in MySQL", "30 seconds", "30 seconds in Django"), "FP?P PPPFPPPP P???", "FR-001 names MySQL (spec.md:17)"},
		{"vague", edit("print a receipt", "be fast", "takes under 30 seconds", "feels good"), "PP?P PFFPPPPP P??P", "FR-002 (spec.md:18)"},
		{"ids in a range", edit("FR-001, FR-002", "FR-001–FR-002"), "PP?P PPPPPPPP P??P", "A scenario names each of 2 requirements"},
		{"question", edit("a receipt", "[NEEDS CLARIFICATION: what?]"), "PP?P F?PPPPPP P??P", "1 open question: spec.md:18"},
		{"no scenario", edit("1. **Given** a rake, **When** it is lent, **Then**", "Then"), "PP?P PPPPFPPP ?F?P", "US1 (spec.md:5)"},
		{"design", edit("## Assumptions", "## Architecture"), "PP?P PPPPPPPF P??F", `"architecture" (spec.md:28)`},
		{"empty sections", edit("- **SC-001**: A loan takes under 30 seconds.", "Not stated.", "- Fines.", "", "- A tool that is out is refused.", "None yet."), "PP?F PPF?PFFP P?FP", "spec.md:24 states nothing yet"},
		{"bare", "# Loans\n\n- **FR-001**: The desk MUST log each loan.\n", "P??F PPF?FF?F ?FFP", "Missing: user stories and success criteria"},
		{"small", "# Loans\n\n**Template**: small\n\n- **FR-001**: The desk MUST log each loan.\n", "P??P PP?????? ???P", "the small template"},
		{"not English", "# 貸出\n\n- **FR-001**: 貸出をすべて記録しなければならない。\n", "???? P??????? ????", "not in English"},
		{"template", "- **FR-001**: [Who or what] MUST x\n- **FR-002**: [Who or what] MUST y\n", "FFFF FFFFFFFF FFFF", "still the template"},
	} {
		r := checkSpec(t, c.text)
		same(t, c.name, verdicts(t, r), c.want)
		if !slices.ContainsFunc(r.Quality, func(p Point) bool { return strings.Contains(p.Evidence, c.evidence) }) {
			t.Errorf("%s: no point has the evidence %q: %v", c.name, c.evidence, r.Quality)
		}
	}
}

func TestDiff(t *testing.T) {
	read := func(lines ...string) *Result {
		return checkSpec(t, "- **FR-00"+strings.Join(lines, "\n- **FR-00")+"\n")
	}
	before := read("1**: Log loans.", "2**: Cap renewals.", "3**: Send post.").Feature
	for want, after := range map[string][]string{
		"":                                     {"2**: Cap\n  **renewals**", "1**: Log  loans.", "3**: Send post."},
		"+FR-004 -FR-003 ~FR-002 ":             {"1**: Log loans.", "2**: Cap renewals at two.", "3**: ~~Send post.~~", "4**: Fine."},
		"+FR-002 FR-002>FR-003 FR-003>FR-004 ": {"1**: Log loans.", "2**: New.", "3**: Cap renewals.", "4**: Send post."},
		"-FR-001 FR-002>FR-001 FR-003>FR-002 ": {"1**: Cap renewals.", "2**: Send post."},
	} {
		d, got := Diff(before, read(after...).Feature), ""
		for _, r := range d.Added {
			got += "+" + r.ID + " "
		}
		for _, r := range d.Removed {
			got += "-" + r.ID + " "
		}
		for _, r := range d.Reworded {
			got += "~" + r.After.ID + " "
		}
		for _, r := range d.Renumbered {
			got += fmt.Sprint(r.Before.ID, ">", r.After.ID, " ")
		}
		same(t, "delta", got, want)
		same(t, "empty", d.Empty(), want == "")
	}
	same(t, "from and to nothing", []int{len(Diff(nil, before).Added), len(Diff(before, nil).Removed)}, []int{3, 3})
}

func FuzzFeature(f *testing.F) {
	f.Add(goodSpec, "## Phase 1: User Story 1\n- [ ] T001 [P] [US1/2] a/b.go FR-001..002 (depends on T002)\n### T002: x\n| FR-001 | T001-T002 |\n- T001 → T002")
	f.Add("### Requirement 1 (FR-A)\n1. WHEN x\n", "- [ ]* 1.1 x, depends on 1.2\n  - _Requirements: 1.1-2, FR-A-1_\n| Requirement | Tasks |\n|-|-|\n| 1.1 | 1.1 |")
	f.Add("## MODIFIED Requirements\n### Requirement: A\n#### Scenario: B\n## RENAMED Requirements\n- FROM: A\n- TO: B", "## Constitution Check\n- a: FAIL [b](c.md) <!-- specbot:ignore broken-link d -->")
	f.Fuzz(func(t *testing.T, specText, tasksText string) {
		for dir, name := range map[string]string{dir: "spec.md", ".kiro/specs/a": "requirements.md", "openspec/changes/a": "specs/b/spec.md", "openspec/specs/a": "spec.md"} {
			fsys := files(dir+"/"+name, specText, dir+"/tasks.md", tasksText, dir+"/plan.md", tasksText, dir+"/checklists/a.md", tasksText)
			r := mustCheck(t, fsys, dir, Options{MinCited: 50})
			for _, finding := range r.Findings {
				if file := fsys[finding.File]; file == nil || finding.Line < 1 || finding.Line > len(file.Data)+1 || finding.EndLine < finding.Line {
					t.Fatalf("a finding at no real place: %+v", finding)
				}
			}
			if len(r.Quality) != 16 || !Diff(r.Feature, r.Feature).Empty() {
				t.Fatalf("%d points, and it differs from itself by %v", len(r.Quality), Diff(r.Feature, r.Feature))
			}
		}
	})
}
