package checkformat

import (
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

// sample has a finding in file, whose second line and message are both text.
func sample(file, text string) Report {
	at := spec.Place{File: file, Line: 2, EndLine: 3}
	return Report{Version: "v1", Repositories: []*Repository{{
		FS:      fstest.MapFS{file: {Data: []byte("# Loans\n" + text + "\n")}},
		Display: func(name string) string { return name },
		Results: []*check.Result{{
			Feature: &spec.Feature{
				Dir: "specs/001-a", Format: spec.SpecKit,
				Requirements: []spec.Requirement{{Place: at, ID: "FR-001"}, {Place: at, ID: "FR-002"}},
				Tasks:        []spec.Task{{ID: "T001"}},
			},
			Coverage: coverage.Report{Requirements: []coverage.Requirement{
				{ID: "FR-001", State: coverage.Likely, Likely: []coverage.Link{{Task: "T001", Score: 0.618}}},
				{ID: "FR-002", State: coverage.None},
			}},
			Findings: []check.Finding{{Place: at, Rule: "duplicate-id", Severity: check.Error, Message: text, Fix: "Renumber it."}},
			Waived:   []check.Waiver{{Finding: check.Finding{Place: at, Rule: "placeholder", Severity: check.Notice}, Reason: "on purpose"}},
		}},
	}}}
}

func render(t *testing.T, name string, report Report) string {
	t.Helper()
	format, err := Formats.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := format.Write(&out, report); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestGolden(t *testing.T) {
	for _, name := range []string{"text", "markdown", "github"} {
		got, file := render(t, name, sample("specs/001-a/a,b.md", "100% of <b>loans</b> | @desk")), "testdata/"+name+".golden"
		if os.Getenv("UPDATE_GOLDEN") != "" {
			if err := os.WriteFile(file, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(file)
		if diff := cmp.Diff(string(want), got); err != nil || diff != "" {
			t.Errorf("%s: %v (-want +got):\n%s", name, err, diff)
		}
	}
}

func TestStruckTasksAreNotCounted(t *testing.T) {
	report := sample("specs/001-a/spec.md", "Loans")
	feature := report.Repositories[0].Results[0].Feature
	feature.Tasks = []spec.Task{{ID: "T001", Done: true}, {ID: "T002", Retired: true}, {ID: "T003", Done: true, Retired: true}}
	for _, want := range []string{"1 of 1 task done", "0 of 0 tasks done"} {
		if got := render(t, "text", report); !strings.Contains(got, want) {
			t.Errorf("%q is missing from:\n%s", want, got)
		}
		feature.Tasks = feature.Tasks[1:]
	}
}

func TestUsersTextStaysText(t *testing.T) {
	report := sample("::debug::a\n.md", "\x1b[2J\u009b\u202e\r\n::debug::b ##[debug]c")
	for name, commands := range map[string]int{"text": 0, "markdown": 0, "github": 1} {
		got := render(t, name, report)
		if strings.ContainsAny(got, "\x1b\u009b\u202e\r") || strings.Contains(got, "##[") || strings.Count("\n"+got, "\n::") != commands {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestColorAndLongLines(t *testing.T) {
	report := sample("spec.md", strings.Repeat("借", 2*maxExcerpt))
	report.Color = true
	got := render(t, "text", report)
	if !strings.Contains(got, "\x1b[1;31merror\x1b[0m") || !strings.Contains(got, " "+strings.Repeat("借", maxExcerpt)+"…\n") {
		t.Errorf("got %q", got)
	}
}

func TestJSONHasNoNull(t *testing.T) {
	for _, report := range []Report{{}, sample("spec.md", "\xff")} {
		for _, name := range []string{"json", "sarif"} {
			if got := render(t, name, report); !json.Valid([]byte(got)) || strings.Contains(got, "null") {
				t.Errorf("%s: %s", name, got)
			}
		}
	}
}

func TestJSONSaysWhatIsRetired(t *testing.T) {
	report := sample("specs/001-a/spec.md", "")
	result := report.Repositories[0].Results[0]
	result.Feature.Criteria = []spec.Criterion{{ID: "SC-001"}, {ID: "SC-002", Retired: true}}
	result.Feature.Stories = []spec.Story{{ID: "US1"}, {ID: "US2", Retired: true}}
	result.Feature.Tasks = []spec.Task{{ID: "T001"}, {ID: "T002", Retired: true}}
	result.Coverage.Stories = make([]coverage.Story, 2)
	got := render(t, "json", report)
	for _, list := range []string{"criteria", "stories", "tasks"} {
		if retired := gjson.Get(got, "features.0."+list+".#.retired").Raw; retired != "[false,true]" {
			t.Errorf("%s: retired is %s, want only the second", list, retired)
		}
	}
}

func TestSARIF(t *testing.T) {
	got := render(t, "sarif", sample("my specs/a#1.md", "See [this](1)."))
	for path, want := range map[string]string{
		"version":                       "2.1.0",
		"runs.0.results.#.level":        `["error"]`, // not the waived one
		"runs.0.results.0.ruleId":       "duplicate-id",
		"runs.0.results.0.message.text": "See \\[this\\](1).\nFix: Renumber it.",
		"runs.0.results.0.locations.0.physicalLocation.artifactLocation.uri":        "my%20specs/a%231.md",
		"runs.0.results.0.locations.0.physicalLocation.region.endLine":              "3",
		`runs.0.tool.driver.rules.#(id=="task-order").defaultConfiguration.level`:   "note",
		`runs.0.tool.driver.rules.#(id=="duplicate-id").defaultConfiguration.level`: "error",
	} {
		if value := gjson.Get(got, path).String(); value != want {
			t.Errorf("%s = %q, want %q", path, value, want)
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAFailedWriteIsReported(t *testing.T) {
	for _, format := range Formats {
		if err := format.Write(fullDisk{}, sample("spec.md", "x")); !errors.Is(err, errFull) {
			t.Errorf("%s: got %v", format.Name, err)
		}
	}
}
