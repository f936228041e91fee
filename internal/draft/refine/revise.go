package refine

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// ErrInexact is the error for an instruction that only a model or a person can carry out.
var ErrInexact = errors.New("it is not an exact instruction")

// Spot is the lines that a comment is on, as they read when it was written.
type Spot struct {
	File  string
	Lines []string // none for the file as a whole
	Line  int      // where the last of them is thought to be now; 0 if they have changed
}

// Find returns where the lines are in doc: where they were expected, or else the one place
// that has them.
func (s Spot) Find(doc *spec.Document) (spec.Place, bool) {
	lines := strings.Split(doc.Text, "\n")
	var found []spec.Place
	for end := len(s.Lines); end > 0 && end <= len(lines); end++ {
		if !slices.Equal(lines[end-len(s.Lines):end], s.Lines) {
			continue
		}
		place := spec.Place{File: doc.Path, Line: end - len(s.Lines) + 1, EndLine: end}
		if end == s.Line {
			return place, true
		}
		found = append(found, place)
	}
	return cmp.Or(found...), len(found) == 1
}

var suggestionBlock = lazy.MustCompile("(?ms)^ {0,3}(?:```suggestion[ \t]*\n(.*?)^ {0,3}```|````+suggestion[ \t]*\n(.*?)^ {0,3}````+)[ \t]*$")

// IsSuggestion reports whether a comment holds one of GitHub's suggested changes.
func IsSuggestion(comment string) bool { return suggestionBlock.MatchString(prose.Visible(comment)) }

// Revise carries out an instruction, all of it or none: a suggested change, or
// one change on each line. at is zero unless it was a comment on a line. The
// error is ErrInexact or Declined if the feature is merely left as it was.
func (c *Copy) Revise(instruction string, at Spot) error {
	before := *c
	err := c.applyInstruction(prose.Visible(instruction), at)
	if err == nil {
		err = checkIDsKept(before.feature, c.feature)
	}
	if err != nil {
		*c = before
	}
	return err
}

func (c *Copy) applyInstruction(instruction string, at Spot) error {
	if at.File != "" && c.feature.Document(at.File) == nil {
		return decline("%s is not the spec, the plan or the task list", at.File)
	}
	if suggested := suggestionBlock.FindAllStringSubmatch(instruction, 2); len(suggested) == 1 {
		return c.suggest(at, suggested[0][1]+suggested[0][2])
	} else if len(suggested) > 1 {
		return decline("it suggests more than one change to the same lines")
	}
	const most = 50
	lines := slices.DeleteFunc(strings.Split(instruction, "\n"), func(line string) bool {
		return strings.TrimSpace(line) == "" || quotedLine.MatchString(line)
	})
	switch {
	case len(lines) == 0:
		return ErrInexact
	case len(lines) > most:
		return decline("it has %d lines, and the limit is %d", len(lines), most)
	}
	for _, line := range lines {
		if err := c.applyLine(strings.TrimPrefix(strings.TrimSpace(line), "- "), at); err != nil {
			return err
		}
	}
	return nil
}

const (
	// idWord is a word with a digit in it. spec.ParseID decides whether it is an id.
	idWord = `[A-Za-z][\w.\x{2010}\x{2011}-]*\d[\w.\x{2010}\x{2011}-]*?`
	quoted = "(?:\"([^\"]*)\"|“([^”]*)”|`([^`]*)`|'([^']*)')"
)

var (
	rewordInstruction  = pattern(`^(?:(?:reword|change) )?\**(` + idWord + `)\**(?: to)?\s*[:：]\**\s*(.+)$`)
	removeInstruction  = pattern(`^(?:remove|delete|drop|retire)((?:(?:,? and|,)? ` + idWord + `)*)(?: this(?: requirement)?| it)?\.?$`)
	replaceInstruction = pattern(`^(?:replace|change) (all )?` + quoted + ` (?:with|by|to) ` + quoted + `(?: in (` + idWord + `))?\.?$`)
	addInstruction     = pattern(`^add(?:(?: an?)? (requirement|(?:success )?criterion|assumption|edge case|exclusion)(?:\s*[:：]| that)|(\s*[:：]))?\s+(.+)$`)
	// namesAPart is how an instruction starts that describes text instead of giving it.
	namesAPart = pattern(`^(?:an? |the |some |more )?(?:\w+ )?(?:section|note|paragraph|sentence|line|scenario|story|example|detail|requirement|task|something|what|how|why|that)s?\b`)
)

