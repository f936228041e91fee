package next

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/spec"
)

func TestSteps(t *testing.T) {
	const (
		specKit, kiro, mainSpec = "specs/001-loans", ".kiro/specs/loans", "openspec/specs/loans"
		open, done              = "- [x] T001 Saw\n- [ ] T002 Glue\n", "- [x] T001 Saw\n- [ ] ~~T002 Glue~~\n"
	)
	for name, tt := range map[string]struct {
		dir, files, tasks string
		state             State
		want              []Step
	}{
		"a spec":                     {specKit, "spec.md", "", State{}, []Step{Plan, Tasks}},
		"and a plan":                 {specKit, "spec.md plan.md", "", State{}, []Step{Tasks}},
		"and tasks":                  {specKit, "spec.md plan.md tasks.md", open, State{}, []Step{Issues}},
		"and issues":                 {specKit, "spec.md plan.md tasks.md", open, State{SkipIssues: true}, nil},
		"a small change":             {specKit, "spec.md tasks.md", open, State{}, []Step{Issues}},
		"stale files":                {specKit, "spec.md plan.md tasks.md", open, State{StalePlan: true, StaleTasks: true}, []Step{Plan, Tasks, Issues}},
		"a fork":                     {specKit, "spec.md", "", State{ReadOnly: true}, []Step{WriteTasks}},
		"another tool's":             {kiro, "requirements.md", "", State{}, []Step{WriteTasks}},
		"another tool's, stale":      {kiro, "requirements.md design.md", "", State{StalePlan: true}, []Step{UpdateFile, WriteTasks}},
		"a main spec":                {mainSpec, "spec.md", "", State{}, nil},
		"no issue for finished work": {specKit, "spec.md tasks.md", done, State{}, nil},
		"nor for an empty list":      {specKit, "spec.md tasks.md", "", State{}, nil},
		"no tasks without a spec":    {specKit, "plan.md", "", State{}, nil},
	} {
		files := fstest.MapFS{}
		for file := range strings.FieldsSeq(tt.files) {
			files[tt.dir+"/"+file] = &fstest.MapFile{Data: []byte("# Loans\n")}
			if file == "tasks.md" {
				files[tt.dir+"/"+file].Data = []byte("# Tasks\n" + tt.tasks)
			}
		}
		var err error
		tt.state.Feature, err = spec.Read(files, tt.dir)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := Steps(tt.state); !slices.Equal(got, tt.want) {
			t.Errorf("%s: got %q, want %q", name, got, tt.want)
		}
	}
}
