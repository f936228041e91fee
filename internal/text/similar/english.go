package similar

import "unicode/utf8"

// stemLength is where a stem is cut off. Cutting does most of a stemmer's work,
// in any language that inflects at the end of a word.
const stemLength = 6

type wordKind uint8

const (
	content wordKind = iota
	filler
	grammar // filler that is also a sign of English
)

func kindOf(word []byte) wordKind {
	switch string(word) {
	case "the", "and", "of", "to", "for", "with", "that", "from", "when", "must", "shall", "is", "be", "on", "are":
		return grammar
	case "an", "or", "in", "at", "by", "without", "as", "been", "being", "was", "were", "it", "its", "this", "these", "those",
		"should", "may", "can", "will", "would", "not", "no", "if", "then", "than", "which", "who", "what", "where", "while",
		"each", "all", "any", "every", "both", "such", "via", "per", "into", "using", "use", "used", "do", "does",
		"has", "have", "had", "their", "they", "them", "there", "so", "but", "also", "only", "etc",
		// The frame of a requirement, and the prefixes of ids.
		"system", "able", "allow", "provide", "support", "ensure", "include", "including", "fr", "nfr", "sc":
		return filler
	}
	// A lone letter, or the padded number of an id.
	if len(word) == 1 && word[0] > '9' || len(word) > 1 && word[0] == '0' {
		return filler
	}
	return content
}

// stem shortens word in place. It matches requirements to tasks as well as the
// Snowball stemmer does, and allocates nothing.
func stem(word []byte) []byte {
	if word[0] <= '9' {
		return word
	}
	word = trimEnding(trimPlural(word))
	if n := len(word); n > 3 && (word[n-1] == 'e' || word[n-1] == 'y') {
		word = word[:n-1]
	}
	if n := len(word); n > 3 && word[n-1] == word[n-2] && word[n-1] < utf8.RuneSelf {
		word = word[:n-1]
	}
	end := 0
	for n := 0; n < stemLength && end < len(word); n++ {
		_, size := utf8.DecodeRune(word[end:])
		end += size
	}
	return word[:end]
}

func trimPlural(word []byte) []byte {
	switch n := len(word); {
	case n > 4 && (endsIn(word, "ies") || endsIn(word, "ied")):
		return append(word[:n-3], 'y')
	case n > 2 && word[n-1] == 's' && word[n-2] != 's' && word[n-2] != 'u':
		return word[:n-1]
	}
	return word
}

func trimEnding(word []byte) []byte {
	switch n := len(word); {
	case n > 7 && endsIn(word, "ment"):
		return word[:n-4]
	case n > 5 && endsIn(word, "ing"), n > 6 && endsIn(word, "ion"):
		return word[:n-3]
	case n > 4 && endsIn(word, "ed"), n > 5 && (endsIn(word, "ly") || endsIn(word, "er") || endsIn(word, "or")):
		return word[:n-2]
	}
	return word
}

func endsIn(word []byte, ending string) bool {
	return string(word[len(word)-len(ending):]) == ending
}
