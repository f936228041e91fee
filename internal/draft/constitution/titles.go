package constitution

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// BareTitle returns a principle's title without its number.
func BareTitle(title string) string { return numbered.ReplaceAllString(title, "") }

var trailingRemark = lazy.MustCompile(`\s*[(（].*[)）]$`)

// wordsOf returns the words of a line of Markdown in lower case, with single spaces between them.
func wordsOf(text string) string { return strings.Join(words.Lower(prose.Plain(text)), " ") }

// coreTitle returns the words of a title, without any number or remark in brackets.
func coreTitle(title string) string {
	return wordsOf(trailingRemark.ReplaceAllString(BareTitle(title), ""))
}

// Unmentioned returns the principles whose titles a text, such as a plan's, does not have.
func Unmentioned(principles []spec.Principle, text string) []spec.Principle {
	mentioned := wordsOf(text)
	return lists.Filter(principles, func(p spec.Principle) bool { return !strings.Contains(mentioned, coreTitle(p.Title)) })
}

// Titled returns the principle with the given title, or nil. It ignores case, numbers and
// remarks in brackets.
func Titled(principles []spec.Principle, title string) *spec.Principle {
	if at := slices.IndexFunc(principles, func(p spec.Principle) bool { return coreTitle(p.Title) == coreTitle(title) }); at >= 0 {
		return &principles[at]
	}
	return nil
}

// named finds a principle by its number or its title.
func named(principles []spec.Principle, name string) *spec.Principle {
	m := numeral.FindStringSubmatch(name)
	if m == nil {
		return Titled(principles, name)
	}
	wanted, _ := numberOf(m[1])
	for i, p := range principles {
		if its := numbered.FindStringSubmatch(p.Title); its != nil {
			if n, _ := numberOf(its[2] + its[5]); n == wanted {
				return &principles[i]
			}
		}
	}
	return nil
}
