package openspec

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// DefaultSchema is the schema that comes with OpenSpec.
const DefaultSchema = "spec-driven"

// Settings is a change's .openspec.yaml.
type Settings struct {
	Schema string
	// SkipSpecs and Retire say what the file asks for, even if it has a Fault.
	SkipSpecs, Retire bool
	// Fault says why OpenSpec does not honour the file, or is empty.
	Fault string
}

var (
	mentionsSkip = lazy.MustCompile(`(?m)^\s*['"]?skip_specs['"]?\s*:`)
	date         = lazy.MustCompile(`^\d{4}-\d\d-\d\d$`)
)

// forms holds the keys whose values OpenSpec checks.
var forms = map[string]struct {
	fits func(yaml.Node) bool
	want string
}{
	"schema":              {isText, "a name"},
	"goal":                {isText, "text"},
	"created":             {func(n yaml.Node) bool { return date.MatchString(n.Value) }, "a date such as 2026-01-02"},
	"affected_areas":      {func(n yaml.Node) bool { return n.Kind == yaml.SequenceNode }, "a list"},
	"initiative":          {func(n yaml.Node) bool { return n.Kind == yaml.MappingNode }, "a store and an id"},
	"skip_specs":          {isBool, "true or false, without quotes"},
	"retire_capabilities": {isBool, "true or false, without quotes"},
}

func isText(n yaml.Node) bool { return n.Value != "" && (n.Tag == "!!str" || n.Tag == "!!timestamp") }
func isBool(n yaml.Node) bool { return n.Tag == "!!bool" }

// ParseSettings reads a .openspec.yaml.
func ParseSettings(text string) Settings {
	var values map[string]yaml.Node
	if yaml.Unmarshal([]byte(text), &values) != nil {
		return Settings{SkipSpecs: mentionsSkip.MatchString(text), Fault: "it is not valid YAML"}
	}
	asks := func(key string) bool {
		n, set := values[key]
		return set && (!isBool(n) || strings.EqualFold(n.Value, "true"))
	}
	s := Settings{Schema: values["schema"].Value, SkipSpecs: asks("skip_specs"), Retire: asks("retire_capabilities")}
	if s.Schema == "" {
		s.Fault = "it names no schema"
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if form, checked := forms[key]; checked && !form.fits(values[key]) {
			s.Fault = cmp.Or(s.Fault, key+" must be "+form.want)
		}
	}
	return s
}
