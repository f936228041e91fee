package builtin

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/similar"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

const (
	maxTitle = 120
	// minSimilarity is how alike two texts must be for one to be filed under the other.
	minSimilarity = 0.1
)

// parsedRequest is a request, sorted into the parts of a spec.
type parsedRequest struct {
	title      string
	bug        bool
	statements []prose.Statement
	// corrections are comments that seem to take back something said before.
	corrections []string
	answered    []exchange

	stories      []*story
	requirements []*entry
	criteria     []*entry
	scenarios    []*entry
	// noRequirement says that none was stated outright, and unclear that
	// there was not even a request to make one from: only a subject, or a bug.
	noRequirement, unclear bool
}

// An entry is a statement that gets an id or a story.
type entry struct {
	prose.Statement
	id       string
	wording  string
	story    *story
	question string
}

type story struct {
	title, text string
	implied     bool // the request tells no story, so this one stands for all of it
}

// An exchange is a question in the discussion, and the reply to it.
type exchange struct{ question, answer string }

func parseRequest(req draft.Request) *parsedRequest {
	d := &parsedRequest{title: draft.Title(req.Issue.Title), bug: prose.IsBug(req.Issue.Title, req.Issue.Body)}
	voice := prose.Proposal
	if d.bug {
		voice = prose.Report
	}
	d.statements = prose.Read(req.Issue.Body, voice)
	inBody := len(d.statements)
	d.readComments(req.Discussion)
	for _, s := range prose.Read(req.Guidance, prose.Order) {
		// A command in the issue's own body is read twice.
		if !slices.ContainsFunc(d.statements, func(said prose.Statement) bool { return said.Kind == s.Kind && said.Text == s.Text }) {
			d.statements = append(d.statements, s)
		}
	}
	if d.title == "" && len(d.statements) > 0 {
		d.title = strs.TrimPunctuation(d.statements[0].Text)
	}
	d.sortStatements(inBody)
	d.complete()
	d.title = prose.Capital(markdown.ClipWords(cmp.Or(d.title, "Untitled"), maxTitle))
	return d
}

var correction = pattern(`^(actually|on second thoughts?|scratch that|correction|no,)|\binstead\b[^a-z]*$|^(let's )?make (it|that)\b`)

// readComments adds the statements that the comments make outright, and notes corrections
// and answered questions.
func (d *parsedRequest) readComments(remarks []draft.Comment) {
	var asked *draft.Comment // the comment before this one, if it ended in its only question
	var question string
	for i, remark := range remarks {
		statements := lists.Filter(prose.Read(remark.Body, prose.Comment), func(s prose.Statement) bool { return s.Kind != prose.Aside })
		if asked != nil && asked.Author != remark.Author && len(statements) > 0 && statements[0].Kind != prose.Question {
			d.answered = append(d.answered, exchange{question, statements[0].Text})
			d.statements = d.statements[:len(d.statements)-1] // the question, which is open no longer
		}
		asked = nil
		for _, s := range statements {
			switch {
			case correction.MatchString(s.Text) && s.Kind != prose.Question:
				d.corrections = append(d.corrections, s.Text)
			case s.Kind != prose.Background:
				d.statements = append(d.statements, s)
			}
		}
		if questions := lists.Filter(statements, isKind(prose.Question)); len(questions) == 1 && statements[len(statements)-1].Kind == prose.Question {
			asked, question = &remarks[i], questions[0].Text
		}
	}
}

func isKind(kinds ...prose.Kind) func(prose.Statement) bool {
	return func(s prose.Statement) bool { return slices.Contains(kinds, s.Kind) }
}

// sortStatements sorts the statements into stories, requirements, criteria and scenarios.
// The first inBody of them are from the issue's body.
func (d *parsedRequest) sortStatements(inBody int) {
	var current *story
	interleaved := false
	for i, s := range d.statements {
		e := &entry{Statement: s, wording: prose.AsRequirement(s)}
		if d.bug && s.Kind == prose.Requirement && startsWithPronoun.MatchString(e.wording) {
			e.wording = "In the case reported, " + prose.Uncapital(e.wording)
		}
		if i < inBody && s.Topic != prose.Constraints && s.Topic != prose.EdgeCases {
			e.story = current
		}
		switch s.Kind {
		case prose.Story:
			interleaved = interleaved || (current != nil && !isKind(prose.Story)(d.statements[i-1]))
			current = &story{title: prose.StoryTitle(s), text: prose.Sentence(s.Text)}
			d.stories, e.story = append(d.stories, current), current
			d.requirements = addNew(d.requirements, e)
		case prose.Requirement:
			d.requirements = addNew(d.requirements, e)
		case prose.Criterion:
			d.criteria = addNew(d.criteria, e)
		case prose.Scenario:
			d.scenarios = append(d.scenarios, e)
		}
	}
	d.assignStories(interleaved)
}

// startsWithPronoun matches an expectation that makes no sense outside the bug report that
// it is in.
var startsWithPronoun = pattern(`^(it|they) `)

