// Package words splits text into words, reduces words to their stems, and
// knows which English words are too common to say anything.
package words

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// All yields the runs of letters and digits in s, as they were typed.
func All(s string) iter.Seq[string] {
	return strings.FieldsFuncSeq(s, isSeparator)
}

// Lower returns the runs of letters and digits in s, in lower case.
func Lower(s string) []string {
	return slices.Collect(All(strings.ToLower(s)))
}

// Compounds is [All], except that "user-friendly" and "max_loans" stay whole.
func Compounds(s string) iter.Seq[string] {
	return strings.FieldsFuncSeq(s, func(r rune) bool { return r != '-' && r != '_' && isSeparator(r) })
}

// Parts yields the words of s in lower case, with identifiers and paths taken
// apart: "renewLoan", "HTTPServer" and "loan/v2" give two, two and three. In a
// script that is written without spaces, each two neighbouring characters
// count as a word, which needs no dictionary.
func Parts(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := s; rest != ""; {
			c, size := classAt(rest)
			switch c {
			case separator:
			case unspaced:
				size = runLength(rest, unspaced)
				if !yieldPairs(rest[:size], yield) {
					return
				}
			default:
				size = partLength(rest, c, size)
				if !yield(fold(rest[:size])) {
					return
				}
			}
			rest = rest[size:]
		}
	}
}

// IsUnspaced reports whether word is in a script that is written without
// spaces between words, such as Chinese, Japanese or Thai.
func IsUnspaced(word string) bool {
	c, _ := classAt(word)
	return c == unspaced
}

// partLength is the length of the word that opens s, whose first character has
// the given class and size.
func partLength(s string, first class, size int) int {
	if first != upper {
		return runLength(s, first)
	}
	for {
		c, n := classAt(s[size:])
		switch {
		case c == lower:
			return size + runLength(s[size:], lower)
		case c != upper, startsWord(s[size+n:]):
			return size
		}
		size += n
	}
}

// startsWord reports whether a capital that follows capitals, with rest after
// it, opens a word: the S of "HTTPServer" does, and the L of "URLs" does not.
func startsWord(rest string) bool {
	c, _ := classAt(strings.TrimPrefix(rest, "s"))
	return c == lower
}

// runLength is the length of the run of characters of one class that opens s.
func runLength(s string, of class) int {
	size := 0
	for size < len(s) {
		if b := s[size]; b < utf8.RuneSelf && asciiClasses[b] == of {
			size++
			continue
		}
		c, n := classAt(s[size:])
		if c != of {
			break
		}
		size += n
	}
	return size
}

// yieldPairs yields each two neighbouring characters of run, or its only character.
func yieldPairs(run string, yield func(string) bool) bool {
	_, first := utf8.DecodeRuneInString(run)
	if first == len(run) {
		return yield(run)
	}
	for first < len(run) {
		_, second := utf8.DecodeRuneInString(run[first:])
		if !yield(run[:first+second]) {
			return false
		}
		run, first = run[first:], second
	}
	return true
}

// fold returns word in lower case, with full-width forms narrowed.
func fold(word string) string {
	for i := range len(word) {
		if word[i] >= utf8.RuneSelf {
			return strings.Map(func(r rune) rune { return unicode.ToLower(narrow(r)) }, word)
		}
	}
	return strings.ToLower(word)
}

// class is a character's part in a word.
type class uint8

const (
	separator class = iota
	lower           // also letters that have no case, and combining marks
	upper
	digit
	unspaced // of a script whose words cannot be found by looking for spaces
)

var asciiClasses = func() (classes [utf8.RuneSelf]class) {
	for i := range 26 {
		classes['a'+i], classes['A'+i] = lower, upper
	}
	for i := range 10 {
		classes['0'+i] = digit
	}
	return classes
}()

func isSeparator(r rune) bool {
	if r < utf8.RuneSelf {
		return asciiClasses[r] == separator
	}
	return classOf(r) == separator && !unicode.IsDigit(r)
}

// classAt returns the class and the size of the first character of s.
func classAt(s string) (c class, size int) {
	if s != "" && s[0] < utf8.RuneSelf {
		return asciiClasses[s[0]], 1
	}
	r, size := utf8.DecodeRuneInString(s)
	return classOf(r), size
}

func classOf(r rune) class {
	r = narrow(r)
	switch {
	case r < utf8.RuneSelf:
		return asciiClasses[r]
	case '一' <= r && r <= '鿿', r == 'ー',
		r >= 'ก' && unicode.In(r, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Han, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar):
		return unspaced
	case unicode.IsUpper(r):
		return upper
	case unicode.IsLetter(r), unicode.IsMark(r) && !unicode.Is(unicode.Variation_Selector, r):
		return lower
	}
	return separator
}

// narrow turns a full-width form, such as Ａ, into its ASCII character.
func narrow(r rune) rune {
	if '！' <= r && r <= '～' {
		return r - ('！' - '!')
	}
	return r
}
