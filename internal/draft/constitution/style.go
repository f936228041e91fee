package constitution

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// style is how a constitution sets out its principles.
type style struct {
	level         int // of their headings; 0 for list items
	before, after string
	last          int // the highest number in use; -1 if they have none
	arabic        bool
}

var numbered = lazy.MustCompile(`^(?:((?:Principle|Article) +)([IVXL]+|\d+)\b([.:)]?[\s–—-]*)|()([IVXL]+|\d+)([.:)][\s–—-]+))`)

func styleOf(current, ratified Constitution) style {
	s := style{level: 3, after: ". "}
	if len(current.Principles) == 0 {
		return s
	}
	s.level, s.last = current.Document.Within(current.Principles[0].Place)[0].Level, -1
	// A number that this pull request has freed is not given to another principle.
	for _, p := range slices.Concat(ratified.Principles, current.Principles) {
		if m := numbered.FindStringSubmatch(p.Title); m != nil {
			n, arabic := numberOf(m[2] + m[5])
			s.before, s.after, s.last, s.arabic = m[1], m[3]+m[6], max(s.last, n), arabic
		}
	}
	return s
}

func (s *style) nextNumber() string {
	if s.last < 0 {
		return ""
	}
	s.last++
	if s.arabic {
		return s.before + strconv.Itoa(s.last) + s.after
	}
	return s.before + roman(s.last) + s.after
}

func (s *style) write(p outline.Section) string {
	if s.level == 0 {
		return fmt.Sprintf("- **%s**: %s", p.Heading, p.Body)
	}
	return fmt.Sprintf("%s %s\n\n%s", strings.Repeat("#", s.level), p.Heading, p.Body)
}

const maxRoman = 89

func roman(n int) string {
	if n > maxRoman {
		return strconv.Itoa(n)
	}
	tens := []string{"", "X", "XX", "XXX", "XL", "L", "LX", "LXX", "LXXX"}
	ones := []string{"", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"}
	return tens[n/10] + ones[n%10]
}

// numberOf reads an Arabic or a Roman numeral. Anything else is 0.
func numberOf(numeral string) (n int, arabic bool) {
	if n, err := strconv.Atoi(numeral); err == nil {
		return n, true
	}
	for n := range maxRoman + 1 {
		if strings.EqualFold(roman(n), numeral) {
			return n, false
		}
	}
	return 0, false
}
