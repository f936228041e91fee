package draft

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// IDs hands out the ids of one family that have not been used yet.
type IDs struct {
	prefix      string
	last, width int
}

// NewIDs starts after the highest id with the given prefix ("FR-", "T", "CHK")
// anywhere in texts: one that is only mentioned, or struck out, is taken too.
func NewIDs(prefix string, texts ...string) *IDs {
	ids := &IDs{prefix: prefix, width: 3}
	used := lazy.MustCompile(`(?:^|[^A-Za-z0-9])(` + regexp.QuoteMeta(strings.TrimSuffix(prefix, "-")) + `-?)(\d{1,9})`)
	for _, text := range texts {
		for _, m := range used.FindAllStringSubmatch(text, -1) {
			if n, _ := strconv.Atoi(m[2]); n > ids.last { // nine digits always parse
				ids.prefix, ids.last, ids.width = m[1], n, len(m[2])
			}
		}
	}
	return ids
}

// Next returns a new id, spelled like the one before it.
func (ids *IDs) Next() string {
	ids.last++
	return fmt.Sprintf("%s%0*d", ids.prefix, ids.width, ids.last)
}

var phaseHeading = lazy.MustCompile(`(?im)^#+[^\pL\d\n]*phase +(\d{1,4})`)

// LastPhase is the highest number that a phase of a task list has, or 0.
func LastPhase(tasks *spec.Document) int { return Highest(phaseHeading, tasks.Text) }

// Highest is the greatest of the numbers that a pattern's group finds in text, or 0.
func Highest(number *lazy.Regexp, text string) int {
	most := 0
	for _, m := range number.FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(m[1]) // a few digits always parse
		most = max(most, n)
	}
	return most
}
