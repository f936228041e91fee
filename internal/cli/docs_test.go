package cli

import (
	"os"
	"strings"
	"testing"
)

func TestCheckManualListsEveryFlag(t *testing.T) {
	manual, err := os.ReadFile("../../docs/cli.md")
	if err != nil {
		t.Fatal(err)
	}
	for word := range strings.FieldsSeq(checkCommand().Flags().FlagUsages()) {
		if strings.HasPrefix(word, "--") && !strings.Contains(string(manual), "| `"+word+"` |") {
			t.Errorf("docs/cli.md has no row for %s", word)
		}
	}
}
