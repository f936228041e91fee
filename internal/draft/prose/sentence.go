package prose

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	sentenceEnds  = ".!?。！？"
	maxLabelWords = 12
)

var (
	literal      = lazy.MustCompile("`[^`]+`|\"[^\"]+\"|“[^”]+”|„[^“]+“|«[^»]+»|「[^」]+」|\\B'[^']+'\\B|https?://\\S*[^\\s.,;:!?)]")
	boundary     = lazy.MustCompile(`[.!?]+\)?\s+|[。！？]+\s*`)
	abbreviation = pattern(`(^|[\s(])(e\.g|i\.e|vs|cf|approx|incl|max|min|no|nr|mr|mrs|ms|dr|st|z\.\s?b|z|d\.h|bzw|ca|ggf|inkl|p\.\s?ej|p|т\.\s?[едк]|напр)\.\s+$|\.\.\.\s+$`)
	mayEnd       = pattern(`\b(etc|usw|\d+\s?(ms|min)|is no)\.\s+$`)
	labelled     = lazy.MustCompile(`^([^:：.!?` + "`" + `]{1,40})(?::\s+|：\s*)(\S.*)$`)
)

// masked hides code, quotations and addresses, whose words are not the
// author's own. Offsets into the result hold for s too.
func masked(s string) string {
	return literal.ReplaceAllStringFunc(s, func(hidden string) string { return strings.Repeat("X", len(hidden)) })
}

// Sentences splits a line of text at the ends of its sentences.
func Sentences(line string) []string {
	var all []string
	start, mask := 0, masked(line)
	for _, at := range boundary.FindAllStringIndex(mask, -1) {
		tail := mask[max(start, at[0]-12):at[1]]
		if mayEnd.MatchString(tail) {
			if startsLower(line[at[1]:]) {
				continue
			}
		} else if abbreviation.MatchString(tail) {
			continue
		}
		if sentence := mask[start:at[1]]; strings.Count(sentence, "(") > strings.Count(sentence, ")") && strings.Contains(mask[at[1]:], ")") {
			continue
		}
		all = append(all, strings.TrimSpace(line[start:at[1]]))
		start = at[1]
	}
	if rest := strings.TrimSpace(line[start:]); rest != "" {
		all = append(all, rest)
	}
	return all
}

// cutLabel splits "Expected: it saves" where the label names a topic.
func cutLabel(line string) (topic Topic, rest string, ok bool) {
	m := labelled.FindStringSubmatch(line)
	if m == nil {
		return None, line, false
	}
	topic = labelTopic(m[1])
	if topic == None {
		return None, line, false
	}
	return topic, m[2], true
}

// labelTopic is topicOf for text that may be an ordinary phrase and not a heading. It
// accepts only a few words that ask for nothing.
func labelTopic(text string) Topic {
	if wordCount(text) > 4 || modal.MatchString(text) || (command.MatchString(text) && topicOf(text) != Excluded) {
		return None
	}
	return topicOf(text)
}

// isLabel reports whether a bold line serves as a heading, and is not merely stressed.
func isLabel(line string) bool {
	if clauseStart.MatchString(line) || storyStart.MatchString(line) || wordCount(line) > maxLabelWords {
		return false
	}
	if modal.MatchString(line) {
		return topicOf(line) == Expected || wordCount(line) <= 2
	}
	return topicOf(line) != None || (wordCount(line) <= 4 && !strings.HasSuffix(line, "."))
}

func endsInColon(s string) bool { return strings.HasSuffix(s, ":") || strings.HasSuffix(s, "：") }

func isLetter(r rune) bool { return unicode.IsLetter(r) }

func isCJK(r rune) bool { return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) }

// wordCount counts the words of s. In scripts without spaces, two characters count as a
// word.
func wordCount(s string) int {
	characters := 0
	for _, r := range s {
		if isCJK(r) {
			characters++
		}
	}
	return max(len(strings.Fields(s)), (characters+1)/2)
}

// Capital starts s with a capital, unless its first word is a name such as iOS or main.go.
func Capital(s string) string {
	word, _, _ := strings.Cut(s, " ")
	if strings.ContainsFunc(strs.TrimPunctuation(word), func(r rune) bool { return !unicode.IsLower(r) && !strings.ContainsRune("'’-", r) }) {
		return s
	}
	first, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}

var commonStart = pattern(`^(the|an?|it|its|they|their|there|no|all|any|each|every|only|users?|be|see|view|get|have|` + systemVerbs + `|` + changeVerbs + `)\s`)

// Uncapital undoes the capital of a sentence's first word, where it is surely not a name.
func Uncapital(s string) string {
	if commonStart.MatchString(s) {
		return strings.ToLower(s[:1]) + s[1:]
	}
	return s
}

// Sentence gives s a capital and a full stop.
func Sentence(s string) string {
	s = Capital(strings.TrimRight(s, " ,;:，；：、"))
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(s, `"”)`))
	switch {
	case s == "", strings.ContainsRune(sentenceEnds+"…", last):
		return s
	case isCJK(last):
		return s + "。"
	}
	return s + "."
}
