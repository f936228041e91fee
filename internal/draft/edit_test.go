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

func TestNextID(t *testing.T) {
	for _, tt := range []struct{ prefix, text, want string }{
		{"FR-", "", "FR-001"},
		{"FR-", "FR-002 ~~FR-007a~~ NFR-020", "FR-008"},
		{"FR-", "FR1 and FR9", "FR10"},
		{"T", "T-041 <!-- T-099 --> UTF8 GPT5", "T-100"},
		{"T", "T999", "T1000"},
	} {
		if got := draft.NewIDs(tt.prefix, tt.text).Next(); got != tt.want {
			t.Errorf("after %q comes %s, want %s", tt.text, got, tt.want)
		}
	}
}

func TestEditorKeepsOtherBytes(t *testing.T) {
	doc := parsed(t, "\ufeff# Notes\r\n\r\n## One\r\nold  \r\n## Two\r\n\r\n> ## Notes\r\n\r\nend")
	editor := draft.Edit(doc)
	if files := editor.Files(); files != nil {
		t.Errorf("nothing was edited, yet there is %q", files)
	}
	editor.Replace(spec.Place{Line: 4, EndLine: 4}, "new")
	editor.AppendTo("one", "more")
	editor.AppendTo("Notes", "a note")
	wantContent(t, editor.Files(), "\ufeff# Notes\r\n\r\n## One\r\nnew\r\n\r\nmore\r\n\r\n## Two\r\n\r\n> ## Notes\r\n\r\nend\r\n\r\n## Notes\r\n\r\na note\r\n")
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
