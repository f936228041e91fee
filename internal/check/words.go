package check

import (
	"iter"
	"strings"
)

// phrases is a set of lower-case phrases that can all be searched for in one pass. It
// is a hash table keyed by their first two letters.
type phrases [256][]string

// bucketOf hashes the first two bytes of s, ignoring the case of letters.
func bucketOf(s string) byte { return (s[0]|0x20)*31 + (s[1] | 0x20) }

func phrasesOf(all ...string) *phrases {
	var p phrases
	for _, phrase := range all {
		p[bucketOf(phrase)] = append(p[bucketOf(phrase)], phrase)
	}
	return &p
}

// first returns the first of the phrases that text has, in any letter case, or "".
func (p *phrases) first(text string) string {
	for ; len(text) >= 2; text = text[1:] {
		for _, phrase := range p[bucketOf(text)] {
			if len(text) >= len(phrase) && strings.EqualFold(text[:len(phrase)], phrase) {
				return phrase
			}
		}
	}
	return ""
}

func inWord(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_' || c >= 0x80
}

// words yields the words of text; a hyphenated one stays whole.
func words(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		start := 0
		for i := 0; i <= len(text); i++ {
			if i < len(text) && inWord(text[i]) {
				continue
			}
			if i > start && !yield(text[start:i]) {
				return
			}
			start = i + 1
		}
	}
}
