package check

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var ignoredByOpenSpecRule = rule{
	name:     "ignored-by-openspec",
	severity: Warning,
	summary:  "OpenSpec passes over a requirement, a rename, a task list or a change.",
	find:     findIgnoredByOpenSpec,
}

func findIgnoredByOpenSpec(in *input) []Finding {
	if in.Format != spec.OpenSpec {
		return nil
	}
	var findings []Finding
	for _, f := range openSpecFilesOf(in) {
		switch {
		case f.capability == "" && !in.Current:
			if len(f.Sections) == 0 && len(f.Requirements) > 0 {
				findings = append(findings, finding(topOf(f.doc), "file", "OpenSpec does not open this file, so its requirements are never archived.",
					`Move them to specs/CAPABILITY/spec.md, under a heading such as "## ADDED Requirements".`))
			}
		case isUTF16(f.doc):
			findings = append(findings, finding(topOf(f.doc), "encoding", "OpenSpec cannot read this file, which is saved as UTF-16.", "Save it as UTF-8."))
		case in.Current || !f.Empty(): // missing-delta reports an empty one
			findings = append(findings, ignoredLines(in, f)...)
		}
	}
	if len(in.Tasks) > 0 && len(openspec.ParseTasks(in.TaskList.Text)) == 0 {
		findings = append(findings, finding(firstLine(in.Tasks[0].Place), "tasks", "OpenSpec counts no task in this file, since no list item has a checkbox.",
			`Write each task as "- [ ] 1.1 Do something".`))
	}
	for _, file := range nestedChanges(in) {
		name := strings.TrimPrefix(path.Dir(file), path.Dir(in.Dir)+"/")
		findings = append(findings, finding(line(file, 1), name, fmt.Sprintf("OpenSpec does not see %s: a change must be directly under openspec/changes.", quote(name)),
			fmt.Sprintf("Move it to %s.", path.Join(path.Dir(in.Dir), strings.ReplaceAll(name, "/", "-")))))
	}
	return findings
}

// isUTF16 relies on UTF-16 being the only encoding that takes a zero byte to write ASCII.
func isUTF16(d *spec.Document) bool { return slices.Contains(d.Encode("#"), 0) }

func ignoredLines(in *input, f openSpecFile) []Finding {
	var findings []Finding
	explained := math.MaxInt // from this line on, a misspelled section is why requirements are in none
	for _, m := range f.Misspellings {
		if m.IsSection() && in.Current {
			continue
		}
		if m.IsSection() {
			explained = min(explained, m.Line)
		}
		findings = append(findings, finding(f.at(m.Line), m.Text, fmt.Sprintf("OpenSpec does not read %s as it is spelled.", quote(m.Text)), writeAs(m)))
	}
	for _, r := range f.Under("") {
		if !in.Current && r.Line < explained {
			findings = append(findings, finding(f.at(r.Line), r.Name, quote(r.Name)+" is in no ADDED, MODIFIED, REMOVED or RENAMED section, so archiving leaves it out.",
				`Move it under a heading such as "## ADDED Requirements".`))
		}
	}
	return findings
}

// nestedChanges returns a file of each change in a folder that only groups changes.
func nestedChanges(in *input) []string {
	if !isOpenSpecChange(in) || len(in.Documents())+len(in.Problems) > 0 || !isMissing(in.fsys, path.Join(in.Dir, settingsFile)) {
		return nil
	}
	files := lists.Filter(filesUnder(in, in.Dir), func(file string) bool {
		return slices.Contains([]string{"proposal.md", "design.md", "tasks.md"}, path.Base(file))
	})
	return slices.CompactFunc(files, func(a, b string) bool { return path.Dir(a) == path.Dir(b) })
}
