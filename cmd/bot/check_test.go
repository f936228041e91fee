package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"go.yaml.in/yaml/v3"
)

func projectFile(t *testing.T, name string) []byte {
	t.Helper()
	raw, err := os.ReadFile(filepath.Join("..", "..", name))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

// TestCheck gives each script a sound feature in $SOUND, and the action's own
// check step as $ACTION.
func TestCheck(t *testing.T) {
	var action struct {
		Runs struct{ Steps []struct{ Run string } }
	}
	if err := yaml.Unmarshal(projectFile(t, "action.yml"), &action); err != nil {
		t.Fatal(err)
	}
	sound, err := filepath.Abs("testdata/check/sound")
	if err != nil {
		t.Fatal(err)
	}
	runScripts(t, "check", func(env *testscript.Env) error {
		env.Setenv("SOUND", sound)
		env.Setenv("ACTION", action.Runs.Steps[len(action.Runs.Steps)-1].Run)
		return nil
	})
}

func TestCheckManualListsEveryFlag(t *testing.T) {
	manual := string(projectFile(t, "docs/check.md"))
	for word := range strings.FieldsSeq(checkCommand().Flags().FlagUsages()) {
		if strings.HasPrefix(word, "--") && !strings.Contains(manual, "| `"+word+"` |") {
			t.Errorf("docs/check.md has no row for %s", word)
		}
	}
}