func addNew(entries []*entry, e *entry) []*entry {
	if slices.ContainsFunc(entries, func(other *entry) bool { return strings.EqualFold(other.wording, e.wording) }) {
		return entries
	}
	return append(entries, e)
}

// assignStories gives each requirement and scenario a story: by position where each story
// is followed by its own details, and by wording where the stories stand together.
func (d *parsedRequest) assignStories(byPosition bool) {
	if len(d.stories) < 2 {
		return
	}
	index := similar.New(lists.Map(d.stories, func(s *story) string { return s.text }))
	for _, e := range slices.Concat(d.requirements, d.scenarios) {
		if e.Kind == prose.Story || (byPosition && e.story != nil) {
			continue
		}
		e.story = nil
		if at, ok := clearWinner(index.Rank(e.Text)); ok {
			e.story = d.stories[at]
		} else if e.Kind == prose.Scenario {
			e.story = d.stories[0]
		}
	}
}

// clearWinner returns the best match, if it is good enough and well ahead of the second.
func clearWinner(matches []similar.Match) (doc int, ok bool) {
	if len(matches) == 0 || matches[0].Score < minSimilarity || (len(matches) > 1 && matches[1].Score > 0.8*matches[0].Score) {
		return 0, false
	}
	return matches[0].Doc, true
}

// complete makes sure that there is a requirement and a story, and numbers the entries.
func (d *parsedRequest) complete() {
	if len(d.requirements) == 0 {
		for _, e := range d.scenarios {
			d.requirements = append(d.requirements, &entry{Statement: e.Statement, wording: e.Text})
		}
	}
	if e := d.fromTitle(); e != nil {
		d.requirements = slices.Insert(d.requirements, 0, e)
	}
	if len(d.stories) == 0 {
		d.stories = []*story{d.impliedStory()}
	}
	if len(d.stories) == 1 {
		for _, e := range slices.Concat(d.requirements, d.scenarios) {
			e.story = d.stories[0]
		}
	}
	number(d.requirements, "FR-")
	number(d.criteria, "SC-")
}

// impliedStory returns the story for a request that tells none: the author's own sentence,
// if FR-001 has reworded it.
func (d *parsedRequest) impliedStory() *story {
	first := d.requirements[0]
	s := &story{title: prose.Capital(markdown.ClipWords(strs.TrimPunctuation(cmp.Or(d.title, first.Text)), maxTitle)), text: prose.Sentence(first.Text), implied: true}
	if d.bug || first.Text == d.title || strings.EqualFold(strings.NewReplacer("n't", " not", "n’t", " not").Replace(s.text), first.wording) {
		s.text = "The request tells no user story, so this one stands for the whole of it."
	}
	return s
}

func number(entries []*entry, prefix string) {
	ids := edit.NewIDs()
	for _, e := range entries {
		e.id = ids.Next(prefix)
	}
}

// fromTitle returns the requirement that only the title states, if there is one.
func (d *parsedRequest) fromTitle() *entry {
	title := prose.Statement{Kind: prose.Requirement, Text: d.title}
	asks := !d.bug && prose.Asks(d.title) && !strings.HasSuffix(d.title, "?")
	if len(d.requirements) > 0 {
		if !asks || len(d.stories) > 0 || slices.ContainsFunc(d.requirements, func(e *entry) bool { return restates(e.Text, d.title) }) {
			return nil
		}
		return &entry{Statement: title, wording: prose.AsRequirement(title)}
	}
	d.noRequirement = true
	if request, ok := prose.PoliteRequest(d.title); ok && !d.bug {
		return &entry{Statement: title, wording: prose.AsRequirement(prose.Statement{Text: request})}
	}
	for i, s := range d.statements {
		if request, ok := prose.PoliteRequest(s.Text); ok && s.Kind == prose.Question && !d.bug {
			d.statements = slices.Delete(d.statements, i, i+1)
			return &entry{Statement: s, wording: prose.AsRequirement(prose.Statement{Text: request})}
		}
	}
	d.unclear = !asks
	switch {
	case asks:
		return &entry{Statement: title, wording: prose.AsRequirement(title)}
	case d.bug:
		return &entry{Statement: title, wording: "The fault reported as " + quoted(d.title) + " MUST no longer occur."}
	}
	return &entry{Statement: title, wording: "The system MUST provide what is requested as " + quoted(d.title) + "."}
}

// restates reports whether text has most of the title's longer words, after the verb that opens it.
func restates(text, title string) bool {
	const stemLength = 4
	all := words.Lower(title)
	long := lists.Filter(all[min(1, len(all)):], func(word string) bool { return len(word) >= stemLength })
	text = strings.ToLower(text)
	shared := lists.Filter(long, func(word string) bool { return strings.Contains(text, word[:stemLength]) })
	return len(shared)*3 >= len(long)*2
}

// texts returns, as Markdown sentences, the statements that keep accepts.
func (d *parsedRequest) texts(keep func(prose.Statement) bool) []string {
	return lists.Map(lists.Filter(d.statements, keep), func(s prose.Statement) string { return prose.Escape(prose.Sentence(s.Text)) })
}
