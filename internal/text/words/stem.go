package words

import (
	"strings"
	"unicode/utf8"
)

// stemLength is where a stem is cut off. Cutting does most of a stemmer's work,
// in any language that inflects at the end of a word.
const stemLength = 6

// Stem returns what the inflections of a lower-case word have in common, such
// as "renew" for "renewing". A number is its own stem.
//
// It matches requirements to tasks slightly better than the Snowball stemmer
// does, and takes "config" and "configuration" for one word.
func Stem(word string) string {
	if word == "" || word[0] <= '9' {
		return word
	}
	word = trimEnding(trimPlural(word))
	if n := len(word); n > 3 && (word[n-1] == 'e' || word[n-1] == 'y') {
		word = word[:n-1]
	}
	if n := len(word); n > 3 && word[n-1] == word[n-2] && word[n-1] < utf8.RuneSelf {
		word = word[:n-1]
	}
	letters := 0
	for end := range word {
		if letters == stemLength {
			return word[:end]
		}
		letters++
	}
	return word
}

func trimPlural(word string) string {
	switch n := len(word); {
	case n > 4 && (strings.HasSuffix(word, "ies") || strings.HasSuffix(word, "ied")):
		return word[:n-3] + "y"
	case n > 2 && word[n-1] == 's' && word[n-2] != 's' && word[n-2] != 'u':
		return word[:n-1]
	}
	return word
}

func trimEnding(word string) string {
	ends := func(ending string) bool { return strings.HasSuffix(word, ending) }
	switch n := len(word); {
	case n > 7 && ends("ment"):
		return word[:n-4]
	case n > 5 && ends("ing"), n > 6 && ends("ion"):
		return word[:n-3]
	case n > 4 && ends("ed"), n > 5 && (ends("ly") || ends("er") || ends("or")), n > 6 && (ends("wal") || ends("val")):
		return word[:n-2]
	}
	return word
}
