package prose

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A rewrite restates one way of asking. Each keeps the meaning, or does not match.
type rewrite struct {
	from *lazy.Regexp
	to   string
}

const (
	people  = `(?:the |all |an? )?(?:[\w-]+ )?(?:users?|members?|admins?|administrators?|customers?|people|staff|guests?|visitors?|owners?|editors?|developers?|managers?)`
	article = `(?:a|an|the|all|any|every|each|their)`
	ability = `(?:to be able to|(?:the|a|an) (?:ability|option|possibility|way) to)`
	softly  = `(?:(?:i|we)(?:'d| would)(?: really| also)? (?:like|love)|(?:i|we)(?:'d| would)? expect(?:ed)?)`
	firmly  = `(?:i|we) (?:really |also |just )?(?:want|need)`
	nicely  = `it(?: would|'d) (?:also )?be (?:\w+ )?(?:nice|great|good|helpful|useful|handy|cool|awesome)`
	filler  = `(?: (?:also|really|probably|definitely|just))*`
	// regularVerbs add "ed" for the past, and change nothing else.
	regularVerbs = `show|display|support|remember|return|accept|follow|allow|offer|warn|work|list`
	// A subject short enough that the "to" after it cannot belong to it.
	thing = `((?:the|all|each|every|my|our) [\w-]+(?: [\w-]+)?|it|them|\w+s) to (be|have|get|see|stay|work|appear|open|save|load|` + systemVerbs + `)\b`
)

var (
	preamble = pattern(`^(?:(?:also|and|but|so|plus|additionally|finally|basically|obviously|of course|anyway|oh|please|let's|ok|okay|yes|
		(?:personally )?i (?:think|believe|feel like|feel|reckon)(?: that)?|in my opinion|one more thing|we should (?:keep in mind|remember) that)[,:]?\s+)+`)
	// anecdote is how the author came to have an idea.
	anecdote = pattern(`^(?:i|we) (?:was|were) (.*) and i think (we should .*)`)

	rewrites = []rewrite{
		{pattern(`^` + firmly + ` ` + ability + ` `), "Users must be able to "},
		{pattern(`^(?:i|we) (must|should) be able to `), "Users $1 be able to "},
		{pattern(`^(?:` + softly + `|` + nicely + ` to have) ` + ability + ` `), "Users should be able to "},
		{pattern(`^` + nicely + ` (?:to be able to|if (?:i|we|you|one) could) `), "Users should be able to "},
		{pattern(`^` + nicely + ` if (` + people + `) could `), "$1 should be able to "},
		{pattern(`^` + nicely + ` if ((?:the|it|this)(?: [\w-]+){0,3}) (?:could|would) `), "$1 should "},
		{pattern(`^` + nicely + ` if there (?:was|were) `), "There should be "},
		{pattern(`^(?:` + nicely + ` to have|` + softly + `(?: to have)?) (an?) `), "There should be $1 "},
		{pattern(`^(?:` + firmly + `|need|want) (an?) `), "There must be $1 "},
		{pattern(`^would (?:like|love) (an?) `), "There should be $1 "},
		{pattern(`^we (must|should)` + filler + ` (?:add|have) (an?) `), "There $1 be $2 "},
		{pattern(`^` + nicely + ` if (it|the (?:app|tool|system)) (?:(` + regularVerbs + `)ed|(use|include|save|store|handle)d) `), "$1 should $2$3 "},
		{pattern(`^(?:i|we)(?:'d| would)? expect(?:ed)? (it|the [\w-]+) to (\w{4,})\b`), "$1 should $2"},
		{pattern(`^` + softly + " (`[^`]+`) to (\\w{4,})\\b"), "$1 should $2"},
		{pattern(`^` + softly + ` ` + thing), "$1 should $2"},
		{pattern(`^` + firmly + ` ` + thing), "$1 must $2"},
		{pattern(`^(?:allow|enable) (` + people + `) to `), "$1 must be able to "},
		{pattern(`^let (` + people + `) `), "$1 must be able to "},
		{pattern(`^(?:add|provide) (?:the |an? )?(?:ability|possibility) to `), "Users must be able to "},
		{pattern(`^add support for `), "The system must support "},
		{pattern(`^(must|should|shall)( not)? `), "It $1$2 "},
		{pattern(`^((?:[\w-]+ ){1,4})(?:needs?|has|have) to be able to `), "${1}must be able to "},
		{pattern(`^(?:we|i|you) need to be `), "$0"},
		{pattern(`^((?:[\w-]+ ){1,4})needs? to be `), "${1}must be "},
	}
	negated       = pattern(`\b(only|no|nobody|none|not|never|\w+n't|if|when|who|that)\b`)
	systemCommand = pattern(`^(?:(don't|do not|never) )?(` + systemVerbs + `) (` + article + ` .*)`)
	weShould      = pattern(`^we` + filler + ` (must|should|need to)` + filler + `( not|n't)? (` + systemVerbs + `|allow|let|offer|provide) `)
	doubted       = pattern(`^i (?:don't|do not) think (?:that )?(it|we|the [\w-]+) should `)
	keyword       = pattern(`\b(must|should|shall)(n't| not| never)?\b([^-]|$)`)
)

