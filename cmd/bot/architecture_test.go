package main

import (
	"go/build"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

const (
	projectRoot = "../.."
	module      = "github.com/specbot-dev/specbot/"
)

// layers is each package's row in the architecture page, counted from the top.
type layers map[string]int

func readLayers(t *testing.T) layers {
	t.Helper()
	page, err := os.ReadFile(projectRoot + "/docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Packages")
	section, _, _ = strings.Cut(section, "\n## ")
	found := layers{}
	for i, row := range regexp.MustCompile("(?m)^\\| (`.*?) \\|").FindAllStringSubmatch(section, -1) {
		for name := range strings.SplitSeq(row[1], ", ") {
			found[strings.Trim(name, "`")] = i + 1
		}
	}
	return found
}

// of returns a package's row, or 0 if the page leaves it out.
func (l layers) of(dir string) int {
	name := strings.TrimPrefix(dir, "internal/")
	for name != "." && l[name] == 0 {
		name = path.Dir(name)
	}
	return l[name]
}

func TestImportsPointTheWayThatTheDocsSay(t *testing.T) {
	rows := readLayers(t)
	for _, top := range []string{"cmd", "comments", "handlers", "internal", "templates", "workflow"} {
		err := fs.WalkDir(os.DirFS(projectRoot), top, func(dir string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				checkImports(t, rows, dir)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func checkImports(t *testing.T, rows layers, dir string) {
	t.Helper()
	pkg, err := build.ImportDir(path.Join(projectRoot, dir), 0)
	if err != nil || strings.Contains(dir, "testdata") {
		return // not a package
	}
	if rows.of(dir) == 0 {
		t.Errorf("docs/architecture.md does not name %s", dir)
	}
	for _, imported := range pkg.Imports {
		if other, ours := strings.CutPrefix(imported, module); ours && rows.of(other) < rows.of(dir) {
			t.Errorf("%s imports %s, which is in a row above it", dir, other)
		}
	}
}
