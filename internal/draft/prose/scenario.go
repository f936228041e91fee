package prose

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	givenWords = `given|angenommen|gegeben sei|dado que|dad[oa]s?|étant donné|дано|допустим`
	whenWords  = `when|wenn|cuando|quand|lorsque|quando|когда`
	thenWords  = `then|dann|entonces|alors|então|тогда`
)

var (
	clauseStart  = pattern(`^(?:(?:(` + givenWords + `)|(` + whenWords + `)|(` + thenWords + `)|(and|but|und|aber|y|pero|et|и))[:,]?\s+|(?:(假如|假设|给定|前提)|(当|もし)|(那么|则|ならば)|(并且|而且|かつ))[:：\s]*)(\S.*)`)
	innerClause  = pattern(`[,;]?\s+(` + whenWords + `|` + thenWords + `)[:,]?\s+|[，、]\s*(当|那么|则|もし|ならば)`)
	scenarioName = pattern(`^(?:scenario(?: outline)?|szenario|escenario|scénario|сценарий|场景|シナリオ)(?: \d+)?\s*[:：]\s*(.*)`)

	storyStart   = pattern(`^as (an?|the) `)
	storyGoesOn  = pattern(`^(i|we)( want| need| would|'d| can)|^(so that|so i|in order to)\b`)
	englishStory = pattern(`^as ((?:an?|the) .{2,80}?),? (?:i|we)(?: (?:want|need|would like|would love|expect)|'d (?:like|love)| (can|should be able to|must be able to)) (.+?)(?:,? (?:so that|so (?:i|we|they|my|our)|in order to|because)\b.*)?$`)
	foreignStory = pattern(`^als .{2,60} (möchte|will) ich|^como .{2,60} (quiero|necesito|quero)|^en tant qu.{2,60} je (veux|souhaite)|^как .{2,60} я хочу|^作为.{1,30}我(希望|想)|^.{1,20}として.*たい`)
)

type role int

const (
	notClause role = iota
	given
	when
	then
	and
)

func cutClause(line string) (Clause, role) {
	m := clauseStart.FindStringSubmatch(line)
	if m == nil {
		return Clause{}, notClause
	}
	keywords := m[1 : len(m)-1] // given to and, once for each kind of script
	for i, keyword := range keywords {
		if keyword != "" {
			return Clause{Capital(strings.ToLower(keyword)), strs.TrimPunctuation(m[len(m)-1])}, given + role(i%4)
		}
	}
	return Clause{}, notClause
}

func clauseRole(line string) role {
	_, r := cutClause(line)
	return r
}

// scenarioAt reads a Given/When/Then that starts at units[0] and takes a unit
// for each clause. It returns how many it used: none if there is no scenario.
func scenarioAt(units []unit) (clauses []Clause, used int) {
	concluded, last := false, notClause
	for _, u := range units {
		clause, r := cutClause(u.text)
		if r == notClause || u.level > 0 || (used == 0 && r > when) || (used > 0 && r <= last && r != then) {
			break
		}
		if _, whole := inlineScenario(u.text); whole {
			break
		}
		for _, child := range u.children {
			if next, r := cutClause(child.text); r != notClause {
				clauses, clause = append(clauses, clause), next
				concluded = concluded || r == then
			} else {
				clause.Text += "; " + folded(child)
			}
		}
		if r != and {
			last = r
		}
		clauses = append(clauses, clause)
		concluded = concluded || r == then
		used++
		if used > maxClauses {
			break
		}
	}
	if !concluded {
		return nil, 0
	}
	return clauses, used
}

const maxClauses = 40

// inlineScenario reads a Given/When/Then written as one sentence.
func inlineScenario(sentence string) ([]Clause, bool) {
	first, last := cutClause(sentence)
	if last != given && last != when {
		return nil, false
	}
	text := first.Text
	clauses, start := []Clause{first}, 0
	for _, at := range innerClause.FindAllStringIndex(masked(text), -1) {
		next, r := cutClause(strings.TrimLeft(text[at[0]:], ",;，、 "))
		if r <= last || strings.HasSuffix(text[:at[0]], " and") {
			continue
		}
		clauses[len(clauses)-1].Text = strs.TrimPunctuation(text[start:at[0]])
		clauses, start, last = append(clauses, next), at[1], r
	}
	return clauses, last == then
}

func scenario(clauses []Clause) Statement {
	parts := make([]string, len(clauses))
	for i, c := range clauses {
		parts[i] = strings.ToLower(c.Keyword) + " " + c.Text
	}
	return Statement{Kind: Scenario, Text: Sentence(strings.Join(parts, ", ")), Clauses: clauses}
}

var conditional = pattern(`^(?:when|whenever|if|once) ([^,]+), (?:then )?([^,]+)$`)

// AsScenario recasts a requirement of the form "When X, Y" as a scenario.
func AsScenario(requirement string) ([]Clause, bool) {
	at := conditional.FindStringSubmatchIndex(masked(requirement))
	if at == nil || len(Sentences(requirement)) > 1 {
		return nil, false
	}
	return []Clause{{"When", requirement[at[2]:at[3]]}, {"Then", strs.TrimPunctuation(requirement[at[4]:at[5]])}}, true
}

// story reads "As a member, I want…".
func story(sentence string) (Statement, bool) {
	m := englishStory.FindStringSubmatch(strs.TrimPunctuation(sentence))
	if m == nil {
		return Statement{Kind: Story, Text: sentence}, foreignStory.MatchString(sentence)
	}
	wish := m[3]
	if m[2] != "" {
		wish = "to " + wish
	}
	return Statement{Kind: Story, Text: sentence, Actor: m[1], Wish: wish}, true
}

// joinStories puts back together a story that was given a line for each part.
func joinStories(units []unit) []unit {
	var joined []unit
	for _, u := range units {
		if n := len(joined) - 1; n >= 0 && storyStart.MatchString(joined[n].text) && storyGoesOn.MatchString(u.text) && len(joined[n].children) == 0 {
			if _, whole := story(joined[n].text); !whole || !wish.MatchString(u.text) {
				if !strings.HasPrefix(u.text, "I") || strings.HasPrefix(u.text, "In ") {
					u.text = strings.ToLower(u.text[:1]) + u.text[1:]
				}
				joined[n].text, joined[n].children = strs.TrimPunctuation(joined[n].text)+", "+u.text, u.children
				continue
			}
		}
		joined = append(joined, u)
	}
	return joined
}
