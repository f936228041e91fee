package prose

import (
	"slices"
	"strings"
)

// kindByTopic holds the topics under which every sentence is of one kind, whatever its
// wording.
var kindByTopic = map[Topic]Kind{
	Boilerplate: Aside, Excluded: Exclusion, Alternatives: Alternative, Reproduction: Step,
	Questions: Question, Assumptions: Assumption, Measures: Criterion,
}

// classify returns the kind of one sentence.
func (r *reader) classify(sentence string, s scope) Kind {
	words := masked(sentence)
	if !strings.ContainsFunc(sentence, isLetter) || isChatter(words, s.listed) || (r.voice == Order && aboutDraft.MatchString(words)) {
		return Aside
	}
	if s.topic == Boilerplate && (modal.MatchString(words) || isCommand(words)) {
		s.topic = Context
	}
	if kind, ok := kindByTopic[s.topic]; ok {
		return kind
	}
	if statement, ok := storyOrScenario(sentence); ok && (statement.Kind == Story || !r.describesBug(words, s)) {
		return statement.Kind
	}
	switch {
	case rhetorical.MatchString(words):
		return Aside
	case isQuestion(words) && s.topic == EdgeCases:
		return Edge
	case isQuestion(words), hedge.MatchString(words):
		return Question
	case excludes(words):
		return Exclusion
	case assumption.MatchString(words):
		return Assumption
	case s.topic == Approach, s.topic == Data, s.topic == Interface, s.topic == Rollout, suggestion.MatchString(words):
		if s.topic != Approach && s.topic != None && modal.MatchString(words) {
			return Requirement
		}
		return Design
	case r.asks(words, s):
		if speed.MatchString(words) && !condition.MatchString(words) && !timer.MatchString(words) {
			return Criterion
		}
		return Requirement
	case s.topic == EdgeCases:
		return Edge
	case s.topic == Observed, r.voice == Report && s.topic != Context:
		return Actual
	}
	return Background
}

// describesBug reports whether a Given/When/Then is how a bug shows itself, not what is wanted.
func (r *reader) describesBug(words string, s scope) bool {
	return s.topic == Reproduction || ((s.topic == Observed || r.voice == Report && s.topic == None) && !advice.MatchString(words))
}

func isCommand(words string) bool {
	return command.MatchString(words) && !nounUse.MatchString(words)
}

// aboutToday reports whether a sentence describes how things are now. "Show who is
// currently online" does not, since its demand comes first.
func aboutToday(words string) bool {
	at := today.FindStringIndex(words)
	return at != nil && !isCommand(words) && !must.MatchString(words[:at[0]]) && !wish.MatchString(words[:at[0]])
}

var must = pattern(`\b(must|shall)( \w+){3}`)

// promoteDescriptions turns descriptions into requirements in a proposal that neither asks
// nor complains: "Members can renew a loan. Each renewal adds 21 days."
func promoteDescriptions(statements []Statement) {
	if slices.ContainsFunc(statements, func(s Statement) bool {
		words := masked(s.Text)
		return s.Kind == Requirement || s.Kind == Story || (s.Kind == Background && (narrative.MatchString(words) || today.MatchString(words) || lack.MatchString(words)))
	}) {
		return
	}
	asking := false
	for i, s := range statements {
		asking = s.Kind == Background && s.Topic == None && (permission.MatchString(s.Text) || asking && rule.MatchString(s.Text))
		if asking {
			statements[i].Kind = Requirement
		}
	}
}

// excludes reports whether a sentence only rules something out. "X must do this; Y can
// wait" asks as well.
func excludes(words string) bool {
	at := exclusion.FindStringIndex(words)
	return (at != nil && !modal.MatchString(words[:at[0]])) || putOff.MatchString(words)
}

// asks reports whether a sentence asks for something.
func (r *reader) asks(words string, s scope) bool {
	if guess.MatchString(words) && !modal.MatchString(guess.ReplaceAllString(words, "")) {
		return false
	}
	if plea.MatchString(words) {
		return true
	}
	present := aboutToday(words) && (!s.listed || today.FindStringIndex(words)[0] == 0 || modal.MatchString(words) || narrative.MatchString(words))
	describing := s.topic == Problem || s.topic == Observed || present || (r.voice == Report && s.topic == None)
	switch {
	case describing:
		// "I have to" and "I want to, but" tell of today's trouble.
		binds := s.topic == None && !present && obligation.MatchString(words) && !burden.MatchString(words)
		return binds || advice.MatchString(words) || (isPlainWish(words) && !present && s.topic != Problem)
	case modal.MatchString(words), isPlainWish(words):
		return true
	}
	switch s.topic {
	case Expected, Acceptance, Constraints, Optional, Security:
		return true
	case Wanted:
		return s.listed || !remark.MatchString(words)
	case Context:
		return prohibition.MatchString(words) || s.listed && bound.MatchString(words) && !narrative.MatchString(words)
	case None:
		return r.implied(words, s)
	}
	return false
}

