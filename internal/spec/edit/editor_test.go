package edit

import (
	"io/fs"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/internal/spec"
)

const dir = "specs/001-shed"

// repository builds a feature folder from pairs of name and content.
func repository(dir string, pairs ...string) fs.FS {
	var files []File
	for pair := range slices.Chunk(pairs, 2) {
		files = append(files, File{dir + "/" + pair[0], []byte(pair[1])})
	}
	return Overlay(nil, files)
}

func read(t *testing.T, dir string, pairs ...string) *spec.Feature {
	t.Helper()
	f, err := spec.Read(repository(dir, pairs...), dir)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestEditorKeepsOtherBytes(t *testing.T) {
	doc := read(t, dir, "spec.md", "\ufeff# Notes\r\n\r\n## One\r\nold  \r\n## Two\r\n\r\n> ## Notes\r\n\r\nend").Specs[0]
	editor := New(doc)
	if files := editor.Files(); files != nil {
		t.Errorf("nothing was edited, yet there is %q", files)
	}
	editor.Replace(spec.Place{Line: 4, EndLine: 4}, "new")
	editor.AppendTo("one", "more")
	editor.AppendTo("Notes", "a note")
	same(t, "content", string(editor.Files()[0].Content), "\ufeff# Notes\r\n\r\n## One\r\nnew\r\n\r\nmore\r\n\r\n## Two\r\n\r\n> ## Notes\r\n\r\nend\r\n\r\n## Notes\r\n\r\na note\r\n")
}

func TestStrike(t *testing.T) {
	for line, want := range map[string]string{
		"- **FR-001**: It ~~may~~ MUST\n  renew.": "- ~~**FR-001**: It may MUST renew.~~ (Removed)",
		"  1. [ ] T001 Add it":                    "  1. [ ] ~~T001 Add it~~ (Removed)",
		"### User Story 2 - Renew":                "### ~~User Story 2 - Renew~~ (Removed)",
		"| FR-001 | It renews. |":                 "| ~~FR-001~~ | (Removed) It renews. |",
	} {
		same(t, line, Strike(line), want)
	}
}

func TestBuffer(t *testing.T) {
	const file, notes = dir + "/spec.md", dir + "/research.md"
	pairs := []string{"spec.md", "- **FR-001**: Caf\xe9\r\n", "research.md", "old\r\n"}
	base := NewBuffer(repository(dir, pairs...), read(t, dir, pairs...))
	b := base.Clone()
	if _, err := b.Load(notes); err != nil {
		t.Fatal(err)
	}
	b.SetText(notes, b.Text(notes))
	same(t, "files with the same text", b.Files(), nil)

	b.SetText(notes, "new\n")
	b.SetText(file, b.Text(file)+"- **FR-002**: Thé\n")
	same(t, "files", b.Files(), []File{{notes, []byte("new\r\n")}, {file, []byte("- **FR-001**: Caf\xe9\r\n- **FR-002**: Th\xe9\r\n")}})
	for buffer, want := range map[*Buffer]int{base: 1, b: 2} {
		f, err := buffer.Feature()
		if err != nil {
			t.Fatal(err)
		}
		same(t, "requirements", len(f.Requirements), want)
	}
}
