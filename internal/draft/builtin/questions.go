package builtin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const maxQuestions = 3

// questions are the markers that do not sit on a requirement, by where they go.
type questions struct {
	asked   int
	open    []string // with those past the limit, which are listed but not marked
	failure string
	success string
}

// ask returns the marker for a question, or "" once enough have been asked.
func (q *questions) ask(format string, args ...any) string {
	if q.asked == maxQuestions {
		return ""
	}
	q.asked++
	text := strings.NewReplacer("[", "(", "]", ")", "【", "(", "】", ")", "［", "(", "］", ")").Replace(fmt.Sprintf(format, args...))
	return "[NEEDS CLARIFICATION: " + prose.Escape(text) + "]"
}

// findQuestions returns what the request leaves open, asking the most important first. It
// asks only where the request's own words show a gap.
func (d *parsedRequest) findQuestions() questions {
	var q questions
	first := d.requirements[0]
	switch {
	case d.unclear && d.bug:
		first.question = q.ask("The report says what goes wrong: %s. What should happen instead?", quoted(d.title))
	case d.unclear:
		first.question = q.ask("Who is %s for, and what should they be able to see or do?", quoted(d.title))
	}
	for _, text := range d.corrections {
		q.list(q.ask("A comment says %s. Which requirement does that change, and to what?", quoted(text)), "A comment says "+quoted(text)+".")
	}
	for _, s := range lists.Filter(d.statements, isKind(prose.Question)) {
		if text := prose.Capital(s.Text); strings.HasSuffix(text, "?") || strings.HasSuffix(text, "？") {
			q.list(q.ask("%s", text), text)
		} else {
			q.list(q.ask("The request leaves this undecided: %s. What is the decision?", quoted(text)), prose.Sentence(text))
		}
	}
	for _, e := range slices.Concat(d.requirements, d.criteria) {
		// A success criterion may well be the measure that a requirement lacks.
		if word := prose.Vague(e.wording); word != "" && e.question == "" && (len(d.criteria) == 0 || e.Kind == prose.Criterion) {
			e.question = q.ask("By what measure is “%s” judged in %s?", word, quoted(e.wording))
		}
	}
	if d.bug && d.unclear && lists.Count(d.statements, isKind(prose.Step, prose.Actual)) < 2 {
		q.list(q.ask("Which steps bring about %s?", quoted(d.title)), "")
	}
	if !d.bug && len(d.edgeCases()) == 0 {
		if at := slices.IndexFunc(d.requirements, func(e *entry) bool { return prose.Risk(e.wording) != "" }); at >= 0 {
			q.failure = q.ask("What should happen if the %s fails, and who is told?", prose.Risk(d.requirements[at].wording))
		}
	}
	if !d.bug && !d.verifiable() {
		q.success = q.ask("Which example, or which figure, would show that %s is done?", quoted(d.title))
	}
	return q
}

func (q *questions) list(marker, otherwise string) {
	if marker == "" {
		marker = prose.Escape(otherwise)
	}
	if marker != "" {
		q.open = append(q.open, marker)
	}
}

// verifiable reports whether the request gives some way to tell when it is met.
func (d *parsedRequest) verifiable() bool {
	return len(d.criteria) > 0 || len(d.scenarios) > 0 || len(d.requirements) > 1 ||
		slices.ContainsFunc(d.requirements, func(e *entry) bool {
			return e.Topic == prose.Acceptance || e.Topic == prose.Expected || strings.ContainsAny(e.wording, "0123456789`")
		})
}
