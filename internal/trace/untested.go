package trace

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// companions are the tests that go with source files by their names alone.
type companions struct {
	// changed are those of the change that do not say which requirements they test, by unit.
	changed map[string][]string
	unseen  bool              // the change may hold tests that are not shown
	older   map[string]string // one from before the change, by subject; nil until needed
}

// subject is the name that a source file shares with its test.
func subject(file string) string {
	name, _, _ := strings.Cut(strings.ToLower(path.Base(file)), ".")
	name = strings.TrimPrefix(name, "test_")
	for _, suffix := range []string{"tests", "test", "_spec", "-spec"} {
		name = strings.TrimSuffix(name, suffix)
	}
	name = strings.TrimRight(name, "_-")
	if path.Ext(file) == ".go" {
		return path.Dir(file) + "/" + name
	}
	return name
}

// unit is what a changed test is taken to cover: its subject or, in Go, its package.
func unit(file string) string {
	if path.Ext(file) == ".go" {
		return path.Dir(file) + "/"
	}
	return subject(file)
}

func (p *pull) companions() *companions {
	if p.tests != nil {
		return p.tests
	}
	p.tests = &companions{changed: map[string][]string{}, unseen: p.FilesCut || p.mentionsCut}
	cites := map[string]bool{}
	for _, c := range p.citations {
		cites[c.file] = cites[c.file] || c.Kind == repo.Test
	}
	for _, file := range p.Files {
		if file.Status == Removed || repo.KindOf(file.Path) != repo.Test && !p.diff.inlineTests[file.Path] {
			continue
		}
		p.tests.unseen = p.tests.unseen || p.withheld(file)
		if !cites[file.Path] {
			p.tests.changed[unit(file.Path)] = append(p.tests.changed[unit(file.Path)], file.Path)
		}
	}
	return p.tests
}

// linkCompanions credits a requirement that no test cites with the changed tests of its changed code.
func (p *pull) linkCompanions(row *Row) {
	if len(row.Tests) > 0 {
		return
	}
	credited := map[string]bool{}
	for _, code := range row.Code {
		if covered := unit(code.File); !credited[covered] {
			credited[covered] = true
			for _, test := range p.companions().changed[covered] {
				row.add(Link{File: test}, repo.Test)
			}
		}
	}
}

// judgeUntested warns only where the change claims the requirement and no test
// is in sight. Tests that it leaves alone are not opened, so they get the benefit of the doubt.
func (p *pull) judgeUntested(on *concern, row Row, claimed bool) {
	code, needsTest := firstSource(row.Code)
	namesTest := func(task Task) bool {
		return slices.ContainsFunc(p.filesOf(on.Dir, task.Task), func(file string) bool { return repo.KindOf(file) == repo.Test })
	}
	if !needsTest || p.companions().unseen || slices.ContainsFunc(row.Tasks, namesTest) {
		return
	}
	broken, message := rule.Untested, fmt.Sprintf("%s has code and no test.", row.ID)
	switch older := p.olderTest(code.File); {
	case older != "" && !claimed:
		return
	case older != "":
		broken.Default, message = check.Notice, fmt.Sprintf("%s has new code and no new test; %s may cover it already.", row.ID, older)
	case !claimed:
		broken.Default = check.Notice
	}
	p.add(broken, lineOf(code.File, max(code.Line, 1)), message, addTest(on.Dir, row.ID))
}

// olderTest returns a test, from before the change, that is named after code.
func (p *pull) olderTest(code string) string {
	tests := p.companions()
	if tests.older == nil {
		tests.older = map[string]string{}
		for _, file := range p.index.Paths() {
			if repo.KindOf(file) == repo.Test && p.diff.files[file].Status != Added {
				// The greatest, so that the choice does not depend on the order.
				tests.older[subject(file)] = max(tests.older[subject(file)], file)
			}
		}
	}
	return tests.older[subject(code)]
}

func addTest(dir, id string) string {
	return fmt.Sprintf("Add a test, or mark the one that covers it with `%s`.", tagFor(dir, id))
}

// firstSource returns the first link to source code, as opposed to configuration.
func firstSource(links []Link) (Link, bool) {
	return lists.Find(links, func(link Link) bool { return repo.KindOf(link.File) == repo.Code })
}
