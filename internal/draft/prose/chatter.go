package prose

import "strings"

// Chatter is what people say to each other around a request: greetings, thanks,
// offers of help and signatures.

const (
	greeting = `(?:hi|hello|hey|dear|hallo|hola|bonjour)(?: (?:all|every(?:one|body)|folks|team|there|guys|again|maintainers?|@\S+|zusammen|a todos|à tous))*`
	thanks   = `(?:thanks|thank you|thx)(?: (?:again|all|in advance|a lot|so much))*`
)

var (
	opener = pattern(`^(?:(?:` + greeting + `|` + thanks + `|sorry|honestly|personally|to be honest|by the way|first of all|(?-i:EDIT|UPDATE|P\.?S\.?))[,:]\s+(?:(?:and|but|et|und|y) )?|
		(?:imh?o|fwiw|btw|tbh),? )+`)
	closer = pattern(`(?:, (?:` + thanks + `|cheers)| lol| [:;]-?[)D]|,? but i'm not fussy)+[.!]*$`)

	courtesy = pattern(`^((hi|hello|hey|dear|cheers|((best|kind|warm) )?regards|hallo|hola|bonjour)\b.{0,24}$|(.{0,40}, )?(i |we )?love (this|the|your) \w+\W*$|/?cc:? @|
		(anyway,? |many |first of all |please and )?(thanks|thank you)|(so,? )?here's the thing\W*$|thx|danke|vielen dank|(muchas )?gracias|merci|спасибо|привет|谢谢|感谢|ありがとう|よろしく|
		\+1|lgtm|(i )?agreed?\b.{0,3}$|sounds good|good (idea|point)|great (idea|work)|(i )?love (this|the|your)|keep up|sorry|(i'm |i am |i'd be )?happy to|any (update|news)|
		(no response|n/?a|none|nothing|no|yes|ok|okay)\W*$|a clear and concise description|add any other context|if applicable, add)`)
	// smallTalk asks nothing of the product, even where it has a "should".
	smallTalk = pattern(`^((please )?let (me|us) know (if|what you|whether|your)|sorry (if|for|about)\b|(i )?hope (this|that) (helps|makes sense)|you (should|must) be proud|sent from my |
		(i|we)('d| would)?( really| also)? (love|like|need|want)( to (see|have))? (this|that|it)( too| as well| feature)?\W*$|
		i('ll| can| could| will) (send|open|submit|raise) a (pr|pull request|patch)\b|this (e-?mail|message)( and any \w+)? (is|are) confidential|` + toTalkOver + ` (this|that|it)\b)`)
	thankYouPage = pattern(`^thank(s|.you) (page|screen|e-?mail|message)\b`)
)

// toTalkOver asks something of people, not of the product.
const toTalkOver = `(we|someone|somebody) (should|must|needs? to)( really| probably| also)? (discuss|talk about|look into|think about)`

// withoutChatter drops the pleasantries that open and close a sentence. A list
// item keeps its opening, which may be a label: "EDIT: opens the form".
func withoutChatter(sentence string, listed bool) string {
	if at := closer.FindStringIndex(sentence); at != nil && at[0] > 0 {
		sentence = sentence[:at[0]]
	}
	if listed {
		return sentence
	}
	return strings.TrimPrefix(sentence, opener.FindString(sentence))
}

// isChatter reports whether a masked sentence is nothing but chatter.
func isChatter(words string) bool {
	return smallTalk.MatchString(words) || courtesy.MatchString(words) && !modal.MatchString(words) && !thankYouPage.MatchString(words)
}

// isSignature reports whether a line that follows chatter is just a name or a job title.
func isSignature(line string) bool {
	return wordCount(line) <= 3 && Bare(line) == line && !startsLower(line)
}
