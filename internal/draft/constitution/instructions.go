package constitution

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	maxInstructions = 30
	maxTitleWords   = 6
)

var (
	listMark  = lazy.MustCompile(`^\s*(?:[-*+•]|\d+[.)])\s+`)
	removal   = lazy.MustCompile(`(?i)^(?:remove|delete|drop|repeal) (?:the )?(principle |article )?["“]?(.+?)["”]?( principle)?\.?$`)
	addition  = lazy.MustCompile(`(?i)^add(?: an?)?(?: new)?(?: principle| rule)?(?::| that) +`)
	withTitle = lazy.MustCompile(`^(.{1,80}?)(?::\s+|：|\s[-–—]\s)(.+)$`)
	numeral   = lazy.MustCompile(`(?i)^(?:principle |article )?([IVXL]+|\d+)\.?$`)
	// aboutTheText is an instruction to do something to the constitution, not a rule to put in it.
	aboutTheText = lazy.MustCompile(`(?i)^(?:please )?(?:add|amend|change|create|draft|generate|make|merge|relax|rename|reword|rewrite|soften|split|tighten|update|write)\b.*\b(?:principles?|constitution|article)\b`)
)

// ReadInstructions reads an amendment that needs no model. Each line is a rule, as
// "Title: text" or as text alone, or "remove" and a principle. A title or a
// number that is in use rewrites that principle.
func ReadInstructions(typed string, current []spec.Principle) (Amendment, error) {
	var a Amendment
	instructions := splitInstructions(typed)
	if len(instructions) > maxInstructions {
		return a, draft.Refusal(fmt.Sprintf("That is %d principles, and one command takes at most %d.", len(instructions), maxInstructions))
	}
	seen := map[string]bool{}
	for _, instruction := range instructions {
		subject, err := a.addInstruction(instruction, current)
		if err != nil {
			return a, err
		}
		if seen[wordsOf(subject)] {
			return a, draft.Refusal(fmt.Sprintf("Two lines are about “%s”. Give each principle one line, as in `Title: the rule`.", subject))
		}
		seen[wordsOf(subject)] = true
	}
	return a, nil
}

// splitInstructions splits what was typed into one instruction for each line, but keeps a wrapped
// sentence, or the text under a heading, with its start.
func splitInstructions(typed string) []string {
	var instructions []string
	open := false
	for line := range strings.Lines(prose.Visible(typed)) {
		text := prose.Plain(strings.TrimLeft(listMark.ReplaceAllString(line, ""), "# "))
		switch {
		case text == "" || strings.HasPrefix(line, ">"):
		case strings.HasPrefix(line, "#"):
			instructions, open = append(instructions, strs.TrimPunctuation(text)+":"), true
		case len(instructions) > 0 && (open || strings.HasPrefix(line, "  ")):
			instructions[len(instructions)-1] += " " + text
		default:
			instructions = append(instructions, titledParts(text)...)
		}
	}
	// What ends in a colon only introduces the lines below it.
	return slices.DeleteFunc(instructions, func(instruction string) bool { return strings.HasSuffix(instruction, ":") })
}

// titledParts splits "Title: rule; Title: rule". Other semicolons are part of a rule.
func titledParts(line string) []string {
	parts := strings.Split(line, "; ")
	if slices.ContainsFunc(parts, func(part string) bool { return !withTitle.MatchString(part) }) {
		return []string{line}
	}
	return parts
}

// addInstruction adds one instruction to the amendment, and returns the title that it is about.
func (a *Amendment) addInstruction(instruction string, current []spec.Principle) (string, error) {
	if m := removal.FindStringSubmatch(instruction); m != nil && !withTitle.MatchString(instruction) {
		old := named(current, m[2])
		if old == nil {
			return "", draft.Refusal(fmt.Sprintf("There is no principle “%s” to remove. If that line is a rule, give it a title, as in `Title: the rule`.", m[2]))
		}
		a.Removed = append(a.Removed, *old)
		return BareTitle(old.Title), nil
	}
	instruction = addition.ReplaceAllString(instruction, "")
	p := Principle{Title: titleFor(instruction), Text: prose.Sentence(instruction)}
	m := withTitle.FindStringSubmatch(instruction)
	if m != nil && len(strings.Fields(m[1])) <= maxTitleWords+2 && !aboutTheText.MatchString(m[1]) {
		p = Principle{Title: prose.Capital(BareTitle(m[1])), Text: prose.Sentence(m[2]), Replaces: named(current, m[1])}
		if p.Replaces == nil && numeral.MatchString(m[1]) {
			return "", draft.Refusal(fmt.Sprintf("There is no principle %s. To add one, give its title, as in `Title: the rule`.", m[1]))
		}
	} else if aboutTheText.MatchString(instruction) {
		return "", draft.Refusal(fmt.Sprintf("“%s” describes a change, which needs a model, and none is configured. "+
			"Give the words themselves, one principle to a line, as in `Title: the rule`.", markdown.ClipWords(instruction, 200)))
	}
	if old := p.Replaces; old != nil {
		p.Title = prose.Plain(BareTitle(old.Title))
		// Only a reader can tell rewording from redefining, so any new word counts as the latter.
		a.Rewriting = max(a.Rewriting, Patch)
		if wordsOf(old.Text) != wordsOf(p.Text) {
			a.Rewriting = Major
		}
	}
	if !slices.ContainsFunc(current, func(old spec.Principle) bool { return prose.Plain(old.Text) == p.Text }) {
		a.Principles = append(a.Principles, p)
	}
	return p.Title, nil
}

func titleFor(rule string) string {
	words := strings.Fields(strs.TrimPunctuation(rule))
	if len(words) > maxTitleWords+2 {
		return prose.Capital(strs.TrimPunctuation(strings.Join(words[:maxTitleWords], " "))) + "…"
	}
	return prose.Capital(markdown.ClipWords(strings.Join(words, " "), 80))
}
