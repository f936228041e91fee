package prose

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Chatter is what people say to each other around a request: greetings, thanks,
// offers of help and signatures. Chatter that is kept costs a reviewer a moment,
// but a demand that is dropped goes unnoticed, so a doubtful sentence is kept.

const (
	greeting = `(?:hi|hello|hey|dear|hallo|hola|bonjour)(?: (?:all|every(?:one|body)|folks|team|there|guys|again|maintainers?|@\S+|zusammen|a todos|à tous))*`
	thanks   = `(?:thanks|thank you|thx)(?: (?:again|all|in advance|a lot|so much))*`
	// pleasantry is a clause that asks nothing of the product, even where it has a "should".
	pleasantry = `(?:(?:please )?let (?:me|us) know (?:what you think|your thoughts|(?:if|whether) (?:you|this|that|i|anything|there (?:is|are) any))|(?:sorry|thanks|thank you) (?:if|for|about)|
		(?:i )?hope (?:this|that) (?:helps|makes sense)|you (?:should|must) be proud|keep up the|i(?:'ll| can| could| will) (?:send|open|submit|raise) a (?:pr|pull request|patch))\b[^,;:—–]*`
	// toTalkOver asks something of people, not of the product.
	toTalkOver = `(we|someone|somebody) (should|must|needs? to)( really| probably| also)? (discuss|talk about|look into|think about)`
)

var (
	opener = pattern(`^(?:(?:` + greeting + `|` + thanks + `|` + pleasantry + `|sorry|good (?:idea|point)|sounds good|honestly|personally|to be honest|by the way|first of all|(?-i:EDIT|UPDATE|P\.?S\.?))[,;:—–]\s+(?:(?:and|but|et|und|y) )?|
		(?:imh?o|fwiw|btw|tbh),? )+`)
	closer = pattern(`(?:, (?:` + thanks + `|cheers)| lol| [:;]-?[)D])+[.!]*$`)
	// aboutWords may end in the very words that it asks for.
	aboutWords = pattern(`\b(says?|reads?|words?|phrases?|texts?|(ends?|ending) (with|in)|such as|emoticons?|emojis?|smileys?|converts?)\b`)

	// courtesy is how chatter opens, but a demand may open that way too.
	courtesy = pattern(`^((hi|hello|hey|dear|cheers|((best|kind|warm) )?regards|hallo|hola|bonjour)\b.{0,24}$|(.{0,40}, )?(i |we )?love (this|the|your) \w+\W*$|/?cc:? @|
		(anyway,? |many |first of all |please and )?(thanks|thank you)|(so,? )?here's the thing\W*$|thx|danke|vielen dank|(muchas )?gracias|merci|спасибо|привет|谢谢|感谢|ありがとう|よろしく|
		\+1|lgtm|(i )?agreed?\b.{0,3}$|sounds good|good (idea|point)|great (idea|work)|(i )?love (this|the|your)|sorry|(i'm |i am |i'd be )?happy to|any (updates?|news)( on\b|\W*$|.*\?$)|
		(no response|n/?a|none|nothing|no|yes|ok|okay)\W*$)`)
	notThanks = pattern(`^(thank(s|.you) (page|screen|e-?mail|message)|thanks to)\b`)
	// smallTalk is chatter even in a list, or with a "should".
	smallTalk = pattern(`^(` + pleasantry + `|` + thanks + `|sent from my \w+( \w+)?|` + toTalkOver + ` (this|that|it)\b[^,;]*|
		(i|we)('d| would)?( really| also)? (love|like|need|want)( to (see|have))? (this|that|it)( too| as well| feature)?)\W*$`)
	// stockText is written by a mail program or an issue template.
	stockText = pattern(`^(this (e-?mail|message)( and any \w+)? (is|are) confidential( and\b|\W*$)|a clear and concise description|add any other context|if applicable, add)`)
	// turnsToDemand goes on from its opening to ask for something, with or without a comma.
	turnsToDemand = pattern(`\w.* (but|and|however|though|-) .*\b(must|shall|should|need|want|like|please)\b`)
)

// withoutChatter drops the pleasantries that open and close a sentence. A list
// item keeps its opening, which may be a label: "EDIT: opens the form".
func withoutChatter(sentence string, listed bool) string {
	if at := closer.FindStringIndex(sentence); at != nil && at[0] > 0 && !aboutWords.MatchString(sentence) {
		sentence = sentence[:at[0]]
	}
	if opening := opener.FindString(sentence); !listed && !turnsToDemand.MatchString(opening) {
		return sentence[len(opening):]
	}
	return sentence
}

// isChatter reports whether a masked sentence is nothing but chatter.
func isChatter(words string, listed bool) bool {
	switch {
	case stockText.MatchString(words):
		return true
	case turnsToDemand.MatchString(words):
		return false
	case smallTalk.MatchString(words):
		return true
	case listed && wordCount(words) > 2: // people seldom chat in a list
		return false
	}
	return courtesy.MatchString(words) && !modal.MatchString(words) && !isCommand(words) && !notThanks.MatchString(words)
}

// isSignature reports whether a line that follows chatter is just a name or a job title.
func isSignature(line string) bool {
	return wordCount(line) <= 3 && strs.TrimPunctuation(line) == line && !slices.ContainsFunc(strings.Fields(line), startsLower)
}
