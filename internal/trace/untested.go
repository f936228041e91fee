package trace

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// namedTests are the tests that go with source files by their names alone.
type namedTests struct {
	// changed holds the changed test files that cite no requirement, by unit.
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

func (p *pull) namedTests() *namedTests {
	if p.tests != nil {
		return p.tests
	}
	p.tests = &namedTests{changed: map[string][]string{}, unseen: p.FilesCut || p.mentionsCut}
	cites := map[string]bool{}
	for _, c := range p.citations {
		cites[c.file] = cites[c.file] || c.Kind == repo.Test
	}
	for _, file := range p.Files {
		if file.Status == git.Removed || repo.KindOf(file.Path) != repo.Test && !p.diff.inlineTests[file.Path] {
			continue
		}
		p.tests.unseen = p.tests.unseen || p.lacksPatch(file)
		if !cites[file.Path] {
			p.tests.changed[unit(file.Path)] = append(p.tests.changed[unit(file.Path)], file.Path)
		}
	}
	return p.tests
}

// linkNamedTests adds, to a requirement that no test cites, the changed tests that are named after its code.
func (p *pull) linkNamedTests(row *Row) {
	if len(row.Tests) > 0 {
		return
	}
	credited := map[string]bool{}
	for _, code := range row.Code {
		if covered := unit(code.File); !credited[covered] {
			credited[covered] = true
			for _, test := range p.namedTests().changed[covered] {
				row.add(Link{File: test}, repo.Test)
			}
		}
	}
}

// reportUntested adds a finding for a requirement with code and no test. It is a
// warning only if the change claims the requirement and no older test is named
// after the code: older tests are not opened, so they may cover it.
func (p *pull) reportUntested(pf *pullFeature, row Row, claimed bool) {
	code, needsTest := firstSource(row.Code)
	namesTest := func(task Task) bool {
		return slices.ContainsFunc(p.filesOf(pf.Dir, task.Task), func(file string) bool { return repo.KindOf(file) == repo.Test })
	}
	if !needsTest || p.namedTests().unseen || slices.ContainsFunc(row.Tasks, namesTest) {
		return
	}
	which, message := rule.Untested, fmt.Sprintf("%s has code and no test.", nameOf(row.Requirement))
	older := p.olderTest(code.File)
	switch {
	case older != "" && !claimed:
		return
	case older != "":
		which.Default, message = check.Notice, fmt.Sprintf("%s has new code and no new test; %s may cover it already.", nameOf(row.Requirement), older)
	case !claimed, row.Unnumbered: // no test can cite it
		which.Default = check.Notice
	}
	p.add(which, lineOf(code.File, max(code.Line, 1)), message, addTest(pf.Dir, row.Requirement))
}

// olderTest returns a test, from before the change, that is named after code.
func (p *pull) olderTest(code string) string {
	tests := p.namedTests()
	if tests.older == nil {
		tests.older = map[string]string{}
		for _, file := range p.index.Paths() {
			if repo.KindOf(file) == repo.Test && p.diff.files[file].Status != git.Added {
				// The greatest, so that the choice does not depend on the order.
				tests.older[subject(file)] = max(tests.older[subject(file)], file)
			}
		}
	}
	return tests.older[subject(code)]
}

func addTest(dir string, req spec.Requirement) string {
	return "Add a test, or " + markWith(dir, req, "the one that covers it")
}

// firstSource returns the first link to source code, as opposed to configuration.
func firstSource(links []Link) (Link, bool) {
	return lists.Find(links, func(link Link) bool { return repo.KindOf(link.File) == repo.Code })
}
