package trace

import (
	"context"
	"fmt"
	"io/fs"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// Scope is the part of a checkout that a matrix reports on. References are
// followed across all of it regardless.
type Scope struct {
	Path string // a folder or a file; "." is everything
	All  bool   // with the features that are archived or left out by policy
}

// isInside reports whether the scope is the feature in dir, or a part of it.
func (s Scope) isInside(dir string) bool { return dir != "." && repo.Within(dir, s.Path) }

// Matrix traces every requirement in scope.
func Matrix(ctx context.Context, fsys fs.FS, rules policy.Policy, scope Scope) (*Report, error) {
	fsys, err := withoutIgnored(ctx, fsys)
	if err != nil {
		return nil, err
	}
	m := matrix{scope: scope}
	m.resolver = resolver{
		catalog:  newCatalog(fsys, func(dir string) bool { return scope.All || scope.isInside(dir) || rules.Includes(dir) }),
		findings: &findings{severities: rules.Rules}, ambiguous: map[string]bool{},
	}
	if err := m.readFeatures(); err != nil {
		return nil, err
	}
	files, err := m.scanSources(ctx)
	if err != nil {
		return nil, err
	}
	report := m.report(files)
	return report, m.err
}

type matrix struct {
	resolver
	scope   Scope
	namedBy map[string][]string // the features whose tasks name a file
}

func (m *matrix) readFeatures() error {
	dirs := m.dirs()
	features := make([]*spec.Feature, len(dirs))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, dir := range dirs {
		group.Go(func() (err error) {
			features[i], err = spec.Read(specAndTasks{m.fsys}, dir)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for _, f := range features {
		m.features[f.Dir] = f
	}
	return m.err
}

// featuresNaming returns the features whose tasks name a file.
func (m *matrix) featuresNaming(file string) []string {
	if m.namedBy == nil {
		m.namedBy = map[string][]string{}
		for _, dir := range m.dirs() {
			for _, task := range m.feature(dir).Tasks {
				for _, named := range m.filesOf(dir, task) {
					m.namedBy[named] = strs.AppendNew(m.namedBy[named], dir)
				}
			}
		}
	}
	return m.namedBy[file]
}

func (m *matrix) report(files []scannedFile) *Report {
	report := &Report{}
	var tooLarge []string
	for _, file := range files {
		m.resolveFile(file)
		if file.tooLarge {
			tooLarge = append(tooLarge, file.file)
		}
	}
	cited := map[string][]citation{}
	for _, c := range m.citations {
		cited[c.dir] = append(cited[c.dir], c)
	}
	archived := 0
	for _, dir := range m.dirs() {
		switch {
		case !m.isInScope(dir, cited[dir]):
		case spec.Archived(dir) && !m.scope.All && !m.scope.isInside(dir):
			archived++
		default:
			report.Features = append(report.Features, m.traceFeature(m.feature(dir), cited[dir]))
		}
	}
	report.Findings, report.Gaps = m.sorted(), m.unreadable()
	if len(tooLarge) > 0 {
		report.Gaps = append(report.Gaps, fmt.Sprintf("Files over %d MiB were not searched: %s.", MaxFileSize>>20, listSome(tooLarge)))
	}
	if archived > 0 {
		report.Gaps = append(report.Gaps, fmt.Sprintf("Left out %s; --all shows them.", strs.Count(archived, "archived feature")))
	}
	return report
}

// isInScope reports whether the scope holds the feature, one of its files, or code that cites it.
func (m *matrix) isInScope(dir string, cited []citation) bool {
	return repo.Within(m.scope.Path, dir) || m.scope.isInside(dir) ||
		slices.ContainsFunc(cited, func(c citation) bool { return repo.Within(m.scope.Path, c.file) })
}

// resolveFile resolves a file's references. A bare id goes to the features that the
// file names or, failing that, to those whose tasks name the file.
func (m *matrix) resolveFile(file scannedFile) {
	var candidates []string
	for _, ref := range file.refs {
		for _, dir := range m.owners(mention{Reference: ref, file: file.file}) {
			candidates = strs.AppendNew(candidates, dir)
		}
	}
	if candidates == nil && len(file.refs) > 0 {
		candidates = m.featuresNaming(file.file)
	}
	if candidates == nil && len(m.dirs()) == 1 {
		candidates = m.dirs()
	}
	found := len(m.list)
	for _, ref := range file.refs {
		m.resolve(mention{Reference: ref, file: file.file}, candidates)
	}
	if !repo.Within(m.scope.Path, file.file) && !slices.ContainsFunc(candidates, func(dir string) bool { return m.isInScope(dir, nil) }) {
		m.list = m.list[:found]
	}
}

func (m *matrix) traceFeature(f *spec.Feature, cited []citation) *Feature {
	traced := &Feature{Feature: f}
	for _, req := range f.Requirements {
		row := newRow(f, req)
		for _, c := range cited {
			if c.id == req.ID {
				row.add(Link{File: c.file, Line: c.Line}, c.Kind)
			}
		}
		for _, task := range row.Tasks {
			// An open task's file may be there for other reasons.
			if task.Done {
				m.linkFiles(&row, f.Dir, task.Task)
			}
		}
		row.finish()
		m.reportRow(f.Dir, row)
		traced.Rows = append(traced.Rows, row)
	}
	for _, task := range f.Tasks {
		if task.Done && !task.Retired {
			m.verify(f.Dir, task, func(string) bool { return true })
		}
	}
	return traced
}

// reportRow adds a finding for a requirement that lacks code or a test.
func (m *matrix) reportRow(dir string, row Row) {
	_, needsTest := firstSource(row.Code)
	switch {
	case row.State == Unimplemented:
		m.add(rule.Unimplemented, row.Place, fmt.Sprintf("No code or test was found for %s.", row.ID),
			fmt.Sprintf("Implement it, or mark the code that does with `%s`.", tagFor(dir, row.ID)))
	case row.State == Untested && needsTest:
		// It is a warning only in the change that brings the code.
		quiet := rule.Untested
		quiet.Default = check.Notice
		m.add(quiet, row.Place, fmt.Sprintf("%s has code and no test.", row.ID), addTest(dir, row.ID))
	}
}
