package similar

import (
	"unicode"
	"unicode/utf8"
)

// Term stands for a word's stem, or for two words side by side. It is a hash, so
// texts can be compared with no shared dictionary and no allocation per word.
type Term uint64

// IsPair reports whether t stands for two neighbouring words.
func (t Term) IsPair() bool { return t&1 == 1 }

// Text is the terms of a text, in order and with repeats.
type Text struct {
	Terms []Term
	Words int // how many words were read, including those too common to be terms
	// Grammar counts the words that only English uses to hold a sentence together.
	Grammar int

	previous Term // the last word, if the next one may pair with it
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

// Read replaces t with the terms of s, reusing its memory. Identifiers and paths
// fall apart into their words, so "renewLoan" and "loan/renew.go" both match
// "renews a loan".
func (t *Text) Read(s string) {
	*t = Text{Terms: t.Terms[:0]}
	var buffer [48]byte
	for i := 0; i < len(s); {
		r, c, size := classify(s[i:])
		switch c {
		case separator:
			i += size
		case unspaced:
			i += t.readUnspaced(s[i:])
		default:
			word, n := cutWord(appendLower(buffer[:0], r), c, s[i+size:])
			t.addWord(word)
			i += size + n
		}
	}
}

// cutWord appends the rest of a word, whose first character is of class last.
func cutWord(word []byte, last class, s string) (_ []byte, size int) {
	for size < len(s) {
		if b := s[size]; last == lower && 'a' <= b && b <= 'z' {
			word, size = append(word, b), size+1
			continue
		}
		r, c, n := classify(s[size:])
		if c != last && (last != upper || c != lower) || c == upper && startsWord(s[size+n:]) {
			break
		}
		word, last, size = appendLower(word, r), c, size+n
	}
	return word, size
}

// startsWord reports whether a capital that follows capitals, with rest after
// it, opens a word: the S of "HTTPServer" does, and the L of "URLs" does not.
func startsWord(rest string) bool {
	r, c, n := classify(rest)
	if c != lower || r != 's' {
		return c == lower
	}
	_, c, _ = classify(rest[n:])
	return c == lower
}

func (t *Text) addWord(word []byte) {
	t.Words++
	switch kind := kindOf(word); kind {
	case grammar:
		t.Grammar++
	case content:
		term := hash(stem(word))
		t.Terms = append(t.Terms, term)
		if t.previous != 0 && t.previous != term {
			// A sum, because "renew loan" and "loan renewal" say the same.
			t.Terms = append(t.Terms, (t.previous+term)|1)
		}
		t.previous = term
	}
}

// readUnspaced takes each two neighbouring characters for a word, which serves
// Chinese, Japanese, Korean and Thai without a dictionary.
func (t *Text) readUnspaced(s string) (size int) {
	t.previous = 0
	_, _, size = classify(s)
	start := 0
	for {
		_, c, n := classify(s[size:])
		if c != unspaced {
			break
		}
		t.Terms, t.Words = append(t.Terms, hash(s[start:size+n])), t.Words+1
		start, size = size, size+n
	}
	if start == 0 {
		t.Terms, t.Words = append(t.Terms, hash(s[:size])), t.Words+1
	}
	return size
}

// classify reads the first character of s, with full-width forms narrowed.
func classify(s string) (r rune, c class, size int) {
	if s != "" && s[0] < utf8.RuneSelf {
		return rune(s[0]), asciiClass(s[0]), 1
	}
	r, size = utf8.DecodeRuneInString(s)
	switch {
	case '！' <= r && r <= '～':
		r -= '！' - '!'
		c = asciiClass(byte(r))
	case '一' <= r && r <= '鿿', r == 'ー',
		r >= 'ก' && unicode.In(r, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Han, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar):
		c = unspaced
	case unicode.IsUpper(r):
		c = upper
	case unicode.IsLetter(r), unicode.IsMark(r) && !unicode.Is(unicode.Variation_Selector, r):
		c = lower
	}
	return r, c, size
}

func asciiClass(b byte) class {
	switch {
	case 'a' <= b && b <= 'z':
		return lower
	case 'A' <= b && b <= 'Z':
		return upper
	case '0' <= b && b <= '9':
		return digit
	}
	return separator
}

func appendLower(word []byte, r rune) []byte {
	return utf8.AppendRune(word, unicode.ToLower(r))
}

// hash is FNV-1a, stirred so that sums of hashes collide no more than hashes do.
// The lowest bit is left clear for IsPair.
func hash[S string | []byte](s S) Term {
	const offset, prime = 14695981039346656037, 1099511628211
	h := uint64(offset)
	for i := range len(s) {
		h = (h ^ uint64(s[i])) * prime
	}
	return Term((h^h>>32)*prime) << 1
}
