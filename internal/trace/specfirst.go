package trace

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// decisionRecord matches a path in a folder of such records, or a file named as one.
var decisionRecord = lazy.MustCompile(`(?i)(^|/)(adrs?|decisions?|decision-records|architecture-decisions)(/.+|[-_][^/]+)?\.(md|rst|adoc)$`)

// specFirst returns a finding for each document that policy requires of a change of this size, and that is missing.
func (p *pull) specFirst() []check.Finding {
	rules := p.rules.SpecFirst
	lines, size := p.guardedSize()
	if size == "" || lines < rules.MinLines {
		return nil
	}
	var unmet findings
	lacks := func(what, fix string) {
		unmet.add(rule.SpecFirst, lineOf("", 0), fmt.Sprintf("This change, with %s, %s.", size, what),
			fmt.Sprintf("%s A maintainer can waive this with the label `%s`.", fix, rules.WaiverLabel))
	}
	var dirs []string
	for dir, pf := range p.concerned {
		// A task that is done does not specify a later change to its file.
		if pf.evidence >= byOpenTask && len(pf.Specs) > 0 {
			dirs = append(dirs, dir)
		}
	}
	if len(dirs) == 0 {
		what := "belongs to no feature"
		if slices.Contains(p.skipped, otherFeatures) {
			what = "names no feature" // some feature's tasks may well name its files
		}
		lacks(what, fmt.Sprintf("Write a spec, or name the feature in the branch, the description or a comment: `%s 012/FR-003`.", tag))
		return unmet.list
	}
	slices.Sort(dirs)
	names, files := listSome(lists.Map(dirs, path.Base)), p.documentNames(dirs)
	reaches := func(threshold int) bool { return threshold > 0 && lines >= threshold }
	if reaches(rules.PlanLines) && !slices.Contains(files, "plan.md") && !slices.Contains(files, "design.md") {
		lacks("needs a plan for "+names, fmt.Sprintf("Run `%s`.", p.command(Plan)))
	}
	if reaches(rules.ChecklistLines) && !slices.ContainsFunc(files, func(name string) bool { return path.Dir(name) == "checklists" }) {
		lacks("needs a checklist for "+names, fmt.Sprintf("Run `%s`.", p.command("checklist")))
	}
	if reaches(rules.DecisionLines) && !p.recordsDecision(files) {
		lacks("needs a decision record for "+names, "Add research.md or decisions.md to the feature, or a record in an adr or decisions folder.")
	}
	return unmet.list
}

// guardedSize measures the change to the paths that policy guards, and describes
// it; as "" if there is none. A size that cannot be known is taken to be large.
func (p *pull) guardedSize() (lines int, size string) {
	rules := p.rules.SpecFirst
	if len(rules.Paths) == 0 {
		return 0, ""
	}
	guarded, unknown := false, p.FilesCut
	for _, file := range p.Files {
		if (rules.Covers(file.Path) || file.Previous != "" && rules.Covers(file.Previous)) && !p.isDocument(file.Path) {
			guarded, lines = true, lines+file.Additions+file.Deletions
			unknown = unknown || file.Additions+file.Deletions == 0 && p.lacksPatch(file)
		}
	}
	switch {
	case unknown:
		return math.MaxInt, "more changes than GitHub will list"
	case !guarded:
		return 0, ""
	}
	return lines, strs.Count(lines, "changed line") + " under the spec-first paths"
}

// documentNames lists the features' Markdown files that are not empty, from their folders, in lower case.
func (p *pull) documentNames(dirs []string) []string {
	var names []string
	for _, dir := range dirs {
		err := fs.WalkDir(p.Head, dir, func(file string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Type().IsRegular() && strings.EqualFold(path.Ext(file), ".md") && p.hasContent(file) {
				names = append(names, strings.ToLower(strings.TrimPrefix(file, dir+"/")))
			}
			return err
		})
		if !errors.Is(err, fs.ErrNotExist) {
			p.fail(err)
		}
	}
	return names
}

func (p *pull) hasContent(file string) bool {
	info, exists := p.stat(file)
	return exists && info.Size() > 0
}

func (p *pull) recordsDecision(documents []string) bool {
	return slices.Contains(documents, "research.md") || slices.ContainsFunc(documents, decisionRecord.MatchString) ||
		slices.ContainsFunc(p.Files, func(file git.ChangedFile) bool {
			return decisionRecord.MatchString(file.Path) && p.hasContent(file.Path)
		})
}
