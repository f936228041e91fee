package trace

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// indexAliases returns the features by each name that they go by, in lower case: the
// folder's name, its slug, and its number with no leading zeros.
func indexAliases(dirs []string) map[string][]string {
	aliases := map[string][]string{}
	for _, dir := range dirs {
		name := spec.ParseFeatureName(dir)
		own := []string{path.Base(dir), name.Slug}
		if name.Numbered {
			own = append(own, strings.TrimLeft(name.Prefix, "0"))
		}
		for _, alias := range own {
			aliases[strings.ToLower(alias)] = strs.AppendNew(aliases[strings.ToLower(alias)], dir)
		}
	}
	return aliases
}

// introducesFeature reports whether a word says that a feature's name or number comes next.
func introducesFeature(word string) bool {
	for _, known := range [...]string{"spec", "specs", "feature", "feat"} {
		if strings.EqualFold(word, known) {
			return true
		}
	}
	return false
}

// namedIn returns the features that a text or a path names beyond doubt: by a
// numbered folder's name, or as in "spec 12", "Feature: loan-renewal" and "F-012".
func (c *catalog) namedIn(text string) []string {
	var dirs []string
	introduced := false
	for word := range words.Compounds(text) {
		dirs = strs.AppendNew(dirs, c.namedBy(word, introduced)...)
		introduced = introducesFeature(word)
	}
	return dirs
}

// namedBy returns the features that one word names.
func (c *catalog) namedBy(word string, introduced bool) []string {
	head, rest, compound := cutAny(word, "-_")
	switch {
	case compound && (introducesFeature(head) || head == "F") && len(rest) > 2 && isDigit(rest[0]):
		return c.namedBy(rest, true)
	case isNumber(head) && (introduced || compound && len(head) > 2):
		if whole := c.aliases()[strings.ToLower(word)]; whole != nil || !introduced {
			return whole
		}
		return c.aliases()[strings.TrimLeft(head, "0")]
	case introduced && compound:
		return c.aliases()[strings.ToLower(word)]
	case compound && strings.ContainsAny(rest, "0123456789"):
		return c.namedBy(rest, false) // test_feature_012
	}
	return nil
}

func cutAny(s, separators string) (before, after string, found bool) {
	if i := strings.IndexAny(s, separators); i >= 0 {
		return s[:i], s[i+1:], true
	}
	return s, "", false
}

// scope matches the 012 of "feat(012): Renew", "[012] Renew" and "012: Renew".
var scope = lazy.MustCompile(`^(?:\w+\(|\[)?([\w-]+)(?:[)\]]|:)`)

// namedInSubject is namedIn for a commit's first line, which is about the work itself.
// There a padded number, a slug or a scope is enough.
func (c *catalog) namedInSubject(subject string) []string {
	if dirs := c.namedIn(subject); dirs != nil {
		return dirs
	}
	var dirs []string
	if m := scope.FindStringSubmatch(subject); m != nil {
		dirs = strs.AppendNew(dirs, c.aliases()[strings.ToLower(strings.TrimLeft(m[1], "0"))]...)
	}
	for word := range words.Compounds(subject) {
		number, _, compound := strings.Cut(word, "-")
		if len(number) > 2 && number[0] == '0' && isNumber(number) {
			dirs = strs.AppendNew(dirs, c.aliases()[strings.TrimLeft(number, "0")]...)
		} else if compound {
			dirs = strs.AppendNew(dirs, c.aliases()[strings.ToLower(word)]...)
		}
	}
	return dirs
}
