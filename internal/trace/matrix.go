package trace

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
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

// Matrix traces every requirement in scope. checkedOut is the checkout's last
// commit, for its history; without it there are fewer links.
func Matrix(ctx context.Context, fsys fs.FS, checkedOut *git.Tree, rules policy.Policy, scope Scope) (*Report, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// Git works through the log while the files are read.
	log := make(chan *history, 1)
	go func() { log <- readHistory(ctx, checkedOut, git.LogOptions{}) }()

	fsys, err := withoutIgnored(ctx, fsys)
	if err != nil {
		return nil, err
	}
	features := newCatalog(fsys, func(dir string) bool { return scope.All || scope.isInside(dir) || rules.Includes(dir) })
	m := matrix{resolver: newResolver(features, rules), scope: scope, sources: map[*commit][]string{}}
	m.history = sync.OnceValue(func() *history { return (<-log).findFeatures(features) })
	if err := m.readFeatures(ctx); err != nil {
		return nil, err
	}
	files, err := m.scanSources(ctx)
	if err != nil {
		return nil, err
	}
	m.follow(ctx, mentionsIn(files))
	report := m.report(ctx)
	report.Gaps = slices.Concat(m.unreadable(), tooLarge(files), m.history().gaps(), report.Gaps)
	return report, cmp.Or(m.err, ctx.Err())
}

type matrix struct {
	resolver
	scope   Scope
	history func() *history
	sources map[*commit][]string // see sourcesOf
	listed  map[string]bool      // see isListed
}

func (m *matrix) readFeatures(ctx context.Context) error {
	features, err := mapInParallel(ctx, m.dirs(), func(dir string, _ *struct{}) (*spec.Feature, error) {
		return spec.Read(specAndTasks{m.fsys}, dir)
	})
	if err != nil {
		return err
	}
	for _, f := range features {
		m.features[f.Dir] = f
	}
	return m.err
}

// follow resolves every reference, and reports on those in scope.
func (m *matrix) follow(ctx context.Context, mentions []mention) {
	attribution{catalog: m.catalog, files: m.fsys, history: m.history, stated: noGuess, touched: noGuess}.attribute(ctx, mentions)
	for _, mention := range mentions {
		dirs := slices.Concat(mention.candidates, m.owners(mention), []string{mention.certain})
		mention.quiet = !repo.Within(m.scope.Path, mention.file) && !slices.ContainsFunc(dirs, func(dir string) bool { return dir != "" && m.isInScope(dir, nil) })
		m.resolve(mention)
	}
}

func tooLarge(files []scannedFile) []string {
	var names []string
	for _, file := range files {
		if file.tooLarge {
			names = append(names, file.file)
		}
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("Files over %d MiB were not searched: %s.", MaxFileSize>>20, listSome(names))}
}

func (m *matrix) report(ctx context.Context) *Report {
	report := &Report{}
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
			m.reportMissingFiles(m.feature(dir))
		}
	}
	m.linkLikely(ctx, report.Features)
	report.Findings = m.sorted()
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
		m.add(rule.Unimplemented, row.Place, fmt.Sprintf("%s is not linked to code or a test.", nameOf(row.Requirement)),
			"If it is built, "+markWith(dir, row.Requirement, "its code"))
	case row.State == Untested && needsTest:
		// It is a warning only in the change that brings the code.
		quiet := rule.Untested
		quiet.Default = check.Notice
		m.add(quiet, row.Place, fmt.Sprintf("%s has code and no test.", nameOf(row.Requirement)), addTest(dir, row.Requirement))
	}
}
