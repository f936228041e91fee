package check

import (
	"path"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/spec"
)

func isOpenSpecChange(in *input) bool { return in.Format == spec.OpenSpec && !in.Current }

const addDeltaSpec = `Add specs/CAPABILITY/spec.md to the change, or set "skip_specs: true" in its .openspec.yaml.`

func deltaSpecs(in *input) []*spec.Document {
	return slices.DeleteFunc(slices.Clone(in.Specs), func(d *spec.Document) bool { return path.Dir(d.Path) == in.Dir })
}

// isFinished reports whether a change is archived or has all of its tasks done.
func isFinished(in *input) bool {
	return spec.Archived(in.Dir) || len(in.Tasks) > 0 && !slices.ContainsFunc(in.Tasks, func(t spec.Task) bool { return !t.Done })
}

// lacksDeltaSpecs reports whether a change has none and has not opted out of them.
func lacksDeltaSpecs(in *input) bool {
	if len(deltaSpecs(in)) > 0 {
		return false
	}
	d := in.open(path.Join(in.Dir, ".openspec.yaml"))
	var settings struct {
		SkipSpecs bool `yaml:"skip_specs"`
	}
	return d == nil || yaml.Unmarshal([]byte(d.Text), &settings) != nil || !settings.SkipSpecs
}

// fullRequirements returns the OpenSpec requirements that must be written out in full:
// those of a main spec, and those that a change adds or modifies.
func fullRequirements(in *input) []spec.Requirement {
	if in.Current {
		return in.Requirements
	}
	var all []spec.Requirement
	for _, d := range in.Deltas {
		if d.Operation == spec.Added || d.Operation == spec.Modified {
			all = append(all, d.Requirements...)
		}
	}
	return all
}

// mainSpec holds a capability's current requirements by name.
type mainSpec map[string]spec.Requirement

// mainSpecs holds the main specs that have been read, by path.
type mainSpecs struct {
	mu     sync.Mutex
	byPath map[string]mainSpec
}

// mainSpecOf returns a capability's main spec, or nil if there is nothing to compare
// with: an archived change has been applied already, and another change may be about
// to add the capability.
func mainSpecOf(in *input, capability string) mainSpec {
	root, _, ok := spec.OpenSpecRoot(in.Dir)
	if !ok || spec.Archived(in.Dir) {
		return nil
	}
	file := path.Join(root, "specs", capability, "spec.md")
	in.mainSpecs.mu.Lock()
	defer in.mainSpecs.mu.Unlock()
	main, read := in.mainSpecs.byPath[file]
	if read {
		return main
	}
	if d := in.open(file); d != nil {
		main = mainSpec{}
		for _, req := range d.NamedRequirements() {
			main[req.ID] = req
		}
	}
	if in.mainSpecs.byPath == nil {
		in.mainSpecs.byPath = map[string]mainSpec{}
	}
	in.mainSpecs.byPath[file] = main
	return main
}

// formerNames maps a capability and a new name to the name that it replaces.
func formerNames(in *input) map[[2]string]string {
	former := map[[2]string]string{}
	for _, d := range in.Deltas {
		for _, pair := range d.Renames {
			former[[2]string{d.Capability, pair.To}] = pair.From
		}
	}
	return former
}

// purposeOf returns the text of a main spec's Purpose section.
func purposeOf(in *input) (at spec.Place, text string) {
	for _, s := range outlineOf(in) {
		if s.title == "purpose" || s.title == "目的" {
			var all strings.Builder
			for _, b := range s.blocks {
				all.WriteString(b.Text)
			}
			return s.Place, all.String()
		}
	}
	return at, ""
}
