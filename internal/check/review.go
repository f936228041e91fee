package check

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

// review is one feature under examination: what the rules read, and what they found.
type review struct {
	*spec.Feature
	fsys      fs.FS
	opts      Options
	coverage  coverage.Report
	english   bool
	outline   outline
	wording   wording
	mainSpecs map[string]mainSpec // by capability
	listings  map[string][]fs.DirEntry
	blanks    map[*spec.Document][]blank

	findings []Finding // of every rule, those that are off included
	waivers  []waiver
	// err is the first failure of the file system, which voids the review.
	err error
}

func examine(fsys fs.FS, dir string, opts Options) (*review, error) {
	f, err := spec.Read(fsys, dir)
	if err != nil {
		return nil, err
	}
	r := &review{Feature: f, fsys: fsys, opts: opts, coverage: coverage.Of(f), outline: outlineOf(f)}
	r.mainSpecs, r.listings = map[string]mainSpec{}, map[string][]fs.DirEntry{}
	r.english, r.blanks = isEnglish(f), blanksOf(f)
	r.wording = wordingOf(r)
	r.waivers = readWaivers(f)
	for i := range rules {
		rule := &rules[i]
		if rule.find == nil || rule.opensFiles && opts.severity(rule) == Off {
			continue
		}
		r.add(rule, rule.find(r))
	}
	return r, r.err
}

func (r *review) add(rule *rule, findings []Finding) {
	for _, f := range findings {
		f.Rule, f.Severity = rule.Name, r.opts.severity(rule)
		r.findings = append(r.findings, f)
	}
}

func (r *review) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *review) result() *Result {
	standing, waived := r.applyWaivers()
	return &Result{
		Feature: r.Feature, Coverage: r.coverage, Waived: waived,
		Quality: r.quality(standing), Findings: present(append(standing, r.invalidWaivers()...)),
	}
}

// open reads a file outside the feature. It is nil if absent or unreadable: that
// file's own check says why.
func (r *review) open(file string) *spec.Document {
	d, err := spec.Open(r.fsys, file)
	r.failUnlessBadFile(err)
	return d
}

func (r *review) failUnlessBadFile(err error) {
	if _, bad := errors.AsType[*spec.UnreadableError](err); err != nil && !bad && !errors.Is(err, fs.ErrNotExist) {
		r.fail(err)
	}
}

func (r *review) list(dir string) []fs.DirEntry {
	entries, known := r.listings[dir]
	if !known {
		var err error
		if entries, err = fs.ReadDir(r.fsys, dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
			r.fail(fmt.Errorf("listing %s: %w", dir, err))
		}
		r.listings[dir] = entries
	}
	return entries
}
