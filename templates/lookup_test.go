package templates_test

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/templates"
)

// specifyTree takes names and texts in pairs. A name with no .specify in it is inside the root's.
func specifyTree(pairs ...string) fstest.MapFS {
	tree := fstest.MapFS{}
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(pair[0], ".specify") {
			pair[0] = ".specify/" + pair[0]
		}
		tree[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return tree
}

func presetFor(fields string) string {
	return "provides:\n  templates:\n    - {type: template, name: plan-template, " + fields + "}\n"
}

func TestLookupOrder(t *testing.T) {
	tree := specifyTree(
		"presets/.registry", `{"presets": {"a": {}, "b": {"priority": 2}, "off": {"priority": 1, "enabled": false}}}`,
		"presets/off/templates/plan-template.md", "disabled",
		"presets/stray/templates/plan-template.md", "not installed",
		"extensions/.registry", `{"extensions": {"off": {"enabled": false}}}`,
		"extensions/off/templates/plan-template.md", "disabled",
	)
	for _, folder := range []string{"templates", "extensions/x/templates", "presets/a/templates", "presets/b/templates", "templates/overrides"} {
		tree[".specify/"+folder+"/plan-template.md"] = &fstest.MapFile{Data: []byte(folder)}
		if text, own, err := templates.Lookup(tree, "specs/001-x", "plan"); text != folder || !own || err != nil {
			t.Errorf("got %q, %v, %v; want the one in %s", text, own, err, folder)
		}
	}
}

func TestLookup(t *testing.T) {
	const registry = `{"presets": {"a": {"priority": 1}, "b": {}}}`
	for name, tt := range map[string]struct {
		tree fstest.MapFS
		want string
	}{
		"strategies stack": {specifyTree("presets/.registry", registry, "templates/plan-template.md", "core",
			"presets/a/preset.yml", presetFor("file: w.md, strategy: wrap"), "presets/a/w.md", "<{CORE_TEMPLATE}>",
			"presets/b/preset.yml", presetFor("strategy: append"), "presets/b/templates/plan-template.md", "after"), "<core\n\nafter>"},
		"prepending to specbot's": {specifyTree("presets/.registry", registry,
			"presets/a/preset.yml", presetFor("strategy: prepend"), "presets/a/templates/plan-template.md", "before"), "before\n\n# Implementation Plan"},
		"the nearest project":           {specifyTree("templates/plan-template.md", "root", "web/.specify/templates/plan-template.md", "web"), "web"},
		"a project borrows no template": {specifyTree("templates/plan-template.md", "root", "web/.specify/memory/x", ""), "# Implementation Plan"},
		"UTF-16 with CRLF":              {specifyTree("templates/plan-template.md", "\xff\xfea\x00\r\x00\n\x00\xe9\x00"), "a\né"},
		"Windows-1252":                  {specifyTree("templates/plan-template.md", "caf\xe9"), "café"},
		"a link is not followed":        {fstest.MapFS{".specify/templates/plan-template.md": {Data: []byte("../../x"), Mode: fs.ModeSymlink}, "x": {}}, "# Implementation Plan"},
	} {
		if text, _, err := templates.Lookup(tt.tree, "web/specs/001-x", "plan"); !strings.HasPrefix(text, tt.want) || err != nil {
			t.Errorf("%s: got %.40q, %v; want %q", name, text, err, tt.want)
		}
	}
}

func TestLookupNamesTheFaultyFile(t *testing.T) {
	const registry = `{"presets": {"a": {}}}`
	for want, tree := range map[string]fstest.MapFS{
		".registry":       specifyTree("presets/.registry", "["),
		"preset.yml":      specifyTree("presets/.registry", registry, "presets/a/preset.yml", presetFor("file: ../../../.env")),
		"use replace":     specifyTree("presets/.registry", registry, "presets/a/preset.yml", presetFor("file: x, strategy: merge"), "presets/a/x", ""),
		"{CORE_TEMPLATE}": specifyTree("presets/.registry", registry, "presets/a/preset.yml", presetFor("file: x, strategy: wrap"), "presets/a/x", ""),
		"shorten it":      specifyTree("templates/plan-template.md", strings.Repeat("x", 300<<10)),
	} {
		if _, _, err := templates.Lookup(tree, "specs/001-x", "plan"); !errors.Is(err, templates.ErrUnusable) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEveryListedNameCanBeLookedUp(t *testing.T) {
	tree := specifyTree("templates/bugfix-template.md", "# Bug", "templates/plan-template.md", "# Plan", "templates/agent-file-template.md", "")
	names, err := templates.Names(tree, "specs/001-x")
	if want := []string{"feature", "small", "rfc", "product", "bugfix"}; !slices.Equal(names, want) || err != nil {
		t.Fatalf("got %v, %v; want %v", names, err, want)
	}
	for _, name := range append(names, "tasks", "checklist", "constitution") {
		if text, own, err := templates.Lookup(tree, "specs/001-x", name); !strings.HasPrefix(text, "# ") || own != (name == "bugfix") || err != nil {
			t.Errorf("%s: got %.20q, %v, %v", name, text, own, err)
		}
	}
	if _, _, err := templates.Lookup(nil, "specs/001-x", "bugfix"); !errors.Is(err, templates.ErrUnknown) {
		t.Errorf("got %v, want ErrUnknown", err)
	}
}