var (
	remark = pattern(`^(this|that|it) (would|will|could|way|helps|saves|means|makes)\b|^(that's|see|for example|e\.g\.|similar to|something like|i|we (think|had|were|did|have|use|used|could|might))\b`)
	plea   = pattern(`, (so )?please (don't|do not|never)\b`)
	// contingency is a command with a condition: "If the upload fails, keep the old list."
	contingency = pattern(`^(if|when|unless) [^,]+, (then )?(` + systemVerbs + `|` + changeVerbs + `) `)
	// target is an upper bound on time, which nobody complains of.
	target        = pattern(`\b(under|within|less than|at most) \d[\d.,]*\s?(` + units + `)\b`)
	terseWish     = pattern(`^(need|want|would (like|love)) `)
	ownNeed       = pattern(`^(need|want|would (like|love)) (to|this|that|it|(some )?(help|advice))\b`)
	closingPlease = pattern(`(\S \S*[^\s,]),? (?:please|pls|plz)[.!]*$`)
	prohibition   = pattern(`^(never|don't|do not) (` + systemVerbs + `|` + changeVerbs + `) `)
	selfEvident   = pattern(`^(obviously|of course|naturally),? .*\b(can|cannot|can't|may|only|never)\b`)
	obligation    = pattern(`\b(must|shall)\b`)
	burden        = pattern(`\b(i|we|you|one|they|staff|` + people + `) (\w+ )?must\b|\b(says?|shows?|prints?|error)\b.*\bmust\b`)
	hindrance     = pattern(`\b(but|however)\b.*(\bnot\b|n't|\bno\b|cannot|\bonly\b)|\b(when|whenever|every time|if) (i|we) (want|need)\b`)
)

func isPlainWish(words string) bool {
	return wish.MatchString(words) && !hindrance.MatchString(words)
}

// asksTersely reports whether a sentence is a clipped request, such as "need csv export"
// or "no names pls". "Need help please" is not one.
func asksTersely(words string) bool {
	return (terseWish.MatchString(words) || closingPlease.MatchString(words)) && !ownNeed.MatchString(words)
}

// implied reports whether a sentence with no "must" and no heading asks for something.
func (r *reader) implied(words string, s scope) bool {
	switch {
	case r.voice == Order, isCommand(words), r.voice == Proposal && asksTersely(words):
		return true
	case r.voice == Comment:
		return (s.listed || r.asking) && rule.MatchString(words) && !narrative.MatchString(words)
	case s.listed:
		return true
	case contingency.MatchString(words), target.MatchString(words) && !narrative.MatchString(words) && !lack.MatchString(words):
		return true
	}
	allows := permission.MatchString(words) || selfEvident.MatchString(words)
	if r.asking && allows && !remark.MatchString(words) {
		return true
	}
	return r.asking && (rule.MatchString(words) || condition.MatchString(words)) && !narrative.MatchString(words)
}

// storyOrScenario reads a sentence that has the set form of a story or a scenario.
func storyOrScenario(sentence string) (Statement, bool) {
	if statement, ok := story(sentence); ok {
		return statement, true
	}
	if clauses, ok := inlineScenario(sentence); ok && !isQuestion(sentence) {
		return scenario(clauses), true
	}
	return Statement{}, false
}

// isExplicit reports whether a sentence's own wording says what kind it is.
func isExplicit(sentence string) bool {
	words := masked(sentence)
	_, set := storyOrScenario(sentence)
	return set || isQuestion(words) || modal.MatchString(words) || wish.MatchString(words) || exclusion.MatchString(words)
}

func isQuestion(words string) bool {
	words = strings.TrimRight(words, " )!")
	return strings.HasSuffix(words, "?") || strings.HasSuffix(words, "？") || strings.HasSuffix(words, "ですか。") || strings.HasSuffix(words, "でしょうか。")
}

var (
	actualFirst   = pattern(`^(.+?)(?:,? (?:but|when|whereas|although|though|even though)|;|,) ((?:it|they|this|that|the \w+|i) (?:should|shouldn't|expected|would expect)\b.+)$`)
	expectedFirst = pattern(`^(.*\b(?:should|shouldn't|expected|expect)\b.+?)(?:,? (?:but instead|but|yet|however)|[,;] instead),? (.+)$`)
)

// contrast splits a sentence that gives both what happens and what should.
func contrast(sentence string) (expected, actual string, ok bool) {
	words := masked(sentence)
	if isQuestion(words) || guess.MatchString(words) {
		return "", "", false
	}
	if at := actualFirst.FindStringSubmatchIndex(words); at != nil && !condition.MatchString(words) && !advice.MatchString(words[:at[3]]) {
		return sentence[at[4]:], sentence, true
	}
	if at := expectedFirst.FindStringSubmatchIndex(words); at != nil && !advice.MatchString(words[at[4]:]) && !qualifier.MatchString(words[at[4]:]) {
		return sentence[:at[3]], sentence, true
	}
	return "", "", false
}

var turn = pattern(`(, but|; however,|;) `)

// exception splits "X is out of scope, but Y must work".
func exception(sentence string) (excluded, demanded string, ok bool) {
	words := masked(sentence)
	at := turn.FindStringIndex(words)
	if at == nil || isQuestion(words) || !excludes(words[:at[0]]) || !modal.MatchString(words[at[1]:]) || excludes(words[at[1]:]) {
		return "", "", false
	}
	return sentence[:at[0]], sentence[at[1]:], true
}

var qualifier = pattern(`^(only|not|never|without)\b`)

// IsEdge reports whether a statement says what happens when something goes wrong.
func (s Statement) IsEdge() bool {
	words := masked(s.Text)
	if s.Kind == Scenario {
		return failureWords.MatchString(words)
	}
	at := circumstance.FindStringIndex(words)
	return s.Topic == EdgeCases || (at != nil && failureWords.MatchString(words) && !wishfulIf.MatchString(words))
}

var wishfulIf = pattern(`^` + nicely + ` if `)
