package prose

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

type reader struct {
	voice      Voice
	statements []Statement
	// asking says that the paragraph's previous sentence was a requirement.
	asking bool
	// chatting says that it was chatter.
	chatting bool
}

// A scope is what the headings and lead-ins above a sentence say about it.
type scope struct {
	level   int
	topic   Topic
	subject string // an unrecognised label, such as "Admin page", that narrows what follows
	listed  bool
}

func (s scope) under(topic Topic) scope {
	s.topic = cmp.Or(topic, s.topic)
	return s
}

func (r *reader) document(units []unit) {
	units = joinStories(units)
	stack := []scope{{}}
	for start := 0; start < len(units); {
		if u := units[start]; u.level > 0 && !u.quoted {
			for stack[len(stack)-1].level >= u.level {
				stack = stack[:len(stack)-1]
			}
			stack = append(stack, r.heading(u, stack[len(stack)-1], start == 0))
			start++
			continue
		}
		end := start + 1
		for end < len(units) && units[end].level == 0 {
			end++
		}
		r.run(units[start:end], stack[len(stack)-1])
		start = end
	}
}

func (r *reader) heading(u unit, outer scope, first bool) scope {
	s := outer
	s.level = u.level
	topic := r.topicOf(u.text)
	switch _, isStory := story(u.text); {
	case isStory, topic == None && modal.MatchString(u.text):
		r.sentence(u.text, s)
	case outer.topic == Excluded || outer.topic == Alternatives:
	case detailHeading.MatchString(u.text) && r.voice == Proposal && slices.ContainsFunc(r.statements, Statement.demands):
		s.topic, s.subject = Wanted, ""
	case topic != None:
		s.topic, s.subject = topic, ""
	case !first && wordCount(u.text) <= 4 && !plainHeading.MatchString(u.text) && !strings.HasSuffix(u.text, "?"):
		s.subject = strs.TrimPunctuation(u.text)
	}
	return s
}

// topicOf is the function topicOf, except that in a bug report a plain "Steps" means the
// steps to reproduce it.
func (r *reader) topicOf(label string) Topic {
	if r.voice == Report && strings.EqualFold(strs.TrimPunctuation(label), "steps") {
		return Reproduction
	}
	return topicOf(label)
}

// run reads the units under one heading, or the items of one list.
func (r *reader) run(units []unit, outer scope) {
	s, labelAt := outer, -1
	for i := 0; i < len(units) && len(r.statements) < MaxStatements; i++ {
		u := units[i]
		if u.opens {
			r.asking, r.chatting = false, false
			if i > labelAt+1 {
				s = outer // a label reaches to the end of the paragraph after it
			}
			if _, narrow := kindByTopic[outer.topic]; (narrow || outer.topic == Optional) && i > 0 && units[i-1].item && !endsInColon(u.text) {
				outer.topic, s.topic = Context, Context // closing words, after the heading's own list
			}
		}
		if u.quoted {
			r.quotation(u, s)
			continue
		}
		if clauses, used := scenarioAt(units[i:]); used > 0 && !r.describesBug(scenario(clauses).Text, s) {
			r.add(scenario(clauses), s)
			i += used - 1
			continue
		}
		if topic := labelTopic(u.text); topic != None && endsInColon(u.text) && len(u.children) == 0 {
			s, labelAt = outer.under(topic), i
			continue
		}
		r.unit(u, s)
	}
}

// quotation reads a unit of a block quote. It takes only stories and scenarios, since the
// rest may be an error message or someone else's opinion.
func (r *reader) quotation(u unit, s scope) {
	if r.voice == Comment {
		return
	}
	if statement, ok := storyOrScenario(u.text); ok {
		r.add(statement, s)
	}
}

var (
	authorFamilies = strs.SetOf("FR NFR SC REQ AC US R")
	afterOwnID     = lazy.MustCompile(`^\]?\s*([:：.)–—-]\s+)?`)
)

// withoutOwnID removes the id that an author has put before a sentence, as in
// "FR-1: It renews". Without punctuation after it, only an id that can be
// nothing else is removed: "R2 stores the files" keeps its subject.
func withoutOwnID(text string) string {
	bare := strings.TrimPrefix(text, "[")
	id, _ := spec.LeadingID(bare)
	if _, numbered := cutFamily(id); !numbered || !authorFamilies[id.Family] {
		return text
	}
	rest := bare[len(id.Text):]
	m := afterOwnID.FindStringSubmatch(rest)
	certain := id.Hyphenated() && (id.Family == "SC" || spec.IsRequirementFamily(id.Family))
	if m[1] != "" || certain && strings.HasSuffix(m[0], " ") {
		return rest[len(m[0]):]
	}
	return text
}

