package assisted

import (
	"cmp"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// A documentKind is one of a feature's three documents, and how to recognise it.
type documentKind struct {
	file, name string
	title      *lazy.Regexp
	item       *lazy.Regexp // a line that defines one of its ids; a plan has none
}

var documentKinds = []documentKind{
	{"spec.md", "a spec", lazy.MustCompile(`(?i)^(feature|product) spec(ification)?\b`), lazy.MustCompile(`(?m)^[-*] +\**FR-\d+\**:`)},
	{"plan.md", "a plan", lazy.MustCompile(`(?i)^implementation plan\b`), nil},
	{"tasks.md", "a task list", lazy.MustCompile(`(?i)^tasks *(:|$)`), lazy.MustCompile(`(?m)^[-*] +\[.\] +\**T\d+`)},
}

func (k documentKind) titles(doc []section) bool { return k.title.MatchString(doc[titleOf(doc)].title) }

func (k documentKind) definedIn(doc []section) bool {
	return k.item != nil && k.item.MatchString(joinSections(doc))
}

// checkKind rejects a whole document that is not the kind asked for, such as a spec in
// answer to /plan. It goes by the title or, since that may be translated, by another
// kind's ids under headings that are all unfamiliar.
func (w *writer) checkKind(answer []string) error {
	given, err := splitSections(joinLines(answer))
	if err != nil {
		return err
	}
	wanted, err := splitSections(cmp.Or(w.outline, w.files.OriginalText(w.main)))
	if err != nil {
		return err
	}
	file := path.Base(w.main)
	familiar := slices.ContainsFunc(documentKinds, func(k documentKind) bool { return k.file == file && k.definedIn(given) }) ||
		slices.ContainsFunc(given, func(s section) bool {
			return s.level > 1 && slices.ContainsFunc(wanted, func(own section) bool { return own.name() == s.name() })
		})
	for _, k := range documentKinds {
		// Kiro, for one, calls its task list "Implementation Plan".
		if k.file != file && !k.titles(wanted) && (k.titles(given) || k.definedIn(given) && !familiar) {
			return unusable("it is %s, but %s was asked for", k.name, file)
		}
	}
	hasSections := func(doc []section) bool { return slices.ContainsFunc(doc, func(s section) bool { return s.level > 1 }) }
	if file == "plan.md" && w.outline != "" && hasSections(wanted) && !hasSections(given) {
		return unusable("it has none of the outline's sections")
	}
	return nil
}
