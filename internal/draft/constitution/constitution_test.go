package constitution

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/specbot-dev/specbot/internal/draft"
)

const (
	file     = ".specify/memory/constitution.md"
	ratified = "# Shop Constitution\n\n## Core Principles\n\n### I. Tests First (NON-NEGOTIABLE)\n\nEvery change has a test.\n\n### II. Privacy\n\nOrders are private.\n\n" +
		"**Version**: 1.2.3 | **Ratified**: 2025-01-01 | **Last Amended**: 2025-02-02\n"
)

// amend gives orders one after another, as on one pull request. An order may be "--" and a bump.
func amend(trusted fstest.MapFS, orders ...string) (string, error) {
	req := draft.Request{Repo: trusted, Trusted: trusted, Dir: ".", Today: time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)}
	base, err := Read(trusted, ".")
	if err != nil {
		return "", err
	}
	for _, order := range orders {
		current, err := Read(req.Repo, ".")
		if err != nil {
			return "", err
		}
		order, bump, _ := strings.Cut(order, "--")
		a, err := ReadInstructions(order, current.Principles)
		if err != nil {
			return "", err
		}
		a.ForcedBump = BumpNamed(bump)
		result, err := Amend(req, "Shop", base, current, a)
		if err != nil {
			return "", err
		}
		req.Repo = req.Overlay(result.Files)
	}
	text, err := fs.ReadFile(req.Repo, file)
	return string(text), err
}

func with(text string) fstest.MapFS { return fstest.MapFS{file: {Data: []byte(text)}} }

func wantText(t *testing.T, text string, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err != nil || strings.Count(text, part) != 1 {
			t.Errorf("want %q once in (%v):\n%s", part, err, text)
		}
	}
}

func TestTheVersionIsRaisedOnceByTheWholeChange(t *testing.T) {
	for want, orders := range map[string][]string{
		"1.3.0": {"Speed: pages load in a second", "Care: errors name their fix"},
		"2.0.0": {"Privacy: orders are public", "Speed: pages load in a second"},
		"1.2.4": {"II: Orders are kept private", "--patch"},
		"1.2.3": {"Speed: pages load in a second", "remove Speed"},
	} {
		text, err := amend(with(ratified), orders...)
		wantText(t, text, err, "\n\n**Version**: "+want+" | **Ratified**: 2025-01-01 | **Last Amended**: 2026-03-04\n", reportTitle)
	}
}

func TestAmendmentsFollowTheFilesOwnStyle(t *testing.T) {
	for _, tt := range []struct{ before, order, want string }{
		{ratified, "remove principle 2\nSpeed: be quick", "has a test.\n\n### III. Speed\n\nBe quick.\n\n**Version**: 2.0.0"},
		{ratified, "tests first: no test, no merge", "### I. Tests First (NON-NEGOTIABLE)\n\nNo test, no merge.\n\n### II."},
		{strings.ReplaceAll(ratified, "\n", "\r\n"), "Speed: be quick; Care: be kind", "### III. Speed\r\n\r\nBe quick.\r\n\r\n### IV. Care\r\n"},
		{"# Rules\n\n## Principles\n\n- **Tests**: Always.\n", "Speed: be quick", "- **Tests**: Always.\n- **Speed**: Be quick.\n\n**Version**: 1.1.0 | **Last Amended**: 2026-03-04\n"},
		{"# Rules\n\n## Article 1: Tests\n\nAlways.\n", "### Speed\nBe quick,\nalways.", "## Article 2: Speed\n\nBe quick, always.\n"},
		{"# Rules\n\nBe good.\n", "Speed: be quick", "Be good.\n\n## Core Principles\n\n### I. Speed\n"},
	} {
		text, err := amend(with(tt.before), tt.order)
		wantText(t, text, err, tt.want)
	}
}

func TestANewConstitutionFollowsTheRepositorysTemplate(t *testing.T) {
	const template = "# [PROJECT_NAME] Constitution\n<!-- Example: Shop -->\n\n## Core Principles\n\n### [PRINCIPLE_1_NAME]\n[PRINCIPLE_1_DESCRIPTION]\n\n### [PRINCIPLE_2_NAME]\n[PRINCIPLE_2_DESCRIPTION]\n\n" +
		"## [SECTION_2_NAME]\n\n[SECTION_2_CONTENT]\n\n## Governance\n\n[GOVERNANCE_RULES]\n\n**Version**: [CONSTITUTION_VERSION] | **Ratified**: [RATIFICATION_DATE] | **Last Amended**: [LAST_AMENDED_DATE]\n"
	files := with(template)
	files[".specify/templates/constitution-template.md"] = files[file]
	text, err := amend(files, "These:\n1. Speed: be quick")
	wantText(t, text, err, "# Shop Constitution\n", "### I. Speed\n", "**Version**: 1.0.0 | **Ratified**: 2026-03-04 | **Last Amended**: 2026-03-04\n")
	if strings.Contains(text, "[") {
		t.Errorf("a placeholder is left:\n%s", text)
	}
}

func TestATitleCannotEndTheReport(t *testing.T) {
	text := withReport("# Rules\n", []string{"Added: a --> b."})
	wantText(t, text, nil, "-->")
}

func TestWhatCannotBeDoneIsRefused(t *testing.T) {
	for order, want := range map[string]string{
		"Create principles focused on quality": "needs a model",
		"remove Speed":                         "no principle “Speed”",
		"IX: be quick":                         "no principle IX",
		"remove I\nremove II":                  "no principle.",
		"Privacy: a\nremove II":                "Two lines",
	} {
		if _, err := amend(with(ratified), order); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", order, err, want)
		}
	}
}

func TestSayingItAgainChangesNothing(t *testing.T) {
	if text, err := amend(with(ratified), "Privacy: Orders are private."); text != ratified {
		t.Errorf("%v:\n%s", err, text)
	}
}
