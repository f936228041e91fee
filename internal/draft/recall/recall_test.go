package recall_test

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/draft/recall"
	"github.com/specbot-dev/specbot/internal/spec"
)

const holds = "specs/007-holds"

const holdsSpec = `# Feature Specification: Holds

## Clarifications

- Q: How long does a hold wait at the desk? → A: **Seven** days (FR-001)
- **Q2:** Which channel carries reminders about holds?
  - **A:** E-mail
- Q: What is out of scope for holds? → A: Lockers
- Q: Is this one answered?

<!-- - Q: Hidden? → A: Yes -->

## Requirements

- **FR-001**: A hold MUST expire.
- ~~**FR-002**: A hold MUST be faxed.~~ (Removed)
`

func feature(files map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{holds + "/spec.md": {Data: []byte(holdsSpec)}}
	for name, text := range files {
		fsys[holds+"/"+name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

func summary(t *testing.T, files map[string]string, about string) []string {
	t.Helper()
	text, err := recall.Summary(feature(files), holds, about)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(text), "\n")
}

func TestSummaryPutsTheClosestDecisionsFirst(t *testing.T) {
	want := []string{
		"Holds",
		"Decided (spec.md:6): Which channel carries reminders about holds? → E-mail",
		"Decided (spec.md:5): How long does a hold wait at the desk? → **Seven** days (FR-001)",
		"Required: A hold MUST expire.",
		"Decided (spec.md:8): What is out of scope for holds? → Lockers",
	}
	if diff := cmp.Diff(want, summary(t, nil, "Send reminders")); diff != "" {
		t.Error(diff)
	}
}

func TestDesignDecisions(t *testing.T) {
	for _, tc := range []struct{ file, text, want string }{
		{"research.md", "## Queue\n\nContext.\n\n**Decision**: One table.\n\n**Rationale**: Simple.\n\n**Alternatives considered**: Redis.", "(research.md:7): Queue → One table. **Rationale**: Simple."},
		{"research.md", "## Queue\n\n### Decision\n\nOne table.\n\n### Alternatives\n\nRedis.", "(research.md:7): Queue → One table."},
		{"research.md", "## Warteschlange\n\nEine Tabelle.", "(research.md:5): Warteschlange → Eine Tabelle."},
		{"plan.md", "## Summary\n\nText.\n\n## Key Decisions\n\n### Queue\n\nOne table.", "(plan.md:11): Queue → One table."},
		{"plan.md", "## Decisions\n\n- One table.", "(plan.md:5): One table."},
	} {
		lines := summary(t, map[string]string{tc.file: "# Notes\n\n" + tc.text + "\n"}, "")
		lines = slices.DeleteFunc(lines, func(line string) bool { return !strings.Contains(line, tc.file) })
		if diff := cmp.Diff([]string{"Decided " + tc.want}, lines); diff != "" {
			t.Error(diff)
		}
	}
}

func TestAFeatureWithASecretIsNotRecalled(t *testing.T) {
	if got := summary(t, map[string]string{"research.md": "## Key\n\n**Decision**: AKIA" + strings.Repeat("A", 16) + "\n"}, ""); got[0] != "" {
		t.Error(got)
	}
}

func TestAnswers(t *testing.T) {
	const same = "How long should a hold wait at the desk?"
	questions := []string{same, "What is out of scope for holds?", "May staff waive a fine?"}
	got, err := recall.Answers(t.Context(), feature(nil), &spec.Feature{Dir: "specs/008-lockers", Title: "Lockers"}, questions)
	want := map[string]recall.Decision{same: {Place: spec.Place{File: holds + "/spec.md", Line: 5}, Question: "How long does a hold wait at the desk?", Answer: "Seven days"}}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
	if got, err := recall.Answers(t.Context(), feature(nil), &spec.Feature{Dir: holds}, questions); len(got) > 0 || err != nil {
		t.Errorf("a spec's own answers were offered to it: %v, %v", got, err)
	}
}

func TestSubjectLeavesOutTheTemplatesWords(t *testing.T) {
	f, err := recall.ReadSpecs(feature(nil), holds)
	if err != nil {
		t.Fatal(err)
	}
	if got := recall.Subject(f); !strings.Contains(got, "A hold MUST expire.") || strings.Contains(got, "Specification") {
		t.Error(got)
	}
}
