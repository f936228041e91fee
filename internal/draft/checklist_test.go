package draft_test

import (
	"testing"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
)

func parsed(t *testing.T, text string) *spec.Document {
	t.Helper()
	doc, err := spec.Parse("x.md", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func wantContent(t *testing.T, files []draft.File, want string) {
	t.Helper()
	if len(files) != 1 || string(files[0].Content) != want {
		t.Errorf("got %q\nwant %q", files, want)
	}
}

func TestRefreshChecklistKeepsAReadersTicks(t *testing.T) {
	points := []check.Point{
		{Title: "Now passes", Verdict: check.Pass},
		{Title: "Now fails", Verdict: check.Fail, Evidence: "FR-001 is <b>vague"},
		{Title: "Now unsure", Verdict: check.NeedsReader},
		{Title: "Read", Verdict: check.NeedsReader},
		{Title: "Read, then broken", Verdict: check.Fail, Evidence: "Gone."},
	}
	const after = "- [x] Now passes\n- [ ] Now fails\n  - Fails: FR-001 is &lt;b>vague\n- [ ] Now unsure\n  - Needs a reader.\n" +
		"* [X] Read\n  - Needs a reader.\n  - Looks fine to me\n- [x] Read, then broken\n  - Fails: Gone.\n- [x] One of our own\n"
	wantContent(t, draft.RefreshChecklist(parsed(t, "- [ ] Now passes\n  - Fails: Once.\n- [x] Now fails\n- [x] Now unsure\n"+
		"* [X] Read\n  - Needs a reader.\n  - Looks fine to me\n- [x] Read, then broken\n  - Needs a reader.\n- [x] One of our own\n"), points), after)
	if files := draft.RefreshChecklist(parsed(t, after), points); files != nil {
		t.Errorf("a second refresh gave %q", files)
	}
}