func (r *reader) unit(u unit, s scope) {
	s.listed = u.item
	text := withoutOwnID(u.text)
	if u.checkbox && s.topic != Acceptance && pledge.MatchString(text) {
		return
	}
	if u.ticked && len(u.children) == 0 && delivered.MatchString(text) {
		r.emit(Background, text, s)
		return
	}
	if m := scenarioName.FindStringSubmatch(text); m != nil {
		if _, whole := storyOrScenario(m[1]); !whole {
			r.run(u.children, s)
			return
		}
		text = m[1]
	}
	if topic, rest, ok := cutLabel(text); ok && !u.row && (!u.item || topic != Boilerplate || s.topic == None) {
		s, text = s.under(topic), rest
	}
	if u.example && endsInColon(text) {
		text = strs.TrimPunctuation(text) + " (see the example in the original request)"
	}
	sentences := Sentences(text)
	if len(sentences) == 0 {
		return
	}
	if len(u.children) == 0 {
		r.line(sentences, s)
		return
	}
	last := len(sentences) - 1
	r.line(sentences[:last], s)
	r.list(sentences[last], joinStories(u.children), s)
}

// line reads a paragraph's sentences one by one. In a list item, those that
// only explain a statement stay with it.
func (r *reader) line(sentences []string, s scope) {
	before := len(r.statements)
	for _, sentence := range sentences {
		if n := len(r.statements) - 1; s.listed && n >= before && r.statements[n].Kind != Scenario && r.statements[n].Kind != Question && !isExplicit(sentence) {
			r.statements[n].Text += " " + sentence
			continue
		}
		r.sentence(sentence, s)
	}
}

var (
	// openLead is not a sentence until an item completes it.
	openLead  = pattern(`\b(must|should|shall|can|cannot|may|will|to|not|never|\w+n't)$`)
	takesVerb = pattern(`(\b(must|should|shall|can|cannot|may|will|not|never|able to|want to|like to|need to)|n't) $`)
	// bindingLead changes the meaning of its items, which cannot stand without it.
	bindingLead = pattern(`\b(not|never|no|none|cannot|\w+n't|only|except|unless|if|when|either|one of|nicht|kein\w*|nunca|avoid|prevent|reject|block|hide|remove)\b|\b(must|should|shall) \w+$|не |不|禁止|ない`)
	pointerLead = pattern(`\b(following|follows|here('s| is| are)|like this|these|below|(few|some|two|three|couple of) (things|rules|points|ideas))\b`)
)

// list reads the items that lead introduces.
func (r *reader) list(lead string, items []unit, s scope) {
	lead = strs.TrimPunctuation(lead)
	if topic := labelTopic(lead); topic != None {
		r.run(items, s.under(topic))
		return
	}
	if r.topicOf(lead) == Reproduction && !isExplicit(lead) {
		r.run(items, s.under(Reproduction))
		return
	}
	kind, mask := r.classify(lead, s), masked(lead)
	switch {
	case kind == Exclusion && s.topic != Excluded:
		r.sentence(lead+": "+foldedAll(items), s)
	case kind == Story || kind == Scenario:
		r.sentence(lead, s)
		r.run(items, s.under(Wanted))
	case r.describes(lead, kind, s):
		r.sentence(lead+": "+foldedAll(items), s.under(cmp.Or(s.topic, Problem)))
	case openLead.MatchString(mask):
		r.each(lead+" ", items, s)
	case condition.MatchString(mask) && !strings.Contains(mask, ","):
		r.each(lead+", ", items, s)
	case bindingLead.MatchString(mask), kind == Requirement && slices.ContainsFunc(items, isRow) && !pointerLead.MatchString(mask):
		r.together(lead, items, s)
	case pointerLead.MatchString(mask) && !modal.MatchString(mask), topicOf(lead) == Wanted && wordCount(lead) <= 6 && !s.listed:
		r.run(items, s.under(cmp.Or(s.topic, Wanted)))
	case wordCount(lead) <= 3 && !isExplicit(lead) && !command.MatchString(lead):
		s.subject = lead
		r.run(items, s)
	default:
		r.details(lead, items, s)
	}
}

func isRow(u unit) bool { return u.row }

// describes reports whether a list tells how things are, rather than how they should be.
func (r *reader) describes(lead string, kind Kind, s scope) bool {
	switch kind {
	case Background:
		return s.topic == Problem || today.MatchString(lead) || complaint.MatchString(lead)
	case Actual, Alternative, Design, Question, Aside:
		return !isExplicit(lead) || kind != Actual
	}
	return false
}

var complaint = pattern(`\b(tried|problems?|issues|pain|reasons?|because|why|complain\w*|workarounds?|happen(s|ed)|noticed|found|other (tools|apps|products))\b`)

func (r *reader) each(lead string, items []unit, s scope) {
	s.listed = true
	for _, item := range items {
		text := Uncapital(folded(item))
		if word, _, _ := strings.Cut(text, " "); takesVerb.MatchString(lead) && word == Capital(strings.ToLower(word)) {
			text = strings.ToLower(word) + text[len(word):]
		}
		r.sentence(lead+text, s)
	}
}

// together keeps a list in one statement with its lead-in.
func (r *reader) together(lead string, items []unit, s scope) {
	s.listed = true
	r.emit(r.classify(lead, s), lead+": "+foldedAll(items), s)
}

