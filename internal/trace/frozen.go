package trace

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

const frozenFix = `Restore it. Append the change under an "Amendments" heading at the end, or write a new spec and add a "Superseded by" link to this one.`

// checkFrozen reports any change to a merged spec other than amendments and a link
// to its successor. OpenSpec's main specs are exempt: archiving a change rewrites them.
func (p *pull) checkFrozen(pf *pullFeature) {
	if p.rules.Lifecycle != policy.Frozen || pf.before == nil || pf.before.Current || !p.isMerged(pf.before.Dir) {
		return
	}
	report := func(at spec.Place, what string) {
		p.add(rule.Frozen, at, fmt.Sprintf("%s is merged and frozen, but %s.", path.Base(pf.before.Dir), what), frozenFix)
	}
	was, now := specsByName(pf.before), specsByName(pf.Feature.Feature)
	for name, old := range was {
		if current, kept := now[name]; !kept {
			report(lineOf(old.Path, 1), "its "+name+" is removed or can no longer be read")
		} else if line, altered := firstAlteration(old, current); altered {
			report(lineOf(current.Path, line), "its "+name+" is changed here")
		}
	}
	for name, current := range now {
		if was[name] == nil && len(was) > 0 {
			report(lineOf(current.Path, 1), "it gains "+name)
		}
	}
	for _, problem := range pf.before.Problems {
		if _, changed := p.diff.files[problem.File]; isSpecFile(problem.File) && (changed || p.FilesCut) {
			report(problem.Place, "its "+path.Base(problem.File)+" is changed and cannot be compared")
		}
	}
}

// isMerged reports whether a feature is on the default branch, and not only on the base of a stacked pull request.
func (p *pull) isMerged(dir string) bool {
	_, err := fs.Stat(p.Merged, dir)
	if !errors.Is(err, fs.ErrNotExist) {
		p.fail(err)
	}
	return err == nil
}

func specsByName(f *spec.Feature) map[string]*spec.Document {
	docs := map[string]*spec.Document{}
	for _, doc := range f.Specs {
		docs[strings.TrimPrefix(doc.Path, f.Dir+"/")] = doc
	}
	return docs
}

var (
	// supersededBy matches a line with one link or name, which cannot carry a new requirement.
	supersededBy = lazy.MustCompile(`(?i)^[\s>*_-]*(?:status[*_:\s]+)?superseded[ -]by[*_:\s]+(?:(?:spec|feature) )?(?:\[[^\]]{1,80}\]\(\S+\)|\S+)[*_.]*$`)
	statusField  = lazy.MustCompile(`(?i)^[\s>*_-]*status[*_]*:`)
)

type numberedLine struct {
	number int
	text   string
}

// contentLines returns a document's lines, without blank ones and with its boxes cleared.
func contentLines(doc *spec.Document) []numberedLine {
	var lines []numberedLine
	for i, text := range strings.Split(withoutTicks(doc.Text), "\n") {
		text = strings.TrimRight(text, " \t")
		if text != "" {
			lines = append(lines, numberedLine{i + 1, text})
		}
	}
	return lines
}

// firstAlteration returns the first line of current that a frozen spec does not allow.
func firstAlteration(old, current *spec.Document) (line int, altered bool) {
	kept := contentLines(old)
	line = 1
	for _, next := range contentLines(current) {
		line = next.number
		switch {
		case len(kept) > 0 && kept[0].text == next.text:
			kept = kept[1:]
		case supersededBy.MatchString(next.text):
			if len(kept) > 0 && (supersededBy.MatchString(kept[0].text) || statusField.MatchString(kept[0].text) && statusField.MatchString(next.text)) {
				kept = kept[1:]
			}
		default:
			return line, len(kept) > 0 || !startsAmendment(current, line)
		}
	}
	return line, len(kept) > 0
}

// startsAmendment reports whether text appended from line on stands apart from
// the spec: under a heading of its own, or under the amendments so far.
func startsAmendment(doc *spec.Document, line int) bool {
	lines := strings.Split(doc.Text, "\n")
	for line < len(lines) && strings.Trim(lines[line-1], "-*_ \t") == "" { // a rule may come first
		line++
	}
	return slices.ContainsFunc(doc.Sections(), func(s spec.Section) bool {
		return s.Line == line || s.Level > 1 && s.Line < line && line <= s.EndLine && strings.Contains(strings.ToLower(s.Title), "amendment")
	})
}
