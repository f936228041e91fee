package edit

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const shedSpec = `## Requirements

- **FR-001**: The shed MUST record each loan.
- **FR-002**: The shed MUST email members about overdue loans.
- **FR-003**: Volunteers MUST be able to print stickers.
- ~~**FR-004**: The shed MUST fax each loan.~~
- **FR-005**: Members MUST be able to renew a loan.

## Success Criteria

- **SC-001**: A queue of ten clears in five minutes.
`

const shedTasks = `## Phase 1: Lending

- [ ] T002 Add the loan table (FR-001)
- [ ] T003 Add renewals
- [ ] T004 Find overdue loans
- [ ] T005 Send the emails
`

var shedLinks = []Link{{"FR-005", []string{"T003"}}, {"FR-002", []string{"T004", "T005"}}}

const shedRows = "| FR-002 | T004, T005 |\n| FR-005 | T003 |\n"

func TestAddLinks(t *testing.T) {
	crlf := func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") }
	const own = shedTasks + "\n## Coverage\n\n| FR | Tasks | Note |\n|--|--|--|\n| FR-001 | T002 | done |\n"
	const other = shedTasks + "\n| Task | Owner |\n|--|--|\n| T002 | desk |\n"
	for name, c := range map[string]struct{ before, after string }{
		"a new table":       {shedTasks, shedTasks + "\n" + tableOpening + shedRows},
		"no final newline":  {strings.TrimSpace(shedTasks), shedTasks + "\n" + tableOpening + shedRows},
		"BOM and CRLF":      {crlf(shedTasks), crlf(shedTasks + "\n" + tableOpening + shedRows)},
		"the author's own":  {own + "\n## Notes\n", own + "| FR-002 | T004, T005 | |\n| FR-005 | T003 | |\n\n## Notes\n"},
		"an empty table":    {shedTasks + "\n" + strings.TrimSpace(tableOpening), shedTasks + "\n" + tableOpening + shedRows},
		"some other table":  {other, other + "\n" + tableOpening + shedRows},
		"an unclosed fence": {shedTasks + "\n```\n", shedTasks + "\n```\n"},
	} {
		t.Run(name, func(t *testing.T) {
			got, changed := AddLinks(read(t, dir, "spec.md", shedSpec, "tasks.md", c.before), shedLinks)
			if diff := cmp.Diff(c.after, string(got)); diff != "" || changed != (c.before != c.after) {
				t.Errorf("changed = %v; content (-want +got):\n%s", changed, diff)
			}
		})
	}
}

func TestLinkableLeavesOutWhatARowCannotAdd(t *testing.T) {
	got := Linkable(read(t, dir, "spec.md", shedSpec, "tasks.md", shedTasks), []Link{
		{"FR-001", []string{"T002", "T003", "T003", "T099", "line 4"}}, {"FR-004", []string{"T002"}}, {"FR-099", []string{"T002"}},
	})
	if diff := cmp.Diff([]Link{{"FR-001", []string{"T003"}}}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAddLinksInOtherFormats(t *testing.T) {
	const tasks = "- [ ] 1.1 Count them\n- [ ] 1.2 Refuse the third\n"
	const kiro = "### Requirement 1: Renewal\n\n#### Acceptance Criteria\n\n1. WHEN asked THE shed SHALL renew\n"
	for _, c := range []struct {
		dir, id string
		files   []string
	}{
		{".kiro/specs/renewal", "1.1", []string{"requirements.md", kiro}},
		{"openspec/changes/renewal", "Loan renewal | limit", []string{"proposal.md", "## Why\n", "specs/loans/spec.md", "## ADDED Requirements\n\n### Requirement: Loan renewal | limit\n"}},
	} {
		content, _ := AddLinks(read(t, c.dir, append(c.files, "tasks.md", tasks)...), []Link{{c.id, []string{"1.2"}}})
		after := read(t, c.dir, append(c.files, "tasks.md", string(content))...)
		same(t, c.dir, [][]string{after.Tasks[0].Cites, after.Tasks[1].Cites}, [][]string{nil, {c.id}})
	}
}

func TestRepeatedWritesOnlyAppendToOneTable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := shedTasks
	for range 40 {
		f := read(t, dir, "spec.md", shedSpec, "tasks.md", text)
		at, task := random.IntN(3), f.Tasks[random.IntN(len(f.Tasks))].ID
		links := []Link{{f.Requirements[at].ID, []string{task}}}
		content, _ := AddLinks(f, links)
		after := read(t, dir, "spec.md", shedSpec, "tasks.md", string(content))
		if !strings.HasPrefix(string(content), text) || !citations(after.Tasks)[citation{f.Requirements[at].ID, task}] {
			t.Fatalf("writing %v gave:\n%s", links, content)
		}
		if _, changed := AddLinks(after, links); changed {
			t.Fatalf("writing %v again changed:\n%s", links, content)
		}
		text = string(content)
	}
	if n := strings.Count(text, tableOpening); n != 1 {
		t.Errorf("%d tables, want 1", n)
	}
}
