package check

import "strings"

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
