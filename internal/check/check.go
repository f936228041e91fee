// Package check judges a feature. It is pure: the same files give the same result.
package check

import (
	"io/fs"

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

// Finding is one thing to fix. Message and Fix are plain text.
type Finding struct {
	spec.Place
	Rule     string
	Severity Severity
	Message  string
	Fix      string
}

// Options are a repository's choices. The zero value is the default.
type Options struct {
	Severities map[string]Severity // by rule name
	MinCited   int                 // percent of requirements that tasks must cite; 0 is no minimum
	// Trusted is where the constitution is read from; nil means the files being checked.
	Trusted fs.FS
}
