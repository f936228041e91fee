package check

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const openSpecVersion = "1.13.2"

var (
	openSpecHome    = flag.String("openspec", "../../.ci/node", "the folder in which npm installed OpenSpec")
	openSpecSeed    = flag.Uint64("openspec-seed", 1, "the seed of the changes that are compared with OpenSpec")
	openSpecSamples = flag.Int("openspec-samples", 300, "how many changes to compare with OpenSpec")
)

// TestAgreesWithOpenSpec has both programs judge generated changes and main specs. What
// OpenSpec refuses must get a finding, and what it accepts no error.
func TestAgreesWithOpenSpec(t *testing.T) {
	tool := findOpenSpec(t)
	g := generator{rand.New(rand.NewPCG(*openSpecSeed, 0))}
	project := files("openspec/config.yaml", "schema: spec-driven\n")
	samples := make([]sample, *openSpecSamples)
	for i := range samples {
		samples[i] = g.sample(fmt.Sprint("kiln-", i))
		for file, text := range samples[i].files {
			project[file] = &fstest.MapFile{Data: []byte(text)}
		}
	}
	// Archiving changes the files, so OpenSpec gets a copy of its own.
	ours, theirs := t.TempDir(), t.TempDir()
	if err := cmp.Or(os.CopyFS(ours, project), os.CopyFS(theirs, os.DirFS(ours))); err != nil {
		t.Fatal(err)
	}
	refusals := tool.judge(t, theirs, lists.Map(samples, func(s sample) string { return s.name }))

	checker := NewChecker(os.DirFS(ours), Options{})
	judged, refused, agreed := 0, 0, 0
	for _, s := range samples {
		for _, dir := range []string{s.change(), s.main()} {
			refusal, exists := refusals[dir]
			if !exists {
				continue
			}
			result, err := checker.Feature(dir)
			if err != nil {
				t.Fatal(err)
			}
			judged++
			if refusal != "" {
				refused++
			}
			switch {
			case agrees(refusal != "", result.Findings):
				agreed++
			case len(result.Feature.Problems) > 0:
				t.Logf("%s is a deliberate difference: %s", dir, result.Feature.Problems[0].Cause)
			default:
				t.Errorf("%s\nOpenSpec: %s\nspecbot: %+v\n%s", dir, cmp.Or(refusal, "accepts it"), result.Findings, s)
			}
		}
	}
	t.Logf("agreed on %d of %d changes and main specs, of which OpenSpec refused %d", agreed, judged, refused)
	if judged < len(samples) || refused < judged/5 || refused > judged*4/5 {
		t.Error("the samples are too one-sided to tell the two programs apart")
	}
}

// refusalRules stand for a refusal by OpenSpec whenever they find something, and the
// advisoryRules at least sometimes.
var (
	refusalRules = strings.Fields("duplicate-id missing-delta misplaced-delta incomplete-requirement conflicting-delta dropped-scenario " +
		"incomplete-main-spec unknown-delta-target blocked-archive invalid-skip-specs missing-keyword short-purpose")
	advisoryRules = strings.Fields("ignored-by-openspec misnumbered-task empty-task-list")
)

func agrees(refused bool, findings []Finding) bool {
	claimed := slices.ContainsFunc(findings, func(f Finding) bool { return slices.Contains(refusalRules, f.Rule) })
	if refused {
		return claimed || slices.ContainsFunc(findings, func(f Finding) bool { return slices.Contains(advisoryRules, f.Rule) })
	}
	return !claimed && !slices.ContainsFunc(findings, isError)
}

// String writes the sample as a txtar archive, ready to become a case.
func (s sample) String() string {
	var text strings.Builder
	for _, file := range slices.Sorted(maps.Keys(s.files)) {
		fmt.Fprintf(&text, "-- %s --\n%s\n", file, strings.TrimSuffix(s.files[file], "\n"))
	}
	return text.String()
}

// openSpecTool is the folder of the npm package.
type openSpecTool string

func findOpenSpec(t *testing.T) openSpecTool {
	t.Helper()
	dir, err := filepath.Abs(filepath.Join(*openSpecHome, "node_modules/@fission-ai/openspec"))
	if err != nil {
		t.Fatal(err)
	}
	manifest, err := os.ReadFile(filepath.Join(dir, "package.json"))
	if err != nil {
		t.Skipf("OpenSpec is not in %s, where .ci/run installs it", *openSpecHome)
	}
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip("OpenSpec needs node, which is not on the PATH")
	}
	var installed struct{ Version string }
	if err := json.Unmarshal(manifest, &installed); err != nil || installed.Version != openSpecVersion {
		t.Fatalf("%s holds version %q, not %s (%v)", dir, installed.Version, openSpecVersion, err)
	}
	return openSpecTool(dir)
}

// judge validates a project and archives its changes. It returns, for the folder of each
// change and main spec, why OpenSpec refused it, or "".
func (tool openSpecTool) judge(t *testing.T, project string, changes []string) map[string]string {
	t.Helper()
	var validation struct {
		Items []struct {
			ID, Type string
			Valid    bool
			Issues   []struct{ Level, Message string }
		}
	}
	runNode(t, project, &validation, filepath.Join(string(tool), "bin/openspec.js"), "validate", "--all", "--strict", "--json")
	script, err := filepath.Abs("testdata/archive.mjs")
	if err != nil {
		t.Fatal(err)
	}
	var archiving map[string]string
	runNode(t, project, &archiving, append([]string{script, string(tool)}, changes...)...)

	refusals := map[string]string{}
	for _, item := range validation.Items {
		dir := "openspec/" + item.Type + "s/" + item.ID
		switch {
		case !item.Valid:
			refusals[dir] = fmt.Sprint("validate: ", item.Issues)
		case item.Type == "change" && archiving[item.ID] != "":
			refusals[dir] = "archive: " + archiving[item.ID]
		default:
			refusals[dir] = ""
		}
	}
	return refusals
}

// runNode decodes what a script prints. The script sees none of the user's settings, and
// OpenSpec neither reports its use nor looks for updates.
func runNode(t *testing.T, dir string, result any, args ...string) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "node", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "OPENSPEC_TELEMETRY=0", "DO_NOT_TRACK=1", "OPENSPEC_NO_UPDATE_CHECK=1"}
	out, exit := cmd.Output() // validate exits with 1 if it refuses anything
	if err := json.Unmarshal(out, result); err != nil {
		t.Fatalf("%s: %v, %v\n%s", args[0], exit, err, &stderr)
	}
}
