package refine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

var (
	modal         = pattern(`\b(must|shall|should)\b`)
	scopeWords    = pattern(`out.of.scope|not in scope|non-?goal|exclusions|not included`)
	failureWords  = pattern(`\b(fail|error|unavailable|retr(y|ie)|invalid|times? out)`)
	sensitiveVerb = pattern(`\bable to (delete|export|share|approve|refund|invite|download|publish)\b`)
	anyone        = pattern(`^(the |a |an |all )?(users?|people|anyone|it|system)\b`)
)

// gaps returns questions about what the spec's own words show to be missing. It knows only
// English, so a spec in another language gets fewer questions, not wrong ones.
func gaps(f *spec.Feature) []Question {
	var questions []Question
	ask := func(category, owner, section, format string, args ...any) {
		q := NewQuestion(f, fmt.Sprintf(format, args...))
		q.Category, q.Owner, q.Section = category, owner, section
		questions = append(questions, q)
	}
	said := authoredText(f.Specs[0])
	english, mentionsSecurity, mentionsFailure := false, securityWords.MatchString(said), failureWords.MatchString(said)
	for _, d := range f.Definitions() {
		english = english || modal.MatchString(d.Text)
		if d.Retired || slices.ContainsFunc(f.OpenQuestions, func(q spec.Question) bool { return q.File == d.File && d.Line <= q.Line && q.Line <= d.EndLine }) {
			continue
		}
		text, name := prose.Plain(d.Text), d.ID
		if d.Unnumbered {
			name = "“" + d.ID + "”"
		}
		if word := prose.Vague(text); word != "" {
			ask(technical, d.ID, "", "By what measure is “%s” judged in %s?", word, name)
		}
		if m := sensitiveVerb.FindStringSubmatch(text); m != nil && anyone.MatchString(text) && !mentionsSecurity {
			ask(security, d.ID, "", "Who may %s, in %s, and who may not?", strings.ToLower(m[1]), name)
		}
		if risk := prose.Risk(text); risk != "" && !mentionsFailure {
			ask(experience, "", edgeCases, "What should happen if the %s fails, and who is told?", risk)
			mentionsFailure = true // once is enough
		}
	}
	if f.Format != spec.SpecKit || f.Template == draft.SmallTemplate {
		return questions
	}
	title := markdown.ClipWords(prose.Plain(f.Title), 80)
	if english && !scopeWords.MatchString(said) {
		ask(scope, "", outOfScope, "What might a reader expect of “%s” that it will not do?", title)
	}
	if len(f.Criteria) == 0 && !filledSection(f.Specs[0], criteria) && f.Template != "rfc" {
		ask(scope, "", criteria, "Which figure would show that “%s” works?", title)
	}
	return questions
}

// authoredText returns the spec's text without quotations and without the headings of
// empty sections.
func authoredText(doc *spec.Document) string {
	var said strings.Builder
	for i, b := range doc.Blocks {
		empty := b.Kind == spec.Heading && (i+1 == len(doc.Blocks) || emptySectionText.MatchString(doc.Blocks[i+1].Text))
		if b.Authored() && !empty {
			said.WriteString(b.Text + "\n")
		}
	}
	return said.String()
}

func filledSection(doc *spec.Document, heading string) bool {
	section, ok := sectionCalled(doc, heading)
	return ok && slices.ContainsFunc(contents(doc, section), func(b spec.Block) bool { return !emptySectionText.MatchString(b.Text) })
}