func (c *Copy) applyLine(line string, at Spot) error {
	if m := replaceInstruction.FindStringSubmatch(line); m != nil {
		return c.replace(strings.Join(m[2:6], ""), strings.Join(m[6:10], ""), m[10], at, m[1] != "")
	}
	if m := removeInstruction.FindStringSubmatch(line); m != nil {
		return c.remove(m[1], at)
	}
	if m := rewordInstruction.FindStringSubmatch(line); m != nil && isID(m[1]) {
		return c.reword(m[1], m[2])
	}
	if m := addInstruction.FindStringSubmatch(line); m != nil && (m[1]+m[2] != "" || modal.MatchString(m[3]) && !namesAPart.MatchString(m[3])) {
		return c.add(strings.ToLower(m[1]), m[3])
	}
	return ErrInexact
}

func isID(word string) bool {
	_, ok := spec.ParseID(word)
	return ok
}

// remove retires the ids in a list such as "FR-001, FR-002 and SC-001" or, if
// the list is empty, the definition that the comment is on.
func (c *Copy) remove(list string, at Spot) error {
	ids := slices.DeleteFunc(strings.Fields(strings.ReplaceAll(list, ",", " ")), func(word string) bool { return strings.EqualFold(word, "and") })
	if len(ids) == 0 {
		return c.retireAt(at)
	}
	for _, id := range ids {
		if !isID(id) {
			return ErrInexact
		}
		if err := c.retire(id); err != nil {
			return err
		}
	}
	return nil
}

// escapeComments keeps Markdown as it was typed, except that it cannot open an HTML
// comment.
func escapeComments(text string) string { return strings.ReplaceAll(text, "<!--", "&lt;!--") }

func (c *Copy) add(kind, text string) error {
	if c.feature.Format != spec.SpecKit {
		return decline("adding to a spec in %s's format needs a model", draft.Tool(c.feature))
	}
	text = escapeComments(prose.Sentence(text))
	if same, ok := lists.Find(c.feature.Definitions(), func(d spec.Requirement) bool { return !d.Retired && strings.EqualFold(d.Text, text) }); ok {
		return decline("%s says that already", same.ID)
	}
	switch kind {
	case "criterion", "success criterion":
		return c.define("SC-", criteria, text)
	case "assumption":
		return c.addEntry(assumptions, text)
	case "edge case":
		return c.addEntry(edgeCases, text)
	case "exclusion":
		return c.addEntry(outOfScope, text)
	}
	return c.define("FR-", functional, text)
}

// statement is a definition written as an id and its sentence.
type statement struct {
	spec.Requirement
	doc   *spec.Document
	lines spec.Place
	lead  string // the list marker, the id and its punctuation
	words string
}

var (
	beforeID = lazy.MustCompile(`^\s*(?:(?:[-*+]|\d+[.)])\s+)?(?:\[[ xX]\]\s+)?\**`)
	afterID  = lazy.MustCompile(`^(?:\s*\([^)\n]*\))?(?:\**\s*[:：.–—-]\**|\**)\s*`)
)

// cutStatement splits "- **FR-001**: Text" into its id, all that stands before
// the text, and the text.
func cutStatement(line string) (id, lead, words string, ok bool) {
	if respelled := spec.Respell(line); !opensWithID(line) && opensWithID(respelled) {
		line = respelled
	}
	end := len(beforeID.FindString(line))
	found, ok := spec.LeadingID(line[end:])
	if !ok {
		return "", "", "", false
	}
	end += len(found.Text)
	end += len(afterID.FindString(line[end:]))
	return found.Text, line[:end], line[end:], true
}

func opensWithID(line string) bool {
	_, ok := spec.LeadingID(line[len(beforeID.FindString(line)):])
	return ok
}

