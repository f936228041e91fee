package spec

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

func tree(paths string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name := range strings.FieldsSeq(paths) {
		fsys[name] = &fstest.MapFile{Data: []byte("# x\n")}
	}
	return fsys
}

// watched records the files that are opened, and fails on one path.
type watched struct {
	fstest.MapFS
	opened []string
	broken string
}

var errNetwork = errors.New("connection reset")

func (w *watched) Open(name string) (fs.File, error) {
	w.opened = append(w.opened, name)
	if name == w.broken {
		return nil, errNetwork
	}
	return w.MapFS.Open(name)
}

func (w *watched) ReadDir(name string) ([]fs.DirEntry, error) {
	if name == w.broken {
		return nil, errNetwork
	}
	return w.MapFS.ReadDir(name)
}

func TestDiscoverAndLocateOpenNoFile(t *testing.T) {
	fsys := &watched{MapFS: tree(`
		specs/004-loans/spec.md specs/004-loans/checklists/requirements.md specs/004-loans/contracts/api.md
		specs/archive/20260102-093000-fines/SPEC.md apps/desk/specs/001-login/spec.md work/rakes/spec.md work/rakes/tasks.md
		.kiro/specs/loans/requirements.md openspec/specs/loans/spec.md openspec/changes/renew/proposal.md
		openspec/changes/renew/specs/loans/spec.md openspec/changes/archive/2026-01-02-old/tasks.md
		docs/spec.md docs/requirements.md tasks.md .claude/commands/spec.md .claude/commands/plan.md
		openspec/schemas/mine/templates/spec.md openspec/schemas/mine/templates/tasks.md node_modules/x/specs/001-y/spec.md`)}
	dirs, err := Discover(fsys, ".")
	if err != nil {
		t.Fatal(err)
	}
	same(t, "features", dirs, strings.Fields(`.kiro/specs/loans apps/desk/specs/001-login openspec/changes/archive/2026-01-02-old
		openspec/changes/renew openspec/specs/loans specs/004-loans specs/archive/20260102-093000-fines work/rakes`))
	for file, want := range map[string]string{
		"specs/004-loans": "specs/004-loans",
		"specs/004-loans/checklists/requirements.md": "specs/004-loans",
		"specs/004-loans/gone/deleted.md":            "specs/004-loans",
		"openspec/changes/renew/specs/loans/spec.md": "openspec/changes/renew",
		"docs/spec.md":               "",
		"specs/README.md":            "",
		"../specs/004-loans/spec.md": "",
	} {
		got, err := FolderOf(fsys, file)
		same(t, file, fmt.Sprint(got, err), fmt.Sprint(want, nil))
	}
	same(t, "opened", fsys.opened, nil)
}

func TestReadOpensOnlyWhatItNeeds(t *testing.T) {
	fsys := &watched{MapFS: tree("f/spec.md f/plan.md f/tasks.md f/research.md f/checklists/ux.md f/contracts/spec.md")}
	if _, err := Read(fsys, "f"); err != nil {
		t.Fatal(err)
	}
	same(t, "opened", fsys.opened, strings.Fields("f/plan.md f/spec.md f/tasks.md f/checklists/ux.md"))
	if _, err := Read(fsys, "f/checklists"); !errors.Is(err, ErrNoFeature) {
		t.Errorf("a folder of no feature: got %v", err)
	}
	for _, fsys.broken = range []string{"f", "f/spec.md", "f/checklists", "f/checklists/ux.md"} {
		if _, err := Read(fsys, "f"); !errors.Is(err, errNetwork) {
			t.Errorf("with %s failing: got %v", fsys.broken, err)
		}
	}
}

func TestArchived(t *testing.T) {
	for dir, want := range map[string]bool{
		"specs/archive/001-x": true, "specs-completed/001-x": true, ".archive/specs/001-x": true, "openspec/changes/archive/2026-01-02-x": true,
		"specs/001-archive": false, "specs/archive": false, "openspec/specs/archive/x": false,
	} {
		same(t, dir, Archived(dir), want)
	}
}

