package trace

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// whereNow returns the file that a task's path stands for today, or "": the file of that
// path, what it was renamed to, or the one of the same name in another folder.
func (m *matrix) whereNow(dir, name string) string {
	if found := m.locate(dir, name); len(found) > 0 {
		return m.oneOf(dir, name, found)
	}
	h := m.history()
	if old := h.paths().Locate(dir, name); len(old) > 0 {
		return m.oneOf(dir, name, lists.Filter(lists.Map(old, h.pathNow), m.isListed))
	}
	if path.Ext(name) == "" {
		return ""
	}
	return m.oneOf(dir, name, m.locate(".", path.Base(name)))
}

// isListed reports whether a regular file of that name is there, and not ignored.
func (m *matrix) isListed(name string) bool {
	if m.listed == nil {
		m.listed = map[string]bool{}
		// A folder that cannot be listed has been reported, or is left out on purpose.
		_ = fs.WalkDir(m.fsys, ".", func(file string, entry fs.DirEntry, err error) error {
			m.listed[file] = err == nil && entry.Type().IsRegular()
			return nil
		})
	}
	return m.listed[name]
}

// oneOf chooses the file that a name means: of those that the feature worked on, if
// any, the one that shares the most folders with it. It returns "" if there is doubt.
func (m *matrix) oneOf(dir, name string, files []string) string {
	if ours := lists.Filter(files, func(file string) bool { return m.history().workedOn(dir, file) }); ours != nil {
		files = ours
	}
	return closestTo(name, files)
}

// closestTo returns the file that shares the most folder names with name, or "" if two do so equally.
func closestTo(name string, files []string) string {
	folders := strings.Split(path.Dir(name), "/")
	best, most := "", -1
	for _, file := range files {
		switch shared := lists.Count(strings.Split(path.Dir(file), "/"), func(folder string) bool { return slices.Contains(folders, folder) }); {
		case shared > most:
			best, most = file, shared
		case shared == most:
			best = ""
		}
	}
	return best
}

// reportMissingFiles adds a notice for each source file that a ticked task names, and of which there is no sign.
func (m *matrix) reportMissingFiles(f *spec.Feature) {
	reported := map[string]bool{}
	for _, task := range f.Tasks {
		if !task.Done || task.Retired || coverage.IsRemoval(task) {
			continue
		}
		for _, name := range task.Paths {
			// A name with no folder is as often a library's, or an example.
			if reported[name] || !repo.IsSource(name) || !strings.Contains(name, "/") || m.hasExisted(f.Dir, name) || m.isImport(f.Dir, task, name) {
				continue
			}
			reported[name] = true
			missing := "does not exist"
			if m.history().isWhole() {
				missing = "never existed"
			}
			m.add(rule.MissingTaskFile, task.Place, fmt.Sprintf("%s is ticked, but %s %s.", coverage.Name(task), name, missing),
				"Correct the path in the task or, if the work is not done, clear the box.")
		}
	}
}

// hasExisted reports whether a file of that name is or was in any folder.
func (m *matrix) hasExisted(dir, name string) bool {
	return len(m.locate(dir, name)) > 0 || len(m.history().paths().Locate(".", path.Base(name))) > 0 || len(m.locate(".", path.Base(name))) > 0
}

// isImport reports whether name is how a program imports one of its files, as "loan/limit.js" may be loan/limit.ts.
func (m *matrix) isImport(dir string, task spec.Task, name string) bool {
	return slices.ContainsFunc(task.Paths, func(other string) bool {
		return repo.IsProgram(other) && m.hasExisted(dir, strings.TrimSuffix(name, path.Ext(name))+path.Ext(other))
	})
}
