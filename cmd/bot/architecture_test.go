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

// layers is each package's group in the architecture page, counted from the top.
type layers map[string]int

func readLayers(t *testing.T) layers {
	t.Helper()
	page, err := os.ReadFile(projectRoot + "/docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Packages")
	section, _, _ = strings.Cut(section, "\n## ")
	found, group := layers{}, 0
	for _, row := range regexp.MustCompile(`(?m)^\| (.*?) \|`).FindAllStringSubmatch(section, -1) {
		if strings.HasPrefix(row[1], "**") {
			group++
		} else if strings.HasPrefix(row[1], "`") {
			for name := range strings.SplitSeq(row[1], ", ") {
				found[strings.Trim(name, "`")] = group
			}
		}
	}
	return found
}

// of is 0 for a package that the page leaves out.
func (l layers) of(dir string) int {
	name := strings.TrimPrefix(dir, "internal/")
	for name != "." && l[name] == 0 {
		name = path.Dir(name)
	}
	return l[name]
}

func TestImportsPointTheWayThatTheDocsSay(t *testing.T) {
	groups := readLayers(t)
	for _, top := range []string{"cmd", "comments", "handlers", "internal", "templates", "workflow"} {
		err := fs.WalkDir(os.DirFS(projectRoot), top, func(dir string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				checkImports(t, groups, dir)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func checkImports(t *testing.T, groups layers, dir string) {
	t.Helper()
	pkg, err := build.ImportDir(path.Join(projectRoot, dir), 0)
	if err != nil || strings.Contains(dir, "testdata") {
		return // not a package
	}
	if groups.of(dir) == 0 {
		t.Errorf("docs/architecture.md does not name %s", dir)
	}
	for _, imported := range pkg.Imports {
		if other, ours := strings.CutPrefix(imported, module); ours && groups.of(other) < groups.of(dir) {
			t.Errorf("%s imports %s, which is in a group above it", dir, other)
		}
	}
}
