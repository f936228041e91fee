package checkout

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// tree makes empty files in a new folder, and returns it.
func tree(t *testing.T, files string) string {
	t.Helper()
	dir := t.TempDir()
	for name := range strings.FieldsSeq(files) {
		file := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file, nil, 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func open(t *testing.T, path string) *Checkout {
	t.Helper()
	c, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func link(t *testing.T, target, name string) {
	t.Helper()
	if err := os.Symlink(target, name); err != nil {
		t.Skipf("no symbolic links here: %v", err)
	}
}

func TestFindsTheRoot(t *testing.T) {
	for name, c := range map[string]struct{ files, cwd, typed, root, path string }{
		"git":                    {"r/.git/HEAD r/app/.specify/x r/app/specs/a/spec.md", ".", "r/app/specs/a", "r", "app/specs/a"},
		"a git work tree":        {"r/.git r/specs/a/spec.md", "r/specs", "a/spec.md", "r", "specs/a/spec.md"},
		"a policy":               {"r/.github/specbot.yml r/docs/a/spec.md", ".", "r/docs/a", "r", "docs/a"},
		"the working directory":  {"r/app/.specify/x r/app/specs/a/spec.md", "r", "app/specs/a", "r", "app/specs/a"},
		"from inside a feature":  {"r/specs/a/spec.md", "r/specs/a", ".", "r", "specs/a"},
		"Kiro, from elsewhere":   {"x/y r/.kiro/specs/a/tasks.md", "x", "../r/.kiro/specs/a", "r", ".kiro/specs/a"},
		"a delta spec":           {"x/y r/openspec/changes/a/specs/b/spec.md", "x", "../r/openspec/changes/a/specs/b", "r", "openspec/changes/a/specs/b"},
		"a folder on its own":    {"x/y r/a/spec.md r/a/checklists/ux.md", "x", "../r/a/checklists/ux.md", "r", "a/checklists/ux.md"},
		"a bare repository path": {"x/y r/specs/a/spec.md", "x", "../r", "r", "."},
	} {
		t.Run(name, func(t *testing.T) {
			dir := tree(t, c.files)
			t.Chdir(filepath.Join(dir, c.cwd))
			if got := open(t, c.typed); got.Root != filepath.Join(dir, c.root) || got.Path != c.path {
				t.Errorf("got %s in %s, want %s in %s", got.Path, got.Root, c.path, c.root)
			}
		})
	}
}

func TestDisplay(t *testing.T) {
	dir := tree(t, "r/.git r/specs/a/spec.md r/src/x elsewhere/x")
	c := open(t, filepath.Join(dir, "r"))
	for cwd, want := range map[string]string{".": "r/specs/a", "r/src": "../specs/a", "elsewhere": filepath.Join(dir, "r/specs/a")} {
		t.Chdir(filepath.Join(dir, cwd))
		if got := c.Display("specs/a"); got != filepath.FromSlash(want) {
			t.Errorf("from %s: got %s, want %s", cwd, got, want)
		}
	}
}

func TestLinksNeverLeadOut(t *testing.T) {
	dir := tree(t, "r/.git r/file outside/spec.md")
	link(t, "../outside", filepath.Join(dir, "r/folder"))
	link(t, "../outside/spec.md", filepath.Join(dir, "r/spec.md"))
	c := open(t, filepath.Join(dir, "r"))

	if info, err := fs.Stat(c.FS, "spec.md"); err != nil || info.Mode().Type() != fs.ModeSymlink {
		t.Errorf("Stat of a link gives %v and %v", info, err)
	}
	if _, err := fs.ReadFile(c.FS, "spec.md"); !errors.Is(err, errNotRegular) {
		t.Errorf("reading a link gives %v", err)
	}
	for _, name := range []string{"folder/spec.md", "../outside/spec.md", "file/below", strings.Repeat("n", 5000), "a\x00b"} {
		if _, err := fs.ReadFile(c.FS, name); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("reading %.20q gives %.80v, want it absent", name, err)
		}
	}
	if _, err := Open(filepath.Join(dir, "r/folder")); err == nil || !strings.Contains(err.Error(), "symbolic link") {
		t.Errorf("opening a link that leads out gives %v", err)
	}
}

func TestOtherRepositoriesAreLeftOut(t *testing.T) {
	c := open(t, tree(t, ".git/HEAD own.md module/.git module/theirs.md"))
	var names []string
	err := fs.WalkDir(c.FS, ".", func(name string, _ fs.DirEntry, err error) error {
		names = append(names, name)
		return err
	})
	if got := strings.Join(names, " "); err != nil || got != ". module own.md" {
		t.Errorf("walked %q, with error %v", got, err)
	}
}