// AsRequirement returns a statement worded the way a spec words it. It drops no negation
// and changes no "should" into a "must"; a sentence that it cannot reword safely stays as
// it is.
func AsRequirement(s Statement) string {
	text := preamble.ReplaceAllString(s.Text, "")
	if m := anecdote.FindStringSubmatch(text); m != nil && !isExplicit(m[1]) {
		text = m[2]
	}
	text = doubted.ReplaceAllString(text, "$1 should not ")
	if !aboutWords.MatchString(text) {
		text = closingPlease.ReplaceAllString(text, "$1")
	}
	if s.Kind == Story {
		text = storyRequirement(s)
	}
	if s.Topic == Optional {
		return "Optional: " + Sentence(text)
	}
	if recast := recast(text); strings.HasPrefix(recast, "Users ") && !strings.HasPrefix(text, "Users ") {
		text = thirdPerson(recast)
	} else {
		text = recast
	}
	return Sentence(replaceOutsideQuotes(text, keyword, func(word string) string {
		return strings.NewReplacer("N'T", " NOT", "N’T", " NOT", "NEVER", "never").Replace(strings.ToUpper(word))
	}))
}

func recast(text string) string {
	for _, r := range rewrites {
		if m := r.from.FindStringSubmatchIndex(text); m != nil && !negated.MatchString(strings.TrimSuffix(strings.Replace(text[:m[1]], " if ", " ", 1), " not ")) {
			return string(r.from.ExpandString(nil, r.to, text, m)) + text[m[1]:]
		}
	}
	if m := weShould.FindStringSubmatch(text); m != nil {
		return "The system " + strings.Replace(strings.ToLower(m[1]), "need to", "must", 1) + m[2] + " " + m[3] + " " + text[len(m[0]):]
	}
	if m := systemCommand.FindStringSubmatch(text); m != nil {
		if m[1] != "" {
			return "The system must not " + strings.ToLower(m[2]) + " " + m[3]
		}
		return "The system must " + strings.ToLower(m[2]) + " " + m[3]
	}
	return text
}

// replaceOutsideQuotes replaces the matches that are not in code or quotation marks.
func replaceOutsideQuotes(text string, words *lazy.Regexp, replace func(string) string) string {
	var b strings.Builder
	next := 0
	for _, at := range words.FindAllStringIndex(masked(text), -1) {
		b.WriteString(text[next:at[0]] + replace(text[at[0]:at[1]]))
		next = at[1]
	}
	return b.String() + text[next:]
}

var pronouns = strings.NewReplacer("i'm", "they're", "i’m", "they’re", "i've", "they've", "i’ve", "they’ve", "i'd", "they'd", "i’d", "they’d",
	"i am", "they are", "i was", "they were", "myself", "themselves", "my", "their", "mine", "theirs", "me", "them", "i", "they")

var ownWords = lazy.MustCompile(`\b(I am|I was|I['’](m|ve|d)|I|me|my|mine|myself)\b(?:[^/]|$)`)

func thirdPerson(text string) string {
	return replaceOutsideQuotes(text, ownWords, func(word string) string { return pronouns.Replace(strings.ToLower(word)) })
}

var (
	wishToAct  = pattern(`^(?:` + ability + `|to) (.+)`)
	wishToBe   = pattern(`^to (be (?:\w+ed|told|sent|shown|kept|given) .*|be \w+ed)$`)
	wishNot    = pattern(`^to (not|never|stop|avoid)\b`)
	wishThing  = pattern(`^` + thing + `(.*)`)
	wishToHave = pattern(`^an? `)
	softStory  = pattern(`\b(would|'d) (like|love)\b|\bshould be able\b`)
)

