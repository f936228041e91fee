package similar

import "github.com/specbot-dev/specbot/internal/text/words"

// Term stands for a word's stem, or for two words side by side. It is a hash, so
// texts can be compared with no shared dictionary.
type Term uint64

// IsPair reports whether t stands for two neighbouring words.
func (t Term) IsPair() bool { return t&1 == 1 }

// Text is the terms of a text, in order and with repeats.
type Text struct {
	Terms []Term
	Words int // how many words were read, including those too common to be terms
	// Grammar counts the words that only English uses to hold a sentence together.
	Grammar int
}

// stopWords adds negations and quantities, which do not change a text's subject,
// the frame of a requirement, and the prefixes of ids.
var stopWords = words.NewStopList(`without not no each all any every both only
	system able allow provide support ensure include including use used using fr nfr sc`)

// Read replaces t with the terms of s, reusing its memory. Identifiers and paths
// fall apart into their words, so "renewLoan" and "loan/renew.go" both match
// "renews a loan".
func (t *Text) Read(s string) {
	*t = Text{Terms: t.Terms[:0]}
	var previous Term // the last word, if the next one may pair with it
	for word := range words.Parts(s) {
		t.Words++
		switch {
		case words.IsUnspaced(word):
			t.Terms, previous = append(t.Terms, hash(word)), 0
		case isEnglishGrammar(word):
			t.Grammar++
		case !isPartOfID(word) && !stopWords[word]:
			term := hash(words.Stem(word))
			t.Terms = append(t.Terms, term)
			if previous != 0 && previous != term {
				// A sum, because "renew loan" and "loan renewal" say the same.
				t.Terms = append(t.Terms, (previous+term)|1)
			}
			previous = term
		}
	}
}

// isEnglishGrammar reports whether word is a stop word that other languages do not share.
func isEnglishGrammar(word string) bool {
	switch word {
	case "the", "and", "of", "to", "for", "with", "that", "from", "when", "must", "shall", "is", "be", "on", "are":
		return true
	}
	return false
}

// isPartOfID reports whether word is a lone letter or a padded number, as in T012.
func isPartOfID(word string) bool {
	return len(word) == 1 && word[0] > '9' || len(word) > 1 && word[0] == '0'
}

// hash is FNV-1a, stirred so that sums of hashes collide no more than hashes do.
// The lowest bit is left clear for IsPair.
func hash(s string) Term {
	const offset, prime = 14695981039346656037, 1099511628211
	h := uint64(offset)
	for i := range len(s) {
		h = (h ^ uint64(s[i])) * prime
	}
	return Term((h^h>>32)*prime) << 1
}
