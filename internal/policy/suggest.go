package policy

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// suggest is the fix for a word that is not one of valid.
func suggest[T ~string](word string, valid []T) string {
	names := lists.Map(valid, func(v T) string { return string(v) })
	fix := "Use one of: " + strings.Join(names, ", ") + "."
	if name, ok := closest(word, names); ok {
		return fmt.Sprintf("Did you mean %q? %s", name, fix)
	}
	return fix
}

// closest finds the name that word is a typo of, or the start of.
func closest(word string, names []string) (best string, ok bool) {
	word = strings.ToLower(word)
	least := 2 + len(word)/4
	for _, name := range names {
		if d := strs.Distance(word, name); d < least {
			best, least = name, d
		} else if best == "" && len(word) >= 4 && strings.HasPrefix(name, word) {
			best = name
		}
	}
	return best, best != ""
}