func TestConstitution(t *testing.T) {
	fsys := files(
		constitutionFile, "<!-- ### Old -->\n# Shed Constitution\n\n## Core Principles\n\n### I. Tests First\n\nWrite them.\n\n#### Detail\n\n### [PRINCIPLE_2_NAME]\n\n## Governance\n\n### Votes\n",
		"apps/desk/.specify/init-options.json", "{}",
		"apps/old/memory/constitution.md", "# Old\n\n## Principles\n\n- **Small**: keep it so\n")
	for dir, want := range map[string]string{"specs/001-x": "I. Tests First=Write them.\nDetail", "apps/desk/specs/001-x": "", "apps/old/specs/001-x": "Small=keep it so"} {
		doc, principles, err := Constitution(fsys, dir)
		if err != nil || (doc == nil) != (want == "") {
			t.Fatalf("%s: %v, %v", dir, doc, err)
		}
		same(t, dir, joined(principles, func(p Principle) string { return p.Title + "=" + p.Text }), want)
	}
	file, exists := ConstitutionPath(fsys, "apps/desk/specs/001-x")
	same(t, "where it belongs", fmt.Sprint(file, " ", exists), "apps/desk/"+constitutionFile+" false")
}

func TestOverlay(t *testing.T) {
	fsys := Overlay(tree("a/kept.md a/replaced.md top.md"), map[string][]byte{"a/replaced.md": []byte("new"), "b/c/added.md": []byte("added")})
	if err := fstest.TestFS(fsys, "a/kept.md", "a/replaced.md", "b/c/added.md", "top.md"); err != nil {
		t.Error(err)
	}
	if got, err := fs.ReadFile(fsys, "a/replaced.md"); err != nil || string(got) != "new" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAFeatureIsKnownByItsPlaceAndFiles(t *testing.T) {
	const features = `.kiro/specs/templates/requirements.md .kiro/specs/vendor/requirements.md agents/billing/spec.md
		openspec/changes/fixtures/proposal.md openspec/specs/vendor/spec.md specs/001-epic/002-part/spec.md specs/001-epic/spec.md
		specs/02a-rota/plan.md specs/014-typo/specs.md specs/rules/spec.md specs/vendor/spec.md`
	fsys := tree(features + ` agents/billing/plan.md specs/001-epic/v2/spec.md specs/001-epic/contracts/spec.md
		specs/001-epic/iterations/001/plan.md specs/001-epic/iterations/001/tasks.md specs/templates/spec.md specs/fixtures/001-a/spec.md
		.claude/skills/ship/spec.md .claude/skills/ship/plan.md vendor/specs/001-a/spec.md specs/notes/plan.md`)
	dirs, err := Discover(fsys, ".")
	if err != nil {
		t.Fatal(err)
	}
	same(t, "features", dirs, slices.Sorted(slices.Values(lists.Map(strings.Fields(features), path.Dir))))
	for file, want := range map[string]string{
		"specs/001-epic/iterations/001/plan.md":          "specs/001-epic",
		".kiro/specs/vendor/tasks.md":                    ".kiro/specs/vendor",
		"openspec/changes/fixtures/specs/vendor/spec.md": "openspec/changes/fixtures",
		"specs/fixtures/001-a/spec.md":                   "",
	} {
		got, err := FolderOf(fsys, file)
		same(t, file, fmt.Sprint(got, err), want+"<nil>")
	}
}

func TestNearMisses(t *testing.T) {
	for name, want := range map[string]string{
		"task.md": "tasks.md", "Tasks.txt": "tasks.md", "tasks (1).md": "tasks.md", "taks.md": "tasks.md", "plna.md": "plan.md", "plan.md.md": "plan.md",
		"tasks.json": "", "tasks-old.md": "", "play.md": "", "specs.md": "", "tasks/one.md": "",
	} {
		f := feature(t, dir, "spec.md", loansSpec, name, "x")
		same(t, name, joined(f.NearMisses, func(m NearMiss) string { return m.Want }), want)
	}
}
