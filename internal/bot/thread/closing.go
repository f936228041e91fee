package thread

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

var closingKeyword = lazy.MustCompile(`(?i)\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?[ \t]+(?:([\w.-]+/[\w.-]+)?#|https?://[^/\s]+/([\w.-]+/[\w.-]+)/issues/)(\d+)\b`)

// ClosingNumbers returns the issues of repo that the texts name after one of GitHub's closing keywords, in order.
func ClosingNumbers(repo string, texts ...string) []int {
	var numbers []int
	for _, text := range texts {
		for _, m := range closingKeyword.FindAllStringSubmatch(markdown.StripFencesAndQuotes(text), -1) {
			number, err := strconv.ParseInt(m[3], 10, 32)
			if err == nil && number > 0 && strings.EqualFold(cmp.Or(m[1], m[2], repo), repo) && !slices.Contains(numbers, int(number)) {
				numbers = append(numbers, int(number))
			}
		}
	}
	return numbers
}
