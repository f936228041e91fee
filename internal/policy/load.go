package policy

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	maxSize     = 64 << 10
	maxMistakes = 50
)

// Mistake is something wrong with the policy file. Message and Fix are plain text.
type Mistake struct {
	File    string // Path, unless the mistake is the file's name
	Line    int
	Message string
	Fix     string
}

func mistakeAt(line int, message, fix string) Mistake {
	return Mistake{File: Path, Line: line, Message: message, Fix: fix}
}

// Rule is what mistakes are reported under. A policy cannot turn it off.
var Rule = check.Rule{Name: "policy", Default: check.Error, Summary: "The policy file has a mistake."}

// Finding presents the mistake as a finding of Rule.
func (m Mistake) Finding() check.Finding {
	return check.Finding{
		Place: spec.Place{File: m.File, Line: m.Line, EndLine: m.Line},
		Rule:  Rule.Name, Severity: Rule.Default, Message: m.Message, Fix: m.Fix,
	}
}

// Load reads the policy from a repository's root. With no file it is Default. A
// mistaken key keeps its default and the others apply. The error is for a
// failure of fsys, never for what the file says.
func Load(fsys fs.FS) (Policy, []Mistake, error) {
	info, err := fs.Stat(fsys, Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return loadWithoutFile(fsys)
	case err != nil:
		return failed(err)
	case !info.Mode().IsRegular():
		return unreadable(mistakeAt(1, "the policy is a link or a folder, not a file", "Put the file itself here."))
	case info.Size() > maxSize:
		return unreadable(mistakeAt(1, fmt.Sprintf("the policy is larger than the limit of %d KiB", maxSize>>10), "Shorten it; globs can replace long lists."))
	}
	raw, err := fs.ReadFile(fsys, Path)
	if err != nil {
		return failed(err)
	}
	root, mistake := parse(raw)
	switch {
	case mistake != nil:
		return unreadable(*mistake)
	case root == nil:
		return Default(), nil, nil
	}
	policy, mistakes := decode(root)
	return policy, mistakes, nil
}

// NewMistakes proofreads the policy in head if a change touches it, and returns the mistakes
// that are not among known, those of the policy in force.
func NewMistakes(head fs.FS, changed []string, known []Mistake) ([]Mistake, error) {
	if !slices.ContainsFunc(changed, func(file string) bool { return file == Path || Misnamed(file) }) {
		return nil, nil
	}
	_, mistakes, err := Load(head)
	if err != nil {
		return nil, fmt.Errorf("reading the changed policy: %w", err)
	}
	return slices.DeleteFunc(mistakes, func(made Mistake) bool {
		return slices.ContainsFunc(known, func(old Mistake) bool { return old.Message == made.Message })
	}), nil
}

// loadWithoutFile returns the default policy, with a mistake if there is a file whose
// name is nearly right: its writer believes that it is in force.
func loadWithoutFile(fsys fs.FS) (Policy, []Mistake, error) {
	for _, dir := range []string{path.Dir(Path), "."} {
		entries, err := fs.ReadDir(fsys, dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return failed(err)
		}
		for _, entry := range entries {
			if file := path.Join(dir, entry.Name()); Misnamed(file) {
				return unreadable(Mistake{File: file, Line: 1, Message: "specbot does not read a policy under this name", Fix: "Rename it to " + Path + "."})
			}
		}
	}
	return Default(), nil, nil
}

// Misnamed reports whether file was surely meant to be Path. A plain
// specbot.yml in the root is not: it may well be a deployment manifest.
func Misnamed(file string) bool {
	switch strings.Replace(strings.ToLower(file), ".yaml", ".yml", 1) {
	case Path, Path + ".txt", ".github/.specbot.yml", ".specbot.yml":
		return file != Path
	}
	return false
}

// unreadable returns the default policy with approvals blocked, for a file that cannot be used.
func unreadable(mistake Mistake) (Policy, []Mistake, error) {
	policy := Default()
	policy.Approval.failClosed()
	return policy, []Mistake{mistake}, nil
}

func failed(err error) (Policy, []Mistake, error) {
	return Policy{}, nil, fmt.Errorf("reading %s: %w", Path, err)
}

// parse returns the file's one YAML document, or nil if it has none.
func parse(raw []byte) (*yaml.Node, *Mistake) {
	// The reader of specs knows the encodings, and an unresolved merge conflict.
	doc, err := spec.Parse(Path, raw)
	if bad, ok := errors.AsType[*spec.UnreadableError](err); ok {
		return nil, new(mistakeAt(bad.Line, "the policy cannot be read: "+bad.Cause, bad.Fix))
	}
	// Examples copied from a web page come indented with no-break spaces.
	text := strings.ReplaceAll(doc.Text, "\u00a0", " ")

	var root *yaml.Node
	for stream := yaml.NewDecoder(strings.NewReader(text)); ; {
		var next yaml.Node
		switch err := stream.Decode(&next); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, new(syntaxMistake(text, err))
		case next.Content[0].ShortTag() == "!!null":
		case root != nil:
			return nil, new(mistakeAt(next.Line, "a second YAML document starts here", `Remove the "---" line.`))
		default:
			root = next.Content[0]
		}
	}
}
