package recall

import (
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A Decision is a question that a feature settled. Its texts are one line of Markdown each.
type Decision struct {
	spec.Place
	Question string // or a heading's topic; may be empty
	Answer   string
}

var (
	asked    = lazy.MustCompile(`^\**Q\d*\**\s*[:：]\**\s*(.+?)(?:\s*(?:→|->|=>)?\s*\**\bA\d*\**\s*[:：]\**\s*(.+))?$`)
	answered = lazy.MustCompile(`^(?:→\s*)?\**A\d*\**\s*[:：]\**\s*(.+)$`)
)

// clarifications returns a spec's "Q: … → A: …" lines. The answer may be an item of its own.
func clarifications(doc *spec.Document) []Decision {
	var found []Decision
	for i, b := range doc.Blocks {
		m := asked.FindStringSubmatch(strs.OneLine(b.Text))
		if m == nil || b.Quoted {
			continue
		}
		d := Decision{Place: spec.Place{File: doc.Path, Line: b.Line}, Question: m[1], Answer: m[2]}
		if d.Answer == "" && i+1 < len(doc.Blocks) {
			if next := answered.FindStringSubmatch(strs.OneLine(doc.Blocks[i+1].Text)); next != nil {
				d.Answer = next[1]
			}
		}
		if d.Answer != "" {
			found = append(found, d)
		}
	}
	return found
}

var (
	decisionLabel = lazy.MustCompile(`(?i)^\**decision\**\s*[:：]\**\s*`)
	rejected      = lazy.MustCompile(`(?i)\**\balternatives\b( considered| rejected)?\**\s*[:：].*`)
	decisionTitle = lazy.MustCompile(`(?i)\bdecisions?\b`)
	manyDecisions = lazy.MustCompile(`(?i)\bdecisions\b`)
)

// designDecisions returns the choices in a plan, a design or research notes: what is labelled
// "Decision", or stands under a heading that says so. Research notes that have neither, as in
// another language, give the opening of each section.
func designDecisions(doc *spec.Document) []Decision {
	var found, openings []Decision
	var above []spec.Section // the headings that enclose this one
	for _, s := range doc.Sections() {
		above = slices.DeleteFunc(above, func(outer spec.Section) bool { return outer.Level >= s.Level })
		var parent string
		if len(above) > 0 {
			parent = above[len(above)-1].Title
		}
		above = append(above, s)
		blocks := ownBlocks(doc, s)
		if len(blocks) == 0 || s.Level == 1 {
			continue
		}
		switch labelled := slices.IndexFunc(blocks, func(b spec.Block) bool { return decisionLabel.MatchString(b.Text) }); {
		case labelled >= 0:
			found = append(found, decisionAt(doc, s.Title, blocks[labelled:]))
		case manyDecisions.MatchString(s.Title):
			for i, b := range blocks {
				if b.Kind == spec.Item || b.Kind == spec.Row {
					found = append(found, decisionAt(doc, "", blocks[i:i+1]))
				}
			}
		case strings.EqualFold(strs.TrimPunctuation(s.Title), "decision"):
			found = append(found, decisionAt(doc, parent, blocks))
		case decisionTitle.MatchString(s.Title), manyDecisions.MatchString(parent):
			found = append(found, decisionAt(doc, s.Title, blocks))
		default:
			openings = append(openings, decisionAt(doc, s.Title, blocks))
		}
	}
	if len(found) == 0 && path.Base(doc.Path) == researchFile {
		return openings
	}
	return found
}

// ownBlocks returns what stands between a section's heading and the next heading.
func ownBlocks(doc *spec.Document, s spec.Section) []spec.Block {
	blocks := doc.Within(spec.Place{Line: s.Line + 1, EndLine: s.EndLine})
	if next := slices.IndexFunc(blocks, func(b spec.Block) bool { return b.Kind == spec.Heading }); next >= 0 {
		return blocks[:next]
	}
	return blocks
}

// decisionAt reads a decision and its reason from the first few of blocks, without the options that lost.
func decisionAt(doc *spec.Document, topic string, blocks []spec.Block) Decision {
	text := strs.OneLine(strings.Join(lists.Map(lists.First(blocks, 5), func(b spec.Block) string { return b.Text }), " "))
	text = rejected.ReplaceAllString(decisionLabel.ReplaceAllString(text, ""), "")
	return Decision{Place: spec.Place{File: doc.Path, Line: blocks[0].Line}, Question: topic, Answer: strings.TrimSpace(text)}
}