// details folds into lead the items that only make it more exact, and lets the others stand alone.
func (r *reader) details(lead string, items []unit, s scope) {
	terse := !slices.ContainsFunc(items, func(u unit) bool { return wordCount(u.text) > 3 })
	var inside, alone []unit
	for _, item := range items {
		_, _, labelled := cutLabel(item.text)
		if (s.listed || terse && isExplicit(lead)) && !isExplicit(item.text) && !labelled && clauseRole(item.text) == notClause {
			inside = append(inside, item)
		} else {
			alone = append(alone, item)
		}
	}
	if len(inside) > 0 {
		r.together(lead, inside, s)
	} else {
		r.sentence(lead, s)
	}
	if isExplicit(lead) && s.topic == None {
		s.topic = Wanted
	}
	r.run(alone, s)
}

func folded(u unit) string {
	if len(u.children) == 0 {
		return strs.TrimPunctuation(u.text)
	}
	return strs.TrimPunctuation(u.text) + " (" + foldedAll(u.children) + ")"
}

func foldedAll(units []unit) string {
	parts := make([]string, len(units))
	for i, u := range units {
		parts[i] = Uncapital(folded(u))
	}
	return strings.Join(parts, "; ")
}

// answer matches the start of an author's answer to their own question.
var answer = pattern(`^((→ ?)?(a|answer):|(yes|no)([,.!]|$))`)

func (r *reader) sentence(text string, s scope) {
	if len(r.statements) >= MaxStatements {
		return
	}
	if n := len(r.statements) - 1; n >= 0 && r.statements[n].Kind == Question && answer.MatchString(text) {
		r.statements[n].Kind, r.statements[n].Text = Background, r.statements[n].Text+" "+text
		return
	}
	// What is left of a reply such as "Thanks, will check" answers nothing.
	chatty := r.voice == Comment && isChatter(masked(text), s.listed) && !rule.MatchString(text)
	text = withoutChatter(text, s.listed)
	if demand, ok := r.indirectDemand(text, s); ok {
		r.emit(Requirement, demand, s)
		return
	}
	if statement, ok := storyOrScenario(text); ok && r.classify(text, s) == statement.Kind {
		r.add(statement, s)
		return
	}
	if excluded, demanded, ok := exception(text); ok && s.topic != Excluded {
		r.emit(Exclusion, excluded, s)
		r.emit(Requirement, demanded, s)
		return
	}
	if r.voice == Report || s.topic == Observed {
		if expected, actual, ok := contrast(text); ok {
			r.add(Statement{Kind: Actual, Text: actual}, s)
			r.add(Statement{Kind: Requirement, Text: expected}, s)
			return
		}
	}
	kind := r.classify(text, s)
	idle := kind == Background || kind == Question && !isQuestion(text)
	if idle && (chatty || r.chatting && isSignature(text)) {
		kind = Aside
	}
	r.emit(kind, text, s)
}

// addressed is a question that is put to the maintainers, and so is no open one.
var addressed = pattern(`^(can|could|would) (you|we please)\b|, please\?$`)

// indirectDemand rewords a demand that is put as a question or as an objection.
func (r *reader) indirectDemand(text string, s scope) (demand string, ok bool) {
	if r.voice == Proposal && (s.topic == None || s.topic == Wanted) && addressed.MatchString(text) {
		return PoliteRequest(text)
	}
	return r.objection(text)
}

var elliptical = pattern(`^(?:but )?(?:it|they|this|that) (should|must)(?:(?:n't| not)(?: happen)?| change)?[.!]*$`)

// objection rewords a "They shouldn't" as a demand that quotes the sentence before it,
// without which it means nothing.
func (r *reader) objection(text string) (demand string, ok bool) {
	m, n := elliptical.FindStringSubmatch(text), len(r.statements)-1
	if m == nil || n < 0 || (r.statements[n].Kind != Background && r.statements[n].Kind != Actual) {
		return "", false
	}
	return "This " + strings.ToLower(m[1]) + " no longer be so: “" + strs.TrimPunctuation(r.statements[n].Text) + "”", true
}

func (r *reader) emit(kind Kind, text string, s scope) {
	if s.subject != "" && (kind == Requirement || kind == Criterion) && !strings.Contains(strings.ToLower(text), strings.ToLower(s.subject)) {
		if at := keyword.FindStringIndex(text); at != nil && at[0] == 0 {
			text = s.subject + " " + text
		} else {
			text = s.subject + ": " + Uncapital(text)
		}
	}
	r.add(Statement{Kind: kind, Text: text}, s)
}

func (s Statement) demands() bool {
	return s.Kind == Requirement || s.Kind == Criterion || s.Kind == Story
}

func (r *reader) add(statement Statement, s scope) {
	statement.Topic = s.topic
	r.asking, r.chatting = statement.demands(), statement.Kind == Aside
	r.statements = append(r.statements, statement)
}
