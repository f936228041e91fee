package assisted

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// The context budget, in estimated tokens. docs/models.md states these.
const (
	totalBudget        = 90_000
	discussionBudget   = 6_000
	constitutionBudget = 10_000
	instructionsBudget = 3_000
	treeBudget         = 2_500
	manifestBudget     = 1_000  // each
	fileBudget         = 3_000  // each
	referenceBudget    = 20_000 // a plan or task list that is not the one being written
	evidenceBudget     = 40_000
)

// block is text that someone else wrote.
type block struct {
	name, text string
	// A spare block is about the repository at large. It comes first, far from
	// the task, and goes if the model's window proves too small.
	spare bool
}

// fenced wraps the text in tags that it cannot hold, since they carry its hash.
// The same text always gets the same tags, so a saved answer is found again.
func (b block) fenced() string {
	sum := sha256.Sum256([]byte(b.text))
	return fmt.Sprintf("<data-%[1]x name=%[2]q>\n%[3]s\n</data-%[1]x>\n", sum[:8], b.name, strings.Trim(b.text, "\n"))
}

// dataTag is a line that fenced writes.
var dataTag = lazy.MustCompile(`(?m)^</?data-[0-9a-f]{16}\b.*>\n?`)

// dossier gathers the material for one prompt, the most important first. After
// a failure it gathers nothing more, and keeps the error for Drafter.open.
type dossier struct {
	req    draft.Request
	blocks []block
	used   int
	err    error
	notes  []string

	repo  *survey.Repository
	shown map[string]string // the text given of each of the repository's files
	whole map[string]bool   // the evidence that was not cut
}

func newDossier(req draft.Request) *dossier {
	d := &dossier{req: req, shown: map[string]string{}, whole: map[string]bool{}}
	d.need("instruction", prose.Visible(req.Guidance))
	return d
}

// fail keeps the first error, if err is one.
func (d *dossier) fail(err error) { d.err = cmp.Or(d.err, err) }

// need adds text whole, or refuses.
func (d *dossier) need(name, text string) {
	if d.err != nil || isBlank(text) {
		return
	}
	if d.used += model.EstimateTokens(text); d.used > totalBudget {
		d.err = draft.Refusal(fmt.Sprintf("With %s, there is more to read than the %d tokens that a model is given. Split the feature, or make this change by hand.", name, totalBudget))
		return
	}
	d.blocks = append(d.blocks, block{name: name, text: text})
}

// offer adds as much of b as limit and the total budget allow, and returns that.
func (d *dossier) offer(b block, limit int) string {
	kept, whole := clip(b.text, min(limit, totalBudget-d.used))
	if d.err != nil || isBlank(kept) {
		return ""
	}
	if b.text = kept; !whole {
		b.text += "[The rest is not shown.]"
	}
	d.used += model.EstimateTokens(kept)
	d.blocks = append(d.blocks, b)
	return kept
}

// clip returns the whole lines at the start of text that fit in limit tokens.
func clip(text string, limit int) (kept string, whole bool) {
	if model.EstimateTokens(text) <= limit {
		return text, true
	}
	end := 0
	for line := range strings.Lines(text) {
		if limit -= model.EstimateTokens(line); limit < 0 {
			break
		}
		end += len(line)
	}
	return text[:end], false
}

// arranged puts the spare blocks first, and the instruction next to the task.
func (d *dossier) arranged() []block {
	rank := func(b block) int {
		switch {
		case b.spare:
			return 0
		case b.name == "instruction", b.name == "review comments":
			return 2
		}
		return 1
	}
	return slices.SortedStableFunc(slices.Values(d.blocks), func(a, b block) int { return cmp.Compare(rank(a), rank(b)) })
}

// addIssue adds the request, and as many of the latest comments as fit.
func (d *dossier) addIssue() {
	issue := d.req.Issue
	d.need("issue", strings.TrimSpace(prose.Visible(issue.Title)+"\n\n"+prose.Visible(issue.Body)))

	remarks, room := d.req.Discussion, min(discussionBudget, totalBudget-d.used)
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
		d.offer(block{name: name, text: wrapLong(prose.Visible(remark.Body))}, discussionBudget/2)
	}
	if first > 0 && len(remarks) > 0 {
		d.notes = append(d.notes, fmt.Sprintf("The discussion is long, so the model read only the last %d of %d comments.", max(len(remarks)-first, 0), len(remarks)))
	}
}

// wrapLong breaks up very long lines, which clip would drop whole.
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
func (d *dossier) addConstitution() (*spec.Document, []spec.Principle) {
	if d.err != nil || d.req.Trusted == nil {
		return nil, nil
	}
	doc, principles, err := spec.Constitution(d.req.Trusted, d.req.Dir)
	if d.err = draft.RefuseUnreadable(err); doc == nil || strings.Contains(doc.Text, "[PRINCIPLE_1_NAME]") {
		return nil, nil // absent, or still the template
	}
	text := prose.Visible(doc.Text)
	if d.offer(block{name: "constitution", text: text}, constitutionBudget) != text && !isBlank(text) {
		d.notes = append(d.notes, "The constitution is long, so the model read only its beginning.")
	}
	return doc, principles
}

// addDocuments adds files of the feature whole. A nil one is skipped.
func (d *dossier) addDocuments(docs ...*spec.Document) {
	for _, doc := range docs {
		if doc != nil {
			d.need(d.nameOf(doc.Path), doc.Text)
		}
	}
}

// addReferences adds files of the feature, up to limit tokens of each.
func (d *dossier) addReferences(limit int, docs ...*spec.Document) {
	for _, doc := range docs {
		if doc != nil {
			d.offer(block{name: d.nameOf(doc.Path), text: doc.Text}, limit)
		}
	}
}

// nameOf is what the model calls a file of the feature. It is never told the folder.
func (d *dossier) nameOf(file string) string { return strings.TrimPrefix(file, d.req.Dir+"/") }