func (c *Copy) statement(id string) (statement, error) {
	d, ok := definitionOf(c.feature, id)
	switch {
	case !ok:
		return statement{}, decline("the spec has no requirement or criterion %s", id)
	case d.Retired:
		return statement{}, decline("%s is retired, and an id is never used again", d.ID)
	}
	doc := c.feature.Document(d.File)
	if blocks := doc.Within(d.Place); len(blocks) > 0 && (blocks[0].Kind == spec.Item || blocks[0].Kind == spec.Paragraph) {
		lines := blocks[0].OwnLines()
		lines.EndLine = min(lines.EndLine, d.EndLine)
		start, end := offsets(doc.Text, lines)
		text := doc.Text[start:end]
		if lead := edit.LinePrefix(text); d.Unnumbered {
			return statement{d, doc, lines, lead, text[len(lead):]}, nil
		}
		if _, lead, words, ok := cutStatement(text); ok {
			return statement{d, doc, lines, lead, words}, nil
		}
	}
	return statement{}, decline("%s is a heading or a table row; use `replace \"old\" with \"new\"` on it", d.ID)
}

func (c *Copy) reword(id, text string) error {
	s, err := c.statement(id)
	if err != nil {
		return err
	}
	// "FR-003: make this clearer" is about the requirement, not its new text.
	if modal.MatchString(s.Text) && (!modal.MatchString(text) || aboutTheText.MatchString(text)) {
		return ErrInexact
	}
	return c.edit(s.doc, func(e *edit.Editor) { e.Replace(s.lines, s.lead+escapeComments(text)) })
}

var aboutTheText = pattern(`^(this|that|should|must|shall)\b|\?$`)

// retire strikes a definition through where it stands, so that its id stays taken.
func (c *Copy) retire(id string) error {
	s, err := c.statement(id)
	if err != nil {
		return err
	}
	if err := c.edit(s.doc, func(e *edit.Editor) { e.Replace(s.lines, edit.Strike(s.lead+s.words)) }); err != nil {
		return err
	}
	if d, _ := definitionOf(c.feature, id); !d.Retired && !s.Unnumbered {
		return decline("%s is stated in more than one place; strike each through by hand", s.ID)
	}
	return nil
}

// subjectOf returns the definition that a comment is on, even if it has been reworded
// since.
func (c *Copy) subjectOf(at Spot) (spec.Requirement, bool) {
	if len(at.Lines) == 0 {
		return spec.Requirement{}, false
	}
	if doc := c.feature.Document(at.File); doc != nil {
		place, found := at.Find(doc)
		if d, ok := definitionAt(c.feature, at.File, place.Line); found && ok && d.Unnumbered && d.Line == place.Line {
			return d, true
		}
	}
	if id, _, _, ok := cutStatement(at.Lines[0]); ok {
		return definitionOf(c.feature, id)
	}
	return spec.Requirement{}, false
}

func (c *Copy) retireAt(at Spot) error {
	d, ok := c.subjectOf(at)
	if !ok || len(at.Lines) > d.EndLine-d.Line+1 {
		return ErrInexact
	}
	return c.retire(d.ID)
}

const errMoved = Declined("the line that it is on has changed since")

func (c *Copy) suggest(at Spot, text string) error {
	if len(at.Lines) == 0 {
		return decline("a suggested change belongs in a comment on the lines that it replaces")
	}
	doc := c.feature.Document(at.File)
	place, ok := at.Find(doc)
	// GitHub stops saying how many lines a comment is on once it is outdated.
	if !ok || at.Line == 0 {
		return errMoved
	}
	if _, defines := c.subjectOf(at); defines && strings.TrimSpace(text) == "" {
		return c.retireAt(at)
	}
	return c.edit(doc, func(e *edit.Editor) { e.Replace(place, strings.TrimSuffix(text, "\n")) })
}

// checkIDsKept declines an edit that loses, repeats or moves an id.
func checkIDsKept(before, after *spec.Feature) error {
	if moved := check.Diff(before, after).Renumbered; len(moved) > 0 {
		return decline("it would renumber %s, and other files refer to that id", moved[0].Before.ID)
	}
	if len(after.Duplicates) > len(before.Duplicates) {
		return decline("it would define %s twice", after.Duplicates[len(after.Duplicates)-1].ID)
	}
	kept := map[string]bool{}
	for _, id := range idsOf(after) {
		kept[id] = true
	}
	if lost, ok := lists.Find(idsOf(before), func(id string) bool { return !kept[id] }); ok {
		return decline("it would delete %s; strike it through instead, so that its id stays taken", lost)
	}
	return nil
}

func idsOf(f *spec.Feature) []string {
	var ids []string
	for _, d := range f.Definitions() {
		if !d.Unnumbered {
			ids = append(ids, d.ID)
		}
	}
	for _, task := range f.Tasks {
		if task.ID != "" {
			ids = append(ids, task.ID)
		}
	}
	return ids
}
