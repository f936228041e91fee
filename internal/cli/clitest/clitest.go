// Package clitest runs the scripts in internal/cli/testdata against a program, so
// that specbot and specbot-cli are held to the same output and exit codes. It is
// for the tests of the packages directly under cmd.
package clitest

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"go.yaml.in/yaml/v3"
)

const projectRoot = "../.."

// Main is a TestMain that lets scripts run main as the command "specbot".
func Main(m *testing.M, main func()) {
	testscript.Main(m, map[string]func(){"specbot": main})
}

// RunScripts runs the scripts. Each has the program's name in $PROGRAM, a feature
// with no findings in $SOUND, and the Action's check step in $ACTION.
// UPDATE_GOLDEN=1 rewrites the files that cmp compares with.
func RunScripts(t *testing.T, program string) {
	t.Helper()
	scripts, err := filepath.Abs(filepath.Join(projectRoot, "internal", "cli", "testdata"))
	if err != nil {
		t.Fatal(err)
	}
	action := actionCheckStep(t)
	testscript.Run(t, testscript.Params{
		Dir: scripts,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PROGRAM", program)
			env.Setenv("SOUND", filepath.Join(scripts, "sound"))
			env.Setenv("ACTION", action)
			return nil
		},
		UpdateScripts: os.Getenv("UPDATE_GOLDEN") != "",
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": Exits},
	})
}

// actionCheckStep returns the script of the last step in action.yml.
func actionCheckStep(t *testing.T) string {
	t.Helper()
	raw, err := os.ReadFile(filepath.Join(projectRoot, "action.yml"))
	if err != nil {
		t.Fatal(err)
	}
	var action struct {
		Runs struct{ Steps []struct{ Run string } }
	}
	if err := yaml.Unmarshal(raw, &action); err != nil {
		t.Fatal(err)
	}
	return action.Runs.Steps[len(action.Runs.Steps)-1].Run
}

// Exits is the script command "exits N ARGS", which runs specbot with ARGS and
// requires exit status N.
func Exits(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	err := ts.Exec("specbot", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// Linked returns the import path of every package that the program in dir links.
func Linked(t *testing.T, dir string) []string {
	t.Helper()
	var stderr strings.Builder
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", dir)
	list.Stderr = &stderr
	out, err := list.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, stderr.String())
	}
	return strings.Fields(string(out))
}
