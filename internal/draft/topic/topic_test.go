package topic

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
)

const dir = "specs/001-loans"

// write runs a topic's built-in questions on a small feature with some further files.
func write(t *testing.T, name string, files fstest.MapFS) (text string, result *check.Result) {
	t.Helper()
	files[dir+"/spec.md"] = &fstest.MapFile{Data: []byte("# Loans\n\n## Requirements\n\n- **FR-001**: A link MUST expire within 5 seconds.\n- ~~**FR-002**: A session MUST expire.~~\n")}
	req := draft.Request{Repo: files, Trusted: files, Dir: dir}
	f, err := spec.Read(files, dir)
	if err != nil {
		t.Fatal(err)
	}
	topic, _, err := Read(name)
	if err != nil {
		t.Fatal(err)
	}
	written, err := topic.Write(req, f, topic.Items(f))
	if err != nil {
		t.Fatal(err)
	}
	if result, err = check.Feature(req.Overlay(written.Files), dir, check.Options{}); err != nil {
		t.Fatal(err)
	}
	return string(written.Files[0].Content), result
}

func TestEveryBuiltInQuestionIsAnchoredAndUnticked(t *testing.T) {
	if want := []string{"accessibility", "api", "performance", "security", "ux"}; !slices.Equal(BuiltIn(), want) {
		t.Fatalf("the sets are %v", BuiltIn())
	}
	for _, name := range BuiltIn() {
		text, result := write(t, name, fstest.MapFS{})
		items := result.Feature.Checklists[0].Items
		if len(items) < 5 || items[0].ID != "CHK001" || strings.Contains(text, "FR-002") {
			t.Errorf("%s:\n%s", name, text)
		}
		for _, item := range items {
			if anchored := strings.HasSuffix(item.Text, ", Gap]") || strings.HasSuffix(item.Text, "§FR-001]"); item.Done || !anchored || !strings.Contains(item.Text, "? [") {
				t.Errorf("%s: %s", name, item.Text)
			}
		}
		for _, finding := range result.Findings {
			if strings.Contains(finding.File, "checklists/") && !strings.Contains(finding.Message, "item is open") {
				t.Errorf("%s: %s", name, finding.Message)
			}
		}
	}
}

func TestAnExistingListIsOnlyAddedTo(t *testing.T) {
	const start, notes = "# Security\r\n\r\n## Data\r\n\r\n- [x] CHK041 Is the personal or secret data named, with who may see it?\r\n", "\r\n## Notes\r\n\r\nOurs.\r\n"
	text, result := write(t, "security", fstest.MapFS{dir + "/checklists/Security.md": {Data: []byte(start + notes)}})
	if !strings.HasPrefix(text, start+"- [ ] CHK046 ") || !strings.HasSuffix(text, "]\r\n"+notes) || len(result.Feature.Checklists[0].Items) != 10 {
		t.Error(text)
	}
}

func TestTheRepositorysTemplateIsFollowed(t *testing.T) {
	const template = "# [CHECKLIST TYPE] Checklist: [FEATURE NAME]\n\n**Created**: [DATE]\n\n## [Category 1]\n\n- [ ] CHK001 First\n\n## [Category 2]\n\n- [ ] CHK002 Second\n\n## Notes\n\nAsk the desk before ticking.\n"
	text, _ := write(t, "a11y", fstest.MapFS{".specify/templates/checklist-template.md": {Data: []byte(template)}})
	if !strings.HasPrefix(text, "# Accessibility Checklist: Loans\n") || !strings.HasSuffix(text, "## Notes\n\nAsk the desk before ticking.\n") || strings.Contains(text, "Category") {
		t.Error(text)
	}
}

func TestRead(t *testing.T) {
	for typed, want := range map[string]string{
		"UX":                        "ux|",
		"security.md":               "security|",
		"perf for the search page":  "performance|for the search page",
		"Data retention: mind GDPR": "data-retention|mind GDPR",
		"requirements":              "refused",
		"tasks":                     "refused",
		"../spec":                   "refused",
		"???":                       "refused",
	} {
		topic, guidance, err := Read(typed)
		got := topic.Name + "|" + guidance
		if err != nil {
			got = "refused"
		}
		if got != want {
			t.Errorf("%q is %q, want %q", typed, got, want)
		}
	}
}
