package assisted

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// The rule of a finding about a file that does not exist, and what follows the path in its message.
const (
	missingFileRule = "draft-missing-file"
	doesNotExist    = " does not exist."
)

// fileCheck finds the files that a plan or a task names, that do not exist, and that nothing marks as new.
type fileCheck struct {
	dir        string // the feature's folder
	outline    string // the template, which may point at its tool's files
	index      *repo.Index
	extensions map[string]bool // those that the repository's files have
}

func newFileCheck(index *repo.Index, dir, outline string) fileCheck {
	c := fileCheck{dir: dir, outline: outline, index: index, extensions: map[string]bool{}}
	for _, file := range index.Paths() {
		c.extensions[path.Ext(file)] = true
	}
	delete(c.extensions, "")
	delete(c.extensions, ".") // the root
	return c
}

// missing returns the mentions of such files in the plan and in the open tasks. A mark anywhere
// in the plan counts, and one in a task counts from that task on.
func (c fileCheck) missing(f *spec.Feature) []mention {
	inPlan, inTasks := mentionsIn(f.Plan), mentionsIn(f.TaskList)
	created := lists.Filter(inPlan, func(m mention) bool { return m.isNew })
	missing := c.missingAmong(inPlan, created)
	for _, t := range f.Tasks {
		own := lists.Filter(inTasks, func(m mention) bool { return t.Line <= m.Line && m.Line <= t.EndLine })
		created = append(created, lists.Filter(own, func(m mention) bool { return m.isNew && !t.Retired })...)
		if !t.Done && !t.Retired {
			missing = append(missing, c.missingAmong(own, created)...)
		}
	}
	return missing
}

func (c fileCheck) missingAmong(mentions, created []mention) []mention {
	var missing []mention
	for _, m := range mentions {
		known := slices.ContainsFunc(created, func(mark mention) bool { return c.covers(mark, m) }) ||
			slices.ContainsFunc(missing, func(earlier mention) bool { return earlier.name == m.name })
		if !known && c.isRepositoryFile(m) && len(c.index.Locate(c.dir, m.name)) == 0 {
			missing = append(missing, m)
		}
	}
	return missing
}

// covers reports whether marking one path as new marks m too. It does if m is the same file, perhaps
// less some leading folders. If the mark is on a new folder, it does if m lies in that or is a bare
// name on the same line.
func (c fileCheck) covers(mark, m mention) bool {
	if strings.HasSuffix("/"+mark.name, "/"+m.name) || strings.HasSuffix(m.name, "/"+mark.name) {
		return true
	}
	listed := strings.HasSuffix(mark.name, "/") && mark.Place == m.Place && !strings.Contains(m.name, "/")
	return (listed || repo.Within(path.Clean(mark.name), m.name)) && len(c.index.Locate(c.dir, mark.name)) == 0
}

// isRepositoryFile reports whether a mention plainly means a file of the repository, and not
// an import, a field, a file that the program writes, or one of the feature's own documents.
func (c fileCheck) isRepositoryFile(m mention) bool {
	top, _, nested := strings.Cut(m.name, "/")
	switch {
	case strings.HasPrefix(top, ".") && strings.Contains(c.outline, m.name):
		return false
	case top == "" || top == ".." || repo.IsForeignFolder(top) && len(c.index.Locate(c.dir, top)) == 0:
		return false
	case !nested: // as likely a field, such as point.r, unless the repository has such code
		return m.asCode && repo.IsProgram(m.name) && c.extensions[path.Ext(m.name)] && repo.Stem(m.name) != ""
	case repo.IsProgram(m.name):
		return repo.IsSource(m.name) && !strings.Contains(top[1:], ".") || len(c.index.Locate(c.dir, top)) > 0
	}
	_, inRepository := c.index.Exact(c.dir, top)
	ownDocument := repo.Within(path.Dir(c.dir), m.name) || top == "contracts" || top == "checklists"
	return inRepository && !ownDocument && c.extensions[path.Ext(m.name)]
}

// findings returns a finding for each missing file, with the existing ones of the same name.
func (c fileCheck) findings(f *spec.Feature) []check.Finding {
	return lists.Map(c.missing(f), func(m mention) check.Finding {
		fix := `Give the path of the file that you mean or, if the work creates it, put "(new)" right after it.`
		if namesakes := c.index.Locate(".", path.Base(m.name)); len(namesakes) > 0 {
			fix += " These exist: " + strings.Join(lists.First(slices.Sorted(slices.Values(namesakes)), 3), ", ") + "."
		}
		finding := advice(m.Place, m.name+doesNotExist, fix)
		finding.Rule = missingFileRule
		return finding
	})
}

// missingFilesNote returns a note that lists the files of some such findings.
func missingFilesNote(findings []check.Finding) string {
	const most = 30
	var names []string
	for _, f := range findings {
		names = strs.AppendNew(names, "`"+strings.TrimSuffix(f.Message, doesNotExist)+"`")
	}
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("and %d more", len(names)-most))
	}
	return "These files are named, but do not exist and are not marked as new: " + strings.Join(names, ", ") + "."
}