func storyRequirement(s Statement) string {
	if s.Actor == "" {
		return s.Text
	}
	verb, wish := " must ", thirdPerson(s.Wish)
	if softStory.MatchString(strings.TrimSuffix(s.Text, s.Wish)) {
		verb = " should "
	}
	switch {
	case wishNot.MatchString(wish):
	case wishToBe.MatchString(wish):
		return s.Actor + verb + wish[len("to "):]
	case wishToAct.MatchString(wish):
		return s.Actor + verb + "be able to " + wishToAct.FindStringSubmatch(wish)[1]
	case wishThing.MatchString(wish):
		m := wishThing.FindStringSubmatch(wish)
		return "For " + s.Actor + ", " + m[1] + verb + m[2] + m[3]
	case wishToHave.MatchString(wish):
		return s.Actor + verb + "have " + wish
	}
	return s.Actor + " wants " + wish
}

var foreignWish = pattern(`(?:quiero|necesito|quero|je veux|je souhaite|я хочу|我希望|我想|möchte ich|will ich|として[、,]?)\s*(.+?)(?:,? (?:para|afin|damit|um|чтобы) .*|[，,]\s*(?:以便|这样).*)?$`)

// StoryTitle returns a story's title, made from what its actor wants.
func StoryTitle(s Statement) string {
	title := s.Wish
	if m := wishToAct.FindStringSubmatch(title); m != nil {
		title = m[1]
	}
	if s.Actor == "" {
		title = s.Text
		if m := foreignWish.FindStringSubmatch(strs.TrimPunctuation(s.Text)); m != nil {
			title = m[1]
		}
	}
	return Capital(markdown.ClipWords(strs.TrimPunctuation(title), 70))
}

var (
	politeRequest = pattern(`^(?:(?:can|could|would) (?:we|you)(?: please| also| maybe)?|((?:is it|would it be) possible to|is there a way to)|any chance (?:we|you) could) (.+?)(?:,? please)?\?$`)
	// toHelpMe asks a favour of a person.
	toHelpMe = pattern(`^\w+ (me|us|rid)\b`)
	toHave   = pattern(`^(?:add|provide|have|get) (an? .+|the (?:ability|option) to .+)`)
)

// PoliteRequest returns what a question such as "Could you add X?" asks for.
func PoliteRequest(question string) (string, bool) {
	m := politeRequest.FindStringSubmatch(question)
	if m == nil || toHelpMe.MatchString(m[2]) {
		return "", false
	}
	asked := m[2]
	if thing := toHave.FindStringSubmatch(asked); thing != nil {
		return "I would like " + thing[1], true
	}
	if thing, ok := strings.CutPrefix(asked, "get "); ok && m[1] == "" {
		return "Provide " + thing, true
	}
	if m[1] != "" && !strings.HasPrefix(asked, "add ") {
		return "It should be possible to " + asked, true
	}
	return asked, command.MatchString(asked)
}

var (
	vague = pattern(`\b(fast(er)?|quick(ly)?|slow|soon|large|huge|small|lots of|a (few|while|lot|limited number)|some time|regularly|periodically|
		reasonabl[ey]|appropriate(ly)?|user-friendly|intuitive|easy|easily|better|nicer|scalable|robust|efficient(ly)?|tbd)\b`)
	figure   = pattern(`\d|\b(one|two|three|four|five|six|seven|eight|nine|ten|twice|half)\b`)
	riskless = pattern(`\bmigration (guide|notes)\b|^(remove|drop|delete|disable|stop)\b|\bno longer\b|\b(must|should|shall) (not|never)\b`)
	risky    = pattern(`\b(upload|import|payment|sync|download|backup|webhook|refund|migration)(s|ed|ing)?\b`)
)

// Vague returns a word in text that calls for a measure, if none is given.
func Vague(text string) string {
	if words := masked(text); !figure.MatchString(words) {
		return vague.FindString(words)
	}
	return ""
}

// Risk returns an operation in text that is known to fail now and then, if there is one.
// One that the text does away with, or only documents, cannot fail.
func Risk(text string) string {
	if m := risky.FindStringSubmatch(masked(text)); m != nil && !riskless.MatchString(text) {
		return strings.ToLower(m[1])
	}
	return ""
}
