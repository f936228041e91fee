package check

import (
	"cmp"
	"io/fs"
	"slices"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Severity is how much a finding matters.
type Severity string

// Off is for Options only; no finding carries it.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Notice  Severity = "notice"
	Off     Severity = "off"
)

// Severities lists those that a finding can have, the most severe first.
func Severities() []Severity { return []Severity{Error, Warning, Notice} }

// Compare orders findings as reports list them: the most severe first, then by file and line.
func Compare(a, b Finding) int {
	order := Severities()
	return cmp.Or(cmp.Compare(slices.Index(order, a.Severity), slices.Index(order, b.Severity)), cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
}

// Finding is one thing to fix. Message and Fix are plain text.
type Finding struct {
	spec.Place
	Rule     string
	Severity Severity
	Message  string
	Fix      string
	// Subject names what the finding is about, such as an id. It stays the same
	// when lines move, which is how a pull request's new errors are told from old ones.
	Subject string
	// Also holds the other places of a finding that stands for several.
	Also []spec.Place
	// Doubtful marks a guess or a matter of taste, which is a notice although its rule is
	// more severe.
	Doubtful bool
}

// Options are a repository's choices. The zero value is the default.
type Options struct {
	Severities map[string]Severity // by rule name
	MinCited   int                 // percent of requirements that tasks must cite; 0 is no minimum
	// Trusted is where the constitution is read from; nil means the files being checked.
	Trusted fs.FS
}

// Result is what was found in one feature.
type Result struct {
	Feature  *spec.Feature
	Coverage coverage.Report
	Findings []Finding // errors first, then by file and line
	Waived   []Waiver
	Quality  []Point
	// ErrorsOnly means that its warnings and notices were dropped.
	ErrorsOnly bool
}

// Feature reads and checks the feature in dir. Its error is spec.ErrNoFeature
// or the file system's; what is wrong with the files is in the result.
func Feature(fsys fs.FS, dir string, opts Options) (*Result, error) {
	return NewChecker(fsys, opts).Feature(dir)
}

// Checker checks the features of one tree, and reads what they share only once. It is
// safe for concurrent use.
type Checker struct {
	fsys      fs.FS
	opts      Options
	mainSpecs mainSpecs
}

// NewChecker returns a Checker for files that do not change while it is in use.
func NewChecker(fsys fs.FS, opts Options) *Checker { return &Checker{fsys: fsys, opts: opts} }

// Feature reads and checks the feature in dir, as the function [Feature] does.
func (c *Checker) Feature(dir string) (*Result, error) {
	r, err := c.runRules(dir)
	if err != nil {
		return nil, err
	}
	return r.result(), nil
}

func (o Options) severity(rule rule) Severity {
	if s, ok := o.Severities[rule.name]; ok {
		return s
	}
	return rule.severity
}
