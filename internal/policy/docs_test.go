package policy

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func manual(t *testing.T) string {
	t.Helper()
	raw, err := os.ReadFile("../../docs/policy.md")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(raw), "\r\n", "\n")
}

func TestManualListsEveryKey(t *testing.T) {
	text := manual(t)
	for _, section := range schema(&Policy{}) {
		rows := []string{section.name}
		if section.keys != nil && section.name != "rules" {
			rows = nil
			for _, k := range section.keys {
				rows = append(rows, section.name+"."+k.name)
			}
		}
		for _, name := range rows {
			if !strings.Contains(text, "\n| `"+name+"` |") {
				t.Errorf("docs/policy.md has no row for %s", name)
			}
		}
	}
	for _, name := range gates {
		if !strings.Contains(text, "`"+name+"`") {
			t.Errorf("docs/policy.md does not name the gate %s", name)
		}
	}
}

func TestManualGivesTheTrueDefaults(t *testing.T) {
	for line := range strings.Lines(manual(t)) {
		cells := strings.Split(line, "`")
		if len(cells) < 5 || cells[0] != "| " || cells[2] != " | " {
			continue
		}
		text := strings.ReplaceAll(cells[1], ".", ":\n  ") + ": " + cells[3]
		if got, mistakes := load(t, text); len(mistakes) > 0 || !cmp.Equal(Default(), got, cmpopts.EquateEmpty()) {
			t.Errorf("%q is not the default: %v", text, mistakes)
		}
	}
}

func TestManualExamplesAreValid(t *testing.T) {
	examples := strings.Split(manual(t), "```yaml\n")[1:]
	if len(examples) == 0 {
		t.Fatal("docs/policy.md has no example")
	}
	for _, rest := range examples {
		example, _, _ := strings.Cut(rest, "```")
		if _, mistakes := load(t, example); len(mistakes) > 0 {
			t.Errorf("%s: %v", example, mistakes)
		}
	}
}
