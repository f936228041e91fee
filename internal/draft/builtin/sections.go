package builtin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/outline"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxBackground is how many sentences are repeated from the request, which is quoted whole below them.
const maxBackground = 8

// parts lists a spec's sections in their usual order, with the headings that templates give them.
func (d *parsedRequest) parts(q questions) []outline.Part {
	constraints := pattern(`^constraints$`)
	return []outline.Part{
		{Heading: "Background", Match: pattern(`^(background|why|problem( statement)?|motivation|context|overview|summary)$`), Body: d.background()},
		{Heading: "Clarifications", Match: pattern(`^clarifications$`), Body: d.clarifications()},
		{Match: pattern(`^(target )?users$|^personas$|^audience$`), Body: d.users(), Optional: true},
		d.storiesPart(),
		{
			Heading: "Edge Cases", Match: pattern(`edge cases|^failure mode|^error handling`), Shared: constraints,
			Body: bullets(append(d.edgeCases(), nonEmpty(q.failure)...)),
		},
		{
			Heading: "Functional Requirements", Match: pattern(`^(functional )?requirements$|^what$`), Sample: pattern(`\bFR-0*1\b`),
			Body: bullets(lists.Map(d.requirements, (*entry).definition)),
		},
		{
			Heading: "Success Criteria", Match: pattern(`^success (criteria|metrics)$|^measurable outcomes$`), Sample: pattern(`\bSC-0*1\b`), Shared: constraints,
			Body: bullets(append(lists.Map(d.criteria, (*entry).definition), nonEmpty(q.success)...)),
		},
		{
			Heading: "Out of Scope", Match: pattern(`out of scope|^non-?goals$|^exclusions$`), Shared: constraints,
			Body: bullets(d.texts(isKind(prose.Exclusion))),
		},
		{Heading: "Assumptions", Match: pattern(`assumptions`), Shared: constraints, Body: bullets(d.assumptions())},
		{Match: constraints, Optional: true},
		{Match: pattern(`^(proposed |detailed )?design$|^approach$`), Body: bullets(d.design(prose.Approach, prose.None, prose.Wanted, prose.Context)), Optional: true},
		{Match: pattern(`^alternatives`), Body: bullets(d.texts(isKind(prose.Alternative))), Optional: true},
		{Match: pattern(`^security`), Body: d.security(), Optional: true},
		{Match: pattern(`^roll-?out`), Body: bullets(d.design(prose.Rollout)), Optional: true},
		{Match: pattern(`^data model$|^key entities$`), Body: bullets(d.design(prose.Data)), Optional: true},
		{Match: pattern(`^api\b`), Body: bullets(d.design(prose.Interface)), Optional: true},
		{Heading: "Open Questions", Match: pattern(`^(open|unresolved) questions$`), Body: bullets(q.open)},
	}
}

// looksRetired matches text that the spec reader would take for a withdrawn requirement,
// such as "Removed: see FR-002".
var looksRetired = pattern(`^\W*(removed|retired|withdrawn|deprecated|superseded|dropped|deleted|obsolete|descoped|cancell?ed|merged into|reserved|削除|廃止|已删除|已移除|已废弃|삭제)` +
	`($|[^ \pL]|済| [^a-z]| (by|in|per|fr)\b)`)

func (e *entry) definition() string {
	wording := e.wording
	if looksRetired.MatchString(wording) {
		wording = "“" + wording + "”"
	}
	return strings.TrimSpace("**" + e.id + "**: " + prose.Escape(wording) + " " + e.question)
}

func (d *parsedRequest) background() string {
	context := d.texts(func(s prose.Statement) bool { return s.Kind == prose.Background && s.Topic != prose.Audience })
	return blocks(
		paragraph(context),
		labelled("What happens now:", bullets(abridged(d.texts(isKind(prose.Actual))))),
		labelled("Steps to reproduce it:", numbered(d.texts(isKind(prose.Step)))),
	)
}

func paragraph(sentences []string) string {
	return strings.ReplaceAll(strings.Join(abridged(sentences), " "), "。 ", "。")
}

func abridged(sentences []string) []string {
	if len(sentences) > maxBackground+1 {
		return append(sentences[:maxBackground], "(The original request goes on.)")
	}
	return sentences
}

func (d *parsedRequest) clarifications() string {
	return bullets(lists.Map(d.answered, func(e exchange) string {
		return "Q: " + prose.Escape(e.question) + " → A: " + prose.Escape(e.answer)
	}))
}

