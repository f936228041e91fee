package spec

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var colorCode = regexp.MustCompile(`^\x1b\[[0-9;]*[mK]`)

// fold replaces full-width and other look-alike characters with ASCII, and removes
// invisible ones, so that the readers need know only one spelling. Lines keep their
// numbers.
func fold(text string) string {
	var out strings.Builder
	copied, previous := 0, rune(0)
	for i := 0; i < len(text); {
		if c := text[i]; c < utf8.RuneSelf && c != '\r' && c != '\x1b' {
			i++
			previous = 0
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		plain := foldToASCII(r, previous)
		if r == '\x1b' { // pasted from a terminal
			size, plain = max(1, len(colorCode.FindString(head(text[i:], 32)))), -1
		}
		if plain != r {
			out.Grow(len(text) - out.Len())
			out.WriteString(text[copied:i])
			if plain >= 0 {
				out.WriteRune(plain)
			}
			copied = i + size
		}
		i += size
		previous = r
	}
	if copied == 0 {
		return text
	}
	out.WriteString(text[copied:])
	return out.String()
}

func foldToASCII(r, previous rune) rune {
	switch r {
	case '\r', '\u00a0', '\u2002', '\u2003', '\u2007', '\u2009', '\u202f', '\u3000':
		return ' '
	case '\u00ad', '\u200b', '\u200e', '\u200f', '\u2060', '\ufeff':
		return -1
	case '｜', '｀', '＜', '＞', '～', '＼': // chosen because they are not markup
		return r
	case '，', '；', '！', '？':
		if unicode.In(previous, unicode.Han, unicode.Hiragana, unicode.Katakana) {
			return r
		}
	}
	if r >= '！' && r <= '｝' {
		return r - '！' + '!'
	}
	return r
}
