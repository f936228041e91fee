// Package prose sorts what people wrote in an issue into statements: what is
// wanted, what is ruled out, what happens today. It goes by headings, lists and
// wording, and where in doubt it calls a sentence background.
//
// Read parses Markdown into units (markdown.go), walks them under their headings
// (reader.go), and classifies each sentence (classify.go, chatter.go,
// scenario.go) by the word lists of lexicon.go. wording.go recasts a statement
// for a spec, and escape.go keeps people's text from acting as Markdown.
package prose

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Kind is what a statement does.
type Kind int

// The kinds of statement.
const (
	Background Kind = iota
	Requirement
	Story
	Scenario
	Criterion
	Edge
	Exclusion
	Assumption
	Question
	Actual // what a bug does
	Step   // towards reproducing it
	Design
	Alternative
	Aside // thanks, versions, form boilerplate
)

// Statement is one sentence, list item or scenario. Its text is plain, apart
// from `code`; pass it through Escape before putting it in Markdown.
type Statement struct {
	Kind  Kind
	Topic Topic // of the heading or label that it stands under
	Text  string

	Clauses []Clause // of a Scenario
	Actor   string   // of a Story: "a member"; empty unless it is in English
	Wish    string   // of a Story: "to renew my loan"
}

// Clause is one step of a scenario.
type Clause struct{ Keyword, Text string }

// Voice says how much a text is presumed to ask for.
type Voice int

const (
	// Proposal is a feature request: its lists are requirements.
	Proposal Voice = iota
	// Report is a bug report: it describes a fault unless it says otherwise.
	Report
	// Comment is discussion: only explicit wording counts.
	Comment
	// Order is a command's own text: all of it is meant.
	Order
)

// MaxStatements is where Read stops: past it, a text is a log rather than a request.
const MaxStatements = 1000

// Read returns the statements of a Markdown text, in order.
func Read(text string, voice Voice) []Statement {
	r := reader{voice: voice}
	r.document(parse(text))
	if voice == Proposal {
		promoteDescriptions(r.statements)
	}
	return r.statements
}

// IsBug reports whether an issue describes a fault rather than asks for something new.
func IsBug(title, body string) bool {
	if bugLabel.MatchString(title) {
		return true
	}
	if featureLabel.MatchString(title) {
		return false
	}
	statements := Read(body, Proposal)
	// A request may quote a trace too, to say how it should read.
	onlyTraces := stackTrace.MatchString(body) && !slices.ContainsFunc(statements, Statement.demands)
	if (bugWords.MatchString(title) || onlyTraces) && !isCommand(title) && !modal.MatchString(title) && !wish.MatchString(title) {
		return true
	}
	return slices.ContainsFunc(statements, func(s Statement) bool {
		return s.Topic == Observed || s.Topic == Reproduction || unmetExpectation.MatchString(s.Text)
	})
}

var (
	stackTrace       = lazy.MustCompile(`(?m)^\s*(goroutine \d+ \[|Traceback \(most recent|thread '.*' panicked|at \S.*\.\w+:(line )?\d+(:\d+)?\)?\s*$)`)
	unmetExpectation = pattern(`^i('d| would)? expect(ed)? .*, (but|instead) (it|i|the \w+)\b`)
)

// Asks reports whether a title is worded as a request, not just as a subject.
func Asks(title string) bool {
	return isCommand(title) || modal.MatchString(title) || wish.MatchString(title) || permission.MatchString(title)
}