func (d *parsedRequest) users() string {
	users := d.texts(func(s prose.Statement) bool { return s.Kind == prose.Background && s.Topic == prose.Audience })
	for _, s := range d.statements {
		if actor := prose.Escape(prose.Capital(s.Actor)); actor != "" && !slices.Contains(users, actor) {
			users = append(users, actor)
		}
	}
	return bullets(users)
}

func (d *parsedRequest) design(topics ...prose.Topic) []string {
	return d.texts(func(s prose.Statement) bool { return s.Kind == prose.Design && slices.Contains(topics, s.Topic) })
}

var securityWords = pattern(`\b(secur|permission|authori[sz]|authentic|encrypt|password|token|secret|privacy|audit)`)

func (d *parsedRequest) security() string {
	concerned := lists.Filter(d.requirements, func(e *entry) bool { return e.Topic == prose.Security || securityWords.MatchString(e.wording) })
	if len(concerned) == 0 {
		return ""
	}
	return "See " + series(idsOf(concerned)) + "."
}

func idsOf(entries []*entry) []string {
	return lists.Map(entries, func(e *entry) string { return e.id })
}

func (d *parsedRequest) assumptions() []string {
	assumptions := d.texts(isKind(prose.Assumption))
	if len(d.stories) > 1 {
		assumptions = append(assumptions, "The stories' priorities follow the order in which the request tells them.")
	}
	return assumptions
}

func (d *parsedRequest) edgeCases() []string {
	cases := d.texts(isKind(prose.Edge))
	for _, e := range d.requirements {
		if e.IsEdge() && e.Kind == prose.Requirement && !d.noRequirement && e.Text != d.title {
			cases = append(cases, prose.Escape(strs.TrimPunctuation(prose.Capital(e.Text)))+" ("+e.id+").")
		}
	}
	for _, e := range d.scenarios {
		if e.IsEdge() {
			cases = append(cases, prose.Escape(e.Text))
		}
	}
	return cases
}

func (d *parsedRequest) storiesPart() outline.Part {
	part := outline.Part{
		Heading:  "User Scenarios & Testing",
		Match:    pattern(`^user (scenarios|stories)`),
		Repeats:  pattern(`^user story\b|^primary user story|^acceptance scenarios$|\bP[123]\b`),
		Optional: d.stories[0].implied && len(d.scenarios) == 0,
	}
	for i, s := range d.stories {
		part.Sections = append(part.Sections, outline.Section{
			Heading: fmt.Sprintf("User Story %d - %s (Priority: P%d)", i+1, heading(s.title), min(i+1, 9)),
			Body:    d.storyBody(s),
		})
	}
	return part
}

func (d *parsedRequest) storyBody(s *story) string {
	own := lists.Filter(d.requirements, func(e *entry) bool { return e.story == s })
	scenarios := lists.Map(d.scenariosOf(s, own), func(clauses []prose.Clause) string {
		return strings.Join(lists.Map(clauses, func(c prose.Clause) string { return "**" + c.Keyword + "** " + prose.Escape(c.Text) }), ", ")
	})
	text := prose.Escape(s.text)
	test := ""
	if len(own) > 3 && len(d.stories) == 1 {
		test = "**Independent Test**: Check " + own[0].id + " to " + own[len(own)-1].id + "."
	} else if len(own) > 0 {
		test = "**Independent Test**: Check " + series(idsOf(own)) + "."
	}
	if len(scenarios) == 0 {
		return blocks(text, test, "The request gives no example to accept this story by.")
	}
	return blocks(text, test, "**Acceptance Scenarios**:", numbered(scenarios))
}

// scenariosOf returns a story's scenarios. Where it was given none, they are
// those that its requirements spell out in other words.
func (d *parsedRequest) scenariosOf(s *story, requirements []*entry) [][]prose.Clause {
	var all [][]prose.Clause
	for _, e := range d.scenarios {
		if e.story == s {
			all = append(all, e.Clauses)
		}
	}
	if len(all) > 0 {
		return all
	}
	reproducible := d.bug && !d.noRequirement && slices.ContainsFunc(d.statements, isKind(prose.Step))
	for _, e := range requirements {
		if clauses, ok := prose.AsScenario(e.Text); ok {
			all = append(all, clauses)
		} else if reproducible && e.Topic == prose.Expected {
			all = append(all, []prose.Clause{
				{Keyword: "Given", Text: "the situation in the report"},
				{Keyword: "When", Text: "the steps to reproduce it are followed"},
				{Keyword: "Then", Text: prose.Uncapital(strs.TrimPunctuation(prose.AsRequirement(e.Statement)))},
			})
		}
	}
	return all
}
