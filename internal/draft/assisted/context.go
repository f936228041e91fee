package assisted

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/browse"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// The context budget, in estimated tokens. docs/models.md states the total.
const (
	totalBudget        = 90_000
	discussionBudget   = 6_000
	constitutionBudget = 10_000
	instructionsBudget = 3_000
	treeBudget         = 2_500
	manifestBudget     = 1_000  // each
	fileBudget         = 3_000  // each
	recallBudget       = 1_500  // an earlier feature that overlaps; any other gets half
	referenceBudget    = 20_000 // a plan or task list that is not the one being written
	evidenceBudget     = 40_000
)

// block is a named piece of a prompt's data, written by someone other than specbot.
type block struct {
	name, text string
	// droppable marks a block about the repository at large. It comes first in
	// the prompt, and is dropped if the model's context window is too small.
	droppable bool
	source    browse.Source
}

// fenced returns the text between tags that carry its hash, so the text cannot close them.
// The same text always gets the same tags, so a saved answer is found again.
func (b block) fenced() string {
	sum := sha256.Sum256([]byte(b.text))
	return fmt.Sprintf("<data-%[1]x name=%[2]q>\n%[3]s\n</data-%[1]x>\n", sum[:8], b.name, strings.Trim(b.text, "\n"))
}

// dataTag is a line that fenced writes.
var dataTag = lazy.MustCompile(`(?m)^</?data-[0-9a-f]{16}\b.*>\n?`)

// promptContext gathers the blocks of one prompt within the token budget; add the most
// important first. After an error it gathers nothing more, and keeps the error for
// Drafter.open.
type promptContext struct {
	req    draft.Request
	blocks []block
	used   int
	err    error
	notes  []string

	browser   func() (*browse.Browser, error) // lists the repository on first use
	about     string                          // the text that its files were chosen for
	browsed   bool                            // the prompt shows the repository, so the model may ask for more
	namesOnly bool
	shown     browse.Reading // as of the model's latest answer
}

func newPromptContext(req draft.Request) *promptContext {
	c := &promptContext{req: req, browser: sync.OnceValues(func() (*browse.Browser, error) { return browse.Open(req.Committed()) })}
	c.addWhole("instruction", prose.Visible(req.Guidance))
	return c
}

// fail records err, unless it is nil or an earlier error is recorded.
func (c *promptContext) fail(err error) { c.err = cmp.Or(c.err, err) }

// addWhole adds all of text, or records a Refusal if that is over the budget.
func (c *promptContext) addWhole(name, text string) {
	if c.err != nil || isBlank(text) {
		return
	}
	c.used += model.EstimateTokens(text)
	if c.used > totalBudget {
		c.err = draft.Refusal(fmt.Sprintf("With %s, there is more to read than the %d tokens that a model is given. Split the feature, or make this change by hand.", name, totalBudget))
		return
	}
	c.blocks = append(c.blocks, block{name: name, text: text})
}

// addUpTo adds as much of b as limit and the total budget allow, and returns the text that
// it added.
func (c *promptContext) addUpTo(b block, limit int) string {
	kept, whole := model.FitLines(b.text, min(limit, totalBudget-c.used))
	if c.err != nil || isBlank(kept) {
		return ""
	}
	b.text = kept
	if !whole {
		b.text += "[The rest is not shown.]"
	}
	c.used += model.EstimateTokens(kept)
	c.blocks = append(c.blocks, b)
	return kept
}

// arranged returns the blocks in the prompt's order: the droppable ones first, and the
// instruction last.
func (c *promptContext) arranged() []block {
	rank := func(b block) int {
		switch {
		case b.droppable:
			return 0
		case b.name == "instruction", b.name == "review comments":
			return 2
		}
		return 1
	}
	return slices.SortedStableFunc(slices.Values(c.blocks), func(a, b block) int { return cmp.Compare(rank(a), rank(b)) })
}

// addIssue adds the request, and as many of the latest comments as fit.
func (c *promptContext) addIssue() {
	issue := c.req.Issue
	c.addWhole("issue", strings.TrimSpace(prose.Visible(issue.Title)+"\n\n"+prose.Visible(issue.Body)))

	remarks, room := c.req.Discussion, min(discussionBudget, totalBudget-c.used)
	first := len(remarks)
	for first > 0 && room > 0 {
		first--
		room -= min(model.EstimateTokens(prose.Visible(remarks[first].Body)), discussionBudget/2)
	}
	if room < 0 {
		first++
	}
	for _, remark := range remarks[min(first, len(remarks)):] {
		name := "comment by maintainer @" + remark.Author
		if strings.EqualFold(remark.Author, issue.Author) {
			name = "comment by the issue's author"
		}
		c.addUpTo(block{name: name, text: wrapLong(prose.Visible(remark.Body))}, discussionBudget/2)
	}
	if first > 0 && len(remarks) > 0 {
		c.notes = append(c.notes, fmt.Sprintf("The discussion is long, so the model read only the last %d of %d comments.", max(len(remarks)-first, 0), len(remarks)))
	}
}

// wrapLong breaks up very long lines, which model.FitLines would otherwise drop whole.
func wrapLong(text string) string {
	const width = 2000
	var wrapped strings.Builder
	for line := range strings.Lines(text) {
		for piece := range slices.Chunk([]rune(line), width) {
			wrapped.WriteString(strings.TrimSuffix(string(piece), "\n") + "\n")
		}
	}
	return wrapped.String()
}

// addConstitution adds the default branch's constitution, if it has one, and returns it.
func (c *promptContext) addConstitution() (*spec.Document, []spec.Principle) {
	if c.err != nil || c.req.Trusted == nil {
		return nil, nil
	}
	doc, principles, err := spec.Constitution(c.req.Trusted, c.req.Dir)
	c.err = draft.RefuseUnreadable(err)
	if doc == nil || strings.Contains(doc.Text, "[PRINCIPLE_1_NAME]") {
		return nil, nil // absent, or still the template
	}
	text := prose.Visible(doc.Text)
	added := c.addUpTo(block{name: "constitution", text: text}, constitutionBudget)
	if added != text && !isBlank(text) {
		c.notes = append(c.notes, "The constitution is long, so the model read only its beginning.")
	}
	return doc, principles
}

// addDocuments adds files of the feature whole. A nil one is skipped.
func (c *promptContext) addDocuments(docs ...*spec.Document) {
	for _, doc := range docs {
		if doc != nil {
			c.addWhole(c.nameOf(doc.Path), doc.Text)
		}
	}
}

// addReferences adds files of the feature, up to limit tokens of each.
func (c *promptContext) addReferences(limit int, docs ...*spec.Document) {
	for _, doc := range docs {
		if doc != nil {
			c.addUpTo(block{name: c.nameOf(doc.Path), text: doc.Text}, limit)
		}
	}
}

// nameOf returns a file's path within the feature's folder. The model is never told the
// folder.
func (c *promptContext) nameOf(file string) string { return strings.TrimPrefix(file, c.req.Dir+"/") }
